import { AsyncResource } from 'node:async_hooks';

/** The context in which the library was loaded, before any request or span. */
const outside = new AsyncResource('Soapwright');

/**
 * Runs `work` outside the caller's async context. What a transport opens in `start()` passes its context on to every
 * request, which would all join the trace, and share the `AsyncLocalStorage`, of whoever started the server.
 */
export const inNewContext = <T>(work: () => T): T =>
  // The second resource keeps an `enterWith` in `work` from changing the first.
  outside.runInAsyncScope(() => new AsyncResource('Soapwright').runInAsyncScope(work));
