import { BrokenStreamError, LimitError } from './errors.js';
import { ignore } from './promises.js';
import { startTimer } from './timers.js';

/** A message's body: text, bytes, or a stream of bytes such as a Node `Readable` or a web `ReadableStream`. */
export type Content = string | Uint8Array | AsyncIterable<Uint8Array>;

/**
 * Bytes as they come. Unlike a generator's, its `return()` reaches the source at any time: before the first read, and
 * while a read is waiting, which then fails.
 */
export type Chunks = AsyncGenerator<Uint8Array, void>;

export const isWhole = (content: Content): content is string | Uint8Array =>
  typeof content === 'string' || content instanceof Uint8Array;

/** Whether the content can be sent again: it is whole, or a stream that starts anew for each reader. */
export const isRepeatable = (content: Content): boolean =>
  isWhole(content) || (content as { repeatable?: unknown }).repeatable === true;

const END = Object.freeze({ done: true, value: undefined });

class ChunkReader implements Chunks {
  readonly #content: Content;
  readonly #after: (() => unknown) | undefined;
  #source: AsyncIterator<Uint8Array | string> | undefined;
  /** Fails the read that is waiting. */
  #interrupt: ((error: unknown) => void) | undefined;
  #ended = false;
  #released: Promise<unknown> | undefined;

  constructor(content: Content, after?: () => unknown) {
    this.#content = content;
    this.#after = after;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array, void>> {
    if (this.#ended) return END;
    const content = this.#content;
    if (isWhole(content)) {
      this.#ended = true;
      return { done: false, value: typeof content === 'string' ? Buffer.from(content) : content };
    }
    try {
      const source = (this.#source ??= content[Symbol.asyncIterator]());
      const { done, value } = await new Promise<IteratorResult<Uint8Array | string, unknown>>((resolve, reject) => {
        this.#interrupt = reject;
        Promise.resolve(source.next()).then(resolve, reject);
      });
      this.#interrupt = undefined;
      if (!done) return { done: false, value: typeof value === 'string' ? Buffer.from(value) : value };
    } catch (error) {
      await this.#release();
      throw error;
    }
    await this.#release();
    return END;
  }

  async return(): Promise<IteratorResult<Uint8Array, void>> {
    await this.close(this.#interrupt && new BrokenStreamError('The stream was closed before its end'));
    return END;
  }

  async throw(error: unknown): Promise<never> {
    await this.close(error);
    throw error;
  }

  /** Lets go of the source. A read that is waiting fails with `reason`. */
  async close(reason: unknown): Promise<void> {
    const interrupt = this.#interrupt;
    const closing = this.#ended ? undefined : this.#closeSource().catch(ignore);
    interrupt?.(reason);
    // A silent source would never answer.
    await Promise.allSettled([interrupt ? undefined : closing, this.#release()]);
  }

  async #closeSource(): Promise<void> {
    const content = this.#content;
    if (!isWhole(content)) await (this.#source ?? content[Symbol.asyncIterator]()).return?.();
  }

  #release(): Promise<unknown> | undefined {
    this.#ended = true;
    this.#interrupt = undefined;
    return this.#after && (this.#released ??= (async () => this.#after!())());
  }
}

export const chunksOf = (content: Content): Chunks => new ChunkReader(content);

/** The stream, with `done` called once when it ends, fails or is given up, even before its first read. */
export const afterStream = (stream: AsyncIterable<Uint8Array>, done: () => unknown): Chunks =>
  new ChunkReader(stream, done);

/** What `transform` makes of the content. However the result ends, the content is closed with it. */
export function transformed(content: Content, transform: (chunks: Chunks) => AsyncIterable<Uint8Array>): Chunks {
  const chunks = chunksOf(content);
  return afterStream(transform(chunks), () => chunks.return());
}

/** All the bytes; a `LimitError` for `xmlBytes` if there are more than `maximum`. */
export async function readAll(content: Content, maximum = Infinity): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunksOf(content)) {
    if ((size += chunk.length) > maximum) throw new LimitError('xmlBytes', maximum);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

/** A request's stream, which fails with `receiveTime` if it takes too long, even while it is silent. */
export function withDeadline(stream: AsyncIterable<Uint8Array>, milliseconds: number): Chunks {
  const chunks = new ChunkReader(stream);
  let timer: NodeJS.Timeout | undefined;
  async function* inTime(): AsyncGenerator<Uint8Array, void> {
    let late: LimitError | undefined;
    timer = startTimer(milliseconds, () => void chunks.close((late = new LimitError('receiveTime', milliseconds))));
    try {
      for (let next; !(next = await chunks.next()).done;) yield next.value;
    } catch (cause) {
      throw cause instanceof LimitError ? cause : new BrokenStreamError('The request was cut short', { cause });
    }
    if (late) throw late;
  }
  return afterStream(inTime(), () => {
    clearTimeout(timer);
    // The answer must not wait for a caller's stream to close.
    void chunks.return();
  });
}
