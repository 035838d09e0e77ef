import { Readable } from 'node:stream';
import { chunksOf, type Content, isWhole, readAll } from './content.js';

/** What an `Attachment` is made from. */
export interface AttachmentOptions {
  /** A function is called for each reading; a stream given directly can be read only once. */
  content: Content | (() => Content);
  /** Without angle brackets. By default a new, unique one. */
  contentId?: string | undefined;
  /** By default `application/octet-stream`. */
  contentType?: string | undefined;
  filename?: string | undefined;
  /** The WSDL part that it is, under the MIME binding. */
  part?: string | undefined;
  /** In bytes, if a stream's size is known. */
  size?: number | undefined;
}

/** Bytes that travel beside an envelope. */
export class Attachment {
  readonly contentId: string;
  readonly contentType: string;
  readonly filename: string | undefined;
  readonly part: string | undefined;
  readonly size: number | undefined;
  readonly #content: AttachmentOptions['content'];

  constructor({ content, contentId, contentType, filename, part, size }: AttachmentOptions) {
    this.contentId = contentId ?? `${part ? `${encodeURIComponent(part)}=` : ''}${crypto.randomUUID()}@soapwright`;
    this.contentType = contentType ?? 'application/octet-stream';
    this.filename = filename;
    this.part = part;
    this.size = typeof content !== 'function' && isWhole(content) ? Buffer.byteLength(content) : size;
    this.#content = content;
  }

  /** Its `cid:` URL, which is the value of a `swaRef`. */
  get href(): string {
    return `cid:${encodeURIComponent(this.contentId).replaceAll('%40', '@')}`;
  }

  /** Its bytes, as they are read. */
  stream(): Readable {
    return Readable.from(chunksOf(this.#open()), { objectMode: false });
  }

  /** All its bytes at once. */
  bytes(): Promise<Buffer> {
    return readAll(this.#open());
  }

  #open(): Content {
    return typeof this.#content === 'function' ? this.#content() : this.#content;
  }
}
