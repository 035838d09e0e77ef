import { detached, isSpace } from '../../xml/characters.js';
import type { Tag } from './plan.js';

/** Thrown where the bytes end inside a tag or a text. The lane then waits, and reads that piece again. */
export const NEEDS_MORE = Symbol('needs more');
/** Thrown at anything that the lane does not expect. */
export const UNEXPECTED = Symbol('unexpected');

const LESS = 0x3c;
const GREATER = 0x3e;
const SLASH = 0x2f;
const COLON = 0x3a;

const tableOf = (allowed: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, code) => Number(allowed.test(String.fromCharCode(code))));

const PLAIN_TEXT = tableOf(/(?![<&\]])[\t\n -~]/);
const PLAIN_VALUE = tableOf(/(?![<&"'])[ -~]/);
const IN_NAME = tableOf(/[\w.\x80-\xFF-]/);
const SPACE = tableOf(/[ \t\r\n]/);
/** U+FFFD is also what a bad byte decodes to. */
const SUSPECT = /[^\t\n\r -\uFFFC]|\]\]>/;
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const REFERENCE = /&(?:(lt|gt|amp|quot|apos);|#(\d{1,7}|x[\da-fA-F]{1,6});)?/g;

function referredTo(_: string, name: string | undefined, digits: string | undefined): string {
  if (name !== undefined) return ENTITIES[name]!;
  const code = Number(`0${digits}`);
  const allowed =
    code < 0x20
      ? isSpace(code)
      : code < 0xd800 || (code >= 0xe000 && code < 0xfffe) || (code > 0xffff && code <= 0x10ffff);
  if (!allowed) throw UNEXPECTED;
  return String.fromCodePoint(code);
}

/** A position in UTF-8 bytes, and the pieces of XML that the lane takes from there. */
export class Cursor {
  at = 0;
  /** The parts of the name that `name` took last. */
  prefix = '';
  local = '';
  /** How long that name is, in bytes. */
  nameLength = 0;
  readonly #bytes: Buffer;
  readonly #view: DataView;
  readonly #end: number;
  /** A character for each byte. Cutting ASCII from it is quicker than decoding each value. */
  readonly #latin1: string;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#end = bytes.length;
    this.#latin1 = bytes.toString('latin1');
  }

  get latin1(): string {
    return this.#latin1;
  }

  /** Steps over white space, and gives the byte after it, or -1 at the end. */
  skipSpace(): number {
    const bytes = this.#bytes;
    const end = this.#end;
    let { at } = this;
    while (at < end && SPACE[bytes[at]!] === 1) at++;
    this.at = at;
    return at < end ? bytes[at]! : -1;
  }

  /** Steps over white space and `<`, or `</`. True if an end tag begins. */
  openTag(): boolean {
    const byte = this.skipSpace();
    if (this.at + 1 >= this.#end) throw NEEDS_MORE;
    if (byte !== LESS) throw UNEXPECTED;
    const closing = this.#bytes[++this.at] === SLASH;
    if (closing) this.at++;
    return closing;
  }

  /** Takes the name if it is this one. */
  takes({ length, words, mask }: Tag): boolean {
    const { at } = this;
    if (at + length + 4 > this.#end) return false;
    const view = this.#view;
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getInt32(at + 4 * i, true) !== words[i]) return false;
    if ((view.getInt32(at + 4 * last, true) & mask) !== words[last]) return false;
    const after = this.#bytes[at + length]!;
    if (after !== GREATER && after !== SLASH && SPACE[after] === 0) return false;
    this.at = at + length;
    return true;
  }

  /** Takes whatever name stands here. Its characters need no check, as it must equal a name that is known. */
  name(): void {
    const bytes = this.#bytes;
    const end = this.#end;
    const start = this.at;
    let [at, colon, high] = [start, -1, 0];
    for (; at < end; at++) {
      const byte = bytes[at]!;
      if (byte === COLON && colon < 0 && at > start) colon = at;
      else if (IN_NAME[byte] === 0) break;
      high |= byte;
    }
    if (at === end) throw NEEDS_MORE;
    const from = colon < 0 ? start : colon + 1;
    this.prefix = colon < 0 ? '' : this.#latin1.slice(start, colon);
    this.local = high < 0x80 ? this.#latin1.slice(from, at) : bytes.toString('utf8', from, at);
    if (high >= 0x80 && /[\x80-\xFF]/.test(this.prefix)) throw UNEXPECTED;
    this.nameLength = at - start;
    this.at = at;
  }

  /** Takes the `>` of a start tag that has no attributes. */
  takesEnd(): boolean {
    if (this.#bytes[this.at] !== GREATER) return false;
    this.at++;
    return true;
  }

  /** Inside a start tag: 0 before an attribute, else 1 after its `>` and 2 after its `/>`. */
  endOfStartTag(): number {
    const before = this.at;
    const byte = this.skipSpace();
    if (this.at + 1 >= this.#end) throw NEEDS_MORE;
    if (byte === GREATER) return (this.at++, 1);
    if (byte === SLASH && this.#bytes[this.at + 1] === GREATER) return ((this.at += 2), 2);
    if (this.at === before) throw UNEXPECTED;
    return 0;
  }

  /** Takes `="value"`. */
  attributeValue(): string {
    const bytes = this.#bytes;
    const end = this.#end;
    this.#expect(0x3d);
    const mark = this.skipSpace();
    if (mark !== 0x22 && mark !== 0x27) throw mark < 0 ? NEEDS_MORE : UNEXPECTED;
    const start = this.at + 1;
    let at = start;
    while (at < end && PLAIN_VALUE[bytes[at]!] === 1) at++;
    const close = at < end && bytes[at] === mark ? at : bytes.indexOf(mark, at);
    if (close < 0) throw NEEDS_MORE;
    this.at = close + 1;
    if (close === at) return detached(this.#latin1.slice(start, at));
    if (/[<\t\n\r]/.test(this.#latin1.slice(at, close))) throw UNEXPECTED;
    return this.#decode(start, close);
  }

  /** Takes the text up to the next `<`. */
  text(): string {
    const bytes = this.#bytes;
    const end = this.#end;
    const start = this.at;
    let at = start;
    while (at < end && PLAIN_TEXT[bytes[at]!] === 1) at++;
    if (at < end && bytes[at] === LESS) return detached(this.#latin1.slice(start, (this.at = at)));
    at = this.#latin1.indexOf('<', at);
    if (at < 0) throw NEEDS_MORE;
    return this.#decode(start, (this.at = at));
  }

  /** Takes up to nine digits before a `<`, if their number is at most `largest`. Else it gives -1, and stays. */
  digits(largest: number): number {
    const bytes = this.#bytes;
    const start = this.at;
    const end = Math.min(this.#end, start + 10);
    for (let at = start, value = 0; at < end; at++) {
      const byte = bytes[at]!;
      if (byte === LESS && at > start && value <= largest) return ((this.at = at), value);
      if (byte < 0x30 || byte > 0x39) break;
      value = value * 10 + byte - 0x30;
    }
    return -1;
  }

  /** Takes the end tag that must follow a text. */
  endTag(tag: Tag): void {
    if (this.at + 2 > this.#end) throw NEEDS_MORE;
    if (this.#view.getUint16(this.at) !== 0x3c2f) throw UNEXPECTED;
    this.at += 2;
    this.restOfEndTag(tag);
  }

  /** Takes an end tag from its name on. */
  restOfEndTag(tag: Tag): void {
    if (!this.takes(tag)) {
      this.name();
      if (this.nameLength !== tag.length || this.prefix !== tag.prefix || this.local !== tag.local) throw UNEXPECTED;
    }
    if (!this.takesEnd()) this.#expect(GREATER);
  }

  #expect(byte: number): void {
    const next = this.skipSpace();
    if (next !== byte) throw next < 0 ? NEEDS_MORE : UNEXPECTED;
    this.at++;
  }

  #decode(start: number, end: number): string {
    const text = this.#bytes.toString('utf8', start, end);
    if (SUSPECT.test(text)) throw UNEXPECTED;
    const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
    return lines.includes('&') ? lines.replace(REFERENCE, referredTo) : lines;
  }
}
