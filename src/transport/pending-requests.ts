import { textResponse } from '../plugin.js';
import type { SoapResponse, TransportHost } from '../public.js';
import { afterStream, type Chunks, chunksOf, transformed } from '../support/content.js';
import { ConfigurationError } from '../support/errors.js';
import { DRAIN_TIME } from './streams.js';

/** Milliseconds after which a caller that neither sends nor reads is dropped, unless an option says otherwise. */
export const IDLE_TIME = 75_000;

/** How often `close` looks for answers that stand still. */
const SWEEP_TIME = 1000;

interface StreamedAnswer {
  /** Whether anyone has begun to read it. */
  begun: boolean;
  /** Milliseconds for which `close` has seen no chunk pass. */
  idle: number;
  cut(): void;
}

/** The server behind a transport, and the work that the transport has taken on for it. */
export class PendingRequests {
  /** None while the transport takes no requests. */
  host: TransportHost | undefined;
  readonly #pending = new Set<Promise<unknown>>();
  readonly #streams = new Set<StreamedAnswer>();
  #stopped = false;
  readonly #owner: string;

  constructor(owner: string) {
    this.#owner = owner;
  }

  open(host: TransportHost): void {
    if (this.host) throw new ConfigurationError(`This ${this.#owner} is already started. Give each server its own.`);
    this.host = host;
  }

  /** Has `close` wait for the work. */
  track<T>(work: Promise<T>): Promise<T> {
    const done = (): void => void this.#pending.delete(work);
    this.#pending.add(work);
    work.then(done, done);
    return work;
  }

  /** Has `close` wait for a streamed answer, and `cut` it if it stands still, as no timeout of the host's need end it. */
  trackStream(content: AsyncIterable<Uint8Array>, cut: () => void): Chunks {
    const answer = { begun: false, idle: 0, cut };
    let ended: () => void;
    void this.track(new Promise<void>((resolve) => (ended = resolve)));
    this.#streams.add(answer);
    const watched = transformed(content, async function* (chunks) {
      answer.begun = true;
      for await (const chunk of chunks) {
        answer.idle = 0;
        yield chunk;
      }
    });
    return afterStream(watched, async () => {
      await watched.return();
      this.#streams.delete(answer);
      ended();
    });
  }

  /** The answer for a request that comes while there is no host. */
  refusal(): SoapResponse {
    return this.#stopped
      ? textResponse(503, 'The service has stopped.', { 'retry-after': '1' })
      : textResponse(503, `The service has not started: give the ${this.#owner} to createServer, and await start().`);
  }

  async close(): Promise<void> {
    const idleTime = Math.min(this.host?.limits.handlerTime || IDLE_TIME, IDLE_TIME);
    this.host = undefined;
    this.#stopped = true;
    const cutIdle = (): void => {
      for (const answer of this.#streams) {
        if (answer.idle >= Math.min(idleTime, answer.begun ? Infinity : DRAIN_TIME)) answer.cut();
        answer.idle += SWEEP_TIME;
      }
    };
    cutIdle();
    const sweep = setInterval(cutIdle, SWEEP_TIME);
    while (this.#pending.size > 0) await Promise.allSettled(this.#pending);
    clearInterval(sweep);
  }
}

/** Gives up an answer that will not be sent, which closes its attachments and frees their temporary files. */
export async function discard({ content }: SoapResponse): Promise<void> {
  await chunksOf(content).return();
}
