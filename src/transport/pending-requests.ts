import { textResponse } from '../plugin.js';
import type { SoapResponse, TransportHost } from '../public.js';
import { ConfigurationError } from '../support/errors.js';

/** The server behind a transport, and the work that the transport has taken on for it. */
export class PendingRequests {
  /** None while the transport takes no requests. */
  host: TransportHost | undefined;
  readonly #pending = new Set<Promise<unknown>>();
  #stopped = false;
  readonly #owner: string;

  constructor(owner: string) {
    this.#owner = owner;
  }

  open(host: TransportHost): void {
    if (this.host) throw new ConfigurationError(`This ${this.#owner} is already started. Give each server its own.`);
    this.host = host;
  }

  track<T>(work: Promise<T>): Promise<T> {
    const done = (): void => void this.#pending.delete(work);
    this.#pending.add(work);
    work.then(done, done);
    return work;
  }

  /** The answer for a request that comes while there is no host. */
  refusal(): SoapResponse {
    return this.#stopped
      ? textResponse(503, 'The service has stopped.', { 'retry-after': '1' })
      : textResponse(503, `The service has not started: give the ${this.#owner} to createServer, and await start().`);
  }

  async close(): Promise<void> {
    this.host = undefined;
    this.#stopped = true;
    await Promise.allSettled(this.#pending);
  }
}

/** Gives up an answer that will not be sent, which frees the temporary files of its attachments. */
export async function discard({ content }: SoapResponse): Promise<void> {
  if (!(content instanceof Uint8Array)) await content[Symbol.asyncIterator]().return?.();
}
