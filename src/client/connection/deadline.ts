import { TransportError } from '../../core/http/transport-error.js';
import { SoapFault } from '../../core/message/fault.js';
import { LazyController } from '../../support/lazy-signal.js';
import { maskUrls } from '../../support/secrets.js';
import { startTimer } from '../../support/timers.js';

const DEFAULT_TIMEOUT = 120_000;

/** The attempts under way for each of the callers' signals. */
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function tellWatchers(this: AbortSignal): void {
  for (const abort of watchers.get(this) ?? []) abort();
}

/** Many calls at a time may share a signal. They share one listener too, as Node would take more for a leak. */
function watch(signal: AbortSignal, abort: () => void): void {
  const known = watchers.get(signal);
  if (known) return void known.add(abort);
  watchers.set(signal, new Set([abort]));
  signal.addEventListener('abort', tellWatchers);
}

function unwatch(signal: AbortSignal, abort: () => void): void {
  const known = watchers.get(signal);
  if (!known?.delete(abort) || known.size > 0) return;
  watchers.delete(signal);
  signal.removeEventListener('abort', tellWatchers);
}

/** Runs one attempt under its timeout and the caller's signals, and names the endpoint in a transport's error. */
export function withinTime<T>(
  endpoint: string,
  timeout: number | undefined = DEFAULT_TIMEOUT,
  signals: readonly (AbortSignal | undefined)[],
  attempt: (controller: LazyController) => T | PromiseLike<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const aborted = (): AbortSignal | undefined => signals.find((signal) => signal?.aborted);
    aborted()?.throwIfAborted();
    const controller = new LazyController();
    let late = false;
    const release = (): void => {
      clearTimeout(timer);
      for (const signal of signals) if (signal) unwatch(signal, abort);
    };
    const fail = (error: unknown): void => {
      release();
      // Whatever the attempt still has under way would else have no limit. A fault is an answer, read to its end.
      if (!(error instanceof SoapFault)) controller.abort(error);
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
    for (const signal of signals) if (signal) watch(signal, abort);
    try {
      Promise.resolve(attempt(controller)).then((value) => {
        release();
        resolve(value);
      }, fail);
    } catch (error) {
      fail(error);
    }
  });
}
