import type { Facets, SimpleType } from '../../index.js';
import { textsMatching } from './pattern.js';

const CALENDAR: Readonly<Record<string, string>> = {
  dateTime: '2026-01-15T09:30:00Z',
  date: '2026-01-15',
  time: '09:30:00Z',
  gYearMonth: '2026-01',
  gYear: '2026',
  gMonthDay: '--01-15',
  gMonth: '--01',
  gDay: '---15',
  duration: 'P1D',
};
const USUAL: Readonly<Record<string, readonly string[]>> = {
  boolean: ['true', 'false', '1', '0'],
  language: ['en', 'en-GB'],
  anyURI: ['https://example.org/'],
};

export const NUMBER = /^(?:int|short|byte|unsigned(?:Int|Short|Byte)|float|double)$/;
export const BIGINT = /^(?:long|unsignedLong|\w*[iI]nteger)$/;

export const isQName = ({ builtIn }: SimpleType): boolean => builtIn === 'QName' || builtIn === 'NOTATION';

const isNumeric = ({ builtIn }: SimpleType): boolean =>
  builtIn === 'decimal' || NUMBER.test(builtIn) || BIGINT.test(builtIn);

const boundsOf = (facets: Facets): string[] =>
  [facets.minInclusive, facets.maxInclusive, facets.minExclusive, facets.maxExclusive].flatMap((bound) => bound ?? []);

/** A type that asks for more has no sample. */
const LONGEST = 1_000_000;

const sizeNear = (size: number, { length, minLength = 0, maxLength = Infinity }: Facets): number =>
  Math.min(length ?? Math.max(minLength, Math.min(size, maxLength)), LONGEST);

/** Numbers on, beside and between the bounds, the roundest first. They are worked out in digits, so none is lost. */
function numbersNear(bounds: readonly string[]): string[] {
  const exact = bounds.filter((bound) => /^[+-]?\d*\.?\d*$/.test(bound)).map((bound) => bound.split('.'));
  const scale = Math.max(0, ...exact.map(([, fraction = '']) => fraction.length)) + 1;
  const scaled = exact.map(([whole, fraction = '']) => BigInt(`${whole}${fraction.padEnd(scale, '0')}`));
  const near: string[] = [];
  for (let places = 0; places <= scale; places++) {
    for (const bound of scaled) {
      const cut = bound / 10n ** BigInt(scale - places);
      for (const number of [cut, cut + 1n, cut - 1n]) {
        const digits = String(number < 0n ? -number : number).padStart(places + 1, '0');
        const point = digits.length - places;
        near.push(`${number < 0n ? '-' : ''}${digits.slice(0, point)}${places ? '.' : ''}${digits.slice(point)}`);
      }
    }
  }
  const floats = bounds.map(Number).filter(Number.isFinite);
  const between = floats.flatMap((a) => [a * 2, a / 2, ...floats.map((b) => a / 2 + b / 2)]);
  return [...near, ...bounds, ...between.map(String)];
}

/** Other spellings of a number, for patterns that ask for a width. */
function* widened(text: string): Generator<string> {
  for (let width = 1; width <= 20; width++) {
    const padded = text.replace(/\d+/, (digits) => digits.padStart(width, '0'));
    yield padded;
    for (let places = 1; places <= 6; places++) yield `${padded}${text.includes('.') ? '' : '.'}${'0'.repeat(places)}`;
  }
}

/** A date, a time or a duration with each of its numbers moved by one, from the last to the first. */
const momentsNear = (bound: string): string[] => [
  bound,
  ...[...bound.matchAll(/\d+/g)].reverse().flatMap(({ 0: digits, index }) =>
    [1, -1].map((step) => {
      const moved = String(Number(digits) + step).padStart(digits.length, '0');
      return bound.slice(0, index) + moved + bound.slice(index + digits.length);
    }),
  ),
  bound.replace(/T?\d\d:\d\d:\d\d(?!\.)/, '$&.5'),
  bound.replace(/^[^T]*[YMD]$/, '$&T1S'),
];

function* usualTexts(type: SimpleType, word: string): Generator<string> {
  const { builtIn, facets, itemType, memberTypes } = type;
  const calendar = CALENDAR[builtIn];
  if (itemType) {
    const item = sampleText(itemType, word);
    yield new Array(item ? sizeNear(1, facets) : 0).fill(item).join(' ');
  } else if (memberTypes) {
    for (const member of memberTypes) yield* candidates(member, word);
  } else if (isNumeric(type)) {
    const fractional = /^(?:decimal|float|double)$/.test(builtIn) ? ['1.5'] : [];
    const numbers = [...fractional, '1', ...numbersNear(boundsOf(facets)), '0', '-1'];
    yield* numbers;
    if (facets.patterns) for (const number of numbers) yield* widened(number);
  } else if (calendar) {
    for (const text of [calendar, ...boundsOf(facets).flatMap(momentsNear)]) {
      yield text;
      for (const end of ['', 'Z', '+01:00', '.000', '.000Z', '.000+01:00']) yield text.replace(/Z$/, '') + end;
    }
  } else if (builtIn.endsWith('Binary')) {
    const bytes = Buffer.alloc(sizeNear(6, facets), 'sample');
    yield builtIn === 'hexBinary' ? bytes.toString('hex').toUpperCase() : bytes.toString('base64');
  } else {
    yield* USUAL[builtIn] ?? [];
    const size = sizeNear(word.length, facets);
    yield word.padEnd(size, 'x').slice(0, size);
    if (builtIn === 'language') yield 'abcdefg-'.repeat(size).slice(0, size).replace(/.-$/, '-a');
  }
}

function* candidates(type: SimpleType, word: string): Generator<string> {
  const { enumeration, patterns, length, minLength = length ?? 0, maxLength = length ?? Infinity } = type.facets;
  if (enumeration) {
    // An empty value is valid, but shows nothing.
    yield* enumeration.toSorted((a, b) => Number(a === '') - Number(b === ''));
    return;
  }
  yield* usualTexts(type, word);
  if (!patterns) return;
  if (type.builtIn === 'hexBinary') yield* textsMatching(patterns, minLength * 2, maxLength * 2);
  else if (type.itemType || type.builtIn === 'base64Binary') yield* textsMatching(patterns, 0, Infinity);
  else yield* textsMatching(patterns, minLength, maxLength);
}

const found = new WeakMap<SimpleType, Map<string, string | undefined>>();

/** A valid text of a type, made of `word` if any word will do; none if none was found. A QName is `{namespace}name`. */
export function sampleText(type: SimpleType, word: string): string | undefined {
  if (isQName(type) && type.facets.enumeration) return type.facets.enumeration[0];
  const known = found.get(type) ?? new Map<string, string | undefined>();
  if (!known.has(word)) {
    found.set(type, known.set(word, undefined));
    for (const text of candidates(type, word)) {
      if (!type.accepts(text)) continue;
      known.set(word, text);
      break;
    }
  }
  return known.get(word);
}

/** The value that a reader gives for a valid text. */
export function valueOfText(type: SimpleType, text: string): unknown {
  const { builtIn, itemType, memberTypes } = type;
  if (itemType) return (text.match(/\S+/g) ?? []).map((item) => valueOfText(itemType, item));
  if (memberTypes) return valueOfText(memberTypes.find((member) => member.accepts(text)) ?? memberTypes[0]!, text);
  if (NUMBER.test(builtIn)) return Number(text.replace('INF', 'Infinity'));
  if (BIGINT.test(builtIn)) return BigInt(text);
  if (builtIn === 'boolean') return /true|1/.test(text);
  if (builtIn.endsWith('Binary')) return Buffer.from(text, builtIn === 'hexBinary' ? 'hex' : 'base64');
  return /string$|^anySimpleType$/i.test(builtIn) ? text : text.trim();
}
