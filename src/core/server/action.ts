import { shorten } from '../../support/quote.js';
import type { Operation } from '../../wsdl/model.js';
import { clientFault, type SoapFault } from '../message/fault.js';
import type { Message } from '../message/message.js';
import type { ServerContext } from '../plugins/context.js';
import { bodyIndex } from './body-index.js';

/**
 * The operations that the request's action names; `undefined` if it is absent or unknown.
 *
 * @example
 * const [operation] = operationsByAction(context) ?? [];
 */
export function operationsByAction({
  action,
  settings: { contract },
  version,
}: Pick<ServerContext, 'action' | 'settings' | 'version'>): readonly Operation[] | undefined {
  if (action === '' || !contract) return undefined;
  const own = bodyIndex(contract, version).byAction.get(action);
  if (own) return own;
  // A gateway may go by the other binding's actions.
  const names = bodyIndex(contract, version === '1.1' ? '1.2' : '1.1').byAction.get(action);
  return names?.map((other) => contract.find(other.name).find((twin) => twin.version === version) ?? other);
}

/**
 * The operations whose first body element is this message's. A lax server also takes the element in another namespace
 * or in none, if its local name fits one operation only.
 */
export function operationsByBody(
  { body: [first] }: Message,
  { settings: { contract, validation }, version }: ServerContext,
): readonly Operation[] {
  if (!contract) return [];
  const index = bodyIndex(contract, version);
  if (!first) return index.withEmptyBody;
  const exact = index.find(first);
  if (exact || validation !== 'lax') return exact?.leading ?? [];
  const namesakes = index.named(first.name).filter(({ leading }) => leading.length > 0);
  const operations = namesakes.length === 1 ? namesakes[0]!.leading : [];
  // Several ports may bind the one operation.
  return operations.every(({ name }) => name === operations[0]!.name) ? operations : [];
}

/**
 * Throws a Client fault if the request's action names another operation than this one. A gateway may have authorised
 * the request by its action, so a dispatcher that goes by anything else must check it. `named` is what the action
 * names, by default in the contract.
 *
 * @example
 * const dispatcher = (message, context) => ({ operation: checkAction('GetOrder', context) });
 */
export function checkAction(operation: string, context: ServerContext, named?: readonly (string | Operation)[]): string;
/** Of several operations that fit the body, returns those that the action allows. It throws if that leaves none. */
export function checkAction<Choice extends string | Operation>(
  operations: readonly Choice[],
  context: ServerContext,
  named?: readonly (string | Operation)[],
): readonly Choice[];
export function checkAction(
  chosen: string | readonly (string | Operation)[],
  context: ServerContext,
  named: readonly (string | Operation)[] | undefined = operationsByAction(context),
): string | readonly (string | Operation)[] {
  if (!named?.length) return chosen;
  if (typeof chosen === 'string') {
    if (isAmong(chosen, named)) return chosen;
    throw conflict(context.action, named[0]!, chosen);
  }
  if (chosen.length === 0 || (chosen.length === 1 && named.includes(chosen[0]!))) return chosen;
  const agreed = chosen.filter((operation) => isAmong(operation, named));
  if (agreed.length === 0) throw conflict(context.action, named[0]!, chosen[0]!);
  return agreed;
}

function isAmong(operation: string | Operation, named: readonly (string | Operation)[]): boolean {
  if (typeof operation !== 'string') return named.includes(operation) || named.includes(operation.name);
  return named.some((one) => nameOf(one) === operation || (typeof one !== 'string' && one.input.name === operation));
}

const nameOf = (operation: string | Operation): string => (typeof operation === 'string' ? operation : operation.name);

const conflict = (action: string, named: string | Operation, body: string | Operation): SoapFault =>
  clientFault(
    `The action ${JSON.stringify(shorten(action, 200))} names ${nameOf(named)}, but the body is for ${shorten(nameOf(body))}`,
  );
