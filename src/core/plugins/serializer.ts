import type { Awaitable } from '../../support/promises.js';
import type { Attachment } from '../message/attachment.js';
import type { OutgoingMessage } from '../message/message.js';
import type { CallContext } from './context.js';
import type { Serialized } from './packager.js';

/** Takes binary values off a serializer's hands. */
export interface Externaliser {
  /** For a base64Binary value: the `href` of the `xop:Include` to write in its place, if it is not to be text. */
  externalise(value: unknown, contentType?: string): string | undefined;
  /** Sends an attachment that the envelope refers to by its `href`. */
  attach(attachment: Attachment): void;
}

/** Writes a value or a fault. */
export interface Serializer {
  serialize(
    message: OutgoingMessage,
    context: CallContext,
    binary?: Externaliser,
  ): Awaitable<Serialized<string | Uint8Array>>;
}
