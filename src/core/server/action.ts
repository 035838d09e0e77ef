import { bodyIndexOf } from './body-index.js';
import { clientFault, type SoapFault } from '../message/fault.js';
import type { Message } from '../message/message.js';
import type { ServerContext } from '../plugins/context.js';
import type { Operation } from '../../wsdl/model.js';
import { shorten } from '../../xml/characters.js';

export const actionConflict = (action: string, named: string, body: string): SoapFault =>
  clientFault(
    `The action ${JSON.stringify(shorten(action, 200))} names ${named}, but the body is for ${shorten(body)}`,
  );

/** The operations that the request's action names; none if it is absent or unknown. */
export function namedByAction({
  action,
  settings: { contract },
  version,
}: ServerContext): readonly Operation[] | undefined {
  if (action === '' || !contract) return undefined;
  const own = bodyIndexOf(contract, version).byAction.get(action);
  if (own) return own;
  // A gateway may go by the other binding's actions.
  const names = bodyIndexOf(contract, version === '1.1' ? '1.2' : '1.1').byAction.get(action);
  return names?.map((other) => contract.find(other.name).find((twin) => twin.version === version) ?? other);
}

/** The operations whose first body element is this message's. */
export function takingBody(
  { body }: Message,
  { settings: { contract }, version }: ServerContext,
): readonly Operation[] {
  if (!contract) return [];
  const index = bodyIndexOf(contract, version);
  return body[0] ? (index.find(body[0])?.leading ?? []) : index.withEmptyBody;
}

/** Narrows the operations that fit the body by the action, and refuses an action that names another. */
export function agreeWithAction(candidates: readonly Operation[], context: ServerContext): readonly Operation[] {
  const named = candidates.length > 0 ? namedByAction(context) : undefined;
  if (!named || (candidates.length === 1 && named.includes(candidates[0]!))) return candidates;
  const agreed = candidates.filter((operation) => named.includes(operation));
  if (agreed.length === 0) throw actionConflict(context.action, named[0]!.name, candidates[0]!.name);
  return agreed;
}
