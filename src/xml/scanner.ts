import { createRequire } from 'node:module';
import { knownName, nameAfter, NO_NAME, standsAt, WrittenName } from './known-names.js';

/** The members of saxes 6.0.0 that are used here. Most are private in its own types, so its version is pinned. */
interface Saxes {
  line: number;
  column: number;
  readonly position: number;
  ENTITIES: Record<string, string>;
  chunk: string;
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
  sText(): void;
  sOpenWaka(): void;
  sOpenTag(): void;
  sCloseTag(): void;
  sAttribName(): void;
  sAttribValueQuoted(): void;
}

// Importing a CommonJS package makes Node scan it for names first, which slows start-up.
const { SaxesParser } = createRequire(import.meta.url)('saxes') as { SaxesParser: new (options: object) => Saxes };

/** What saxes finds, before any prefix is resolved. */
export interface ScanListener {
  attribute(name: WrittenName, value: string): void;
  open(name: WrittenName): void;
  text(text: string): void;
  close(): void;
  doctype(text: string): void;
  /** A comment, a processing instruction or a CDATA section has ended. */
  aside(): void;
  fail(reason: string): never;
}

const OPTIONS = { xmlns: false, defaultXMLVersion: '1.0', forceXMLVersion: true };
const [IN_CONTENT, AFTER_LESS, IN_OPEN_TAG, IN_ATTRIBUTES, IN_CLOSE_TAG] = [13, 15, 34, 36, 43];
const SLICE = 64 * 1024;
const LONG_TEXT = 1024;
const [SPACE, GREATER] = [0x20, 0x3e];

const asciiTable = (allowed: RegExp): Uint8Array =>
  Uint8Array.from({ length: 0x80 }, (_, code) => Number(allowed.test(String.fromCharCode(code))));

const IN_NAME = asciiTable(/[\w.:-]/);
const IN_TEXT = asciiTable(/[^\0-\x1F<>&\]]/);
const IN_VALUE = asciiTable(/[^\0-\x1F<&"']/);

function ignore(): void {}

/**
 * saxes, made to step over ordinary characters in runs, where it would look at each in turn. Every other character,
 * and so every verdict, is still saxes' own. Its handlers are set in the constructor: `on()` would turn the object
 * into a slow dictionary.
 */
export class Scanner extends SaxesParser {
  private known = NO_NAME;
  /** The start of the long text that saxes is in the middle of. */
  private earlier = '';

  constructor(private readonly listener: ScanListener) {
    super(OPTIONS);
    this.openTagHandler = this.onOpen;
    // V8 puts a closure that is assigned to a property in its old space, from where it keeps the whole message alive.
    this.closeTagHandler = listener.close.bind(listener);
    this.textHandler = this.onText.bind(this);
    this.cdataHandler = this.onCdata;
    this.commentHandler = this.piHandler = this.onAside;
    this.xmldeclHandler = this.onDeclaration;
    this.doctypeHandler = this.onDoctype;
    // The listener collects attributes and refuses doubles, so saxes need not build its table of them.
    this.pushAttrib = this.onAttribute;
    this.processAttribs = ignore;
  }

  fail(reason: string): never {
    this.listener.fail(reason.replace(/\.$/, ''));
  }

  /** saxes adds to its text at each line end or entity, and each such joint takes 32 bytes until the text is cut. */
  override write(chunk: string | null): void {
    if (chunk === null) return super.write(chunk);
    for (let at = 0; at < chunk.length; at += SLICE) {
      super.write(chunk.length > SLICE ? chunk.slice(at, at + SLICE) : chunk);
      if (this.entity.length > LONG_TEXT) this.fail('undefined entity');
      if (this.text.length <= 2 * LONG_TEXT) continue;
      this.earlier += this.text.slice(0, -LONG_TEXT);
      this.text = this.text.slice(-LONG_TEXT);
    }
  }

  /** Goes through saxes' usual states in turn, which spares a look-up in its table for each. */
  override sText(): void {
    if (this.tags.length === 0) return super.sText();
    const { length } = this.chunk;
    do {
      if (this.takeRun(IN_TEXT)) this.forbiddenState = 0;
      this.handleTextInRoot();
      if (this.state === AFTER_LESS && this.i < length) this.sOpenWaka();
      if (this.i >= length) return;
      if (this.state === IN_OPEN_TAG) this.sOpenTag();
      else if (this.state === IN_CLOSE_TAG) this.sCloseTag();
    } while (this.state === IN_CONTENT && this.i < length && this.tags.length > 0);
  }

  override sAttribValueQuoted(): void {
    this.takeRun(IN_VALUE);
    super.sAttribValueQuoted();
  }

  override sAttribName(): void {
    this.takeName();
    super.sAttribName();
  }

  /** saxes would give each tag a table for its attributes. */
  override sOpenTag(): void {
    const name = this.takeName();
    const next = name && this.tags.length > 0 ? this.chunk.charCodeAt(this.i) : 0;
    if (next !== GREATER && next !== SPACE) return super.sOpenTag();
    this.advance(1);
    this.tag = name!;
    this.name = '';
    if (next === GREATER) this.openTag();
    else this.state = IN_ATTRIBUTES;
  }

  override sCloseTag(): void {
    const { tags, chunk, i } = this;
    const open = tags.length > 0 && this.name === '' ? tags[tags.length - 1] : undefined;
    // Such a tag is all ASCII, so its length is its width in columns.
    if (!(open instanceof WrittenName && standsAt(chunk, i, open))) return super.sCloseTag();
    this.advance(open.codes.length);
    this.name = open.name;
    if (chunk.charCodeAt(this.i) !== GREATER) return super.sCloseTag();
    this.advance(1);
    this.closeTag();
  }

  private onOpen(tag: { name: string }): void {
    this.listener.open(tag instanceof WrittenName ? tag : this.split(tag.name));
  }

  private onText(text: string): void {
    this.listener.text(this.whole(text));
  }

  private onCdata(text: string): void {
    this.onText(text);
    this.listener.aside();
  }

  private onAside(): void {
    this.earlier = '';
    this.listener.aside();
  }

  private onDeclaration(): void {
    this.earlier = '';
  }

  private onDoctype(text: string): void {
    this.listener.doctype(this.whole(text));
  }

  private onAttribute(name: string, value: string): void {
    this.listener.attribute(this.split(name), this.whole(value));
  }

  private whole(end: string): string {
    if (this.earlier === '') return end;
    const text = this.earlier + end;
    this.earlier = '';
    return text;
  }

  private split(name: string): WrittenName {
    return this.known.name === name ? this.known : new WrittenName(name);
  }

  private advance(characters: number): void {
    this.i += characters;
    this.column += characters;
  }

  private takeRun(ordinary: Uint8Array): boolean {
    const { chunk, i: start } = this;
    let end = start;
    for (; end < chunk.length; end++) {
      const code = chunk.charCodeAt(end);
      if (code < 0x80 ? ordinary[code] === 0 : code >= 0xd800) break;
    }
    if (end === start) return false;
    this.text += chunk.slice(start, end);
    this.advance(end - start);
    return true;
  }

  /** Takes the ASCII start of a name, unless the chunk before held a part of it, or this one ends in it. */
  private takeName(): WrittenName | undefined {
    const { chunk, i: start } = this;
    if (this.name !== '') return undefined;
    const guess = nameAfter(this.known);
    const after = standsAt(chunk, start, guess) ? chunk.charCodeAt(start + guess.codes.length) : 0x80;
    const name = after < 0x80 && IN_NAME[after] === 0 ? guess : this.findName(chunk, start);
    if (name === undefined) return undefined;
    this.advance(name.name.length);
    this.name = name.name;
    return (this.known = name);
  }

  private findName(chunk: string, start: number): WrittenName | undefined {
    for (let end = start, hash = 0; end < chunk.length; end++) {
      const code = chunk.charCodeAt(end);
      if (code >= 0x80) break;
      if (IN_NAME[code] === 1) hash = (hash * 31 + code) & 0xffffff;
      else return knownName(chunk, start, end, hash, this.known);
    }
    return undefined;
  }
}
