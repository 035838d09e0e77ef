import { setImmediate } from 'node:timers/promises';
import { stateOf } from '../core/message/call-state.js';
import type { OutgoingMessage } from '../core/message/message.js';
import { ENVELOPE_NS, MEDIA_TYPES } from '../core/message/soap.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Serialized } from '../core/plugins/packager.js';
import type { Externaliser, Serializer } from '../core/plugins/serializer.js';
import { quoteHeader } from '../support/media-type.js';
import type { SoapVersion } from '../wsdl/model.js';
import { encodeXml, isUtf8Name } from '../xml/charset.js';
import { Snippet } from '../xml/write/writer.js';
import { EnvelopeWriter, type Markup } from './envelope-writer.js';
import { checkSerializerOptions, type SoapSerializerOptions } from './options.js';

/** Writes SOAP 1.1 and 1.2 envelopes: by the contract where there is one, and else by the JavaScript values. */
export class SoapSerializer implements Serializer {
  readonly #options: SoapSerializerOptions;
  readonly #markup: Readonly<Record<SoapVersion, Markup>>;
  readonly #parameter: string;
  /** None for UTF-8, which is what the writer makes. */
  readonly #recodeTo: string | undefined;

  constructor(options: SoapSerializerOptions = {}) {
    checkSerializerOptions(options);
    const { charset = 'utf-8', envelopePrefix: prefix = 'soap', readable } = options;
    const line = (depth: number): string => (readable ? `\n${'  '.repeat(depth)}` : '');
    const markup = (version: SoapVersion): Markup => ({
      prefix,
      start: new Snippet(
        `<?xml version="1.0" encoding="${charset.toUpperCase()}"?>${line(0)}` +
          `<${prefix}:Envelope xmlns:${prefix}="${ENVELOPE_NS[version]}"`,
      ),
      body: new Snippet(`${line(1)}<${prefix}:Body>`),
      end: new Snippet(`${line(1)}</${prefix}:Body>${line(0)}</${prefix}:Envelope>${line(0)}`),
    });
    this.#options = options;
    this.#markup = { '1.1': markup('1.1'), '1.2': markup('1.2') };
    this.#parameter = options.charsetParameter === false ? '' : `; charset=${charset}`;
    this.#recodeTo = isUtf8Name(charset) ? undefined : charset;
  }

  serialize(
    message: OutgoingMessage,
    context: CallContext,
    binary?: Externaliser,
  ): Serialized<Uint8Array> | Promise<Serialized<Uint8Array>> {
    const writer = new EnvelopeWriter(
      message,
      context,
      this.#options,
      this.#markup[message.version],
      binary ?? stateOf(context)?.binary,
    );
    if (writer.write()) return this.#finish(writer, context);
    return (async () => {
      // A large message gives other calls their turn.
      do await setImmediate();
      while (!writer.write());
      return this.#finish(writer, context);
    })();
  }

  #finish(writer: EnvelopeWriter, { side, action }: CallContext): Serialized<Uint8Array> {
    const { version } = writer.message;
    const bytes = writer.out.finish();
    const type = MEDIA_TYPES[version] + this.#parameter;
    return {
      contentType: version === '1.2' && side === 'client' && action ? `${type}; action=${quoteHeader(action)}` : type,
      content: this.#recodeTo ? encodeXml(bytes.toString(), this.#recodeTo) : bytes,
    };
  }
}
