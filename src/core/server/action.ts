import { shorten } from '../../support/quote.js';
import type { Operation } from '../../wsdl/model.js';
import { clientFault, type SoapFault } from '../message/fault.js';
import type { Message } from '../message/message.js';
import type { ServerContext } from '../plugins/context.js';
import { bodyIndex } from './body-index.js';

export const actionConflict = (action: string, named: string, body: string): SoapFault =>
  clientFault(
    `The action ${JSON.stringify(shorten(action, 200))} names ${named}, but the body is for ${shorten(body)}`,
  );

/** The operations that the request's action names; none if it is absent or unknown. */
export function operationsByAction({
  action,
  settings: { contract },
  version,
}: ServerContext): readonly Operation[] | undefined {
  if (action === '' || !contract) return undefined;
  const own = bodyIndex(contract, version).byAction.get(action);
  if (own) return own;
  // A gateway may go by the other binding's actions.
  const names = bodyIndex(contract, version === '1.1' ? '1.2' : '1.1').byAction.get(action);
  return names?.map((other) => contract.find(other.name).find((twin) => twin.version === version) ?? other);
}

/** The operations whose first body element is this message's. */
export function operationsByBody(
  { body }: Message,
  { settings: { contract }, version }: ServerContext,
): readonly Operation[] {
  if (!contract) return [];
  const index = bodyIndex(contract, version);
  return body[0] ? (index.find(body[0])?.leading ?? []) : index.withEmptyBody;
}

/** Narrows the operations that fit the body by the action, and refuses an action that names another. */
export function narrowByAction(candidates: readonly Operation[], context: ServerContext): readonly Operation[] {
  const named = candidates.length > 0 ? operationsByAction(context) : undefined;
  if (!named || (candidates.length === 1 && named.includes(candidates[0]!))) return candidates;
  const agreed = candidates.filter((operation) => named.includes(operation));
  if (agreed.length === 0) throw actionConflict(context.action, named[0]!.name, candidates[0]!.name);
  return agreed;
}

/**
 * Throws a Client fault if the request's action names another operation than this one. A gateway may have authorised
 * the request by its action, so a dispatcher that goes by anything else must check it.
 *
 * @example
 * const dispatcher = (message, context) => ({ operation: checkAction('GetOrder', context) });
 */
export function checkAction(operation: string, context: ServerContext): string {
  const named = operationsByAction(context);
  const agrees = named?.some(({ name, input }) => name === operation || input.name === operation) ?? true;
  if (!agrees) throw actionConflict(context.action, named![0]!.name, operation);
  return operation;
}
