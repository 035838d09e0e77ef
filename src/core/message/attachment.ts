import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { afterStream, type Chunks, chunksOf, type Content, isWhole, readAll } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import { fitsHeader, showId, unbracket } from '../../support/mime/content-id.js';
import { checkOptions } from '../../support/options.js';
import { ignore } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import { clientFault } from './fault.js';

/** What an `Attachment` is made from. */
export interface AttachmentOptions {
  /** A function is called for each reading; a stream given directly can be read only once. */
  content: Content | (() => Content);
  /** Without angle brackets. By default a new, unique one. */
  contentId?: string | undefined;
  /** By default `application/octet-stream`. */
  contentType?: string | undefined;
  /** Only the last segment of a path is kept. */
  filename?: string | undefined;
  /** Its Content-Location, for peers that refer to parts by that. */
  location?: string | undefined;
  /** The WSDL part that it is, under the MIME binding. The content id then begins with `part=`. */
  part?: string | undefined;
  /** In bytes, if a stream's size is known. */
  size?: number | undefined;
}

const OPTION_NAMES = ['content', 'contentId', 'contentType', 'filename', 'location', 'part', 'size'];

/**
 * Bytes that travel beside an envelope.
 *
 * @example
 * ```ts
 * const letter = new Attachment({ content: 'Thank you.', contentType: 'text/plain' });
 * const photo = await Attachment.fromFile('photo.jpg', { contentType: 'image/jpeg' });
 * await client.call('Send', { letter: letter.href }, { attachments: [letter, photo] });
 * ```
 */
export class Attachment {
  readonly contentId: string;
  readonly contentType: string;
  /** Never a path, and free of control characters. */
  readonly filename: string | undefined;
  readonly location: string | undefined;
  readonly part: string | undefined;
  readonly size: number | undefined;
  readonly #content: AttachmentOptions['content'];
  /** The last stream that was read or closed, which has nothing more to give. */
  #spent: Content | undefined;
  #discarded = false;

  constructor(options: AttachmentOptions) {
    checkAttachment(options);
    const { content, contentId, contentType, filename, location, part, size } = options;
    const id = unbracket(contentId ?? '') || `${crypto.randomUUID()}@soapwright`;
    this.contentId = part && partIn(id) !== part ? `${encodeURIComponent(part)}=${id}` : id;
    this.contentType = contentType || 'application/octet-stream';
    this.filename = filename === undefined ? undefined : baseName(filename);
    this.location = location;
    this.part = part;
    this.size = typeof content !== 'function' && isWhole(content) ? Buffer.byteLength(content) : size;
    this.#content = content;
    // A stream may fail before it is read. Its reader gets the error; unheard, it would end the process.
    if (isNodeStream(content)) content.on('error', ignore);
  }

  /** A file, with its name and size. It is opened only while it is read. */
  static async fromFile(path: string, options: Omit<AttachmentOptions, 'content' | 'size'> = {}): Promise<Attachment> {
    const status = await stat(path);
    if (!status.isFile()) throw new ConfigurationError(`Cannot attach ${path}: it is not a file.`);
    return new Attachment({ filename: path, ...options, size: status.size, content: () => createReadStream(path) });
  }

  /** The one that a `swaRef`, a content id, a location or a WSDL part's name means. Else it throws a Client fault. */
  static find(attachments: readonly Attachment[], reference: string): Attachment {
    return attachments.find(({ part }) => part === reference) ?? new AttachmentIndex(attachments).get(reference);
  }

  /** Its `cid:` URL, which is the value of a `swaRef`. */
  get href(): string {
    return `cid:${encodeURIComponent(this.contentId).replaceAll('%40', '@')}`;
  }

  /** Whether it can be read more than once. A stream that was given directly cannot. */
  get repeatable(): boolean {
    return typeof this.#content === 'function' || isWhole(this.#content);
  }

  /** Its bytes, as they are read. Destroying the stream closes their source. */
  stream(): Readable {
    const chunks = this.#open();
    // Readable.from would wait for a silent source before it let go of it.
    return new Readable({
      read() {
        chunks.next().then(
          ({ done, value }) => this.push(done ? null : value),
          (error: Error) => this.destroy(error),
        );
      },
      destroy(error, done) {
        void chunks.return();
        done(error);
      },
    });
  }

  /** All its bytes at once. */
  async bytes(): Promise<Buffer> {
    return readAll(this.#open());
  }

  /**
   * Closes a stream that was given directly and that nobody has begun to read. It does nothing to other content.
   * @internal
   */
  discard(): void {
    if (this.repeatable || this.#spent) return;
    this.#discarded = true;
    try {
      void this.#open().return();
    } catch {
      // A web stream that is locked has a reader, who closes it.
    }
  }

  #open(): Chunks {
    const content = typeof this.#content === 'function' ? this.#content() : this.#content;
    if (isWhole(content)) return chunksOf(content);
    if (content === this.#spent) {
      const fate = this.#discarded ? 'was closed when its call ended' : 'has been read';
      throw new ConfigurationError(
        `The stream of the attachment ${showId(this.contentId)} ${fate}. To read it again, give "content" a function that opens a new stream.`,
      );
    }
    // Any other iterable that a function gives may well start anew for each reader.
    if (!this.repeatable || isNodeStream(content) || isWebStream(content) || 'next' in content) this.#spent = content;
    return ownedChunks(content);
  }
}

// By their methods, as libraries bring stream classes of their own.
const isNodeStream = (content: unknown): content is Readable =>
  typeof (content as Readable).on === 'function' && typeof (content as Readable).destroy === 'function';
const isWebStream = (content: unknown): content is ReadableStream<Uint8Array> =>
  typeof (content as ReadableStream).getReader === 'function';

/** A stream's own iterator does not close it before the first read, nor while a read is waiting. */
function ownedChunks(stream: AsyncIterable<Uint8Array>): Chunks {
  if (isNodeStream(stream)) {
    stream.on('error', ignore);
    return afterStream(stream, () => stream.readableEnded || stream.destroy());
  }
  if (!isWebStream(stream)) return chunksOf(stream);
  const reader = stream.getReader();
  const next = () => reader.read() as Promise<IteratorResult<Uint8Array>>;
  return afterStream({ [Symbol.asyncIterator]: () => ({ next }) }, () => void reader.cancel().catch(ignore));
}

function checkAttachment(options: AttachmentOptions): void {
  const refuse = (name: keyof AttachmentOptions, expected: string): never => {
    throw new ConfigurationError(`Attachment: "${name}" must be ${expected}, not ${quote(options?.[name])}.`);
  };
  const content = options?.content;
  if (typeof content !== 'function' && !isWhole(content) && !(Symbol.asyncIterator in Object(content))) {
    refuse('content', 'text, bytes, a stream or a function that gives one');
  }
  checkOptions('Attachment', options, OPTION_NAMES);
  for (const name of ['contentId', 'contentType', 'location', 'part'] as const) {
    const text = options[name] ?? '';
    if (typeof text !== 'string' || !fitsHeader(text)) refuse(name, 'text with no control characters');
  }
  if (typeof (options.filename ?? '') !== 'string') refuse('filename', 'text');
  const { size = 0 } = options;
  if (!Number.isSafeInteger(size) || size < 0) refuse('size', 'a number of bytes');
}

function baseName(path: string): string | undefined {
  const last = path.split(/[/\\]/).at(-1)!.toWellFormed();
  const name = last.replace(/\p{Cc}/gu, '_').replace(/^(?:\s*[a-z]:)+/i, '');
  return /^[.\s]*$/.test(name) ? undefined : name;
}

function unescapeUrl(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The WSDL part that a content id names, in the form of the WS-I Attachments Profile. */
export const partIn = (id: string): string => unescapeUrl(/^[^=]*(?==)/.exec(id)?.[0] ?? '');

/** Finds attachments by reference, however the peer has escaped or bracketed either side. */
export class AttachmentIndex {
  /** `null` for a name that two have, which is an error only if something refers to it. */
  readonly #exact = new Map<string, Attachment | null>();
  readonly #loose = new Map<string, Attachment | null>();
  /** What relative locations start from. */
  readonly #base: string;

  constructor(attachments: readonly Attachment[], base = 'thismessage:/') {
    this.#base = base;
    for (const attachment of attachments) {
      const add = (names: Map<string, Attachment | null>, name: string): unknown =>
        names.set(name, names.has(name) && names.get(name) !== attachment ? null : attachment);
      add(this.#exact, attachment.contentId);
      add(this.#loose, unescapeUrl(attachment.contentId.replace(/^cid:/i, '')));
      if (attachment.location) add(this.#loose, this.#absolute(attachment.location));
    }
  }

  get(reference: string): Attachment {
    const bare = unbracket(unbracket(reference).replace(/^cid:/i, ''));
    const id = unbracket(unescapeUrl(bare));
    const found = /^\s*cid:/i.test(reference)
      ? (this.#exact.get(id) ?? this.#exact.get(bare) ?? this.#loose.get(id))
      : (this.#exact.get(bare) ?? this.#loose.get(id) ?? this.#loose.get(this.#absolute(reference)));
    if (found) return found;
    throw clientFault(`The message has ${found === null ? 'more than one' : 'no'} part ${showId(reference)}`);
  }

  #absolute(location: string): string {
    return URL.canParse(location, this.#base) ? new URL(location, this.#base).href : location;
  }
}
