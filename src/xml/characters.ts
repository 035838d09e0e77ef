import { XmlError } from './errors.js';

export const isSpace = (code: number): boolean => code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;

/** Whether the text is only XML white space, which is less than what `trim()` removes. */
export function isBlank(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (!isSpace(text.charCodeAt(i))) return false;
  return true;
}

/** V8 does not copy a cut of this length or more, but keeps the whole text that it came from alive. */
export const SHORTEST_SHARED = 13;

/** A copy of a text that was cut from a larger one. */
export const detached = (text: string): string => (text.length < SHORTEST_SHARED ? text : ` ${text}`.slice(1));

/** saxes would take a lone surrogate and the character after it for a pair. */
export function requireWellFormed(text: string): string {
  if (!text.isWellFormed()) throw new XmlError('The text holds half of a surrogate pair, which XML cannot carry');
  return text;
}
