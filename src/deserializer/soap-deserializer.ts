import { SoapFault } from '../core/message/fault.js';
import type { Message } from '../core/message/message.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Deserializer } from '../core/plugins/deserializer.js';
import type { Unpacked } from '../core/plugins/packager.js';
import { isWhole } from '../support/content.js';
import { parseMediaType } from '../support/mime/media-type.js';
import { checkOptions } from '../support/options.js';
import { quote } from '../support/quote.js';
import { EnvelopeReader } from './envelope-reader.js';
import { EnvelopeSink } from './envelope-sink.js';
import { SoapMessage } from './soap-message.js';
import { XmlInput } from './xml-input.js';

/** The options of `SoapDeserializer`. */
export interface SoapDeserializerOptions {
  /** Goes on after the first validation error, and lists the rest in its `further`. For tools, not for servers. */
  allProblems?: boolean;
}

const isXml = (type: string): boolean => type === '' || type.endsWith('/xml') || type.endsWith('+xml');

/**
 * Reads SOAP 1.1 and 1.2 envelopes: literal, encoded, or with no contract.
 *
 * @example
 * createServer({ contract, deserializer: new SoapDeserializer({ allProblems: true }) });
 */
export class SoapDeserializer implements Deserializer {
  readonly #allProblems: boolean;

  // A default keeps the constructor's length at 0, so tsyringe can make one with no metadata.
  constructor(options: SoapDeserializerOptions = {}) {
    checkOptions('SoapDeserializer', options, ['allProblems']);
    this.#allProblems = options.allProblems ?? false;
  }

  deserialize(payload: Unpacked, context: CallContext): Message | Promise<Message> {
    const { type, parameters } = parseMediaType(payload.header('content-type'));
    if (context.side === 'server' && !isXml(type)) {
      const message = `The Content-Type ${quote(type)} is not supported; use text/xml or application/soap+xml`;
      throw new SoapFault({ code: 'Client', message, status: 415 });
    }
    const sink = new EnvelopeSink(
      context,
      parameters.get('charset'),
      !isWhole(payload.content),
      () => new EnvelopeReader(payload, context, this.#allProblems),
    );
    const reading = new XmlInput(context, sink).read(payload.content, payload.header('content-length'));
    return reading
      ? reading.then(() => new SoapMessage(sink.envelope, context))
      : new SoapMessage(sink.envelope, context);
  }
}
