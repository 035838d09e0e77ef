// Just enough of ASN.1's Basic Encoding Rules (X.690) for PKCS#12. Windows and Java write more than DER allows:
// values of indefinite length, and octet strings in several pieces.

const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const OBJECT_IDENTIFIER = 0x06;
const SEQUENCE = 0x30;
const CONSTRUCTED = 0x20;
const FIELD_ZERO = 0x80;
const INDEFINITE_LENGTH = 0x80;
const MAX_DEPTH = 32;

/** The bytes are not the ASN.1 value that was expected. */
export class BerError extends Error {}

/** One ASN.1 value. */
export interface BerValue {
  readonly tag: number;
  readonly content: Buffer;
  readonly children: readonly BerValue[];
  /** Where the next value starts. */
  readonly end: number;
}

/** Reads the value that starts at `start`. What follows it is left alone, since some tools pad their files. */
export function readBer(bytes: Buffer, start = 0, depth = 0): BerValue {
  if (depth > MAX_DEPTH) throw new BerError('its values are nested too deeply');
  const tag = bytes[start];
  const lengthByte = bytes[start + 1];
  if (tag === undefined || lengthByte === undefined) throw new BerError('it is cut short');
  const children: BerValue[] = [];
  let from = start + 2;

  if (lengthByte === INDEFINITE_LENGTH) {
    if (!(tag & CONSTRUCTED)) throw new BerError('a value has no length');
    let at = from;
    while (bytes[at] !== 0 || bytes[at + 1] !== 0) {
      const child = readBer(bytes, at, depth + 1);
      children.push(child);
      at = child.end;
    }
    return { tag, content: bytes.subarray(from, at), children, end: at + 2 };
  }

  let length = lengthByte;
  if (lengthByte > INDEFINITE_LENGTH) {
    const digits = lengthByte - INDEFINITE_LENGTH;
    length = unsigned(bytes.subarray(from, from + digits));
    from += digits;
  }
  if (from + length > bytes.length) throw new BerError('it is cut short');
  const content = bytes.subarray(from, from + length);
  for (let at = 0; tag & CONSTRUCTED && at < length;) {
    const child = readBer(content, at, depth + 1);
    children.push(child);
    at = child.end;
  }
  return { tag, content, children, end: from + length };
}

const unsigned = (bytes: Buffer): number => bytes.reduce((sum, byte) => sum * 256 + byte, 0);

function expectTag(value: BerValue | undefined, tag: number, name: string): BerValue {
  if (value?.tag !== tag) throw new BerError(`${name} is missing`);
  return value;
}

export const isInteger = (value: BerValue | undefined): boolean => value?.tag === INTEGER;

export const integer = (value: BerValue | undefined): number =>
  unsigned(expectTag(value, INTEGER, 'an integer').content);

export const sequence = (value: BerValue | undefined): readonly BerValue[] =>
  expectTag(value, SEQUENCE, 'a sequence').children;

/** The field `[0]`, whose content is the encoding of the one value inside it. */
export const explicitField = (value: BerValue | undefined): BerValue =>
  expectTag(value, FIELD_ZERO | CONSTRUCTED, 'a field');

/** The bytes of an octet string, which may be tagged `[0]`, with its pieces joined. */
export function octets(value: BerValue | undefined): Buffer {
  if (!value || ![OCTET_STRING, FIELD_ZERO].includes(value.tag & ~CONSTRUCTED)) {
    throw new BerError('an octet string is missing');
  }
  return value.tag & CONSTRUCTED ? Buffer.concat(value.children.map(octets)) : value.content;
}

/** An object identifier in its dotted form. */
export function objectId(value: BerValue | undefined): string {
  const arcs: number[] = [];
  let arc = 0;
  for (const byte of expectTag(value, OBJECT_IDENTIFIER, 'an object identifier').content) {
    arc = arc * 128 + (byte & 0x7f);
    if (byte & 0x80) continue;
    arcs.push(arc);
    arc = 0;
  }
  const [joined = 0, ...rest] = arcs;
  const first = Math.min(2, Math.floor(joined / 40));
  return [first, joined - first * 40, ...rest].join('.');
}
