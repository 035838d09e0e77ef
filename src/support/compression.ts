import { pipeline, Readable } from 'node:stream';
import { type Chunks, type Content, readAll, transformed } from './content.js';
import { BrokenStreamError, ConfigurationError } from './errors.js';
import { zlib } from './libraries/lazy.js';

/** `true` compresses from 1 KiB on; `threshold` is another size in bytes. */
export type Compression = boolean | { readonly threshold: number };

export type Coding = 'gzip' | 'deflate';

export const ACCEPTED_CODINGS = 'gzip, deflate';

/** The size in bytes from which to compress. It refuses an option that it cannot make sense of. */
export function thresholdOf(compression: Compression): number {
  if (typeof compression === 'boolean') return compression ? 1024 : Infinity;
  const threshold: unknown = compression?.threshold;
  if (typeof threshold === 'number' && threshold >= 0) return threshold;
  throw new ConfigurationError('"compression" must be true, false, or { threshold } with a number of bytes.');
}

/** The coding that an Accept-Encoding header likes best, of those we have. */
export function negotiate(header: string): Coding | undefined {
  const weights = new Map(
    header.split(',').map((entry) => {
      const weight = /;\s*q\s*=\s*([\d.]+)/i.exec(entry)?.[1] ?? '1';
      return [entry.split(';', 1)[0]!.trim().toLowerCase(), Number(weight)];
    }),
  );
  const weigh = (coding: string): number => weights.get(coding) ?? weights.get('*') ?? 0;
  const best = weigh('deflate') > weigh('gzip') ? 'deflate' : 'gzip';
  return weigh(best) > 0 && weigh(best) >= (weights.get('identity') ?? 0) ? best : undefined;
}

export function compress(content: string | Uint8Array, coding: Coding): Promise<Buffer> {
  const { createGzip, createDeflate, constants } = zlib();
  const options = { level: constants.Z_BEST_SPEED, chunkSize: 64 * 1024 };
  return readAll((coding === 'gzip' ? createGzip(options) : createDeflate(options)).end(content));
}

/** Inflates as it is read. Closing the result closes the content, and ends any reading ahead. */
export const inflate = (content: Content, coding: string): Chunks =>
  transformed(content, (chunks) => inflateChunks(chunks, coding));

async function* inflateChunks(chunks: Chunks, coding: string): AsyncGenerator<Uint8Array, void> {
  const { createInflateRaw, createUnzip } = zlib();
  let first = await chunks.next();
  while (!first.done && first.value.length === 0) first = await chunks.next();
  if (first.done) return;
  // Copies, as the inflater reads ahead, and a stream may use its buffer again.
  const head = Buffer.from(first.value);
  // Some peers call a bare deflate stream "deflate", without the zlib header that HTTP asks for.
  const bare = coding === 'deflate' && head[0] !== 0x1f && (head[0]! & 0x0f) !== 8;
  const options = { chunkSize: 64 * 1024 };
  const inflater = bare ? createInflateRaw(options) : createUnzip(options);
  async function* all(): AsyncGenerator<Uint8Array, void> {
    yield head;
    for await (const chunk of chunks) yield Buffer.from(chunk);
  }
  try {
    yield* pipeline(Readable.from(all(), { objectMode: false }), inflater, () => undefined);
  } catch (cause) {
    if (!(cause as NodeJS.ErrnoException).code?.startsWith('Z_')) throw cause;
    throw new BrokenStreamError(`The content is not valid ${coding}: ${(cause as Error).message}`, { cause });
  }
}
