import fc from 'fast-check';
import { SIMPLE_TABLE } from '../cases/simple-types.js';

const escape = (text) => text.replace(/[&<>"\r]/g, (char) => `&#${char.charCodeAt(0)};`);
const spelt = (value) => [String(value), value];
const character = fc.constantFrom(...'ab <>&"\']\t\n\ré\u0085\u2028🧼');

/** Built-in types, with texts and their values from all of the range. */
const WIDE = Object.entries({
  string: fc.string({ unit: character }).map((value) => [escape(value), value]),
  int: fc.integer().map(spelt),
  long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(spelt),
  double: fc
    .double({ noDefaultInfinity: true, noNaN: true })
    .map((value) => [value.toExponential(), Number(value.toExponential())]),
  decimal: fc.tuple(fc.integer(), fc.nat()).map((parts) => spelt(parts.join('.'))),
  dateTime: fc
    .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
    .map((date) => spelt(date.toISOString())),
  base64Binary: fc.uint8Array().map((bytes) => [Buffer.from(bytes).toString('base64'), Buffer.from(bytes)]),
  QName: fc.constantFrom('t', 'o').map((prefix) => [`${prefix}:q`, `{urn:${prefix}}q`]),
});

// An ID must be unique, and the table's QNames count on a default namespace.
const TABLE = SIMPLE_TABLE.filter(([type]) => !/^ID$|QName/.test(type));

/** Texts that are valid for some type, or nearly so. */
export const TEXTS = TABLE.flatMap(([, valid, invalid]) => [...valid.map(([text]) => text), ...invalid]);

/** A built-in type's name or a definition; `make` gives a valid text and its value; `near` are texts on its edge. */
export function randomSimpleType({ draw, oneIn, pick }) {
  if (!oneIn(2)) {
    const [type, values] = pick(WIDE);
    return { type, make: () => draw(values), near: TEXTS };
  }
  const [type, valid, invalid] = pick(TABLE);
  return { type, make: () => pick(valid), near: [...invalid, ...valid.map(([text]) => text)] };
}
