import { addAbortSignal, type Readable } from 'node:stream';
import { Attachment, type CallContext, type Serialized } from '../public.js';
import { afterStream, type Chunks, readAll } from '../support/content.js';
import { ConfigurationError } from '../support/errors.js';
import { showId } from '../support/mime/content-id.js';
import { quote } from '../support/quote.js';

/** A message up to this size is sent whole, so it can be compressed, redirected, and fail as a fault. */
const WHOLE_BYTES = 1024 * 1024;

export type Envelope = Serialized<string | Uint8Array>;

/** A stretch of an outgoing message: bytes, or an attachment, whose chunks `frame` may wrap. */
export type Segment =
  | Uint8Array
  | {
      readonly attachment: Attachment;
      /** Its length as sent, if that is known. */
      readonly size: number | undefined;
      frame?(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
    };

export const bytesOf = ({ content }: Envelope): Uint8Array =>
  typeof content === 'string' ? Buffer.from(content) : content;

/** Each attachment once, however often the message refers to it. */
export function distinct(attachments: readonly Attachment[]): Attachment[] {
  const byId = new Map<string, Attachment>();
  for (const attachment of attachments) {
    if (!(attachment instanceof Attachment))
      throw new ConfigurationError(
        `An attachment must be made by new Attachment({ content }); got ${quote(attachment)}.`,
      );
    if ((byId.get(attachment.contentId) ?? attachment) !== attachment) {
      throw new ConfigurationError(`Two attachments have the content id ${showId(attachment.contentId)}.`);
    }
    byId.set(attachment.contentId, attachment);
  }
  return [...byId.values()];
}

/** Joins a message. A large one opens each attachment only when its turn comes, and anew for each reader. */
export async function join(
  contentType: string,
  segments: readonly Segment[],
  { signal }: CallContext,
): Promise<Serialized> {
  const sum = segments.reduce((sum, one) => sum + (one instanceof Uint8Array ? one.length : (one.size ?? NaN)), 0);
  const size = Number.isNaN(sum) ? undefined : sum;
  const content = {
    repeatable: segments.every((one) => one instanceof Uint8Array || one.attachment.repeatable),
    [Symbol.asyncIterator]: () => readSegments(segments, size, signal),
  };
  return sum <= WHOLE_BYTES ? { contentType, content: await readAll(content) } : { contentType, content, size };
}

function readSegments(segments: readonly Segment[], size: number | undefined, signal: AbortSignal): Chunks {
  let opened: Readable | undefined;
  async function* all(): AsyncGenerator<Uint8Array, void> {
    for (const segment of segments) {
      if (segment instanceof Uint8Array) yield segment;
      else {
        // A call that is over leaves the stream unread.
        signal.throwIfAborted();
        opened = addAbortSignal(signal, segment.attachment.stream());
        const content = checkSize(opened, segment.attachment);
        yield* segment.frame?.(content) ?? content;
      }
    }
  }
  return afterStream(lastChunkAtEnd(all(), size), () => opened?.destroy());
}

/** A receiver takes a message for whole once it has `size` bytes, so the last wait until no source can fail. */
async function* lastChunkAtEnd(chunks: AsyncIterable<Uint8Array>, size = Infinity): AsyncGenerator<Uint8Array, void> {
  let last: Uint8Array | undefined;
  let left = size;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    if ((left -= chunk.length) > 0) yield chunk;
    else last = Buffer.from(chunk);
  }
  if (last) yield last;
}

async function* checkSize(
  chunks: AsyncIterable<Uint8Array>,
  { size, contentId }: Attachment,
): AsyncGenerator<Uint8Array, void> {
  let sent = 0;
  for await (const chunk of chunks) {
    if ((sent += chunk.length) > (size ?? Infinity)) break;
    yield chunk;
  }
  if (size === undefined || sent === size) return;
  const got = sent > size ? 'more' : sent;
  throw new ConfigurationError(`The attachment ${showId(contentId)} has the size ${size}, but gave ${got} bytes.`);
}
