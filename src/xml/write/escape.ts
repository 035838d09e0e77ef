const ESCAPED = /[&<>"\t\n\r]/g;

/** Text made safe for an attribute value or for element content. */
export const escapeXml = (text: string): string => text.replace(ESCAPED, (char) => `&#${char.charCodeAt(0)};`);

/** Replaces what XML cannot carry. Only for diagnostics, which must get through whatever they quote. */
export const printable = (text: string): string =>
  text.replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
