import { ENVELOPE_NS } from '../../core/message/soap.js';
import type { CallContext, Settings } from '../../core/plugins/context.js';
import { shortcuts } from '../../schema/shortcuts.js';
import type { SoapVersion } from '../../wsdl/model.js';
import { isUtf8Name } from '../../xml/charset.js';
import { XmlParser } from '../../xml/parse/parser.js';
import type { EnvelopeReader } from '../envelope-reader.js';
import type { Chunk } from '../xml-input.js';
import { BodyLane } from './body-lane.js';
import { Cursor, NEEDS_MORE, UNEXPECTED } from './cursor.js';
import { Tag } from './plan.js';
import type { Declared } from './start-tag.js';

/** The lane leaves a message with a longer header, text or tag, as it could not pause inside one. */
const LONGEST_PIECE = 256 * 1024;
const LONGEST_REMEMBERED = 2048;
const REMEMBERED = 8;
const BODY_START = /<(?:([\w.-]+):)?Body(?:\s(?:[^<>"']|"[^<"]*"|'[^<']*')*)?>/g;
const MAY_BE_XML = /^[\s\xEF\xBB\xBF]*(?:<|$)/;
const NOT_UTF8 = /\uFFFD|<\?xml[^>]*encoding\s*=\s*["'](?!utf-8["'])/i;
const NOTHING = Buffer.alloc(0);

/** What the general reader found in a message up to the end of Body's start tag. */
interface Opening {
  readonly text: string;
  readonly version: SoapVersion;
  readonly scope: Declared | undefined;
  readonly elements: number;
  readonly envelope: Tag;
  readonly body: Tag;
}

/** Peers begin each message that has no headers with the same bytes, which then need no parser. */
const openings = new WeakMap<Settings, Opening[]>();

/** Whether a message can be in the lane at all. */
export function suitsLane({ settings, side, definition }: CallContext, charset: string | undefined): boolean {
  const typed = side === 'server' ? settings.contract !== undefined : definition?.output?.use === 'literal';
  return typed && shortcuts.fastLane && !settings.fullValidation && (charset === undefined || isUtf8Name(charset));
}

/**
 * The fast lane: it reads plain, valid, literal content by a plan that is made from the schema. It never refuses and
 * never mends. At anything else its methods give false, and the general reader reads the message from its start.
 * That reader also reads what comes before the Body's children, so headers are its work in either case.
 */
export class EnvelopeLane {
  readonly #envelope: EnvelopeReader;
  readonly #context: CallContext;
  readonly #guessedVersion: SoapVersion;
  #parser: XmlParser | undefined = undefined;
  #parsed = 0;
  #opening: Opening | undefined = undefined;
  #body: BodyLane | undefined = undefined;
  #closed: 'nothing' | 'Body' | 'Envelope' = 'nothing';
  /** The bytes of the piece that the last chunk ended in. */
  #rest: Buffer = NOTHING;
  #waiting: Buffer[] = [];
  #waitingBytes = 0;

  constructor(envelope: EnvelopeReader, context: CallContext) {
    this.#envelope = envelope;
    this.#context = context;
    this.#guessedVersion = context.version;
  }

  get elements(): number {
    return (this.#body ?? this.#parser)?.elements ?? 0;
  }

  write(chunk: Chunk): boolean {
    if (typeof chunk === 'string' && !chunk.isWellFormed()) return false;
    const bytes =
      typeof chunk === 'string'
        ? Buffer.from(chunk)
        : Buffer.isBuffer(chunk)
          ? chunk
          : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    if (this.#rest.length === 0) return this.#read(bytes);
    this.#waiting.push(bytes);
    this.#waitingBytes += bytes.length;
    // A long piece is read again only when it may have doubled, which keeps the work linear.
    return (this.#rest.length > 1024 && this.#waitingBytes < this.#rest.length) || this.#readWaiting();
  }

  end(): boolean {
    return (this.#waiting.length === 0 || this.#readWaiting()) && this.#closed === 'Envelope';
  }

  /** Undoes what it did to the context. */
  leave(): void {
    this.#context.version = this.#guessedVersion;
  }

  #readWaiting(): boolean {
    this.#waitingBytes = 0;
    return this.#read(Buffer.concat([this.#rest, ...this.#waiting.splice(0)]));
  }

  #read(bytes: Buffer): boolean {
    const cursor = new Cursor(bytes);
    try {
      if (this.#body === undefined) this.#open(cursor, bytes);
      if (this.#closed === 'nothing' && this.#body?.read(cursor)) this.#closed = 'Body';
      if (this.#closed === 'Body') this.#close(cursor);
      if (this.#closed === 'Envelope' && cursor.skipSpace() >= 0) return false;
    } catch {
      // Whatever went wrong will go wrong again for the general reader, which tells it.
      return false;
    }
    this.#rest = cursor.at === bytes.length ? NOTHING : bytes.subarray(cursor.at);
    return this.#rest.length <= LONGEST_PIECE;
  }

  #open(cursor: Cursor, bytes: Buffer): void {
    const { latin1 } = cursor;
    const known = this.#parsed === 0 ? openings.get(this.#context.settings) : undefined;
    let opening = known?.find(({ text }) => latin1.slice(0, text.length) === text);
    if (opening) {
      cursor.at = opening.text.length;
      this.#context.version = opening.version;
      this.#envelope.namespace = ENVELOPE_NS[opening.version];
    } else opening = this.#parseOpening(cursor, bytes);
    this.#opening = opening;
    this.#body = opening && new BodyLane(this.#envelope, this.#context, opening);
  }

  /** Feeds the general reader up to Body's start tag, or else as far as the last tag that has begun. */
  #parseOpening(cursor: Cursor, bytes: Buffer): Opening | undefined {
    const envelope = this.#envelope;
    const { settings } = this.#context;
    const parser = (this.#parser ??= new XmlParser(envelope, settings.limits));
    const feed = (end: number): void => {
      const text = bytes.toString('utf8', cursor.at, end);
      if ((this.#parsed += end - cursor.at) > LONGEST_PIECE || NOT_UTF8.test(text)) throw UNEXPECTED;
      parser.write(text);
      cursor.at = end;
    };
    // What is no XML must be refused at once, though its sender has not finished.
    if (this.#parsed === 0 && !MAY_BE_XML.test(cursor.latin1)) throw UNEXPECTED;
    BODY_START.lastIndex = 0;
    const match = BODY_START.exec(cursor.latin1);
    if (!match) return void feed(Math.max(cursor.latin1.lastIndexOf('<'), 0));
    feed(match.index);
    const before = envelope.section;
    const { elements } = parser;
    feed(match.index + match[0].length);
    // The match may be a header's child, or stand in a comment.
    if (
      before === 'Body' ||
      envelope.section !== 'Body' ||
      parser.elements !== elements + 1 ||
      match[0].endsWith('/>') ||
      envelope.encoded
    )
      throw UNEXPECTED;
    const reusable = envelope.headers.length === 0 && cursor.at === this.#parsed && cursor.at <= LONGEST_REMEMBERED;
    const opening = {
      text: reusable ? bytes.toString('latin1', 0, cursor.at) : '',
      version: this.#context.version,
      scope: parser.bindings,
      elements: parser.elements,
      envelope: tagOf(envelope.prefix, 'Envelope'),
      body: tagOf(match[1] ?? '', 'Body'),
    };
    if (reusable) openings.set(settings, [opening, ...(openings.get(settings) ?? []).slice(0, REMEMBERED - 1)]);
    return opening;
  }

  #close(cursor: Cursor): void {
    const { at } = cursor;
    try {
      if (!cursor.openTag()) throw UNEXPECTED;
      cursor.restOfEndTag(this.#opening!.envelope);
      this.#closed = 'Envelope';
    } catch (signal) {
      if (signal !== NEEDS_MORE) throw signal;
      cursor.at = at;
    }
  }
}

const lastTags = new Map<string, Tag>();

function tagOf(prefix: string, name: 'Envelope' | 'Body'): Tag {
  if (lastTags.get(name)?.prefix !== prefix) lastTags.set(name, new Tag(prefix, name));
  return lastTags.get(name)!;
}
