import { TransportError } from '../core/errors.js';
import { startTimer } from '../core/limits.js';
import { maskUrls } from '../core/mask.js';
import type { ConnectionOptions } from '../core/plugins.js';

const DEFAULT_TIMEOUT = 120_000;

/** Runs one attempt under its timeout and the caller's signal, and names the endpoint in a transport's error. */
export function withinTime<T>(
  endpoint: string,
  { timeout = DEFAULT_TIMEOUT, signal }: ConnectionOptions,
  attempt: (signal: AbortSignal) => T | PromiseLike<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const controller = new AbortController();
    let late = false;
    const release = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    };
    const fail = (error: unknown): void => {
      release();
      if (signal?.aborted) return reject(signal.reason as Error);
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
      controller.abort(signal?.reason ?? new DOMException('The call timed out', 'TimeoutError'));
      // The transport gets the first word, as only it knows whether the request went out.
      setImmediate(fail);
    };
    const timer = startTimer(timeout, () => {
      late = true;
      abort();
    });
    signal?.addEventListener('abort', abort, { once: true });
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
