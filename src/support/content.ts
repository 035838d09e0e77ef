import { BrokenStreamError, LimitError } from './errors.js';
import { startTimer } from './timers.js';

/** A message's body: text, bytes, or a stream of bytes such as a Node `Readable` or a web `ReadableStream`. */
export type Content = string | Uint8Array | AsyncIterable<Uint8Array>;

export const isWhole = (content: Content): content is string | Uint8Array =>
  typeof content === 'string' || content instanceof Uint8Array;

export async function* chunksOf(content: Content): AsyncGenerator<Uint8Array, void> {
  if (isWhole(content)) yield typeof content === 'string' ? Buffer.from(content) : content;
  else for await (const chunk of content) yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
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
export async function* withDeadline(
  stream: AsyncIterable<Uint8Array>,
  milliseconds: number,
): AsyncGenerator<Uint8Array, void> {
  const source = stream[Symbol.asyncIterator]();
  let late: LimitError | undefined;
  let interrupt: ((error: Error) => void) | undefined;
  const timer = startTimer(milliseconds, () => {
    late = new LimitError('receiveTime', milliseconds);
    interrupt?.(late);
  });
  try {
    for (;;) {
      if (late) throw late;
      const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
        interrupt = reject;
        source.next().then(resolve, (cause: unknown) => {
          reject(cause instanceof LimitError ? cause : new BrokenStreamError('The request was cut short', { cause }));
        });
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    clearTimeout(timer);
    // Not awaited: a silent source would never answer.
    source.return?.().catch(() => undefined);
  }
}

/** The stream, with `done` called once when it ends, fails or is given up, even before its first read. */
export function afterStream(stream: AsyncIterable<Uint8Array>, done: () => Promise<void>): AsyncIterable<Uint8Array> {
  const source = stream[Symbol.asyncIterator]();
  const iterator: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => iterator,
    async next() {
      try {
        const next = await source.next();
        if (next.done) await done();
        return next;
      } catch (error) {
        await done();
        throw error;
      }
    },
    async return() {
      await Promise.allSettled([source.return?.(), done()]);
      return { done: true, value: undefined };
    },
  };
  return iterator;
}
