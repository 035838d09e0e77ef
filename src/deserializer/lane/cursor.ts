import { isSpace, SHORTEST_SHARED } from '../../xml/characters.js';
import { Form } from '../../schema/simple/forms.js';
import { Literal, type Tag } from './plan.js';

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
const ENTITIES = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const TRUE = new Literal('true');
const FALSE = new Literal('false');

function referredTo(name: string): string {
  const entity = ENTITIES.get(name);
  if (entity !== undefined) return entity;
  const code = /^#(?:\d{1,7}|x[\da-fA-F]{1,6})$/.test(name) ? Number(`0${name.slice(1)}`) : 0;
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

  /** Takes these very bytes, if they stand here. */
  takes({ length, words, mask }: Literal): boolean {
    const { at } = this;
    if (at + length + 4 > this.#end) return false;
    const view = this.#view;
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getInt32(at + 4 * i, true) !== words[i]) return false;
    if ((view.getInt32(at + 4 * last, true) & mask) !== words[last]) return false;
    this.at = at + length;
    return true;
  }

  /** Takes the name if it is this one. */
  takesName({ name }: Tag): boolean {
    if (!this.takes(name)) return false;
    const after = this.#bytes[this.at]!;
    if (after === GREATER || after === SLASH || SPACE[after] === 1) return true;
    this.at -= name.length;
    return false;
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
    this.#expect(0x3d);
    const mark = this.skipSpace();
    if (mark !== 0x22 && mark !== 0x27) throw mark < 0 ? NEEDS_MORE : UNEXPECTED;
    this.at++;
    return this.restOfValue(mark);
  }

  /** Takes the text up to the next `<`. */
  text(): string {
    const bytes = this.#bytes;
    const end = this.#end;
    const start = this.at;
    let at = start;
    while (at < end && PLAIN_TEXT[bytes[at]!] === 1) at++;
    if (at < end && bytes[at] === LESS) return this.#ascii(start, (this.at = at));
    at = this.#latin1.indexOf('<', at);
    if (at < 0) throw NEEDS_MORE;
    return this.#decode(start, (this.at = at));
  }

  /** Takes a value in its usual spelling, which must end at the byte `stop`. Else it gives nothing, and stays. */
  usualValue(form: Form, largest: number, stop: number): unknown {
    const bytes = this.#bytes;
    const end = this.#end;
    const start = this.at;
    let at = start;
    let value: unknown;
    if (form === Form.Boolean) {
      value = this.takes(TRUE) || (this.takes(FALSE) ? false : undefined);
      [at, this.at] = [this.at, start];
    } else if (form === Form.Integer || form === Form.Decimal) {
      let number = 0;
      let point = -1;
      for (const last = Math.min(end, start + 12); at < last; at++) {
        const digit = bytes[at]! - 0x30;
        if (digit >= 0 && digit <= 9) number = (number * 10 + digit) | 0;
        else if (digit === -2 && point < 0 && at > start) point = at;
        else break;
      }
      if (at === start) return undefined;
      if (form === Form.Decimal) value = this.#latin1.slice(start, at);
      else if (point < 0 && at - start <= 9 && number <= largest) value = number;
    }
    if (value === undefined || at >= end || bytes[at] !== stop) return undefined;
    this.at = at;
    return value;
  }

  /** Takes an attribute's value from after its opening `"`. */
  restOfValue(mark = 0x22): string {
    const bytes = this.#bytes;
    const end = this.#end;
    const start = this.at;
    let at = start;
    while (at < end && PLAIN_VALUE[bytes[at]!] === 1) at++;
    const close = at < end && bytes[at] === mark ? at : bytes.indexOf(mark, at);
    if (close < 0) throw NEEDS_MORE;
    this.at = close + 1;
    if (close === at) return this.#ascii(start, at);
    if (/[<\t\n\r]/.test(this.#latin1.slice(at, close))) throw UNEXPECTED;
    return this.#decode(start, close);
  }

  /** Takes the end tag that must follow a text. */
  endTag(tag: Tag): void {
    if (this.takes(tag.end)) return;
    if (this.at + 2 > this.#end) throw NEEDS_MORE;
    if (this.#view.getUint16(this.at) !== 0x3c2f) throw UNEXPECTED;
    this.at += 2;
    this.restOfEndTag(tag);
  }

  /** Takes an end tag from its name on. */
  restOfEndTag(tag: Tag): void {
    if (!this.takesName(tag)) {
      this.name();
      if (this.prefix !== tag.prefix || this.local !== tag.local) throw UNEXPECTED;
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
    let expanded = '';
    let done = 0;
    for (let at = lines.indexOf('&'); at >= 0; at = lines.indexOf('&', done)) {
      const close = lines.indexOf(';', at);
      if (close < 0) throw UNEXPECTED;
      expanded += lines.slice(done, at) + referredTo(lines.slice(at + 1, close));
      done = close + 1;
    }
    return done === 0 ? lines : expanded + lines.slice(done);
  }

  /** A longer cut would keep the whole chunk alive for as long as a handler keeps the value. */
  #ascii(start: number, end: number): string {
    return end - start < SHORTEST_SHARED ? this.#latin1.slice(start, end) : this.#bytes.toString('latin1', start, end);
  }
}
