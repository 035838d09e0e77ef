import { setImmediate } from 'node:timers/promises';
import type { CallContext } from '../core/plugins/context.js';
import type { Payload } from '../core/plugins/transport.js';
import { chunksOf, type Content, isWhole } from '../support/content.js';
import { LimitError } from '../support/errors.js';
import { charsetOf } from '../support/mime/media-type.js';
import { requireWellFormed } from '../xml/characters.js';
import type { XmlElement } from '../xml/element.js';
import { XmlDecoder } from '../xml/parse/decoder.js';
import { XmlParser } from '../xml/parse/parser.js';
import { TreeBuilder } from '../xml/parse/tree-builder.js';

const SLICE = 64 * 1024;
/** Other calls get their turn after this many bytes. */
const TURN = 2 * SLICE;
/** Roughly the memory that an element takes, as a tree's node and as a typed value. */
const NODE_BYTES = 96;
const VALUE_BYTES = 16;

export type Chunk = string | Uint8Array;

/** Takes a document in pieces. */
export interface Sink {
  write(chunk: Chunk): void;
  end(): void;
  /** What it has made so far, for the estimate of its memory. */
  readonly elements: number;
  readonly treeNodes: number;
  /** Does one more piece of work that it has put off. False if there is none. */
  catchUp?(): boolean;
}

/** Decodes and parses. It gives every verdict on a message. */
export class ParserSink implements Sink {
  readonly #parser: XmlParser;
  readonly #decoder: XmlDecoder;
  readonly #trees: TreeBuilder;
  /** Where the text is to be kept, if anywhere. */
  readonly #keeper: { xml: string | undefined } | undefined;

  constructor(parser: XmlParser, trees: TreeBuilder, charset?: string, context?: CallContext) {
    this.#parser = parser;
    this.#trees = trees;
    this.#decoder = new XmlDecoder(charset);
    this.#keeper = context?.keepXml ? context : undefined;
    if (this.#keeper) this.#keeper.xml = '';
  }

  get elements(): number {
    return this.#parser.elements;
  }

  get treeNodes(): number {
    return this.#trees.nodes;
  }

  write(chunk: Chunk): void {
    const text = typeof chunk === 'string' ? chunk : this.#decoder.write(chunk);
    if (this.#keeper) this.#keeper.xml += text;
    this.#parser.write(text);
  }

  end(): void {
    const rest = this.#decoder.end();
    if (rest !== '') this.write(rest);
    this.#parser.end();
  }
}

/** Feeds one payload to a sink in slices, accounts for its size, and lets other calls have their turn. */
export class XmlInput {
  readonly #context: CallContext;
  readonly #sink: Sink;
  #bytes = 0;
  #held = 0;

  constructor(context: CallContext, sink: Sink) {
    this.#context = context;
    this.#sink = sink;
  }

  /** Gives a promise unless the content is whole and small. `length` is what its Content-Length says. */
  read(content: Content, length?: string | null): Promise<void> | undefined {
    const { xmlBytes, bytesInFlight } = this.#context.settings.limits;
    const size =
      typeof content === 'string' ? Buffer.byteLength(content) : isWhole(content) ? content.length : Number(length);
    if (size > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
    // Such a request could never fit, so it must not be told to try again.
    if (size > bytesInFlight) this.#context.hold(size);
    if (typeof content === 'string') requireWellFormed(content);
    if (!isWhole(content) || size > TURN) return this.#inTurns(content);
    return void this.readAtOnce(content);
  }

  /** Reads it all, and gives no other call a turn. */
  readAtOnce(content: Chunk): void {
    this.#write(content);
    while (this.#catchUp());
    this.#sink.end();
    while (this.#catchUp());
  }

  async #inTurns(content: Content): Promise<void> {
    let turnEnd = TURN;
    for await (const chunk of typeof content === 'string' ? [content] : chunksOf(content)) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        this.#write(typeof chunk === 'string' ? chunk.slice(at, at + SLICE) : chunk.subarray(at, at + SLICE));
        for (let steps = 1; this.#catchUp(); steps++) if (steps % 2 === 0) await setImmediate();
        if (this.#bytes < turnEnd) continue;
        turnEnd = this.#bytes + TURN;
        await setImmediate();
      }
    }
    this.#sink.end();
    for (let steps = 1; this.#catchUp(); steps++) if (steps % 2 === 0) await setImmediate();
  }

  #write(chunk: Chunk): void {
    const { xmlBytes } = this.#context.settings.limits;
    if ((this.#bytes += chunk.length) > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
    this.#sink.write(chunk);
    this.#account();
  }

  #catchUp(): boolean {
    if (!this.#sink.catchUp?.()) return false;
    this.#account();
    return true;
  }

  #account(): void {
    const { elements, treeNodes } = this.#sink;
    const weight = this.#bytes + treeNodes * NODE_BYTES + Math.max(elements - treeNodes, 0) * VALUE_BYTES;
    if (weight <= this.#held) return;
    this.#context.hold(weight - this.#held);
    this.#held = weight;
  }
}

/**
 * Reads a payload as a tree, for a deserializer of your own: in its charset, as it arrives, and within the limits of
 * the server or client. Rejects with `XmlError` or `LimitError`.
 *
 * @example
 * const root = await readXml(payload, context);
 */
export async function readXml(payload: Payload, context: CallContext): Promise<XmlElement> {
  const { limits } = context.settings;
  const trees = new TreeBuilder(limits);
  const sink = new ParserSink(new XmlParser(trees, limits), trees, charsetOf(payload.header('content-type')), context);
  await new XmlInput(context, sink).read(payload.content, payload.header('content-length'));
  return trees.result!;
}
