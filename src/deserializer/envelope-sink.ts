import { stateOf } from '../core/message/call-state.js';
import { SoapFault } from '../core/message/fault.js';
import type { CallContext } from '../core/plugins/context.js';
import { shortcuts } from '../schema/shortcuts.js';
import { XmlError } from '../xml/errors.js';
import { XmlParser } from '../xml/parse/parser.js';
import { cutEnvelope, decodeLeniently, repairingParser } from '../xml/parse/repair.js';
import type { EnvelopeReader } from './envelope-reader.js';
import { EnvelopeLane, suitsLane } from './lane/envelope-lane.js';
import { type Chunk, ParserSink, type Sink } from './xml-input.js';

const SLICE = 64 * 1024;

/** Whether an error may come from a flaw that lax reading repairs. */
const isRepairable = (error: unknown): boolean => error instanceof XmlError || error instanceof SoapFault;

/**
 * Reads an envelope in up to three ways: by the fast lane; from the start again by the parser, if the lane leaves it; and
 * for a lax client once more after repairs, if the parser refuses it. It keeps the bytes only while a way is left.
 */
export class EnvelopeSink implements Sink {
  /** The reader that has the result. */
  envelope: EnvelopeReader;
  readonly #newReader: () => EnvelopeReader;
  readonly #context: CallContext;
  readonly #charset: string | undefined;
  readonly #streamed: boolean;
  #chunks: Chunk[] = [];
  #lane: EnvelopeLane | undefined;
  #parser: ParserSink | undefined;
  /** The next chunk for the parser. */
  #next = 0;
  #repairs: boolean;
  /** Why the parser gave up, while the rest of the bytes are awaited for repairs. */
  #failure: unknown;
  #ended = false;

  constructor(context: CallContext, charset: string | undefined, streamed: boolean, newReader: () => EnvelopeReader) {
    this.#context = context;
    this.#charset = charset;
    this.#streamed = streamed;
    this.#newReader = newReader;
    this.#repairs = stateOf(context)?.repairsXml === true;
    this.envelope = newReader();
    if (suitsLane(context, charset)) this.#lane = new EnvelopeLane(this.envelope, context);
    else this.#startParser(this.envelope);
  }

  get elements(): number {
    return (this.#lane ?? this.#parser)?.elements ?? 0;
  }

  get treeNodes(): number {
    return this.envelope.trees.nodes;
  }

  write(chunk: Chunk): void {
    // A stream may use a chunk's memory again.
    const kept =
      this.#streamed && typeof chunk !== 'string' && (this.#lane || this.#repairs) ? Buffer.from(chunk) : chunk;
    this.#chunks.push(kept);
    if (this.#lane?.write(kept) === false) this.#leaveLane();
  }

  end(): void {
    this.#ended = true;
    if (this.#lane === undefined) return;
    if (!this.#lane.end()) return this.#leaveLane();
    shortcuts.laneTaken++;
    if (this.#context.keepXml) this.#context.xml = this.#text((bytes) => bytes.toString());
  }

  catchUp(): boolean {
    const parser = this.#parser;
    if (this.#failure !== undefined && this.#ended) return this.#repair();
    if (parser === undefined) return false;
    try {
      if (this.#next < this.#chunks.length) {
        parser.write(this.#chunks[this.#next]!);
        if (!this.#repairs) this.#chunks[this.#next] = '';
        this.#next++;
        return true;
      }
      if (this.#ended) {
        this.#parser = undefined;
        parser.end();
      }
      return false;
    } catch (error) {
      if (!this.#repairs || !isRepairable(error)) throw error;
      [this.#failure, this.#parser] = [error, undefined];
      return this.#ended;
    }
  }

  #startParser(envelope: EnvelopeReader): void {
    const parser = new XmlParser(envelope, this.#context.settings.limits);
    this.envelope = envelope;
    this.#parser = new ParserSink(parser, envelope.trees, this.#charset, this.#context);
  }

  #leaveLane(): void {
    shortcuts.laneLeft++;
    this.#lane!.leave();
    this.#lane = undefined;
    this.#startParser(this.#newReader());
  }

  #text(decode: (bytes: Buffer) => string): string {
    const chunks = this.#chunks;
    return typeof chunks[0] === 'string' ? chunks.join('') : decode(Buffer.concat(chunks as Uint8Array[]));
  }

  #repair(): boolean {
    const context = this.#context;
    const warn = (message: string): void => context.warn?.('Envelope', message);
    const failure = this.#failure;
    [this.#failure, this.#repairs] = [undefined, false];
    const whole = this.#text((bytes) => decodeLeniently(bytes, this.#charset, warn));
    if (context.keepXml) context.xml = whole;
    const envelope = (this.envelope = this.#newReader());
    const text = (envelope.repaired = cutEnvelope(whole, warn));
    // A page that is no envelope is best told by that, and not by its first flaw.
    if (!/<(?:[\w.-]+:)?Envelope[\s>]/.test(text)) throw failure;
    const { parser, input } = repairingParser(text, envelope, context.settings.limits, (path, message) =>
      context.warn?.(path, message),
    );
    this.#parser = new ParserSink(parser, envelope.trees);
    this.#chunks = Array.from({ length: Math.ceil(input.length / SLICE) }, (_, i) =>
      input.slice(i * SLICE, (i + 1) * SLICE),
    );
    this.#next = 0;
    return true;
  }
}
