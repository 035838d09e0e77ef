import { createRequire } from 'node:module';

export type Matcher = (text: string) => boolean;

const SHORT_TEXT = 64;
const FEW_QUANTIFIERS = 4;

/** In XML Schema `\d` and `\w` cover all of Unicode, and `\s` only four characters. */
const CLASSES: Readonly<Record<string, string>> = {
  d: '\\p{Nd}',
  D: '\\P{Nd}',
  s: '[ \\t\\n\\r]',
  S: '[^ \\t\\n\\r]',
  w: '[^\\p{P}\\p{Z}\\p{C}]',
  W: '[\\p{P}\\p{Z}\\p{C}]',
  n: '\\n',
  r: '\\r',
  t: '\\t',
};
const TOKEN = /\\[pP]\{[^}]*\}|\\[^]|\{\d+(?:,\d*)?\}|\[\^?|[^]/gu;

const literal = (char: string): string => `\\u{${char.codePointAt(0)!.toString(16)}}`;

/**
 * Compiles an XML Schema pattern; throws if it is not one. JavaScript's engine is far quicker but backtracks, so it
 * gets only what cannot explode. The rest goes to xspattern, which takes linear time.
 */
export function compilePattern(pattern: string): Matcher {
  const compileLinear = (): Matcher =>
    (createRequire(import.meta.url)('xspattern') as { compile(pattern: string): Matcher }).compile(pattern);
  const native = translate(pattern);
  if (!native) return compileLinear();
  let linear: Matcher | undefined;
  return (text) =>
    native.choices <= 1 || (native.choices <= FEW_QUANTIFIERS && text.length <= SHORT_TEXT)
      ? native.regex.test(text)
      : (linear ??= compileLinear())(text);
}

/** `choices` counts the quantifiers at which the engine may have to try many lengths. */
function translate(pattern: string): { regex: RegExp; choices: number } | undefined {
  const tokens = pattern.match(TOKEN) ?? [];
  let source = '';
  let inClass = false;
  let choices = 0;
  for (const [i, token] of tokens.entries()) {
    const previous = tokens[i - 1] ?? '';
    if (/^\\([iIcC]|[pP]\{Is)/.test(token) || (inClass && token.startsWith('['))) return undefined;
    if (token.startsWith('\\')) {
      if (/^\\[pP]\{/.test(token)) source += token;
      else if (Object.hasOwn(CLASSES, token[1]!)) source += CLASSES[token[1]!];
      else if (/^\\[^\w]/.test(token)) source += literal(token.slice(1));
      else return undefined;
    } else if (inClass) {
      inClass = token !== ']';
      const isRange = token === '-' && !previous.startsWith('[') && tokens[i + 1] !== ']' && tokens[i - 2] !== '-';
      source += !inClass || isRange ? token : [...token].map(literal).join('');
    } else if (/^([*+?]|\{\d)/.test(token)) {
      if (previous === ')' && token !== '?') return undefined;
      choices += token === '?' ? 0.2 : /^\{\d+\}$/.test(token) ? 0 : 1;
      source += token;
    } else {
      inClass = token.startsWith('[');
      if (token === '.') source += '[^\\n\\r]';
      else if (token === '(') source += '(?:';
      else source += inClass || token === ')' || token === '|' ? token : literal(token);
    }
  }
  try {
    return { regex: new RegExp(`^(?:${source})$`, 'v'), choices };
  } catch {
    return undefined;
  }
}
