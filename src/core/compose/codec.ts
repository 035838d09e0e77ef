import { isPromise } from '../../support/promises.js';
import { AttachmentValues } from '../message/attachment-values.js';
import type { Attachment } from '../message/attachment.js';
import type { OutgoingMessage } from '../message/message.js';
import { requireParts } from '../message/mime-binding.js';
import type { CallContext } from '../plugins/context.js';
import type { Deserializer } from '../plugins/deserializer.js';
import type { Packager, Packing, Serialized, Unpacked } from '../plugins/packager.js';
import type { Serializer } from '../plugins/serializer.js';
import type { Payload } from '../plugins/transport.js';
import { type Chain, textOf, withText } from './chain.js';
import type { Composer, Plugin } from './container.js';

/** The plugins that a server and a client share. */
export interface CodecOptions {
  deserializer?: Plugin<Deserializer>;
  serializer?: Plugin<Serializer>;
  /** The first packs what is sent, unless a server answers in kind. The built-in formats are always understood. */
  packager?: Plugin<Packager> | readonly Plugin<Packager>[];
}

export interface CodecDefaults {
  readonly deserializer: Plugin<Deserializer>;
  readonly serializer: Plugin<Serializer>;
  /** The last of them packs attachments when none was chosen. */
  readonly packagers: readonly Packager[];
}

type Envelope = Serialized<string | Uint8Array>;

/** The stages between a transport's bytes and a message, in both directions. */
export class Codec<Context extends CallContext> {
  readonly deserializer: Deserializer;
  readonly #serializer: Serializer;
  readonly #chosen: Packager | undefined;
  readonly #packagers: readonly Packager[];
  readonly #chain: Chain<Context>;

  constructor(composer: Composer, options: CodecOptions, defaults: CodecDefaults, chain: Chain<Context>) {
    this.#chain = chain;
    this.deserializer = composer.one('deserializer', options.deserializer, defaults.deserializer);
    this.#serializer = composer.one('serializer', options.serializer, defaults.serializer);
    const given = composer.all('packager', options.packager, []);
    this.#chosen = given[0];
    this.#packagers = [...given, ...defaults.packagers];
  }

  /** `undefined` for a bare envelope. */
  unpack(payload: Payload, context: Context): { packager: Packager; unpacked: Promise<Unpacked> } | undefined {
    for (const packager of this.#packagers) {
      const unpacked = packager.unpack(payload, context);
      if (unpacked) return { packager, unpacked };
    }
    return undefined;
  }

  /** Serializes, lets middleware rewrite, and packs. `sent` is given the envelope's text. */
  write(
    message: OutgoingMessage,
    context: Context,
    attachments: readonly Attachment[],
    requestPackager?: Packager,
    sent?: (xml: string) => void,
  ): Serialized | PromiseLike<Serialized> {
    if (!message.fault) requireParts(message.definition?.[context.side === 'server' ? 'output' : 'input'], attachments);
    const packing = (requestPackager ?? this.#chosen)?.pack(context);
    const values = new AttachmentValues(this.#chain.inlineBinary ? undefined : packing);
    const rpc = message.definition ? message.definition.style === 'rpc' : true;
    if (!message.fault) context.trace?.(rpc ? 'method' : 'freeform', message.operation, message.value);
    context.trace?.('trace', 'serialize');
    const envelope = this.#serializer.serialize(message, context, values);
    const bare = !packing && attachments.length === 0 && !values.pending && !values.referred;
    if (bare && !sent && !this.#chain.sends && !isPromise(envelope)) return envelope;
    return this.#finish(envelope, context, packing, values, attachments, sent);
  }

  async #finish(
    written: Envelope | Promise<Envelope>,
    context: Context,
    chosen: Packing | undefined,
    values: AttachmentValues,
    given: readonly Attachment[],
    sent: ((xml: string) => void) | undefined,
  ): Promise<Serialized> {
    let envelope = isPromise(written) ? await written : written;
    if (values.pending) envelope = withText(envelope, await values.inline(textOf(envelope)));
    if (this.#chain.sends) envelope = await this.#chain.send(envelope, context);
    sent?.(textOf(envelope));
    const attachments = [...new Set([...given, ...(values.referred ?? [])])];
    const packing = chosen ?? (attachments.length > 0 ? this.#packagers.at(-1)!.pack(context) : undefined);
    return packing ? { status: envelope.status, ...(await packing.finish(envelope, attachments)) } : envelope;
  }
}
