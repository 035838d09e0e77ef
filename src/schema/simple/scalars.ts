import { getOwn } from '../../support/own-keys.js';
import { quote } from '../../support/quote.js';
import { formatName, XSD_NS } from '../../xml/names.js';
import type { SimpleType } from '../model.js';
import { parseMoment } from './calendar.js';
import { canonicalDecimal, DECIMAL, plainNumber } from './decimal.js';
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
      const moment = parseMoment(type.builtIn === 'date' ? 'date' : 'dateTime', text);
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
