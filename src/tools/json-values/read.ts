import { BIGINT, NUMBER } from '../sample/simple.js';
import type { Typing } from './typing.js';

/** A number as it was written, until its type is known. */
export class Digits {
  constructor(readonly text: string) {}
}

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const LARGEST_EXPONENT = 1000;

/** The text of a JSON file: UTF-8, or UTF-16 as Windows saves it. Throws for any other encoding. */
export function decodeJson(bytes: Buffer): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || second === 0) encoding = 'utf-16le';
  else if ((first === 0xfe && second === 0xff) || first === 0) encoding = 'utf-16be';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const line = new TextDecoder(encoding).decode(bytes).split('\uFFFD')[0]!.split('\n').length;
    throw new SyntaxError(`line ${line} is not valid ${encoding.toUpperCase()}; save it as UTF-8`, { cause });
  }
}

function complaintOf(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

/** For an unexpected character V8 quotes the text and gives no position, so find the shortest start that has it. */
function firstUnexpected(text: string): number {
  let [sound, broken] = [0, text.length];
  while (broken - sound > 1) {
    const middle = (sound + broken) >>> 1;
    if (complaintOf(text.slice(0, middle))?.endsWith('is not valid JSON')) broken = middle;
    else sound = middle;
  }
  return sound;
}

function checkSyntax(text: string): void {
  const complaint = text === '' ? 'it is empty' : complaintOf(text);
  if (complaint === undefined) return;
  const quoting = complaint.endsWith('is not valid JSON');
  const [, said, given] = /^(.*?)(?: in JSON)? at position (\d+)/.exec(complaint) ?? [];
  if (!quoting && said === undefined) throw new SyntaxError(complaint);
  const position = quoting ? firstUnexpected(text) : Number(given);
  const reason = quoting ? `Unexpected ${JSON.stringify(String.fromCodePoint(text.codePointAt(position)!))}` : said;
  const before = text.slice(0, position).split('\n');
  throw new SyntaxError(`${reason} at line ${before.length}, column ${before.at(-1)!.length + 1}`);
}

/** As `JSON.parse`, but no number is rounded. Give the result to `fromJson`. */
export function parseJson(text: string): unknown {
  checkSyntax(text);
  const mark = crypto.randomUUID();
  const quoted = text.replace(TOKEN, (token) => (token.startsWith('"') ? token : `"${mark}${token}"`));
  return JSON.parse(quoted, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? new Digits(value.slice(mark.length)) : value,
  );
}

function withoutExponent(text: string): string {
  const [, sign, whole, fraction = '', exponent] = /^(-?)(\d+)(?:\.(\d+))?e(.+)$/i.exec(text) ?? [];
  if (whole === undefined || Math.abs(Number(exponent)) > LARGEST_EXPONENT) return text;
  const point = whole.length + Number(exponent);
  const digits = point > 0 ? (whole + fraction).padEnd(point, '0') : '0'.repeat(1 - point) + whole + fraction;
  const cut = Math.max(point, 1);
  return `${sign}${BigInt(digits.slice(0, cut))}${cut < digits.length ? '.' : ''}${digits.slice(cut)}`;
}

const isFloating = (builtIn: string): boolean => builtIn === 'float' || builtIn === 'double';

export function numberFor(builtIns: readonly string[], { text }: Digits): unknown {
  const plain = withoutExponent(text);
  const whole = /^(-?\d+)(?:\.0+)?$/.exec(plain)?.[1];
  const number = Number(text);
  const exact = whole !== undefined && Number.isSafeInteger(number);
  for (const builtIn of builtIns) {
    if (builtIn === 'decimal') return plain;
    if (isFloating(builtIn) ? Number.isFinite(number) : NUMBER.test(builtIn) && exact) return number;
    if (BIGINT.test(builtIn) && whole !== undefined) return BigInt(whole);
  }
  // The writer refuses both of these, and quotes them.
  if (builtIns.some((builtIn) => NUMBER.test(builtIn) || BIGINT.test(builtIn))) return text;
  if (builtIns.length > 0 || exact || String(number) === text) return number;
  return whole === undefined ? { $type: 'xs:decimal', $value: plain } : BigInt(whole);
}

function stringFor(builtIns: readonly string[], text: string): unknown {
  // A long is printed in quotes, so people quote an int too.
  const numeric = builtIns.length > 0 && builtIns.every((builtIn) => NUMBER.test(builtIn));
  if (numeric && /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(text)) return numberFor(builtIns, new Digits(text));
  for (const builtIn of builtIns) {
    if (isFloating(builtIn) && /^(?:NaN|-?INF|-0)$/.test(text)) return Number(text.replace('INF', 'Infinity'));
    if (!builtIn.endsWith('Binary')) continue;
    // Buffer.from skips what it does not understand, so the bytes must give the text back.
    const encoding = builtIn === 'hexBinary' ? 'hex' : 'base64';
    const usual = encoding === 'hex' ? text.toLowerCase() : text.replace(/\s/g, '');
    const bytes = Buffer.from(usual, encoding);
    if (bytes.toString(encoding) === usual) return bytes;
  }
  return text;
}

/** The value to write for what `parseJson` gave. What does not fit is left for the writer to refuse, with its path. */
export function fromJson(json: unknown, typing: Typing): unknown {
  if (json instanceof Digits) return numberFor(typing.builtIns, json);
  if (typeof json === 'string') return stringFor(typing.builtIns, json);
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map((item) => fromJson(item, typing.item()));
  const typingAt = typing.keys((json as { $type?: unknown }).$type);
  return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, fromJson(item, typingAt(key))]));
}
