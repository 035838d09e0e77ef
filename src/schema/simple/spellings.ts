import { plainNumber } from './decimal.js';

const WIDEST = 24;

/** The other ways to write a whole number: with leading zeros, and with a plus. */
export function* integerSpellings(text: string): Generator<string> {
  const digits = text.replace('-', '');
  for (let width = digits.length; width <= Math.max(WIDEST, digits.length); width++) {
    for (const sign of text.startsWith('-') ? ['-'] : ['', '+']) yield sign + digits.padStart(width, '0');
  }
}

function* fractions(digits = ''): Generator<string> {
  for (let width = digits.length; width <= Math.max(WIDEST, digits.length); width++) {
    yield width === 0 ? '' : `.${digits.padEnd(width, '0')}`;
  }
}

export function* decimalSpellings(text: string): Generator<string> {
  const [whole, fraction] = text.split('.');
  for (const before of integerSpellings(whole!)) for (const after of fractions(fraction)) yield before + after;
}

export function* floatSpellings(value: number): Generator<string> {
  const sign = Object.is(value, -0) ? '-' : '';
  yield* decimalSpellings(sign + plainNumber(value));
  const [, first, rest, direction, power] = /^(-?\d)\.?(\d*)e([+-])(\d+)$/.exec(sign + value.toExponential())!;
  const exponents = [power!, power!.padStart(2, '0'), power!.padStart(3, '0')].flatMap((digits) =>
    direction === '-' ? `-${digits}` : [digits, `+${digits}`],
  );
  for (const after of fractions(rest)) {
    for (const exponent of exponents) yield* [`${first}${after}E${exponent}`, `${first}${after}e${exponent}`];
  }
}
