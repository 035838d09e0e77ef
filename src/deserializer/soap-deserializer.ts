import { setImmediate } from 'node:timers/promises';
import { chunksOf, type Content, isWhole } from '../core/content.js';
import { SoapFault } from '../core/fault.js';
import { parseMediaType } from '../core/media-type.js';
import type { Message } from '../core/message.js';
import { checkOptionNames } from '../core/options.js';
import type { CallContext, Deserializer, Unpacked } from '../core/plugins.js';
import { XmlDecoder } from '../xml/decoder.js';
import { LimitError } from '../xml/errors.js';
import { XmlParser } from '../xml/parser.js';
import { quote } from '../xml/text.js';
import { requireWellFormed } from '../xml/tree-builder.js';
import { EnvelopeReader } from './envelope-reader.js';
import { SoapMessage } from './soap-message.js';

/** The options of `SoapDeserializer`. */
export interface SoapDeserializerOptions {
  /** Goes on after the first validation error, and lists the rest in its `further`. For tools, not for servers. */
  allProblems?: boolean;
}

const SLICE = 64 * 1024;
/** Other calls get their turn after this many bytes. */
const TURN = 4 * SLICE;
/** Roughly the memory that an element takes, as a tree's node and as a typed value. */
const NODE_BYTES = 96;
const VALUE_BYTES = 16;

const isXml = (type: string): boolean => type === '' || type.endsWith('/xml') || type.endsWith('+xml');

/** Reads SOAP 1.1 and 1.2 envelopes: literal, encoded, or with no contract. */
export class SoapDeserializer implements Deserializer {
  readonly #allProblems: boolean;

  // A default keeps the constructor's length at 0, so tsyringe can make one with no metadata.
  constructor(options: SoapDeserializerOptions = {}) {
    checkOptionNames('SoapDeserializer', options, ['allProblems']);
    this.#allProblems = options.allProblems ?? false;
  }

  deserialize(payload: Unpacked, context: CallContext): Message | Promise<Message> {
    const { type, parameters } = parseMediaType(payload.header('content-type'));
    if (context.side === 'server' && !isXml(type)) {
      const message = `The Content-Type ${quote(type)} is not supported; use text/xml or application/soap+xml`;
      throw new SoapFault({ code: 'Client', message, status: 415 });
    }
    const { content } = payload;
    const { xmlBytes } = context.settings.limits;
    const size = isWhole(content) ? Buffer.byteLength(content) : Number(payload.header('content-length'));
    if (size > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
    if (typeof content === 'string') requireWellFormed(content);

    const reading = new Reading(payload, context, parameters.get('charset'), this.#allProblems);
    if (!isWhole(content) || size > TURN) return reading.inTurns(content);
    reading.write(content);
    return reading.end();
  }
}

/** Feeds one payload to the parser, and accounts for its size. */
class Reading {
  private readonly envelope: EnvelopeReader;
  private readonly parser: XmlParser;
  private readonly decoder: XmlDecoder;
  private bytes = 0;
  private held = 0;

  constructor(
    payload: Unpacked,
    private readonly context: CallContext,
    charset: string | undefined,
    allProblems: boolean,
  ) {
    this.envelope = new EnvelopeReader(payload, context, allProblems);
    this.parser = new XmlParser(this.envelope, context.settings.limits);
    this.decoder = new XmlDecoder(charset);
    if (context.keepXml) context.xml = '';
  }

  async inTurns(content: Content): Promise<Message> {
    let turnEnd = TURN;
    for await (const chunk of typeof content === 'string' ? [content] : chunksOf(content)) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        this.write(typeof chunk === 'string' ? chunk.slice(at, at + SLICE) : chunk.subarray(at, at + SLICE));
        if (this.bytes < turnEnd) continue;
        turnEnd = this.bytes + TURN;
        await setImmediate();
      }
    }
    return this.end();
  }

  write(chunk: string | Uint8Array): void {
    const { xmlBytes } = this.context.settings.limits;
    if ((this.bytes += chunk.length) > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
    this.parse(typeof chunk === 'string' ? chunk : this.decoder.write(chunk));
    const { nodes } = this.envelope.trees;
    const weight = this.bytes + nodes * NODE_BYTES + Math.max(this.parser.elements - nodes, 0) * VALUE_BYTES;
    this.context.hold(weight - this.held);
    this.held = weight;
  }

  end(): Message {
    const rest = this.decoder.end();
    if (rest !== '') this.parse(rest);
    this.parser.end();
    return new SoapMessage(this.envelope, this.context);
  }

  private parse(text: string): void {
    if (this.context.keepXml) this.context.xml += text;
    this.parser.write(text);
  }
}
