import { compile } from 'xspattern';

/** A part of a pattern, with the least and the greatest length of what it matches. */
type Term = { readonly least: number; readonly most: number } & (
  | { readonly kind: 'character'; readonly characters: readonly string[] }
  | { readonly kind: 'sequence' | 'choice'; readonly terms: readonly Term[] }
  | { readonly kind: 'repeat'; readonly term: Term; readonly min: number; readonly max: number }
);

/** Chooses a whole number below `count`. */
type Pick = (count: number) => number;

const TOKEN = /\\[pP]\{[^}]*\}|\\[^]|\{\d+(?:,\d*)?\}|[^]/gu;
const QUANTIFIERS = new Map([
  ['?', '{0,1}'],
  ['*', '{0,}'],
  ['+', '{1,}'],
]);
const ASCII = Array.from({ length: 95 }, (_, i) => String.fromCharCode(0x7e - i));
const PREFERRED = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890', ...ASCII];
const ATTEMPTS = 3000;
const USUAL_LENGTH = 6;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);
const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);
const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(value, most));

/** Some characters of a class. xspattern is asked, since classes have Unicode's blocks, categories and subtraction. */
function charactersOf(source: string): string[] {
  const matches = compile(source);
  const found = [...new Set([...PREFERRED, ...source])].filter(matches);
  for (let code = 9; found.length === 0 && code < 0x30000; code++) {
    const character = String.fromCodePoint(code);
    if (/[\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u.test(character) && matches(character)) {
      found.push(character);
    }
  }
  return found;
}

function parse(pattern: string): Term {
  const tokens = pattern.match(TOKEN) ?? [];
  let at = 0;

  const atom = (): Term => {
    let source = tokens[at++]!;
    if (source === '(') {
      const group = choice();
      at++;
      return group;
    }
    for (let depth = Number(source === '['); depth > 0 && at < tokens.length; source += tokens[at++]!) {
      depth += Number(tokens[at] === '[' && tokens[at - 1] === '-') - Number(tokens[at] === ']');
    }
    const characters = /^(?:[.[]|\\[a-z])/i.test(source) ? charactersOf(source) : [source.replace(/^\\/, '')];
    return { kind: 'character', characters, least: 1, most: 1 };
  };

  const piece = (): Term => {
    const term = atom();
    const range = /^\{(\d+)(,?)(\d*)\}$/.exec(QUANTIFIERS.get(tokens[at]!) ?? tokens[at] ?? '');
    if (!range) return term;
    at++;
    const min = Number(range[1]);
    const max = range[2] ? Number(range[3] || Infinity) : min;
    return { kind: 'repeat', term, min, max, least: min * term.least, most: times(max, term.most) };
  };

  const sequence = (): Term => {
    const terms: Term[] = [];
    while (at < tokens.length && tokens[at] !== '|' && tokens[at] !== ')') terms.push(piece());
    return { kind: 'sequence', terms, least: sum(terms.map((t) => t.least)), most: sum(terms.map((t) => t.most)) };
  };

  const choice = (): Term => {
    const terms = [sequence()];
    while (tokens[at] === '|' && at++ < tokens.length) terms.push(sequence());
    const [least, most] = [Math.min(...terms.map((t) => t.least)), Math.max(...terms.map((t) => t.most))];
    return { kind: 'choice', terms, least, most };
  };

  return choice();
}

/** A text of the term, as near to `length` as it can be. */
function spell(term: Term, length: number, pick: Pick): string {
  if (term.kind === 'character') return term.characters[pick(term.characters.length)] ?? '';
  if (term.kind === 'choice') {
    const fitting = term.terms.filter(({ least, most }) => least <= length && length <= most);
    const branches = fitting.length > 0 && pick(8) < 7 ? fitting : term.terms;
    return spell(branches[pick(branches.length)]!, length, pick);
  }
  let terms: readonly Term[];
  if (term.kind === 'repeat') {
    const { least, most } = term.term;
    const fewest = clamp(length > 0 ? Math.ceil(length / most) || 1 : 0, term.min, Math.min(term.max, length));
    const extra = clamp(Math.floor(length / (least || 1)), fewest, term.max) - fewest;
    terms = new Array<Term>(fewest + pick(extra + 1)).fill(term.term);
  } else ({ terms } = term);

  const lengths = terms.map(({ least }) => least);
  let spare = length - sum(lengths);
  const open = terms.flatMap(({ least, most }, i) => (least < most ? i : []));
  for (; spare > 0 && open.length > 0; spare--) {
    const turn = (spare + pick(open.length)) % open.length;
    const i = open[turn]!;
    if (++lengths[i]! === terms[i]!.most) open.splice(turn, 1);
  }
  return terms.map((part, i) => spell(part, lengths[i]!, pick)).join('');
}

/**
 * Texts for XML Schema patterns, the plainest first. Each fits one pattern; the caller checks it against the others,
 * and against the type's other facets. The order is always the same.
 */
export function* textsMatching(patterns: readonly string[], least: number, most: number): Generator<string> {
  const terms = patterns.map(parse).reverse();
  const shortest = Math.max(least, ...terms.map((term) => term.least));
  const longest = Math.min(most, ...terms.map((term) => term.most));
  for (const term of terms) yield spell(term, clamp(USUAL_LENGTH, shortest, longest), () => 0);

  let seed = 1;
  const pick: Pick = (count) => Math.floor(((seed = (seed * 48_271) % 0x7fffffff) / 0x7fffffff) * count);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const length = clamp(shortest + pick(1 + (attempt % 24)), shortest, longest);
    yield spell(terms[attempt % terms.length]!, length, pick);
  }
}
