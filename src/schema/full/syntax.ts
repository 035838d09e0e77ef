import type { SimpleCodec } from '../simple/simple-type.js';

/** Characters that only need escaping, such as a space, are allowed in `anyURI`. */
function uriProblem(text: string): string | undefined {
  if (/%(?![\da-f]{2})/i.test(text)) return 'expected xs:anyURI, got a "%" without two hex digits after it';
  if (text.indexOf('#') !== text.lastIndexOf('#')) return 'expected xs:anyURI, got a second "#"';
  if (/^[^:/?#]*:/.test(text) && !/^[a-z][a-z\d+.-]*:/i.test(text))
    return 'expected xs:anyURI, got a ":" that follows no scheme';
  return undefined;
}

const durationProblem = (text: string): string | undefined =>
  text.endsWith('.S') ? 'expected xs:duration, got no digit after the decimal point' : undefined;

/**
 * The check of a type's values, or a list's items, for faults that strict reading lets pass. A union has none, since
 * another of its members might take the text.
 */
export function syntaxCheckOf(type: SimpleCodec): ((text: string) => string | undefined) | undefined {
  const { builtIn } = type.itemType ?? type;
  return builtIn === 'anyURI' ? uriProblem : builtIn === 'duration' ? durationProblem : undefined;
}
