import type { Facets, SimpleType } from '../../../index.js';
import { plainText } from '../../outline/plain-text.js';
import { translatePattern } from './pattern.js';

/** A schema of JSON Schema 2020-12. A key that is `undefined` is left out of the document. */
export type JsonSchema = Record<string, unknown>;

/** A request may have more forms of a value than a response has. */
export type Side = 'request' | 'response';

const SMALL_BITS: Readonly<Record<string, number>> = { byte: 8, short: 16, int: 32 };
const BIG = /^(?:long|unsignedLong|integer|\w+Integer)$/;
const CALENDAR = /^(?:date|time|dateTime|duration|g[A-Z]\w+)$/;
const BOUNDS = {
  minInclusive: 'minimum',
  maxInclusive: 'maximum',
  minExclusive: 'exclusiveMinimum',
  maxExclusive: 'exclusiveMaximum',
} as const;
const WHOLE = '^[+-]?[0-9]+$';
const DECIMAL = '^[+-]?(?:[0-9]+(?:\\.[0-9]*)?|\\.[0-9]+)$';

/** Paragraphs, without those that are missing. */
export const paragraphs = (...texts: (string | false | undefined)[]): string | undefined =>
  texts.filter(Boolean).join('\n\n') || undefined;

export const anyOf = (schemas: readonly JsonSchema[]): JsonSchema =>
  schemas.length === 1 ? schemas[0]! : schemas.length === 0 ? { not: {} } : { anyOf: schemas };

const collapse = (text: string): string => text.replace(/[ \t\n\r]+/g, ' ').trim();
const unique = <T>(values: readonly T[]): T[] => [...new Set(values)];

/** The bounds that a JSON number can state exactly enough. */
function boundsOf(facets: Facets): JsonSchema {
  const entries = Object.entries(BOUNDS).map(
    ([facet, keyword]) => [keyword, Number(facets[facet as keyof Facets])] as const,
  );
  return Object.fromEntries(entries.filter(([, bound]) => Math.abs(bound) <= Number.MAX_SAFE_INTEGER));
}

function sizesOf({ length, minLength = length, maxLength = length }: Facets, unit: 'Length' | 'Items'): JsonSchema {
  return { [`min${unit}`]: length ?? minLength, [`max${unit}`]: length ?? maxLength };
}

function patternsOf({ patterns = [] }: Facets): JsonSchema {
  const [pattern, ...others] = patterns.flatMap((one) => translatePattern(one) ?? []);
  return { pattern, allOf: others.length > 0 ? others.map((pattern) => ({ pattern })) : undefined };
}

/** Names the XSD type and those of its facets that JSON Schema has no keyword for. */
function inWords({ builtIn, facets }: SimpleType, lead = ''): string {
  const listed = Object.entries(facets).flatMap(([name, value]: [string, unknown]) => {
    if (name === 'patterns') return (value as string[]).map((pattern) => `pattern \`${pattern}\``);
    return value === undefined ? [] : `${name} ${[value].flat().join(' | ')}`;
  });
  return `${[`${lead}xs:${builtIn}`, ...listed].join(', ')}.`;
}

function listedIn(type: SimpleType): string[] | undefined {
  const valid = type.facets.enumeration?.filter((text) => type.accepts(text));
  return valid?.length ? valid : undefined;
}

function smallInteger(type: SimpleType, bits: number): JsonSchema {
  const unsigned = type.builtIn.startsWith('unsigned');
  const span = 2 ** (unsigned ? bits : bits - 1);
  const range = type.builtIn === 'int' ? {} : { minimum: unsigned ? 0 : -span, maximum: span - 1 };
  const listed = listedIn(type);
  const { totalDigits, patterns } = type.facets;
  return {
    type: 'integer',
    format: span > 2 ** 31 ? 'int64' : 'int32',
    ...range,
    ...boundsOf(type.facets),
    enum: listed && unique(listed.map(Number)),
    description: (totalDigits ?? patterns?.[0]) === undefined ? undefined : inWords(type),
  };
}

function floating(type: SimpleType): JsonSchema {
  const number = { type: 'number', format: type.builtIn, ...boundsOf(type.facets) };
  const words = ['INF', '-INF', 'NaN', '-0'].filter((word) => type.accepts(word));
  const description = type.facets.enumeration && inWords(type);
  return { ...anyOf([number, ...(words.length > 0 ? [{ type: 'string', enum: words }] : [])]), description };
}

/** A number that may have more digits than a JSON reader keeps. */
function exactNumber(type: SimpleType, side: Side): JsonSchema {
  const whole = type.builtIn !== 'decimal';
  const listed = whole ? listedIn(type)?.map((text) => BigInt(text)) : undefined;
  const schema = {
    type: 'string',
    format: type.builtIn === 'long' ? 'int64' : undefined,
    pattern: whole ? WHOLE : DECIMAL,
    enum: listed && unique(listed.map(String)),
    description: inWords(type),
  };
  if (side === 'response') return schema;
  const safe = listed?.map(Number).filter(Number.isSafeInteger);
  const both = schema.enum && [...schema.enum, ...unique(safe!)];
  return { ...schema, type: ['string', whole ? 'integer' : 'number'], ...boundsOf(type.facets), enum: both };
}

function bytes(type: SimpleType): JsonSchema {
  const { length, minLength = length, maxLength = length } = type.facets;
  const characters = (size: number | undefined): number | undefined => size && Math.ceil(size / 3) * 4;
  return {
    type: 'string',
    contentEncoding: 'base64',
    minLength: characters(minLength),
    maxLength: characters(maxLength),
    description: inWords(type, 'Base64 of '),
  };
}

function text(type: SimpleType): JsonSchema {
  const { builtIn, facets } = type;
  if (builtIn === 'QName' || builtIn === 'NOTATION') {
    return {
      type: 'string',
      enum: facets.enumeration && unique(facets.enumeration),
      description: 'A name, as `{namespace}name`.',
    };
  }
  // `format: date-time` would demand a time zone, which XML Schema does not.
  if (CALENDAR.test(builtIn)) return { type: 'string', ...patternsOf(facets), description: inWords(type) };
  const keepsSpaces = builtIn === 'string' || builtIn === 'normalizedString';
  const listed = listedIn(type)?.map((value) => (keepsSpaces ? value : collapse(value)));
  const untranslated = facets.patterns?.some((pattern) => translatePattern(pattern) === undefined);
  return {
    type: 'string',
    enum: listed && unique(listed),
    ...sizesOf(facets, 'Length'),
    ...patternsOf(facets),
    description: untranslated || !(keepsSpaces || builtIn === 'token') ? inWords(type) : undefined,
  };
}

function valuesOf(type: SimpleType, side: Side, refer: (type: SimpleType) => JsonSchema): JsonSchema {
  const { builtIn, itemType, memberTypes, facets } = type;
  if (itemType) return { type: 'array', items: refer(itemType), ...sizesOf(facets, 'Items') };
  if (memberTypes) return anyOf(memberTypes.map(refer));
  const bits = SMALL_BITS[builtIn.replace('unsigned', '').toLowerCase()];
  if (bits) return smallInteger(type, bits);
  if (builtIn === 'decimal' || BIG.test(builtIn)) return exactNumber(type, side);
  if (builtIn === 'float' || builtIn === 'double') return floating(type);
  if (builtIn === 'boolean') return { type: 'boolean' };
  if (builtIn === 'anySimpleType') return {};
  return builtIn.endsWith('Binary') ? bytes(type) : text(type);
}

/** The schema of a simple type. `refer` gives that of a list's items or of a union's member. */
export function simpleSchema(type: SimpleType, side: Side, refer: (type: SimpleType) => JsonSchema): JsonSchema {
  const schema = valuesOf(type, side, refer);
  return {
    ...schema,
    description: paragraphs(plainText(type.documentation), schema.description as string | undefined),
  };
}
