import { setMaxListeners } from 'node:events';
import { TransportError } from '../core/http/transport-error.js';
import { maskUrls } from '../support/secrets.js';
import { startTimer } from '../support/timers.js';

const DEFAULT_TIMEOUT = 120_000;

/** Runs one attempt under its timeout and the caller's signals, and names the endpoint in a transport's error. */
export function withinTime<T>(
  endpoint: string,
  timeout: number | undefined = DEFAULT_TIMEOUT,
  signals: readonly (AbortSignal | undefined)[],
  attempt: (signal: AbortSignal) => T | PromiseLike<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const aborted = (): AbortSignal | undefined => signals.find((signal) => signal?.aborted);
    aborted()?.throwIfAborted();
    const controller = new AbortController();
    let late = false;
    const release = (): void => {
      clearTimeout(timer);
      for (const signal of signals) signal?.removeEventListener('abort', abort);
    };
    const fail = (error: unknown): void => {
      release();
      if (aborted()) return reject(aborted()!.reason as Error);
      const known = error instanceof TransportError ? error : undefined;
      const place = maskUrls(endpoint);
      if (late) {
        const mayHaveArrived = known?.mayHaveArrived ?? true;
        reject(
          new TransportError(`${place} did not answer within the timeout of ${timeout} ms`, {
            code: 'ETIMEDOUT',
            mayHaveArrived,
          }),
        );
      } else if (known && !known.message.includes(place))
        reject(new TransportError(`${place}: ${maskUrls(known.message)}`, { ...known }));
      else reject(error as Error);
    };
    const abort = (): void => {
      controller.abort(aborted()?.reason ?? new DOMException('The call timed out', 'TimeoutError'));
      // The transport gets the first word, as only it knows whether the request went out.
      setImmediate(fail);
    };
    const timer = startTimer(timeout, () => {
      late = true;
      abort();
    });
    for (const signal of signals) {
      // Many calls at a time may share a signal, which Node would take for a leak.
      if (signal) setMaxListeners(0, signal);
      signal?.addEventListener('abort', abort, { once: true });
    }
    try {
      Promise.resolve(attempt(controller.signal)).then((value) => {
        release();
        resolve(value);
      }, fail);
    } catch (error) {
      fail(error);
    }
  });
}
