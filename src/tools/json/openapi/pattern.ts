const TOKEN = /\\[pP]\{[^}]*\}|\\[^]|[^]/gu;
const NAME_START =
  ':A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';

/** What XML Schema's escapes mean, as the inside of a class. In upper case, each means all other characters. */
const CLASSES: Readonly<Record<string, string>> = {
  d: '\\p{Nd}',
  s: ' \\t\\n\\r',
  w: '\\p{L}\\p{M}\\p{N}\\p{S}',
  i: NAME_START,
  c: `${NAME_START}.0-9\\u00B7\\u0300-\\u036F\\u203F\\u2040\\-`,
  'p{IsBasicLatin}': '\\x00-\\x7F',
  'p{IsLatin-1Supplement}': '\\x80-\\xFF',
};

/** The characters of an escape that stands for many, and whether it means all the others. */
function classOf(token: string): { inside: string; negated: boolean } | undefined {
  if (token.length < 2 || token[0] !== '\\') return undefined;
  const letter = token[1]!.toLowerCase();
  const inside = CLASSES[letter + token.slice(2)];
  return inside === undefined ? undefined : { inside, negated: letter !== token[1] };
}

/** Takes the tokens of a class after its "[". A lookahead stands for subtraction, which JavaScript lacks. */
function characterClass(tokens: string[]): string {
  const negated = tokens[0] === '^' && tokens.shift();
  const members: string[] = [];
  let inside = '';
  let without = '';
  for (let token = tokens.shift(); token !== undefined && token !== ']'; token = tokens.shift()) {
    const named = classOf(token);
    if (token === '-' && tokens[0] === '[' && tokens.shift()) without = `(?!${characterClass(tokens)})`;
    else if (named?.negated) members.push(`[^${named.inside}]`);
    else inside += named?.inside ?? (token === '^' ? '\\^' : token);
  }
  const all = [...(inside ? [`[${inside}]`] : []), ...members].join('|');
  let whole = `[${negated ? '^' : ''}${inside}]`;
  if (members.length > 0) whole = negated ? `(?:(?!${all})[\\s\\S])` : `(?:${all})`;
  return without ? `(?:${without}${whole})` : whole;
}

/** A pattern of XML Schema in JSON Schema's dialect, which is JavaScript's. None if it names a block that is not known. */
export function translatePattern(pattern: string): string | undefined {
  const tokens = [...(pattern.match(TOKEN) ?? [])];
  let source = '';
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    const named = classOf(token);
    if (token === '[') source += characterClass(tokens);
    else if (named) source += `[${named.negated ? '^' : ''}${named.inside}]`;
    else if (token === '.') source += '[^\\n\\r]';
    else if (token === '^' || token === '$') source += `\\${token}`;
    else source += token === '\\-' ? '-' : token;
  }
  const anchored = `^(?:${source})$`;
  return compiles(anchored) ? anchored : undefined;
}

function compiles(source: string): boolean {
  try {
    return Boolean(new RegExp(source, 'u'));
  } catch {
    return false;
  }
}
