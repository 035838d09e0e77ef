import * as saxes from 'saxes';
import { load, MOST_UNITS, unitAt } from './code-units.js';
import { knownName, nameAfter, NO_NAME, standsAt, WrittenName } from './known-names.js';

/** The members of saxes 6.0.0 that are used here. Most are private in its own types, so its version is pinned. */
interface Saxes {
  line: number;
  column: number;
  readonly position: number;
  ENTITIES: Record<string, string>;
  chunk: string;
  carriedFromPrevious: string | undefined;
  i: number;
  state: number;
  name: string;
  text: string;
  entity: string;
  forbiddenState: number;
  tag: { name: string };
  tags: { name: string }[];
  openTagHandler: unknown;
  closeTagHandler: unknown;
  textHandler: unknown;
  cdataHandler: unknown;
  doctypeHandler: unknown;
  commentHandler: unknown;
  piHandler: unknown;
  xmldeclHandler: unknown;
  pushAttrib: unknown;
  processAttribs: unknown;
  write(chunk: string | null): void;
  close(): void;
  openTag(): void;
  closeTag(): void;
  handleTextInRoot(): void;
  getCode(): number;
  sText(): void;
  sOpenTag(): void;
  sCloseTag(): void;
  sAttribName(): void;
  sAttribValueQuoted(): void;
}

const { SaxesParser } = saxes as unknown as { SaxesParser: new (options: object) => Saxes };

/** What saxes finds, before any prefix is resolved. */
export interface ScanListener {
  attribute(name: WrittenName, value: string): void;
  open(name: WrittenName): void;
  text(text: string): void;
  close(): void;
  doctype(text: string): void;
  comment(text: string): void;
  instruction(target: string, body: string): void;
  /** A CDATA section has ended. */
  countNode(): void;
  fail(reason: string): never;
}

const OPTIONS = { xmlns: false, defaultXMLVersion: '1.0', forceXMLVersion: true };
const [IN_CONTENT, AFTER_LESS, IN_OPEN_TAG, IN_ATTRIBUTES, IN_CLOSE_TAG] = [13, 15, 34, 36, 43];
/** Leaves room for the character that saxes carries over. */
const SLICE = MOST_UNITS - 1;
const LONG_TEXT = 1024;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const SLASH = 0x2f;
const LESS = 0x3c;
const GREATER = 0x3e;

const asciiTable = (allowed: RegExp): Uint8Array =>
  Uint8Array.from({ length: 0x80 }, (_, code) => Number(allowed.test(String.fromCharCode(code))));

const STARTS_NAME = asciiTable(/[A-Za-z_]/);
const IN_NAME = asciiTable(/[\w.:-]/);
const IN_TEXT = asciiTable(/(?![<>&\]])[\t -~]/);
const IN_VALUE = asciiTable(/(?![<&"'])[ -~]/);

function ignore(): void {}

/**
 * saxes, made to step over ordinary characters in runs, where it would look at each in turn. Every other character,
 * and so every verdict, is still saxes' own. Its handlers are set in the constructor: `on()` would turn the object
 * into a slow dictionary.
 *
 * On saxes' public API alone, a message that leaves the fast lane at its end costs too much; see docs/performance.md.
 */
export class Scanner extends SaxesParser {
  #known = NO_NAME;
  /** The start of the long text that saxes is in the middle of. */
  #earlier = '';
  readonly #listener: ScanListener;

  constructor(listener: ScanListener) {
    super(OPTIONS);
    this.#listener = listener;
    this.openTagHandler = this.#onOpen;
    // V8 puts a closure that is assigned to a property in its old space, from where it keeps the whole message alive.
    this.closeTagHandler = listener.close.bind(listener);
    this.textHandler = this.#onText.bind(this);
    this.cdataHandler = this.#onCdata;
    this.commentHandler = this.#onComment;
    this.piHandler = this.#onInstruction;
    this.xmldeclHandler = this.#onDeclaration;
    this.doctypeHandler = this.#onDoctype;
    // The listener collects attributes and refuses doubles, so saxes need not build its table of them.
    this.pushAttrib = this.#onAttribute;
    this.processAttribs = ignore;
  }

  fail(reason: string): never {
    this.#listener.fail(reason.replace(/\.$/, ''));
  }

  /** saxes adds to its text at each line end or entity, and each such joint takes 32 bytes until the text is cut. */
  override write(chunk: string | null): void {
    if (chunk === null) return this.#scan(chunk);
    for (let at = 0; at < chunk.length; at += SLICE) {
      this.#scan(chunk.length > SLICE ? chunk.slice(at, at + SLICE) : chunk);
      if (this.entity.length > LONG_TEXT) this.fail('undefined entity');
      if (this.text.length <= 2 * LONG_TEXT) continue;
      this.#earlier += this.text.slice(0, -LONG_TEXT);
      this.text = this.text.slice(-LONG_TEXT);
    }
  }

  /** Takes ordinary text and the "<" after it, and goes straight to saxes' state for the tag. */
  override sText(): void {
    if (this.tags.length === 0) return super.sText();
    const { length } = this.chunk;
    do {
      const text = this.#takeText();
      if (unitAt(this.i) !== LESS || this.i + 1 >= length) {
        this.text = text;
        return this.handleTextInRoot();
      }
      this.#advance(1);
      this.forbiddenState = 0;
      if (text !== '') this.#onText(text);
      const next = unitAt(this.i);
      if (next === SLASH) {
        this.#advance(1);
        this.state = IN_CLOSE_TAG;
        this.sCloseTag();
      } else if (next < 0x80 && STARTS_NAME[next] === 1) {
        this.state = IN_OPEN_TAG;
        this.sOpenTag();
      } else this.state = AFTER_LESS;
    } while (this.state === IN_CONTENT && this.i < length && this.tags.length > 0);
  }

  override sAttribValueQuoted(): void {
    const start = this.i;
    this.#skip(IN_VALUE);
    this.text += this.chunk.slice(start, this.i);
    super.sAttribValueQuoted();
  }

  override sAttribName(): void {
    this.#takeName();
    super.sAttribName();
  }

  /** saxes would give each tag a table for its attributes. */
  override sOpenTag(): void {
    const name = this.#takeName();
    const next = name && this.tags.length > 0 ? unitAt(this.i) : 0;
    if (next !== GREATER && next !== SPACE) return super.sOpenTag();
    this.#advance(1);
    this.tag = name!;
    this.name = '';
    if (next === GREATER) this.openTag();
    else this.state = IN_ATTRIBUTES;
  }

  override sCloseTag(): void {
    const { tags, i } = this;
    const open = tags.length > 0 && this.name === '' ? tags[tags.length - 1] : undefined;
    // Such a tag is all ASCII, so its length is its width in columns.
    if (!(open instanceof WrittenName && standsAt(i, open))) return super.sCloseTag();
    this.#advance(open.codes.length);
    this.name = open.name;
    if (unitAt(this.i) !== GREATER) return super.sCloseTag();
    this.#advance(1);
    this.closeTag();
  }

  #scan(slice: string | null): void {
    // A listener may parse another document meanwhile.
    const outer = load((this.carriedFromPrevious ?? '') + (slice ?? ''));
    try {
      super.write(slice);
    } finally {
      load(outer);
    }
  }

  #onOpen(tag: { name: string }): void {
    this.#listener.open(tag instanceof WrittenName ? tag : this.#split(tag.name));
  }

  #onText(text: string): void {
    this.#listener.text(this.#whole(text));
  }

  #onCdata(text: string): void {
    this.#onText(text);
    this.#listener.countNode();
  }

  #onComment(text: string): void {
    this.#listener.comment(this.#whole(text));
  }

  #onInstruction({ target, body }: { target: string; body: string }): void {
    this.#listener.instruction(target, this.#whole(body));
  }

  #onDeclaration(): void {
    this.#earlier = '';
  }

  #onDoctype(text: string): void {
    this.#listener.doctype(this.#whole(text));
  }

  #onAttribute(name: string, value: string): void {
    this.#listener.attribute(this.#split(name), this.#whole(value));
  }

  #whole(end: string): string {
    if (this.#earlier === '') return end;
    const text = this.#earlier + end;
    this.#earlier = '';
    return text;
  }

  #split(name: string): WrittenName {
    return this.#known.name === name ? this.#known : new WrittenName(name);
  }

  #advance(characters: number): void {
    this.i += characters;
    this.column += characters;
  }

  /** Steps over ordinary characters, and gives the one that it stops at. */
  #skip(ordinary: Uint8Array): number {
    let end = this.i;
    let code = unitAt(end);
    while (code < 0x80 ? ordinary[code] === 1 : code < 0xd800) code = unitAt(++end);
    this.#advance(end - this.i);
    return code;
  }

  /** Takes from saxes the text so far, with the ordinary characters and the line ends that follow. */
  #takeText(): string {
    const { chunk, i: first } = this;
    let { text } = this;
    let start = first;
    if (text !== '') this.text = '';
    for (let code = this.#skip(IN_TEXT); code === LF || code === CR; code = this.#skip(IN_TEXT)) {
      if (code === CR) {
        if (unitAt(this.i + 1) !== LF) break;
        text += chunk.slice(start, this.i);
        start = this.i + 1;
      }
      this.getCode();
    }
    if (this.i === first) return text;
    this.forbiddenState = 0;
    return text + chunk.slice(start, this.i);
  }

  /** Takes the ASCII start of a name, unless the chunk before held a part of it, or this one ends in it. */
  #takeName(): WrittenName | undefined {
    const { chunk, i: start } = this;
    if (this.name !== '') return undefined;
    const guess = nameAfter(this.#known);
    const after = standsAt(start, guess) ? unitAt(start + guess.codes.length) : 0x80;
    const name = after < 0x80 && IN_NAME[after] === 0 ? guess : this.#findName(chunk, start);
    if (name === undefined) return undefined;
    this.#advance(name.name.length);
    this.name = name.name;
    return (this.#known = name);
  }

  #findName(chunk: string, start: number): WrittenName | undefined {
    for (let end = start, hash = 0; end < chunk.length; end++) {
      const code = unitAt(end);
      if (code >= 0x80) break;
      if (IN_NAME[code] === 1) hash = (hash * 31 + code) & 0xffffff;
      else return knownName(chunk, start, end, hash, this.#known);
    }
    return undefined;
  }
}
