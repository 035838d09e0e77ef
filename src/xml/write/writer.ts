import { XmlError } from '../errors.js';

const INITIAL_BYTES = 64 * 1024;
const REUSED_BYTES = 4 * 1024 * 1024;
const LARGE_BYTES = 32 * 1024 * 1024;
const NATIVE_FROM = 128;
/** The most bytes that one UTF-16 unit becomes: `&quot;`. */
const WIDEST = 6;
const NEEDS_CARE = /[^\x20\x21\x23-\x25\x27-\x3B\x3D\x3F-\uD7FF\uE000-\uFFFD]/;

/** For each ASCII character: 1 if it is written as it is. */
function plainTable(escaped: string): Uint8Array {
  const table = new Uint8Array(128).fill(1, 0x20);
  table[0x09] = table[0x0a] = 1;
  for (const char of escaped) table[char.charCodeAt(0)] = 0;
  return table;
}

// A parser turns a bare carriage return into a line feed, and all white space in an attribute into spaces.
const PLAIN_IN_TEXT = plainTable('&<>');
const PLAIN_IN_ATTRIBUTE = plainTable('&<>"\t\n');
const ESCAPES: Readonly<Record<number, string>> = {
  0x09: '&#9;',
  0x0a: '&#10;',
  0x0d: '&#13;',
  0x22: '&quot;',
  0x26: '&amp;',
  0x3c: '&lt;',
  0x3e: '&gt;',
};

/** Markup that is encoded once, and then copied eight bytes at a time. */
export class Snippet {
  readonly length: number;
  /** UTF-8 never has the bytes of a NaN, which a copy might change. */
  readonly words: number[] = [];

  constructor(markup: string) {
    const padded = Buffer.from(`${markup}\0\0\0\0\0\0\0`);
    this.length = padded.length - 7;
    for (let at = 0; at < this.length; at += 8) this.words.push(padded.readDoubleLE(at));
  }
}

const viewOf = (buffer: Buffer): DataView => new DataView(buffer.buffer, buffer.byteOffset, buffer.length);

let spare: { buffer: Buffer; view: DataView } | undefined;

/** Writes UTF-8 straight into a buffer: escaping, checking and encoding are one pass. */
export class XmlWriter {
  size = 0;
  /** Writes a control character as a reference, for text that is shown and never sent. */
  showsControls = false;
  #buffer = spare?.buffer ?? Buffer.allocUnsafeSlow(INITIAL_BYTES);
  #view = spare?.view ?? viewOf(this.#buffer);

  constructor(
    /** Whether `newline` indents. */
    readonly readable = false,
    /** Whether an empty element is `<a/>`. If it is not set, each kind of content has its usual form. */
    readonly selfClosing: boolean | undefined = undefined,
  ) {
    spare = undefined;
  }

  snippet({ length, words }: Snippet): void {
    this.#reserve(length + 7);
    const { size } = this;
    const view = this.#view;
    for (let i = 0; i < words.length; i++) view.setFloat64(size + 8 * i, words[i]!, true);
    this.size = size + length;
  }

  byte(code: number): void {
    this.#reserve(1)[this.size++] = code;
  }

  /** Markup, written as it is. */
  markup(markup: string): void {
    this.size += this.#reserve(Buffer.byteLength(markup)).write(markup, this.size);
  }

  text(text: string): void {
    this.#escape(text, PLAIN_IN_TEXT);
  }

  /** A whole number from 0 to 2³¹ - 1. */
  digits(value: number): void {
    const buffer = this.#reserve(10);
    let end = this.size + 1;
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) end++;
    const start = this.size;
    this.size = end;
    for (let rest = value; end > start; rest = (rest / 10) | 0) buffer[--end] = 0x30 + (rest % 10);
  }

  /** Writes the text if it is digits with at most one point between them. */
  decimal(text: string): boolean {
    const { length } = text;
    const buffer = this.#reserve(length);
    const start = this.size;
    for (let i = 0, points = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if ((code < 0x30 || code > 0x39) && (code !== 0x2e || i === 0 || points++ > 0)) return false;
      buffer[start + i] = code;
    }
    this.size = start + length;
    return length > 0;
  }

  /** A section cannot hold its own end, nor a carriage return, so those stand between sections. */
  cdata(text: string): void {
    const { size } = this;
    // Writing it as text refuses the characters that XML cannot carry.
    this.text(text);
    this.size = size;
    this.markup(`<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>').replaceAll('\r', ']]>&#13;<![CDATA[')}]]>`);
  }

  attributeValue(text: string): void {
    this.#escape(text, PLAIN_IN_ATTRIBUTE);
  }

  attribute(name: string, value: string): void {
    this.markup(` ${name}="`);
    this.attributeValue(value);
    this.byte(0x22);
  }

  newline(depth: number): void {
    if (this.readable) this.markup(`\n${'  '.repeat(depth)}`);
  }

  /** Puts markup before bytes already written, such as declarations whose need shows only later. */
  insert(position: number, markup: string): void {
    const length = Buffer.byteLength(markup);
    this.#reserve(length).copyWithin(position + length, position, this.size);
    this.#buffer.write(markup, position);
    this.size += length;
  }

  /** The bytes written. The writer must not be used afterwards. */
  finish(): Buffer {
    const { size } = this;
    const buffer = this.#buffer;
    if (buffer.length > REUSED_BYTES) return buffer.subarray(0, size);
    const result = Buffer.allocUnsafe(size);
    buffer.copy(result, 0, 0, size);
    spare = { buffer, view: this.#view };
    return result;
  }

  #reserve(bytes: number): Buffer {
    if (this.size + bytes > this.#buffer.length) this.#grow(bytes);
    return this.#buffer;
  }

  #grow(bytes: number): void {
    // Copying many megabytes would hold up other calls, while memory that is never written to costs nothing.
    const { length } = this.#buffer;
    const doubled = length < REUSED_BYTES ? 2 * length : Math.max(2 * length, LARGE_BYTES);
    const larger = Buffer.allocUnsafeSlow(Math.max(doubled, this.size + bytes + INITIAL_BYTES));
    this.#buffer.copy(larger, 0, 0, this.size);
    this.#buffer = larger;
    this.#view = viewOf(larger);
  }

  #escape(text: string, plain: Uint8Array): void {
    const length = text.length;
    if (length >= NATIVE_FROM && !NEEDS_CARE.test(text)) return this.markup(text);
    const buffer = this.#reserve(length * WIDEST);
    let at = this.size;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x80 && plain[code] === 1) buffer[at++] = code;
      else {
        const point = text.codePointAt(i)!;
        const control = point < 0x20 && this.showsControls;
        at = control ? at + buffer.write(`&#${point};`, at) : writeSpecial(buffer, at, point);
        if (point > 0xffff) i++;
      }
    }
    this.size = at;
  }
}

function writeSpecial(buffer: Buffer, at: number, point: number): number {
  const escape = point < 0x80 ? ESCAPES[point] : undefined;
  if (escape) {
    for (let i = 0; i < escape.length; i++) buffer[at++] = escape.charCodeAt(i);
    return at;
  }
  if (point < 0x20 || (point >= 0xd800 && point <= 0xdfff) || point === 0xfffe || point === 0xffff) {
    throw new XmlError(`XML cannot carry the character U+${point.toString(16).toUpperCase().padStart(4, '0')}`);
  }
  if (point < 0x800) buffer[at++] = 0xc0 | (point >> 6);
  else {
    if (point < 0x10000) buffer[at++] = 0xe0 | (point >> 12);
    else {
      buffer[at++] = 0xf0 | (point >> 18);
      buffer[at++] = 0x80 | ((point >> 12) & 0x3f);
    }
    buffer[at++] = 0x80 | ((point >> 6) & 0x3f);
  }
  buffer[at++] = 0x80 | (point & 0x3f);
  return at;
}
