import type { SourceElement } from '../compile/source.js';
import { Invalid } from '../errors.js';
import type { SimpleType } from '../model.js';
import { plainContext, type SimpleCodec } from '../simple/simple-type.js';
import { isSingleFacet } from './schema-grammar.js';
import type { Warnings } from './warnings.js';

type Count = 'length' | 'minLength' | 'maxLength' | 'totalDigits' | 'fractionDigits';
type Bound = 'minInclusive' | 'maxInclusive' | 'minExclusive' | 'maxExclusive';

/** Pairs of facets of which the first may not be above the second, or with `true`, not equal to it either. */
const PAIRS: readonly (readonly [lower: Count | Bound, upper: Count | Bound, strictly?: boolean])[] = [
  ['minLength', 'maxLength'],
  ['minLength', 'length'],
  ['length', 'maxLength'],
  ['fractionDigits', 'totalDigits'],
  ['minInclusive', 'maxInclusive'],
  ['minExclusive', 'maxExclusive'],
  ['minInclusive', 'maxExclusive', true],
  ['minExclusive', 'maxInclusive', true],
];

const WHITE_SPACE = ['preserve', 'replace', 'collapse'];

function derivesFromBuiltIn(type: SimpleType | undefined, names: RegExp): boolean {
  return type !== undefined && (names.test(type.builtIn) || derivesFromBuiltIn(type.base, names));
}

function applies(facet: string, base: SimpleCodec): boolean {
  if (facet.endsWith('Digits')) return derivesFromBuiltIn(base, /^decimal$/);
  if (facet === 'whiteSpace') return !base.memberTypes;
  if (!/length$/i.test(facet) || base.itemType) return true;
  return derivesFromBuiltIn(base, /^(string|anyURI|QName|NOTATION|hexBinary|base64Binary)$/);
}

/** Warns of facets that do not fit their base, that no value can meet, or that allow what the base does not. */
export function checkFacets(restriction: SourceElement, type: SimpleCodec, warnings: Warnings): void {
  const { base, facets } = type;
  if (!base) return;
  // Values that cannot be compared, such as times with and without a zone, give NaN and so no warning.
  const compare = (a: number | string | undefined, b: number | string | undefined): number => {
    if (a === undefined || b === undefined) return NaN;
    return typeof a === 'number' ? a - (b as number) : (base.lexical?.compare?.(a, b as string) ?? NaN);
  };

  const own = new Map<string, SourceElement>();
  for (const node of restriction.children) {
    const { name } = node;
    if (name === 'enumeration') {
      const read = base.read(
        node.get('value') ?? '',
        plainContext((prefix) => node.resolve(prefix)),
      );
      if (read instanceof Invalid) warnings.add(node, `this enumeration value can never be used: ${read.reason}`);
    }
    if (!isSingleFacet(name)) continue;
    if (own.has(name)) warnings.add(node, `${name} is given twice`);
    own.set(name, node);
    if (!applies(name, base)) warnings.add(node, `${name} does not apply to ${base.label}`);
    else if (name === 'whiteSpace') {
      if (WHITE_SPACE.indexOf(type.whiteSpace) < WHITE_SPACE.indexOf(base.whiteSpace)) {
        warnings.add(node, `whiteSpace cannot be ${type.whiteSpace}, as that of the base type is ${base.whiteSpace}`);
      }
    } else {
      const facet = name as Count | Bound;
      const inherited = facet === 'fractionDigits' && derivesFromBuiltIn(base, /^integer$/) ? 0 : base.facets[facet];
      const order = compare(facets[facet], inherited);
      const wider = name === 'length' ? Math.abs(order) > 0 : name.startsWith('min') ? order < 0 : order > 0;
      if (wider) warnings.add(node, `${name} (${facets[facet]}) is outside that of the base type (${inherited})`);
    }
  }

  if (own.has('totalDigits') && facets.totalDigits === 0)
    warnings.add(own.get('totalDigits')!, 'totalDigits must be above 0');
  for (const side of ['min', 'max']) {
    const node = own.has(`${side}Inclusive`) && own.get(`${side}Exclusive`);
    if (node) warnings.add(node, `${side}Inclusive and ${side}Exclusive cannot both be given`);
  }
  for (const [lower, upper, strictly] of PAIRS) {
    const node = own.get(lower) ?? own.get(upper);
    const order = node ? compare(facets[lower], facets[upper]) : NaN;
    if (order > 0 || (strictly && order === 0)) {
      warnings.add(
        node!,
        `${lower} (${facets[lower]}) is ${order > 0 ? 'above' : 'equal to'} ${upper} (${facets[upper]})`,
      );
    }
  }
}
