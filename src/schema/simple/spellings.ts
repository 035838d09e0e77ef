import { digitsOf, plainNumber } from './decimal.js';
import type { Matcher, Progress } from './pattern.js';

/** The most zeros that are tried as padding. */
const WIDEST = 40;
const ZEROS = Array.from({ length: WIDEST + 1 }, (_, count) => '0'.repeat(count));
/** A search for a spelling gives up after this many steps, and this many more for each item of a list. */
const STEPS = 50_000;
const STEPS_FOR_ITEM = 500;

/** The start of a spelling, which all its patterns may still match. */
export class Start {
  readonly #patterns: readonly (readonly [Matcher, Progress | undefined])[];
  readonly #budget: { steps: number };

  constructor(patterns: readonly (readonly [Matcher, Progress | undefined])[] = [], budget = { steps: STEPS }) {
    this.#patterns = patterns;
    this.#budget = budget;
  }

  /** With more patterns, which begin to match here. */
  under(matchers: readonly Matcher[]): Start {
    return new Start([...this.#patterns, ...matchers.map((matcher) => [matcher, undefined] as const)], this.#budget);
  }

  /** None if a pattern refuses the text, or the search has gone on too long. */
  add(text: string): Start | undefined {
    if (this.#budget.steps-- < 0) return undefined;
    const next = this.#patterns.map(([matcher, from]) => [matcher, matcher.advance(from, text)] as const);
    return next.every(([, progress]) => progress) ? new Start(next, this.#budget) : undefined;
  }

  /** The ways to write a list, given the ways to write each item. */
  *lists(count: number, spell: (index: number, start: Start) => Iterator<string>): Generator<string> {
    if (count === 0) return yield '';
    this.#budget.steps += STEPS_FOR_ITEM * count;
    const chosen: string[] = [];
    const levels = [{ start: this as Start, options: spell(0, this) }];
    // Another way to a place from which no list was found would lead nowhere either.
    const visited = Array.from({ length: count }, (): Start[] => []);
    while (levels.length > 0 && this.#budget.steps >= 0) {
      const { start, options } = levels.at(-1)!;
      const option = options.next();
      if (option.done) {
        levels.pop();
        continue;
      }
      chosen[levels.length - 1] = option.value;
      if (levels.length === count) {
        if (start.add(option.value)) yield chosen.join(' ');
        continue;
      }
      const next = start.add(`${option.value} `);
      if (!next || visited[levels.length]!.some((other) => other.#equals(next))) continue;
      visited[levels.length]!.push(next);
      levels.push({ start: next, options: spell(levels.length, next) });
    }
  }

  #equals(other: Start): boolean {
    return this.#patterns.every(([, own], i) => {
      const theirs = other.#patterns[i]![1];
      return own?.state === theirs?.state && own?.length === theirs?.length;
    });
  }
}

/** The texts that take one option from each slot, as far as the patterns allow them. */
function* combinations(start: Start, slots: readonly (readonly string[])[], text = ''): Generator<string> {
  if (slots.length === 0) return yield text;
  for (const option of slots[0]!) {
    const next = start.add(option);
    if (next) yield* combinations(next, slots.slice(1), text + option);
  }
}

const signsOf = (text: string): string[] =>
  text.startsWith('-') ? ['-'] : /[1-9]/.test(text) ? ['', '+'] : ['', '+', '-'];

/** The ways to write a whole number: with leading zeros, and with a plus. */
export const integerSpellings = (text: string, start: Start): Iterable<string> =>
  combinations(start, [signsOf(text), ZEROS, [text.replace(/^[+-]/, '')]]);

/** The slots for digits before and after the point. Padding at the end changes first, as patterns mostly ask for that. */
function digitSlots(whole: string, fraction: string): string[][] {
  const padded = ZEROS.map((zeros) => `.${fraction}${zeros}`);
  const after = fraction ? padded : ['', ...padded.slice(1), ...(whole ? ['.'] : [])];
  return [whole ? ZEROS.map((zeros) => zeros + whole) : [...ZEROS.slice(1), ...(fraction ? [''] : [])], after];
}

export function decimalSpellings(text: string, start: Start, signs = signsOf(text)): Iterable<string> {
  const { whole, fraction } = digitsOf(text);
  return combinations(start, [signs, ...digitSlots(whole, fraction)]);
}

export function* floatSpellings(value: number, start: Start): Generator<string> {
  const signs = value < 0 || Object.is(value, -0) ? ['-'] : ['', '+'];
  yield* decimalSpellings(plainNumber(value), start, signs);
  const [mantissa, power] = Math.abs(value).toExponential().split('e');
  const digits = mantissa!.replace('.', '');
  // The point stands after the first digit if it can, and else further right or left.
  for (const point of [...ZEROS.keys()].flatMap((shift) => [1 + shift, -shift])) {
    const shifted =
      point > 0 ? `${digits.slice(0, point).padEnd(point, '0')}.${digits.slice(point)}` : `.${ZEROS[-point]}${digits}`;
    const { whole, fraction } = digitsOf(shifted);
    const exponent = String(Number(power) + 1 - point);
    const slots = [
      signs,
      ...digitSlots(whole, fraction),
      ['E', 'e'],
      signsOf(exponent),
      ZEROS.slice(0, 6),
      [exponent.replace('-', '')],
    ];
    yield* combinations(start, slots);
  }
}
