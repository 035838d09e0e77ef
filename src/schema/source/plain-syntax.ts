// The plain part of XML that contracts are written in: names in ASCII, and no entities but the five predefined ones.

export const LONGEST_NAME = 128;
export const MOST_SIMPLE_ATTRIBUTES = 12;

const SPACE = '[ \\t\\r\\n]';
const NAME = `[A-Za-z_][\\w.-]{0,${LONGEST_NAME - 1}}`;
const EQUALS = `${SPACE}*=${SPACE}*`;
const VALUE = `(?:"[^"<]*"|'[^'<]*')`;
const pseudoAttribute = (name: string, value: string): string => `${SPACE}+${name}${EQUALS}(?:"${value}"|'${value}')`;
const sticky = (source: string): RegExp => new RegExp(source, 'y');

export const DECLARATION = sticky(
  `<\\?xml${pseudoAttribute('version', '1\\.0')}(?:${pseudoAttribute('encoding', '[A-Za-z][\\w.-]*')})?` +
    `(?:${pseudoAttribute('standalone', '(?:yes|no)')})?${SPACE}*\\?>`,
);
export const INSTRUCTION_START = sticky(`<\\?(?![Xx][Mm][Ll][\\s?])${NAME}(?=${SPACE}|\\?>)`);
export const SPACES = sticky(`${SPACE}*`);
export const TAG_NAME = sticky(`${NAME}(?::${NAME})?`);
export const TAG_END = sticky(`${SPACE}*/?>`);

/** The rest of a start tag with a few attributes, of which none has a prefix, declares one, or comes twice. */
export const SIMPLE_ATTRIBUTES = sticky(
  `(?:${SPACE}+(?!xmlns)(${NAME})=${VALUE}(?!(?:${SPACE}+${NAME}=${VALUE}){0,${MOST_SIMPLE_ATTRIBUTES}}?${SPACE}+\\1=))` +
    `{0,${MOST_SIMPLE_ATTRIBUTES}}${SPACE}*/?>`,
);

/** One attribute: its prefix, its name, and its value with the quotes. */
export const ATTRIBUTE = sticky(`${SPACE}+(?:(${NAME}):)?(${NAME})${EQUALS}(${VALUE})`);

export const FORBIDDEN_CHARACTER = /[^\t\n\r -\uFFFD]/;

/** What text may hold only with a second look, or not at all. */
export const SUSPECT = /&(?!(?:amp|lt|gt|quot|apos);)|\]\]>/g;
export const CHARACTER_REFERENCE = /&#(\d{1,7}|x[\dA-Fa-f]{1,6});/y;

/** In content that is known to be well-formed: a CDATA section's text, a tag's local name, or else other markup. */
export const MARKUP = new RegExp(
  `<!\\[CDATA\\[([^]*?)\\]\\]>|</?(?:${NAME}:)?(${NAME})(?:[^>"']*${VALUE})*[^>"']*>|<!--[^]*?-->|<\\?[^]*?\\?>`,
  'g',
);

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const codeOf = (digits: string): number => Number(`0${digits}`);

export const isCharacter = (code: number): boolean =>
  code <= 0xffff
    ? !FORBIDDEN_CHARACTER.test(String.fromCharCode(code)) && (code & 0xf800) !== 0xd800
    : code <= 0x10ffff;

export const withReferencesRead = (text: string): string =>
  text.replace(/&(#?)(\w+);/g, (_, numeric, name: string) =>
    numeric ? String.fromCodePoint(codeOf(name)) : ENTITIES[name]!,
  );

const UNUSUAL_IN_VALUE = /[&\t\n\r]/;

/** The value of an attribute, from the text between its quotes. */
export const attributeValue = (text: string): string =>
  UNUSUAL_IN_VALUE.test(text) ? withReferencesRead(text.replace(/\r\n|[\t\n\r]/g, ' ')) : text;

const finders = new Map<string, RegExp>();

/** Matches a tag's attributes up to the opening quote of this one. The name is one of the standards', never a user's. */
export function upToValueOf(name: string): RegExp {
  let finder = finders.get(name);
  if (!finder)
    finders.set(name, (finder = sticky(`(?:${SPACE}+[\\w.:-]+${EQUALS}${VALUE})*?${SPACE}+${name}${EQUALS}["']`)));
  return finder;
}

/** Where a sticky pattern ends if it matches at this position, or else -1. */
export function endOfMatch(pattern: RegExp, text: string, position: number): number {
  pattern.lastIndex = position;
  return pattern.test(text) ? pattern.lastIndex : -1;
}
