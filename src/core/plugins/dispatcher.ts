import type { Awaitable } from '../../support/promises.js';
import type { Operation } from '../../wsdl/model.js';
import type { Message } from '../message/message.js';
import type { ServerContext, Settings } from './context.js';

/** Answers a call. It may return a promise, and throws to send a fault. */
export type Handler<Input = Record<string, unknown>, Output = unknown, Context = ServerContext> = {
  // As a method, so that a handler may annotate its input more narrowly than an untyped contract does.
  handle(input: Input, context: Context): Awaitable<Output>;
}['handle'];

/** Where a request goes. Without `handler`, to the server's handler of that operation. */
export interface Route {
  readonly operation: string | Operation;
  readonly handler?: Handler | undefined;
}

/** Chooses the operation for a request. */
export interface Dispatcher {
  /** `undefined` passes the request to the next dispatcher. */
  dispatch(message: Message, context: ServerContext): Awaitable<Route | undefined>;
  /** Called once, when the server is made. It throws a `ConfigurationError`, or returns warnings for `onError`. */
  prepare?(settings: Settings, handled: (operation: string) => boolean): readonly string[] | undefined;
}
