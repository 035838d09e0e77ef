import { quote, shorten } from '../../support/quote.js';
import type { XmlElement } from '../../xml/element.js';
import { Invalid } from '../errors.js';
import { BUILT_IN_TYPES } from '../simple/built-in-types.js';
import { compilePattern } from '../simple/pattern.js';
import { plainContext, type SimpleCodec } from '../simple/simple-type.js';
import { xsd } from './markup.js';
import type { Place } from './place.js';

const SIZES = ['length', 'minLength', 'maxLength'];
const BOUNDS = ['minInclusive', 'minExclusive', 'maxInclusive', 'maxExclusive'];

/** Pairs that XML Schema does not allow together. */
const RIVALS = [
  ['length', 'minLength'],
  ['length', 'maxLength'],
  ['minInclusive', 'minExclusive'],
  ['maxInclusive', 'maxExclusive'],
] as const;

/** Pairs of which the first may not be above the second. */
const ORDERED = [
  ['minLength', 'maxLength'],
  ['fractionDigits', 'totalDigits'],
  ['minInclusive', 'maxInclusive'],
  ['minInclusive', 'maxExclusive'],
  ['minExclusive', 'maxInclusive'],
  ['minExclusive', 'maxExclusive'],
] as const;

const isDecimal = (type: SimpleCodec | undefined): boolean =>
  type !== undefined && (type.builtIn === 'decimal' || isDecimal(type.base));

function facetsFor(type: SimpleCodec): string[] {
  if (type.builtIn === 'boolean' || type.builtIn === 'QName') return [];
  if (type.builtIn === 'decimal') return ['pattern', ...BOUNDS, 'totalDigits', 'fractionDigits'];
  if (isDecimal(type)) return ['pattern', ...BOUNDS, 'totalDigits'];
  return ['pattern', ...(type.lexical?.compare ? BOUNDS : SIZES)];
}

/** The `<restriction>` for what `restrict` was given. */
export function restrictionOf(builtIn: string, given: unknown, place: Place): XmlElement {
  const type = BUILT_IN_TYPES.get(builtIn)!;
  const allowed = facetsFor(type);
  if (allowed.length === 0) throw place.error(`${type.label} cannot be restricted`);
  const facets = place.options(given, ['name', ...allowed]);
  const texts = new Map<string, string>();
  for (const facet of allowed.filter((name) => facets[name] !== undefined)) {
    texts.set(facet, facetText(type, facet, facets[facet], place.at(facet)));
  }

  for (const [one, other] of RIVALS) {
    if (texts.has(one) && texts.has(other)) throw place.error(`give ${one} or ${other}, not both`);
  }
  for (const [lower, upper] of ORDERED) {
    const [low, high] = [texts.get(lower), texts.get(upper)];
    if (low === undefined || high === undefined) continue;
    const order = BOUNDS.includes(lower) ? type.lexical!.compare!(low, high) : Number(low) - Number(high);
    const open = `${lower} ${upper}`.includes('Exclusive');
    if (open ? order >= 0 : order > 0) {
      throw place.error(`${lower} (${low}) must be ${open ? 'below' : 'at most'} ${upper} (${high})`);
    }
  }
  const children = [...texts].map(([facet, value]) => xsd(facet, { value }));
  return xsd('restriction', { base: type.label }, children);
}

function facetText(type: SimpleCodec, facet: string, value: unknown, place: Place): string {
  if (facet === 'pattern') return patternText(value, place);
  if (!BOUNDS.includes(facet)) return String(place.count(value, facet === 'totalDigits' ? 1 : 0));
  const text = type.write(value, plainContext());
  if (text instanceof Invalid) throw place.error(text.reason);
  if (text === 'NaN') throw place.expected('a number', value);
  return text;
}

function patternText(value: unknown, place: Place): string {
  if (value instanceof RegExp) throw place.error("expected a string in XML Schema's dialect, got a RegExp");
  const pattern = place.text(value);
  // Both are plain characters in XML Schema, so a pattern in JavaScript's habit would refuse every value meant.
  if (/^\^|\$$/.test(pattern)) {
    throw place.error('a pattern matches the whole text and has no anchors; for the characters, write \\^ and [$]');
  }
  try {
    compilePattern(pattern);
  } catch (error) {
    throw place.error(`${quote(pattern)} is not a pattern of XML Schema: ${shorten((error as Error).message, 200)}`);
  }
  return pattern;
}

/** The `<restriction>` for what `xs.enumeration` was given. */
export function enumerationOf(values: unknown, place: Place): XmlElement {
  if (!Array.isArray(values)) throw place.expected('an array of strings for the enumeration', values);
  if (values.length === 0) throw place.error('an enumeration needs at least one value');
  const texts = new Set<string>();
  for (const value of values) {
    if (texts.has(value)) throw place.error(`the enumeration has ${quote(value)} twice`);
    texts.add(place.text(value));
  }
  const children = [...texts].map((value) => xsd('enumeration', { value }));
  return xsd('restriction', { base: 'xs:string' }, children);
}
