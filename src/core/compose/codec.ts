import { chunksOf, type Content } from '../../support/content.js';
import { LimitError } from '../../support/errors.js';
import { charsetOf } from '../../support/mime/media-type.js';
import { type Awaitable, isPromise } from '../../support/promises.js';
import { refersToAttachments } from '../../support/referred-attachments.js';
import { decodeXml } from '../../xml/parse/decoder.js';
import { decodeLeniently } from '../../xml/parse/repair.js';
import { AttachmentValues } from '../message/attachment-values.js';
import type { Attachment } from '../message/attachment.js';
import { stateOf } from '../message/call-state.js';
import type { Message, OutgoingMessage } from '../message/message.js';
import { requireParts } from '../message/mime-binding.js';
import type { CallContext } from '../plugins/context.js';
import type { Deserializer } from '../plugins/deserializer.js';
import type { Packager, Packing, Serialized, Unpacked } from '../plugins/packager.js';
import type { Serializer } from '../plugins/serializer.js';
import type { Payload } from '../plugins/transport.js';
import { type Chain, textOf, withText } from './chain.js';
import type { Composer } from './composer.js';
import type { Plugin } from './tokens.js';

/** The plugins that a server and a client share. */
export interface CodecOptions {
  deserializer?: Plugin<Deserializer>;
  serializer?: Plugin<Serializer>;
  /** The first packs what is sent, but a server answers in the request's format. The built-in formats are always understood. */
  packager?: Plugin<Packager> | readonly Plugin<Packager>[];
}

type Envelope = Serialized<string | Uint8Array>;

export interface WriteOptions {
  readonly attachments: readonly Attachment[];
  /** The packager of the request, so that a server answers in the same format. */
  readonly packager?: Packager | undefined;
  /** Is given the envelope's text. */
  readonly onXml?: ((xml: string) => void) | undefined;
  /** Leaves the `send` hooks out, as one of them has not ended in time. */
  readonly withoutHooks?: boolean;
}

/** The stages between a transport's bytes and a message, in both directions. */
export class Codec<Context extends CallContext> {
  readonly #deserializer: Deserializer;
  readonly #serializer: Serializer;
  readonly #chosen: Packager | undefined;
  /** The last packs attachments when none was chosen. */
  readonly #packagers: readonly Packager[];
  readonly #chain: Chain<Context>;

  constructor(composer: Composer<Context>, chain: Chain<Context>) {
    this.#chain = chain;
    this.#deserializer = composer.one('deserializer');
    this.#serializer = composer.one('serializer');
    this.#chosen = composer.given('packager')[0];
    this.#packagers = [...composer.given('packager'), ...composer.defaults('packager')];
  }

  /** `undefined` for a bare envelope. */
  unpack(payload: Payload, context: Context): { packager: Packager; unpacked: Promise<Unpacked> } | undefined {
    for (const packager of this.#packagers) {
      const unpacked = packager.unpack(payload, context);
      if (unpacked) return { packager, unpacked };
    }
    return undefined;
  }

  /** The payload with its text passed through `rewrite`. */
  async rewrite(payload: Unpacked, context: Context, rewrite: (xml: string) => Awaitable<string>): Promise<Unpacked> {
    const { xmlBytes } = context.settings.limits;
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of chunksOf(payload.content)) {
      if ((size += chunk.length) > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
      context.hold(chunk.length);
      chunks.push(chunk);
    }
    const [bytes, charset] = [Buffer.concat(chunks), charsetOf(payload.header('content-type'))];
    const repairs = stateOf(context)?.repairsXml;
    const text = repairs
      ? decodeLeniently(bytes, charset, (message) => context.warn?.('Envelope', message))
      : decodeXml(bytes, charset);
    const xml = text.replace(/^\uFEFF/, '');
    if (context.keepXml) context.xml = xml;
    const content = await rewrite(xml);
    // The deserializer counts the new text.
    context.hold(-size);
    return withContent(payload, content);
  }

  deserialize(payload: Unpacked, context: Context): Awaitable<Message> {
    context.trace?.('trace', 'deserialize');
    return this.#deserializer.deserialize(payload, context);
  }

  /** Serializes, lets middleware rewrite, and packs. */
  write(message: OutgoingMessage, context: Context, options: WriteOptions): Awaitable<Serialized> {
    const { attachments } = options;
    if (!message.fault && context.settings.writing !== 'lax') {
      requireParts(message.definition?.[context.side === 'server' ? 'output' : 'input'], attachments);
    }
    const packing = (options.packager ?? this.#chosen)?.pack(context);
    const values = (stateOf(context)!.binary = new AttachmentValues(this.#chain.inlineBinary ? undefined : packing));
    const rpc = message.definition ? message.definition.style === 'rpc' : true;
    if (!message.fault) context.trace?.(rpc ? 'method' : 'freeform', message.operation, message.value);
    context.trace?.('trace', 'serialize');
    const envelope = this.#serializer.serialize(message, context, values);
    const bare = !packing && attachments.length === 0 && !values.pending && !values.referred;
    if (bare && !options.onXml && !this.#chain.sends && !isPromise(envelope)) return envelope;
    return this.#finish(envelope, context, packing, values, options);
  }

  async #finish(
    written: Awaitable<Envelope>,
    context: Context,
    chosen: Packing | undefined,
    values: AttachmentValues,
    { attachments: given, onXml, withoutHooks }: WriteOptions,
  ): Promise<Serialized> {
    let envelope = isPromise(written) ? await written : written;
    if (values.pending) envelope = withText(envelope, await values.inline(textOf(envelope), context.signal));
    if (this.#chain.sends && !withoutHooks) {
      if (values.referred) refersToAttachments.add(context);
      else refersToAttachments.delete(context);
      envelope = await this.#chain.send(envelope, context);
    }
    onXml?.(textOf(envelope));
    const attachments = [...new Set([...given, ...(values.referred ?? [])])];
    const packing = chosen ?? (attachments.length > 0 ? this.#packagers.at(-1)!.pack(context) : undefined);
    return packing ? { status: envelope.status, ...(await packing.finish(envelope, attachments)) } : envelope;
  }
}

/** The same payload with other content, or another Content-Type. */
export const withContent = (payload: Unpacked, content: Content, contentType?: string): Unpacked => ({
  content,
  header: (name) => (contentType && name === 'content-type' ? contentType : payload.header(name)),
  attachments: payload.attachments,
  resolve: payload.resolve?.bind(payload),
});
