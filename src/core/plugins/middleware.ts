import type { Awaitable } from '../../support/promises.js';
import type { SoapFault } from '../message/fault.js';
import type { Message } from '../message/message.js';
import type { CallContext, Settings } from './context.js';
import type { SoapResponse } from './transport.js';

/** Runs around the handler on a server, and around the exchange on a client. `next` gives the response's value. */
export type MiddlewareFunction<Context = CallContext> = (context: Context, next: () => Promise<unknown>) => unknown;

/** Middleware that also works on the wire, as WS-Security must. */
export interface MiddlewareHooks<Context = CallContext> {
  /** The headers that it takes care of, as `{namespace}name`, for `mustUnderstand`. */
  readonly understands?: readonly string[];
  /** Whether it needs `context.xml`. */
  readonly keepXml?: boolean;
  /** Whether it checks the text as it was sent, as a signature does. Lax reading then repairs no broken XML. */
  readonly exactXml?: boolean;
  /** Whether base64Binary values must stay in the envelope that `send` gets, even under MTOM. */
  readonly inlineBinary?: boolean;
  /**
   * `false` promises that it neither sets `context.principal` nor answers a call in the handler's place. A server
   * can then refuse a caller with no credentials without waiting for this middleware.
   */
  readonly grantsAccess?: boolean;
  /** Called once, when the server or client is made. It may throw a `ConfigurationError`. */
  prepare?(settings: Settings, side: CallContext['side']): void;
  /** On a server, is told of each request before it is read. What it returns is told of the response. */
  observe?(context: Context): ((response: SoapResponse) => void) | undefined;
  /** On a server, runs before the request's body is read. It throws a fault to refuse the caller at once. */
  admit?(context: Context): Awaitable<void>;
  /** Gets the text of each incoming envelope before it is parsed, and gives the text to parse in its place. */
  rewrite?(xml: string, context: Context): Awaitable<string>;
  /** Sees each incoming message first: on a server, before dispatch. */
  receive?(message: Message, context: Context): Awaitable<void>;
  around?(context: Context, next: () => Promise<unknown>): unknown;
  /** On a server, sees each fault before it is written, whichever stage it came from. It may add response headers. */
  fault?(fault: SoapFault, context: Context): void;
  /** Rewrites each outgoing envelope, faults too. */
  send?(xml: string, context: Context): Awaitable<string>;
}

/** A step of the chain that wraps each call. */
export type Middleware<Context = CallContext> = MiddlewareFunction<Context> | MiddlewareHooks<Context>;
