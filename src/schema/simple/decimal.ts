export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;

interface Digits {
  negative: boolean;
  whole: string;
  fraction: string;
}

/** The digits that matter in a valid decimal: no leading or trailing zeros. */
export function digitsOf(text: string): Digits {
  const [whole = '', fraction = ''] = text.replace(/^[+-]?0*/, '').split('.');
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  return { negative: text.startsWith('-') && (whole !== '' || end > 0), whole, fraction: fraction.slice(0, end) };
}

export function canonicalDecimal(text: string): string {
  const { negative, whole, fraction } = digitsOf(text);
  return `${negative ? '-' : ''}${whole || '0'}${fraction && '.'}${fraction}`;
}

/** Compares digit by digit, so that no precision is lost. */
export function compareDecimals(left: string, right: string): number {
  const [a, b] = [digitsOf(left), digitsOf(right)];
  if (a.negative !== b.negative) return a.negative ? -1 : 1;
  const order = (x: string, y: string): number => (x < y ? -1 : x > y ? 1 : 0);
  const size = a.whole.length - b.whole.length || order(a.whole, b.whole) || order(a.fraction, b.fraction);
  return a.negative ? -size : size;
}

/** A finite number without the exponent that `String` gives to very large and very small ones. */
export function plainNumber(value: number): string {
  const text = String(value);
  const match = text.includes('e') ? /^(-?)(\d)\.?(\d*)e([+-]\d+)$/.exec(text) : null;
  if (!match) return text;
  const [, sign, first, rest] = match as string[];
  const exponent = Number(match[4]);
  const digits = `${first}${rest}`;
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, '0'));
}
