import { ConfigurationError } from '../../support/errors.js';
import type { Awaitable } from '../../support/promises.js';
import { SoapFault } from '../message/fault.js';
import type { Principal, ServerContext } from '../plugins/context.js';
import type { MiddlewareHooks } from '../plugins/middleware.js';

/** What the access middleware of one call tell each other. */
interface Gate {
  /** The values for `WWW-Authenticate`. */
  readonly challenges: string[];
  /** Whether `authorize` will decide about a caller with no credentials. */
  hasAuthorizer: boolean;
}

const gates = new WeakMap<ServerContext, Gate>();

export function gateOf(context: ServerContext): Gate {
  let gate = gates.get(context);
  if (!gate) gates.set(context, (gate = { challenges: [], hasAuthorizer: false }));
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
  if (!context.principal && !gateOf(context).hasAuthorizer) throw credentialsNeeded(context);
  return next();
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
