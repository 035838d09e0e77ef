import { setImmediate } from 'node:timers/promises';
import { stateOf } from '../core/message/call-state.js';
import type { OutgoingMessage } from '../core/message/message.js';
import { MEDIA_TYPES } from '../core/message/soap.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Serialized } from '../core/plugins/packager.js';
import type { Externaliser, Serializer } from '../core/plugins/serializer.js';
import { quoteHeader } from '../support/mime/media-type.js';
import type { SoapVersion } from '../wsdl/model.js';
import { encodeXml, isUtf8Name } from '../xml/charset.js';
import { EnvelopeLayout, type Markup, markupOf } from './envelope-layout.js';
import { EnvelopeWriter } from './envelope-writer.js';
import { checkSerializerOptions, type SoapSerializerOptions } from './options.js';

/**
 * Writes SOAP 1.1 and 1.2 envelopes: by the contract where there is one, and else by the JavaScript values.
 *
 * @example
 * createClient({ contract, serializer: new SoapSerializer({ prefixes: { 'urn:example:orders': 'ord' } }) });
 */
export class SoapSerializer implements Serializer {
  readonly #options: SoapSerializerOptions;
  readonly #markup: Readonly<Record<SoapVersion, Markup>>;
  readonly #parameter: string;
  /** None for UTF-8, which is what the writer makes. */
  readonly #recodeTo: string | undefined;

  constructor(options: SoapSerializerOptions = {}) {
    checkSerializerOptions(options);
    const { charset = 'utf-8' } = options;
    this.#options = options;
    this.#markup = { '1.1': markupOf('1.1', options), '1.2': markupOf('1.2', options) };
    this.#parameter = options.charsetParameter === false ? '' : `; charset=${charset}`;
    this.#recodeTo = isUtf8Name(charset) ? undefined : charset;
  }

  serialize(
    message: OutgoingMessage,
    context: CallContext,
    binary?: Externaliser,
  ): Serialized<Uint8Array> | Promise<Serialized<Uint8Array>> {
    const markup = this.#markup[message.version];
    const writer = new EnvelopeWriter(
      new EnvelopeLayout(message, context, this.#options, markup, binary ?? stateOf(context)?.binary),
    );
    if (writer.write()) return this.#finish(writer, message, context);
    return (async () => {
      // A large message gives other calls their turn.
      do await setImmediate();
      while (!writer.write());
      return this.#finish(writer, message, context);
    })();
  }

  #finish(writer: EnvelopeWriter, { version }: OutgoingMessage, { side, action }: CallContext): Serialized<Uint8Array> {
    const bytes = writer.out.finish();
    const type = MEDIA_TYPES[version] + this.#parameter;
    return {
      contentType: version === '1.2' && side === 'client' && action ? `${type}; action=${quoteHeader(action)}` : type,
      content: this.#recodeTo ? encodeXml(bytes.toString(), this.#recodeTo) : bytes,
    };
  }
}
