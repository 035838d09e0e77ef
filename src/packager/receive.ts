import { AttachmentIndex, clientFault } from '../plugin.js';
import {
  Attachment,
  type AttachmentOptions,
  type CallContext,
  type Payload,
  SoapFault,
  TransportError,
  type Unpacked,
} from '../public.js';
import { LimitError } from '../support/errors.js';
import { fitsHeader, showId } from '../support/mime/content-id.js';
import { ByteSource, FILLER_BYTES } from './byte-source.js';
import { type Range, Spool } from './spool.js';

/** No encoding or framing swells a part as much as this. */
const MOST_OVERHEAD = 16;
/** Roughly the memory of a part, beside its content and its headers. */
const PART_BYTES = 512;

export type PartFields = Pick<AttachmentOptions, 'contentId' | 'contentType' | 'filename' | 'location'>;

/** A part as a format's reader finds it. Its chunks must be read before the next part is asked for. */
export interface IncomingPart {
  /** How errors name it. */
  readonly name: string;
  /** For the part that is the envelope: the Content-Type that it would have had by itself. */
  readonly envelopeType: string | undefined;
  readonly fields: PartFields;
  readonly chunks: AsyncIterable<Buffer>;
}

/** Finds the parts of a message, exactly one of which is the envelope. */
export type PartReader = (source: ByteSource) => AsyncIterable<IncomingPart>;

export const partName = (position: number, id: string | undefined): string =>
  id ? `part ${position} (${showId(id)})` : `part ${position}`;

/** Takes in a whole message within the limits, whatever its format. */
export async function receive(
  payload: Payload,
  context: CallContext,
  read: PartReader,
  streamThreshold = Infinity,
): Promise<Unpacked> {
  const source = new ByteSource(payload.content);
  const message = new ReceivedMessage(payload, context, streamThreshold);
  try {
    // No verdict comes before the first read, so that an error can quote a message of any size.
    await source.has(1);
    for await (const part of read(source)) await message.add(part, source);
    await source.drain();
    await message.seal();
    // A client that has given up is no longer there to dispose of it.
    if (context.side === 'client') context.signal.throwIfAborted();
    return message;
  } catch (error) {
    await message.dispose();
    throw error;
  } finally {
    source.close();
  }
}

interface Stored extends Range {
  /** Its content, once that has become a value. */
  bytes?: Buffer;
}

class ReceivedMessage implements Unpacked {
  content: Uint8Array = Buffer.alloc(0);
  readonly attachments: Attachment[] = [];
  readonly #spool: Spool;
  readonly #stored = new Map<Attachment, Stored>();
  #envelope: (Range & { readonly type: string }) | undefined;
  #index: AttachmentIndex | undefined;
  #attachmentBytes = 0;
  #repeatedBytes = 0;
  #loaded = 0;
  readonly #outer: Payload;
  readonly #context: CallContext;
  readonly #streamThreshold: number;

  constructor(outer: Payload, context: CallContext, streamThreshold: number) {
    this.#outer = outer;
    this.#context = context;
    this.#streamThreshold = streamThreshold;
    this.#spool = new Spool((bytes) => context.hold(bytes));
  }

  header(name: string): string | null | undefined {
    if (name === 'content-type') return this.#envelope!.type;
    return name.startsWith('content-') ? undefined : this.#outer.header(name);
  }

  async add({ name, envelopeType, fields, chunks }: IncomingPart, source: ByteSource): Promise<void> {
    const spool = this.#spool;
    const context = this.#context;
    const { limits } = context.settings;
    if (this.attachments.length + (this.#envelope ? 1 : 0) >= limits.parts) throw new LimitError('parts', limits.parts);
    const { contentId = '', contentType = '', location = '', filename = '' } = fields;
    const text = contentId + contentType + location;
    if (!fitsHeader(text)) throw clientFault(`The id, type or location of ${name} has a control character`);
    context.hold(PART_BYTES + 2 * (text.length + filename.length));

    const limit = envelopeType === undefined ? 'attachmentBytes' : 'xmlBytes';
    const room = limits[limit] - (envelopeType === undefined ? this.#attachmentBytes : 0);
    const start = spool.size;
    const { position } = source;
    let size = 0;
    for await (const chunk of chunks) {
      if ((size += chunk.length) > room) throw new LimitError(limit, limits[limit]);
      if (source.position - position > size * MOST_OVERHEAD + 2 * FILLER_BYTES) {
        throw clientFault(`There is far more padding than content in ${name}`);
      }
      await spool.append(chunk);
    }
    if (envelopeType !== undefined) return void (this.#envelope = { start, size, type: envelopeType });
    this.#attachmentBytes += size;
    const stored: Stored = { start, size };
    const attachment = new Attachment({ ...fields, size, content: () => stored.bytes ?? spool.read(stored) });
    this.attachments.push(attachment);
    this.#stored.set(attachment, stored);
  }

  async seal(): Promise<void> {
    await this.#spool.seal();
    this.content = this.#load(this.#envelope!, 'The envelope');
    if (this.attachments.length === 0) await this.dispose();
  }

  resolve(href: string): Attachment | Buffer {
    const attachment = this.#find(href);
    const stored = this.#stored.get(attachment)!;
    if (stored.size >= this.#streamThreshold) return attachment;
    if (stored.bytes) {
      // Whoever checks or writes the value pays for each reference to it.
      const { attachmentBytes, xmlBytes } = this.#context.settings.limits;
      if ((this.#repeatedBytes += stored.size) > attachmentBytes)
        throw new LimitError('attachmentBytes', attachmentBytes);
      // An echo may write each as base64, so a small message must not stand for a huge one.
      if (this.#repeatedBytes > this.#attachmentBytes + xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
      return stored.bytes;
    }
    stored.bytes = this.#load(stored, `The part ${showId(href)}`);
    // A failure is reported by the `dispose` that ends the call.
    if (++this.#loaded === this.attachments.length) this.dispose().catch(() => undefined);
    return stored.bytes;
  }

  dispose(): Promise<void> {
    return this.#spool.close();
  }

  #find(href: string): Attachment {
    this.#index ??= new AttachmentIndex(this.attachments, this.#outer.header('content-location') ?? undefined);
    try {
      return this.#index.get(href);
    } catch (error) {
      // A client's caller would take a fault for one that the service sent.
      throw this.#context.side === 'client' ? new TransportError((error as SoapFault).message) : error;
    }
  }

  #load(range: Range, name: string): Buffer {
    const { bytesInFlight } = this.#context.settings.limits;
    // A 503 would invite the caller to try again what can never fit.
    if (this.#context.side === 'server' && range.size > bytesInFlight) {
      const cause = new LimitError('bytesInFlight', bytesInFlight);
      const message = `${name} has ${range.size} bytes, too many to hold in memory. ${cause.message}`;
      throw new SoapFault({ code: 'Client', message, cause, status: 413 });
    }
    this.#context.hold(range.size);
    return this.#spool.load(range);
  }
}
