import { getOwn } from '../../support/own-keys.js';
import { quote } from '../../support/quote.js';
import { formatName, XSD_NS } from '../../xml/names.js';
import type { SimpleType } from '../model.js';
import { parseMoment } from './calendar.js';
import { canonicalDecimal, DECIMAL, plainNumber } from './decimal.js';
import { BASE64 } from './lexical.js';
import { plainContext, type Scalar, type SimpleCodec } from './simple-type.js';

/**
 * Other mappings for simple types, by name: `long`, a schema's own `Money`, or `{namespace}Money`. A mapping also
 * holds for a schema's restrictions of the type.
 */
export type Scalars = Readonly<Record<string, Scalar | 'string' | 'number' | 'bigint' | 'Date'>>;

function refuse(text: string, target: string): never {
  throw new Error(`${quote(text)} cannot be held exactly by ${target}`);
}

const PRESETS: Readonly<Record<string, (type: SimpleCodec) => Scalar>> = {
  string: (type) => ({
    read: (text) => text,
    write: (value) => (typeof value === 'string' ? (type.lexical?.parse(value, plainContext()) ?? value) : value),
  }),
  number: () => ({
    read(text, value) {
      if (typeof value === 'number') return value;
      const number = Number(text);
      const exact =
        typeof value === 'bigint'
          ? Number.isSafeInteger(number)
          : DECIMAL.test(text) && Number.isFinite(number) && plainNumber(number) === canonicalDecimal(text);
      return exact ? number : refuse(text, 'a number');
    },
    write: (value) => value,
  }),
  bigint: () => ({
    read: (text) => (/^[+-]?\d+$/.test(text) ? BigInt(text) : refuse(text, 'a bigint')),
    write: (value) => (typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value),
  }),
  Date: (type) => ({
    read(text) {
      // Lax reading lets each of the two through for the other. The time must not move a date to another day.
      const moment =
        type.builtIn === 'date'
          ? parseMoment('date', text.replace(/T.*/, ''))
          : (parseMoment('dateTime', text) ?? parseMoment('date', text));
      const date = new Date(moment ? moment.seconds * 1000 + Math.floor(moment.fraction * 1000 + 1e-6) : NaN);
      return Number.isNaN(date.getTime()) ? refuse(text, 'a Date') : date;
    },
    write: (value) => value,
  }),
};

export const SCALAR_PRESETS = Object.keys(PRESETS);

/** Finds the mapping for a type, if `scalars` has one. */
export function scalarFinder(scalars: Scalars | undefined): ((type: SimpleType) => Scalar | undefined) | undefined {
  if (!scalars || Object.keys(scalars).length === 0) return undefined;
  const found = new WeakMap<SimpleType, Scalar | undefined>();
  const find = (type: SimpleType): Scalar | undefined => {
    for (let step: SimpleType | undefined = type; step; step = step.base) {
      if (!step.name) continue;
      const { name, namespace } = step.name;
      const keys = [formatName(step.name), name, ...(namespace === XSD_NS ? [`xs:${name}`, `xsd:${name}`] : [])];
      const entry = keys.map((key) => getOwn(scalars, key)).find(Boolean);
      if (entry) return typeof entry === 'string' ? PRESETS[entry]!(type as SimpleCodec) : entry;
      // A mapping for `long` must not capture `int`, which XML Schema derives from it.
      if (namespace === XSD_NS) break;
    }
    return undefined;
  };
  return (type) => {
    if (!found.has(type)) found.set(type, find(type));
    return found.get(type);
  };
}

const AS_BASE64: Scalar = {
  read: (_, value) => (value as Buffer).toString('base64'),
  write: (value) =>
    typeof value === 'string' ? (BASE64.parse(value.replace(/\s+/g, ''), plainContext()) ?? value) : value,
};

const NOT_FINITE = new Map([
  ['INF', Infinity],
  ['-INF', -Infinity],
  ['NaN', NaN],
]);

/** JSON would write `null` for these three. */
const FINITE_OR_TEXT: Scalar = {
  read: (_, value) => (Number.isFinite(value) ? value : String(value).replace('Infinity', 'INF')),
  write: (value) => NOT_FINITE.get(value as string) ?? value,
};

const LARGE_INTEGERS = [
  'integer',
  'long',
  'unsignedLong',
  'positiveInteger',
  'negativeInteger',
  'nonPositiveInteger',
  'nonNegativeInteger',
];

const AS_DIGITS: Scalar = {
  read: (_, value) => String(value),
  // As a bigint it can be spelt as a pattern asks. A longer text is left to `limits.digits`.
  write: (value) => (typeof value === 'string' && /^-?\d{1,40}$/.test(value) ? BigInt(value) : value),
};

/** What `scalars: 'json'` stands for. */
export const JSON_SCALARS: Scalars = Object.fromEntries(
  [
    ...LARGE_INTEGERS.map((name) => [name, AS_DIGITS] as const),
    ...['base64Binary', 'hexBinary'].map((name) => [name, AS_BASE64] as const),
    ...['float', 'double'].map((name) => [name, FINITE_OR_TEXT] as const),
  ].map(([name, scalar]) => [formatName({ name, namespace: XSD_NS }), scalar]),
);
