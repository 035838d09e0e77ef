import type { Content } from '../../support/content.js';
import type { Awaitable } from '../../support/promises.js';
import type { Attachment } from '../message/attachment.js';
import type { CallContext } from './context.js';
import type { Payload } from './transport.js';

/** An envelope, with whatever came beside it. */
export interface Unpacked extends Payload {
  readonly attachments?: readonly Attachment[];
  /** The value that an `xop:Include` or an encoded `href` refers to. Throws a Client fault if it is missing. */
  resolve?(href: string): unknown;
  /** Frees temporary files. */
  dispose?(): Promise<void>;
}

/** A message ready for a transport. */
export interface Serialized<Body extends Content = Content> {
  readonly contentType: string;
  readonly content: Body;
  /** The bytes in a streamed content, if they are known. */
  readonly size?: number | undefined;
  /** For a format whose HTTP statuses differ from SOAP's. */
  readonly status?: number;
}

/** One outgoing message's way through a packager. */
export interface Packing {
  /** Takes a base64Binary value out of the XML, and gives the `href` that stands for it. */
  externalise?(value: unknown, contentType?: string): string | undefined;
  finish(envelope: Serialized<string | Uint8Array>, attachments: readonly Attachment[]): Awaitable<Serialized>;
}

/** Joins an envelope and its attachments into one payload, and separates them again. */
export interface Packager {
  /** `undefined` if the payload is not in its format. */
  unpack(payload: Payload, context: CallContext): Promise<Unpacked> | undefined;
  pack(context: CallContext): Packing;
}
