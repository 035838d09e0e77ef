const BLOCKS = 'p|div|ul|ol|dl|dt|dd|table|thead|tbody|tr|h[1-6]|pre|blockquote|para|summary|remarks|html|body';
const INLINE = 'a|b|i|u|em|strong|code|tt|span|font|small|big|sub|sup|center|td|th';
const ATTRIBUTES = String.raw`(?:\s+[\w:-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s"'<>]+))*`;
const TAG = new RegExp(String.raw`<(/?)(br|hr|li|${BLOCKS}|${INLINE})(${ATTRIBUTES})\s*/?>`, 'gi');
const BLOCK = new RegExp(`^(?:${BLOCKS})$`);

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ' };

/** Stands for a line break that several tags in a row share. XML text cannot hold this character. */
const BOUNDARY = '\0';

function characterOf(entity: string, name: string): string {
  if (!name.startsWith('#')) return ENTITIES[name]!;
  const code = Number(`0${name.slice(1)}`);
  return code >= 0x20 && code <= 0x10ffff ? String.fromCodePoint(code).toWellFormed() : entity;
}

/**
 * Documentation without the HTML that .NET and Javadoc leave in it. Documentation also speaks of XML elements, such
 * as `<order>` or `<code>`, so a tag is removed only if it is one of HTML's, and is closed or needs no closing.
 */
export function plainText<Text extends string | undefined>(documentation: Text): Text {
  if (!documentation?.includes('<')) return documentation;
  const closed = new Set(
    [...documentation.matchAll(TAG)].flatMap(([, slash, name]) => (slash ? name!.toLowerCase() : [])),
  );
  let link: string | undefined;
  const text = documentation.replace(TAG, (tag, slash: string, spelt: string, attributes: string) => {
    const name = spelt.toLowerCase();
    if (name === 'br' || name === 'hr') return '\v';
    if (name === 'li') return slash ? BOUNDARY : `${BOUNDARY}- `;
    if (name !== 'p' && !closed.has(name)) return tag;
    if (BLOCK.test(name)) return BOUNDARY;
    if (name !== 'a') return slash && (name === 'td' || name === 'th') ? ' ' : '';
    const after = slash && link ? ` (${link})` : '';
    link = /\bhref\s*=\s*["']?(https?:[^\s"']+)/i.exec(attributes)?.[1];
    return after;
  });
  if (text === documentation) return documentation;
  return text
    .replace(/&(amp|lt|gt|quot|apos|nbsp|#\d{1,7}|#x[\da-fA-F]{1,6});/g, characterOf)
    .replace(/[\s\0]+/g, (gap) => {
      const breaks = Math.max(gap.split('\v').length - 1, Number(gap.includes(BOUNDARY)));
      return breaks > 0 ? '\n'.repeat(Math.min(breaks, 2)) : gap;
    })
    .trim() as Text;
}
