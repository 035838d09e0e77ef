import type { ClientResponse } from '../../core/plugins/client-transport.js';
import { chunksOf, type Content, isWhole, transformed } from '../../support/content.js';
import type { Awaitable } from '../../support/promises.js';
import { decompressResponse } from './content-encoding.js';

const EXCERPT_BYTES = 2048;

/** Owns a response's content. Its start is read at once, so that a verdict never depends on how the bytes were cut. */
export class ResponseBody {
  /** The content from its first byte, inflated. */
  content: Content;
  readonly #raw: Content;
  readonly #start: Uint8Array[] = [];
  #source: AsyncIterator<Uint8Array> | undefined;

  constructor(response: ClientResponse) {
    this.content = this.#raw = response.content;
  }

  /** The first bytes, as text. */
  get start(): string {
    return Buffer.concat(this.#start).toString('utf8', 0, EXCERPT_BYTES);
  }

  open(response: ClientResponse): Awaitable<void> {
    const content = (this.content = decompressResponse(response));
    if (!isWhole(content)) return this.#readStart(content);
    this.#start.push(
      typeof content === 'string' ? Buffer.from(content.slice(0, EXCERPT_BYTES)) : content.subarray(0, EXCERPT_BYTES),
    );
    return undefined;
  }

  /** Gives up what has not been read, which frees the connection. */
  release(): void {
    const raw = this.#raw;
    const source = this.#source ?? (isWhole(raw) ? undefined : chunksOf(raw));
    // The iterator of a Node stream closes it only once a read has begun.
    if (!this.#source) (raw as { destroy?(): void }).destroy?.();
    source?.return?.().catch(() => undefined);
  }

  async #readStart(content: AsyncIterable<Uint8Array>): Promise<void> {
    const source = (this.#source = chunksOf(content));
    const start = this.#start;
    for (let size = 0; size < EXCERPT_BYTES;) {
      const next = await source.next();
      if (next.done) return void (this.content = Buffer.concat(start));
      // A transport may use a chunk's memory again.
      start.push(Buffer.from(next.value));
      size += next.value.length;
    }
    this.content = transformed({ [Symbol.asyncIterator]: () => source }, async function* (rest) {
      yield* start;
      yield* rest;
    });
  }
}
