const TOKEN = /\\[pP]\{[^}]*\}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\[^]|\{\d+(?:,\d*)?\}|\(\?:|\[\^?|[^]/gu;
const NEEDS_ESCAPE = /^[\\|.?*+(){}\-[\]^]$/;
const MANY_CHARACTERS = /^\\[sSdDwWiIcCpP]/;

export const isQuantifier = (piece: string | undefined): boolean => /^(?:[?*+]$|\{\d)/.test(piece ?? '');

const literal = (char: string): string => (NEEDS_ESCAPE.test(char) ? `\\${char}` : char);

function standardEscape(token: string): string {
  if (/^\\[ux]./.test(token)) return literal(String.fromCharCode(parseInt(token.slice(2), 16)));
  return /^\\[^a-zA-Z\d]/.test(token) ? literal(token.slice(1)) : token;
}

/**
 * A pattern in pieces: classes, characters, quantifiers, brackets and bars. Java and .NET let schemas keep the habits of
 * their own dialects, as `\/`, `\u00C0`, `(?:` and `*?`, so those whose meaning is plain are put in XML Schema's.
 */
export function piecesOf(pattern: string): string[] {
  const tokens = (pattern.match(TOKEN) ?? []).map(standardEscape);
  const pieces: string[] = [];
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i]!;
    if (token.startsWith('[')) {
      const [source, end] = characterClass(tokens, i);
      pieces.push(source);
      i = end;
    } else if (token === '(?:') pieces.push('(');
    else if (token === '?' && isQuantifier(pieces.at(-1))) continue;
    else pieces.push(/^[\]{}]$/.test(token) ? literal(token) : token);
  }
  return pieces;
}

/** The class that opens at `start`, and the index of its last token. */
function characterClass(tokens: readonly string[], start: number): [source: string, end: number] {
  let source = tokens[start]!;
  let depth = 1;
  let canStartRange = false;
  for (let i = start + 1; i < tokens.length; i++) {
    const [token, next = ']'] = [tokens[i]!, tokens[i + 1]];
    if (token === ']') {
      source += token;
      if (--depth === 0) return [source, i];
    } else if (token === '-' && next.startsWith('[')) {
      source += token + tokens[++i]!;
      depth++;
    } else if (token === '-' && canStartRange && next !== ']' && !MANY_CHARACTERS.test(next)) {
      source += token + (next === '-' ? '\\-' : next);
      i++;
    } else {
      const edge = next === ']' || i === start + 1;
      source += token.startsWith('[') || (token === '-' && !edge) ? `\\${token}` : token;
      canStartRange = !MANY_CHARACTERS.test(token) && token !== '-';
      continue;
    }
    canStartRange = false;
  }
  throw new Error('a "[" is not closed');
}
