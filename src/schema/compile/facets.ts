import { quote, shorten } from '../../support/quote.js';
import { formatName, type QName, resolveName } from '../../xml/names.js';
import { Invalid } from '../errors.js';
import type { Facets } from '../model.js';
import { digitsOf } from '../simple/decimal.js';
import { QNAME } from '../simple/lexical.js';
import { piecesOf } from '../simple/pattern-syntax.js';
import { compilePattern, type Matcher } from '../simple/pattern.js';
import { type FacetCheck, plainContext, SimpleCodec } from '../simple/simple-type.js';
import type { SourceElement } from './source.js';

type OwnFacets = { -readonly [K in keyof Facets]: Facets[K] };

const LISTED_CHOICES = 10;

type Limit = readonly [words: string, holds: (order: number) => boolean];

const SIZES = {
  length: ['a length of', (order) => order === 0],
  minLength: ['a length of at least', (order) => order >= 0],
  maxLength: ['a length of at most', (order) => order <= 0],
} satisfies Record<string, Limit>;

const BOUNDS = {
  minInclusive: ['at least', (order) => order >= 0],
  maxInclusive: ['at most', (order) => order <= 0],
  minExclusive: ['more than', (order) => order > 0],
  maxExclusive: ['less than', (order) => order < 0],
} satisfies Record<string, Limit>;

const isKey = <T extends object>(table: T, key: string): key is string & keyof T => Object.hasOwn(table, key);

/** XML Schema counts characters, where JavaScript counts UTF-16 units. */
function sizeOf(text: string, value: unknown): number {
  if (value instanceof Uint8Array || Array.isArray(value)) return value.length;
  let size = text.length;
  for (let i = 0; i < text.length; i++) if ((text.charCodeAt(i) & 0xfc00) === 0xdc00) size--;
  return size;
}

/** The type that the facets under a `<restriction>` make of `base`. */
export function restrict(
  base: SimpleCodec,
  restriction: SourceElement,
  name?: QName,
  documentation?: string,
): SimpleCodec {
  const facets: OwnFacets = { ...base.facets };
  const checks = [...base.checks];
  const matchers = [...base.matchers];
  for (const node of restriction.children) {
    const check = boundCheck(base, node, facets);
    if (check) checks.push(check);
  }

  const patterns = restriction.all('pattern');
  if (patterns.length > 0) {
    const [pattern, matches] = compile(patterns.map((node) => node.get('value') ?? '').join('|'), patterns[0]!);
    const expected = `text that matches ${shorten(pattern, 200)}`;
    facets.patterns = [...(facets.patterns ?? []), pattern];
    matchers.push(matches);
    checks.push((text) => (matches(text) ? undefined : expected));
  }

  const enumeration = restriction.all('enumeration');
  if (enumeration.length > 0) {
    const valueOf = (node: SourceElement): string => node.get('value') ?? '';
    const allowed = new Set<string>();
    for (const node of enumeration) {
      const scope = plainContext((prefix) => node.resolve(prefix));
      if (!(base.read(valueOf(node), scope) instanceof Invalid)) allowed.add(base.canonical(valueOf(node), scope));
    }
    facets.enumeration = enumeration.map((node) => {
      const qname = base.lexical === QNAME && resolveName(valueOf(node), node);
      return qname ? formatName(qname) : valueOf(node);
    });
    const listed = facets.enumeration.slice(0, LISTED_CHOICES).map(quote).join(', ');
    const expected = `one of ${listed}${enumeration.length > LISTED_CHOICES ? ', …' : ''}`;
    checks.push((text, _, context) => (allowed.has(base.canonical(text, context)) ? undefined : expected));
  }

  const whiteSpace = restriction.child('whiteSpace')?.require('value') ?? base.whiteSpace;
  if (whiteSpace !== 'preserve' && whiteSpace !== 'replace' && whiteSpace !== 'collapse') {
    throw restriction.error(`whiteSpace must be preserve, replace or collapse, not ${quote(whiteSpace)}`);
  }
  return new SimpleCodec({ ...base, name, base, documentation, facets, checks, matchers, whiteSpace });
}

function compile(pattern: string, node: SourceElement): [standard: string, matches: Matcher] {
  try {
    const standard = piecesOf(pattern).join('');
    return [standard, compilePattern(standard)];
  } catch (error) {
    throw node.error(`the pattern ${quote(pattern)} is not valid: ${shorten((error as Error).message, 200)}`);
  }
}

function boundCheck(base: SimpleCodec, node: SourceElement, facets: OwnFacets): FacetCheck | undefined {
  const { name } = node;
  const count = (): number => {
    if (!/^\+?\d+$/.test(node.require('value'))) throw node.error(`${name} must be a whole number`);
    return Number(node.require('value'));
  };
  if (isKey(SIZES, name)) {
    const [words, holds] = SIZES[name];
    const limit = (facets[name] = count());
    if (base.lexical === QNAME) return undefined;
    return (text, value) => (holds(sizeOf(text, value) - limit) ? undefined : `${words} ${limit}`);
  }
  if (isKey(BOUNDS, name)) {
    const [words, holds] = BOUNDS[name];
    const limit = (facets[name] = node.require('value'));
    const compare = base.lexical?.compare;
    if (!compare || base.lexical?.parse(limit, plainContext()) === undefined) {
      throw node.error(`${quote(limit)} cannot be the ${name} of ${base.label}`);
    }
    return (text) => (holds(compare(text, limit)) ? undefined : `${words} ${limit}`);
  }
  if (name !== 'totalDigits' && name !== 'fractionDigits') return undefined;
  const limit = (facets[name] = count());
  return (text) => {
    const { whole, fraction } = digitsOf(text);
    if (name === 'fractionDigits') return fraction.length > limit ? `at most ${limit} fraction digits` : undefined;
    return whole.length + fraction.length > limit ? `at most ${limit} digits` : undefined;
  };
}
