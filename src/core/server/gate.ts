import type { Awaitable } from '../../support/content.js';
import { ConfigurationError } from '../http/transport-error.js';
import { SoapFault } from '../message/fault.js';
import type { MiddlewareHooks, Principal, ServerContext } from '../plugins/context.js';
import { quote } from '../../xml/characters.js';

/** What the access middleware of one call tell each other. */
interface Gate {
  /** The values for `WWW-Authenticate`. */
  readonly challenges: string[];
  /** Whether `authorize` will decide about a caller with no credentials. */
  judged: boolean;
}

const gates = new WeakMap<ServerContext, Gate>();

export function gateOf(context: ServerContext): Gate {
  let gate = gates.get(context);
  if (!gate) gates.set(context, (gate = { challenges: [], judged: false }));
  return gate;
}

/** HTTP allows 401 only with a challenge, which a client certificate or a SOAP header does not have. */
export const unauthenticated = (message: string, challenges: readonly string[]): SoapFault =>
  new SoapFault({
    code: 'Client.Unauthenticated',
    message,
    status: challenges.length > 0 ? 401 : 403,
    httpHeaders: challenges.length > 0 ? { 'www-authenticate': challenges.join(', ') } : undefined,
  });

export const credentialsNeeded = (context: ServerContext): SoapFault =>
  unauthenticated('Authentication is required', gateOf(context).challenges);

/** Turns away a caller whom nothing has identified, unless `authorize` is there to decide. */
function requirePrincipal(context: ServerContext, next: () => Promise<unknown>): Promise<unknown> {
  if (!context.principal && !gateOf(context).judged) throw credentialsNeeded(context);
  return next();
}

/** What a user's callback gave. `true` is refused, as a callback that gives it may also give "false". */
export function checkPrincipal(owner: string, found: unknown): Principal | undefined {
  if (!found) return undefined;
  const { name, roles = [] } = found as Principal;
  if (typeof name === 'string' && isNames(roles)) return found as Principal;
  throw new TypeError(`${owner} must give { name, roles? } or undefined; got ${quote(found)}`);
}

export const isNames = (value: unknown): value is readonly string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

export function requireOneOf(owner: string, options: object, table: string): void {
  const { [table]: given, verify } = options as Record<string, unknown>;
  if ((given === undefined) === (verify === undefined) || (verify !== undefined && typeof verify !== 'function')) {
    throw new ConfigurationError(`${owner} needs either ${quote(table)} or the function "verify".`);
  }
}

/** On a client it would refuse each call before it is sent, with a fault that looks like the service's. */
export const serverOnly =
  (owner: string): MiddlewareHooks['prepare'] =>
  (_settings, side) => {
    if (side === 'server') return;
    throw new ConfigurationError(`${owner} is for a server. A client sends its credentials by "auth" or "tls".`);
  };

/** Middleware that identifies callers before dispatch, so that it does not matter where `authorize` stands. */
export function authenticator(
  owner: string,
  challenge: string | undefined,
  identify: (context: ServerContext) => Awaitable<Principal | undefined>,
): MiddlewareHooks<ServerContext> {
  return {
    prepare: serverOnly(owner),
    async receive(_message, context) {
      if (challenge) gateOf(context).challenges.push(challenge);
      const principal = await identify(context);
      context.principal ??= principal;
    },
    around: requirePrincipal,
  };
}
