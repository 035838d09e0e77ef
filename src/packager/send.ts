import { addAbortSignal } from 'node:stream';
import { Attachment, type CallContext, type Serialized } from '../public.js';
import { showId } from '../support/content-id.js';
import { readAll } from '../support/content.js';
import { ConfigurationError } from '../support/errors.js';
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

/** Joins a message. A large one opens each attachment only when its turn comes. */
export async function join(
  contentType: string,
  segments: readonly Segment[],
  context: CallContext,
): Promise<Serialized> {
  const size = segments.reduce((sum, one) => sum + (one instanceof Uint8Array ? one.length : (one.size ?? NaN)), 0);
  const chunks = (async function* () {
    for (const segment of segments) {
      if (segment instanceof Uint8Array) yield segment;
      else {
        const content = contentOf(segment.attachment, context.signal);
        yield* segment.frame?.(content) ?? content;
      }
    }
  })();
  return { contentType, content: size <= WHOLE_BYTES ? await readAll(chunks) : chunks };
}

async function* contentOf(attachment: Attachment, signal: AbortSignal): AsyncGenerator<Uint8Array, void> {
  const { size, contentId } = attachment;
  let sent = 0;
  for await (const chunk of addAbortSignal(signal, attachment.stream()) as AsyncIterable<Buffer>) {
    if ((sent += chunk.length) > (size ?? Infinity)) break;
    yield chunk;
  }
  if (size === undefined || sent === size) return;
  const got = sent > size ? 'more' : sent;
  throw new ConfigurationError(`The attachment ${showId(contentId)} has the size ${size}, but gave ${got} bytes.`);
}
