// The two kinds of middleware that make up a server's gate: those that identify a caller, and those that judge a call.
import { ConfigurationError } from '../../../support/errors.js';
import { isTexts } from '../../../support/option-kinds.js';
import { checkOptions } from '../../../support/options.js';
import type { Awaitable } from '../../../support/promises.js';
import { quote, shorten } from '../../../support/quote.js';
import type { Operation } from '../../../wsdl/model.js';
import { SoapFault } from '../../message/fault.js';
import type { Message } from '../../message/message.js';
import type { Principal, ServerContext } from '../../plugins/context.js';
import type { MiddlewareHooks } from '../../plugins/middleware.js';

/** Turns away a caller whose credentials are wrong. The challenge is by default the scheme's own. */
type Refuse = (message: string, challenge?: string) => never;

/** A way to identify callers. Each function gives the principal, or `undefined` if it finds no credentials. */
interface Scheme {
  /** What errors about the middleware call it. */
  name: string;
  /** The value for `WWW-Authenticate`. With one, a refusal has the status 401; with none, 403. */
  challenge?: string | undefined;
  /** Goes by HTTP headers or the connection. It runs before the body is read. */
  fromRequest?(context: ServerContext, refuse: Refuse): Awaitable<Principal | undefined>;
  /** Goes by the message, such as a SOAP header. It runs before dispatch. */
  fromMessage?(message: Message, context: ServerContext, refuse: Refuse): Awaitable<Principal | undefined>;
  /** The fault for a caller whom nothing has identified, where the scheme has one of its own. */
  anonymousFault?(context: ServerContext): SoapFault;
}

/** A way to decide who may call what. */
interface Policy {
  /** What errors about the middleware call it. */
  name: string;
  /** The only operations that `allows` is asked about for a caller with no credentials. By default there are none. */
  open?: readonly string[] | undefined;
  /** Whether the call may go on. It runs after dispatch, and only `true` is a yes. */
  allows(context: ServerContext): Awaitable<boolean>;
}

/** What the gate knows of a middleware that `authenticator` or `authorizer` made. */
export interface Member {
  /** An authorizer's open operations. An authenticator has none. */
  readonly open: ReadonlySet<string> | undefined;
  /** Its `receive` hook, if that finds out nothing that was not known before the body was read. */
  readonly passiveReceive: unknown;
  anonymousFault(context: ServerContext): SoapFault;
}

/** What the members tell each other about one call. */
interface CallState {
  readonly challenges: string[];
  /** What each scheme found in the request. */
  readonly found: Map<Scheme, Principal | undefined>;
  /** The open operations of each authorizer. */
  readonly open: ReadonlySet<string>[];
}

/** By the `around` hook, which enforces a member's decision. Middleware that replaces that hook is no member. */
const members = new WeakMap<object, Member>();
const states = new WeakMap<ServerContext, CallState>();

export const memberOf = ({ around }: { around?: object }): Member | undefined => around && members.get(around);

function stateOf(context: ServerContext): CallState {
  let state = states.get(context);
  if (!state) states.set(context, (state = { challenges: [], found: new Map(), open: [] }));
  return state;
}

export const isIdentified = (context: ServerContext): boolean =>
  Boolean(context.principal) || [...(states.get(context)?.found.values() ?? [])].some(Boolean);

/** An overloaded operation goes by its own name and by its input's. */
function namesOf(operation: string | Operation, { settings }: ServerContext): string[] {
  if (typeof operation !== 'string') return [operation.name, operation.input.name];
  return [operation, ...(settings.contract?.find(operation) ?? []).flatMap(({ name, input }) => [name, input.name])];
}

/**
 * Whether the caller lacks the credentials that this operation needs. A dispatcher asks before it does any work that
 * a stranger must not cause, such as loading code. It need not refuse the call: the server does.
 */
export function lacksCredentials(operation: string | Operation, context: ServerContext): boolean {
  const state = states.get(context);
  if (!state || context.principal) return false;
  const names = namesOf(operation, context);
  return state.open.length === 0 || !state.open.every((open) => names.some((name) => open.has(name)));
}

/** HTTP allows 401 only with a challenge, which a client certificate or a SOAP header does not have. */
const unauthenticated = (message: string, challenges: readonly string[]): SoapFault =>
  new SoapFault({
    code: 'Client.Unauthenticated',
    message,
    status: challenges.length > 0 ? 401 : 403,
    httpHeaders: challenges.length > 0 ? { 'www-authenticate': challenges.join(', ') } : undefined,
  });

const credentialsNeeded = (context: ServerContext): SoapFault =>
  unauthenticated('Authentication is required', stateOf(context).challenges);

/** On a client it would refuse each call before it is sent, with a fault that looks like the service's. */
const serverOnly =
  (name: string): MiddlewareHooks['prepare'] =>
  (_settings, side) => {
    if (side === 'server') return;
    throw new ConfigurationError(`${name} is for a server. A client sends its credentials by "auth" or "tls".`);
  };

function checkScheme(scheme: Scheme): void {
  checkOptions('authenticator', scheme, ['name', 'challenge', 'fromRequest', 'fromMessage', 'anonymousFault']);
  const functions = [scheme.fromRequest, scheme.fromMessage, scheme.anonymousFault].filter((one) => one !== undefined);
  if (!(scheme.fromRequest ?? scheme.fromMessage) || functions.some((one) => typeof one !== 'function')) {
    throw new ConfigurationError(
      'authenticator needs "fromRequest" or "fromMessage". Both are functions, and so is "anonymousFault".',
    );
  }
  const { challenge = '' } = scheme;
  if (typeof challenge !== 'string' || !/^[ -~]*$/.test(challenge)) {
    throw new ConfigurationError(`authenticator: "challenge" must be printable ASCII, not ${quote(challenge)}.`);
  }
}

/**
 * Makes server middleware that identifies callers, as `basicAuth` does. Several can stand in one list, in any order
 * with `authorize`, and any one of them will do.
 *
 * @example
 * const apiKey = authenticator({
 *   name: 'apiKey',
 *   challenge: 'ApiKey',
 *   async fromRequest({ request }, refuse) {
 *     const key = request.header('x-api-key');
 *     return key ? ((await findOwner(key)) ?? refuse('The key is not valid')) : undefined;
 *   },
 * });
 */
export function authenticator(scheme: Scheme): MiddlewareHooks<ServerContext> {
  checkScheme(scheme ?? {});
  const refuse: Refuse = (message, challenge = scheme.challenge) => {
    throw unauthenticated(message, challenge ? [challenge] : []);
  };
  const anonymousFault = (context: ServerContext) => scheme.anonymousFault?.(context) ?? credentialsNeeded(context);

  function checked(found: Principal | undefined): Principal | undefined {
    if (!found) return undefined;
    if (typeof found.name === 'string' && isTexts(found.roles ?? [])) return found;
    throw new TypeError(`${scheme.name} must give { name, roles? } or undefined; got ${quote(found)}`);
  }

  async function admit(context: ServerContext): Promise<void> {
    const { challenges, found } = stateOf(context);
    if (found.has(scheme)) return;
    if (scheme.challenge) challenges.push(scheme.challenge);
    found.set(scheme, checked(await scheme.fromRequest?.(context, refuse)));
  }

  // The principal is set only here, so that the first scheme in the list names it, whichever stage each works in.
  async function receive(message: Message, context: ServerContext): Promise<void> {
    // Middleware that wraps this one may pass on `receive` but not `admit`.
    await admit(context);
    const inMessage = checked(await scheme.fromMessage?.(message, context, refuse));
    context.principal ??= stateOf(context).found.get(scheme) ?? inMessage;
  }

  function around(context: ServerContext, next: () => Promise<unknown>): Promise<unknown> {
    // Where there is an authorizer, it decides.
    if (!context.principal && stateOf(context).open.length === 0) throw anonymousFault(context);
    return next();
  }

  members.set(around, { open: undefined, passiveReceive: scheme.fromMessage ? undefined : receive, anonymousFault });
  return { prepare: serverOnly(scheme.name), admit, receive, around };
}

/**
 * Makes server middleware that decides who may call what, as `authorize` does.
 *
 * @example
 * const policy = authorizer({
 *   name: 'policy',
 *   open: ['Ping'],
 *   allows: ({ operation, principal }) => operation === 'Ping' || permissions.has(principal.name, operation),
 * });
 */
export function authorizer(policy: Policy): MiddlewareHooks<ServerContext> {
  checkOptions('authorizer', policy ?? {}, ['name', 'open', 'allows']);
  if (typeof policy?.allows !== 'function' || !isTexts(policy.open ?? [])) {
    throw new ConfigurationError('authorizer needs the function "allows", and "open" must be a list of operations.');
  }
  const open = new Set(policy.open);

  function receive(_message: Message, context: ServerContext): void {
    stateOf(context).open.push(open);
  }

  async function around(context: ServerContext, next: () => Promise<unknown>): Promise<unknown> {
    const { principal, definition, operation } = context;
    const mayAsk = principal || namesOf(definition ?? operation, context).some((name) => open.has(name));
    if (mayAsk && (await policy.allows(context)) === true) return next();
    if (!principal) throw credentialsNeeded(context);
    const message = `${quote(principal.name)} may not call ${shorten(operation)}`;
    throw new SoapFault({ code: 'Client.Forbidden', message, status: 403 });
  }

  members.set(around, { open, passiveReceive: receive, anonymousFault: credentialsNeeded });
  return { prepare: serverOnly(policy.name), receive, around };
}
