import { setImmediate } from 'node:timers/promises';
import type { CallContext } from '../core/plugins/context.js';
import type { Payload } from '../core/plugins/transport.js';
import { chunksOf, type Content, isWhole } from '../support/content.js';
import { LimitError } from '../support/errors.js';
import { parseMediaType } from '../support/media-type.js';
import type { XmlElement } from '../xml/element.js';
import type { XmlHandler } from '../xml/events.js';
import { XmlDecoder } from '../xml/parse/decoder.js';
import { XmlParser } from '../xml/parse/parser.js';
import { requireWellFormed, TreeBuilder } from '../xml/parse/tree-builder.js';

const SLICE = 64 * 1024;
/** Other calls get their turn after this many bytes. */
const TURN = 2 * SLICE;
/** Roughly the memory that an element takes, as a tree's node and as a typed value. */
const NODE_BYTES = 96;
const VALUE_BYTES = 16;

/** Feeds one payload to the parser, and accounts for its size. */
export class XmlInput {
  readonly #parser: XmlParser;
  readonly #decoder: XmlDecoder;
  #bytes = 0;
  #held = 0;
  readonly #payload: Payload;
  readonly #context: CallContext;
  /** Where the handler builds its trees. */
  readonly #trees: TreeBuilder;

  constructor(payload: Payload, context: CallContext, handler: XmlHandler, trees: TreeBuilder) {
    this.#payload = payload;
    this.#context = context;
    this.#trees = trees;
    this.#parser = new XmlParser(handler, context.settings.limits);
    this.#decoder = new XmlDecoder(parseMediaType(payload.header('content-type')).parameters.get('charset'));
  }

  /** Gives a promise unless the payload is whole and small. */
  read(): Promise<void> | undefined {
    const payload = this.#payload;
    const context = this.#context;
    const { content } = payload;
    const { xmlBytes } = context.settings.limits;
    const size = isWhole(content) ? Buffer.byteLength(content) : Number(payload.header('content-length'));
    if (size > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
    // Such a request could never fit, so it must not be told to try again.
    if (size > context.settings.limits.bytesInFlight) context.hold(size);
    if (typeof content === 'string') requireWellFormed(content);
    if (context.keepXml) context.xml = '';
    if (!isWhole(content) || size > TURN) return this.#inTurns(content);
    this.#write(content);
    return void this.#end();
  }

  async #inTurns(content: Content): Promise<void> {
    let turnEnd = TURN;
    for await (const chunk of typeof content === 'string' ? [content] : chunksOf(content)) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        this.#write(typeof chunk === 'string' ? chunk.slice(at, at + SLICE) : chunk.subarray(at, at + SLICE));
        if (this.#bytes < turnEnd) continue;
        turnEnd = this.#bytes + TURN;
        await setImmediate();
      }
    }
    this.#end();
  }

  #write(chunk: string | Uint8Array): void {
    const { xmlBytes } = this.#context.settings.limits;
    if ((this.#bytes += chunk.length) > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
    this.#parse(typeof chunk === 'string' ? chunk : this.#decoder.write(chunk));
    const { nodes } = this.#trees;
    const weight = this.#bytes + nodes * NODE_BYTES + Math.max(this.#parser.elements - nodes, 0) * VALUE_BYTES;
    this.#context.hold(weight - this.#held);
    this.#held = weight;
  }

  #end(): void {
    const rest = this.#decoder.end();
    if (rest !== '') this.#parse(rest);
    this.#parser.end();
  }

  #parse(text: string): void {
    if (this.#context.keepXml) this.#context.xml += text;
    this.#parser.write(text);
  }
}

/**
 * Reads a payload as a tree, for a deserializer of your own: in its charset, as it arrives, and within the limits of
 * the server or client. Rejects with `XmlError` or `LimitError`.
 */
export async function readXml(payload: Payload, context: CallContext): Promise<XmlElement> {
  const trees = new TreeBuilder(context.settings.limits);
  await new XmlInput(payload, context, trees, trees).read();
  return trees.result!;
}
