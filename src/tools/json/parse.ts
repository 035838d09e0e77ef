import { LimitError, type Limits } from '../../index.js';
import { Digits } from '../json-values/read.js';

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
/** Characters that stand for themselves in a string. */
const PLAIN = /[ !#-[\]-\uffff]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const WORDS = [true, false, null] as const;
/** A whole number of this many characters is always exact as a `number`. */
const SAFE_LENGTH = 15;

/**
 * Reads JSON within the limits. Unlike `JSON.parse` it rounds nothing: a number that is not a small whole one stays
 * `Digits` until its type is known. It refuses a repeated key, as one of the two values would be lost.
 */
export class JsonParser {
  /** How many values it has read. */
  values = 0;
  #at = 0;
  readonly #text: string;
  readonly #limits: Limits;

  constructor(text: string, limits: Limits) {
    this.#text = text;
    this.#limits = limits;
  }

  /** Throws `SyntaxError` or `LimitError`. */
  parse(): unknown {
    const value = this.#value(1);
    if (this.#next() !== undefined) throw this.#expected('the end');
    return value;
  }

  #value(depth: number): unknown {
    this.#check('elements', ++this.values);
    const first = this.#next();
    if (first === '"') return this.#string();
    if (first === '{') return this.#object(depth);
    if (first === '[') return this.#array(depth);
    if (first !== 't' && first !== 'f' && first !== 'n') return this.#number();
    const word = WORDS.find((word) => this.#text.startsWith(String(word), this.#at));
    if (word === undefined) throw this.#expected('a value');
    this.#at += String(word).length;
    return word;
  }

  #object(depth: number): object {
    this.#check('depth', depth);
    const object: Record<string, unknown> = {};
    this.#at++;
    if (this.#take('}')) return object;
    do {
      if (this.#next() !== '"') throw this.#expected('a key in double quotes');
      const start = this.#at;
      const key = this.#string();
      this.#check('nameLength', key.length);
      if (Object.hasOwn(object, key)) throw this.#error('This key is in its object twice', start);
      if (!this.#take(':')) throw this.#expected('":"');
      const value = this.#value(depth + 1);
      if (key !== '__proto__') object[key] = value;
      else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    } while (this.#take(','));
    if (!this.#take('}')) throw this.#expected('"," or "}"');
    return object;
  }

  #array(depth: number): unknown[] {
    this.#check('depth', depth);
    const array: unknown[] = [];
    this.#at++;
    if (this.#take(']')) return array;
    do array.push(this.#value(depth + 1));
    while (this.#take(','));
    if (!this.#take(']')) throw this.#expected('"," or "]"');
    return array;
  }

  #string(): string {
    const start = this.#at++;
    for (let escaped = false; ; escaped = true) {
      this.#skip(PLAIN);
      if (this.#text[this.#at] === '"') {
        const end = this.#at++;
        return escaped ? (JSON.parse(this.#text.slice(start, end + 1)) as string) : this.#text.slice(start + 1, end);
      }
      if (!this.#skip(ESCAPE)) throw this.#expected('a character, an escape or the end of the string');
    }
  }

  #number(): number | Digits {
    NUMBER.lastIndex = this.#at;
    const [text, fraction, exponent] = NUMBER.exec(this.#text) ?? [];
    if (text === undefined) throw this.#expected('a value');
    this.#at += text.length;
    if (text.length > this.#limits.digits) this.#check('digits', text.replace(/\D/g, '').length);
    return fraction || exponent || text.length > SAFE_LENGTH ? new Digits(text) : Number(text);
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    const found = pattern.test(this.#text);
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  /** The next character after any white space. */
  #next(): string | undefined {
    let char = this.#text[this.#at];
    while (char === ' ' || char === '\n' || char === '\r' || char === '\t') char = this.#text[++this.#at];
    return char;
  }

  #take(char: string): boolean {
    const found = this.#next() === char;
    if (found) this.#at++;
    return found;
  }

  #check(limit: keyof Limits, count: number): void {
    if (count > this.#limits[limit]) throw new LimitError(limit, this.#limits[limit]);
  }

  #expected(what: string): SyntaxError {
    const found = this.#text.codePointAt(this.#at);
    const got = found === undefined ? 'the end' : JSON.stringify(String.fromCodePoint(found));
    return this.#error(`Expected ${what}, got ${got}`, this.#at);
  }

  #error(reason: string, position: number): SyntaxError {
    let [line, lineStart] = [1, 0];
    for (let at = 0; at < position; at++) if (this.#text[at] === '\n') [line, lineStart] = [line + 1, at + 1];
    return new SyntaxError(`${reason} at line ${line}, column ${position - lineStart + 1}`);
  }
}
