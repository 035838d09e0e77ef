// Pieces of TypeScript. All text from a contract goes through `literal`, `templateLiteral`, `propertyName`, `typeName` or `comment`.

const WIDTH = 100;
/** What would end a line, or make code look other than it is. */
const INVISIBLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

export const literal = (text: string): string => `'${text.replace(/['\\]/g, '\\$&').replace(INVISIBLE, escaped)}'`;

/** A literal that keeps the lines of a long text. */
export function templateLiteral(text: string): string {
  const safe = text.replace(/[`\\]|\$(?=\{)/g, '\\$&');
  return `\`${safe.replace(INVISIBLE, (character) => ('\n\t'.includes(character) ? character : escaped(character)))}\``;
}

export const propertyName = (key: string): string => (/^[A-Za-z_$][\w$]*$/.test(key) ? key : literal(key));

/** An identifier in PascalCase, which no reserved word is. */
export function typeName(text: string): string {
  const words = text.split(/[^\p{L}\p{Mn}\p{Mc}\p{Nd}_]|\P{ID_Continue}/u);
  const name = words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join('');
  return /^[\p{L}_]/u.test(name) ? name : `_${name}`;
}

/** A doc comment and its line end, or nothing. The compiler obeys some `@` tags, so none is left as one. */
export function comment(...paragraphs: (string | false | undefined)[]): string {
  const lines = paragraphs
    .filter(Boolean)
    .join('\n\n')
    .replaceAll('*/', '*\\/')
    .replace(/(?<!\w)@|@(?=internal)/g, '&#64;')
    .split(/\r\n?|\n/)
    .flatMap((line) => wrapped(line.replaceAll('\t', ' ').replace(INVISIBLE, escaped)));
  if (lines.length === 1) return lines[0] ? `/** ${lines[0]} */\n` : '';
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}

function wrapped(text: string): string[] {
  const lines = [''];
  for (const word of text.split(' ').filter(Boolean)) {
    const line = lines.pop()!;
    if (line === '') lines.push(word);
    else if (line.length + word.length < WIDTH) lines.push(`${line} ${word}`);
    else lines.push(line, word);
  }
  return lines;
}

const indented = (text: string, by = '  '): string => text.replaceAll('\n', `\n${by}`);

const isShort = (text: string): boolean => text.length <= WIDTH - 20 && !text.includes('\n');

/** The members of a union type. */
export type Union = readonly string[];

/** On one line if it is short; else each member begins a line, the first one too. */
function union(members: Union): string {
  const distinct = [...new Set(members)];
  if (distinct.includes('unknown')) return 'unknown';
  const line = distinct.join(' | ') || 'never';
  if (distinct.length <= 1 || isShort(line)) return line;
  return indented(distinct.map((member) => `\n| ${indented(member)}`).join(''));
}

/** `head` and a type, with no space left at the end of a line. */
const followedBy = (head: string, type: string): string => `${head}${type.startsWith('\n') ? '' : ' '}${type}`;

export function enclosed(open: string, members: Union, close: string): string {
  const type = union(members);
  return `${open}${type}${type.startsWith('\n') ? '\n' : ''}${close}`;
}

export function arrayOf(items: Union, readonly: boolean): string {
  const item = union(items);
  return `${readonly ? 'readonly ' : ''}${/^[\w[\]]+$/.test(item) ? item : enclosed('(', items, ')')}[]`;
}

export interface Property {
  readonly key: string;
  readonly type: Union;
  readonly optional?: boolean;
  readonly comment?: string;
}

export function objectType(properties: readonly Property[], { inline = true } = {}): string {
  const members = properties.map(({ key, type, optional, comment = '' }) => {
    // Where such a key is left out, the compiler and the program both find what every object inherits.
    const inherited = optional && key in Object.prototype && !key.startsWith('__') ? [`Object[${literal(key)}]`] : [];
    return followedBy(`${comment}${propertyName(key)}${optional ? '?' : ''}:`, union([...type, ...inherited]));
  });
  if (members.length === 0) return '{}';
  const line = `{ ${members.join('; ')} }`;
  return inline && isShort(line) ? line : `{${indented(members.map((member) => `\n${member};`).join(''))}\n}`;
}

export const alias = (name: string, type: Union): string => `${followedBy(`export type ${name} =`, union(type))};`;

/** By code unit, as the order of a locale differs between machines. */
export const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);
