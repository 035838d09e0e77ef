// How an answer is decoded and laid out.
import { counted, element, headerLines } from './dom.browser.js';

/** More text than this makes a browser crawl. */
const LONGEST_SHOWN = 200_000;

export function answerOf(headers, bytes) {
  const type = headers.get('content-type') ?? '';
  const xml = /^[^;]*[/+]xml\s*(;|$)/i.test(type);
  let decoder;
  try {
    decoder = new TextDecoder(/;\s*charset="?([\w-]+)/i.exec(type)?.[1]);
  } catch {
    decoder = new TextDecoder();
  }
  const cut = bytes.byteLength > LONGEST_SHOWN;
  return {
    xml,
    headers: headerLines(headers),
    text: decoder.decode(bytes.slice(0, LONGEST_SHOWN)),
    note: cut ? `\n\n… and ${counted(bytes.byteLength - LONGEST_SHOWN, 'byte')} more. Save has them all.` : '',
    // With this type a browser saves it, and never opens it as a document of this origin.
    file: URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' })),
  };
}

export const TOKEN = /<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->|<(?:"[^"<]*"|'[^'<]*'|[^"'<>])*>|<?[^<]+|</g;

/** XML as its own characters, with line breaks added only inside elements that hold no text. */
export function laidOut(xml) {
  const ancestors = [{}];
  const tokens = xml.match(TOKEN).map((text) => {
    const tag = /^<(?!!\[)[^]*>$/.test(text);
    const closes = tag && text[1] === '/' && ancestors.length > 1;
    const parent = closes ? ancestors.pop() : ancestors.at(-1);
    const token = { text, tag, parent, depth: ancestors.length - 1 };
    if (!tag) parent.hasText ||= ancestors.length > 1;
    else if (!closes) parent.hasTags = true;
    if (tag && /^<[^/?!]/.test(text) && !text.endsWith('/>')) ancestors.push({ parent });
    return token;
  });
  const fragment = new DocumentFragment();
  for (const { text, tag, parent, depth } of tokens) {
    parent.hasText ||= parent.parent?.hasText;
    const breaks = tag && parent.hasTags && !parent.hasText && fragment.hasChildNodes();
    if (breaks) fragment.append(`\n${'  '.repeat(Math.min(depth, 40))}`);
    if (tag || depth > 0 || text.trim()) fragment.append(tag ? element('span', { className: 'tag' }, text) : text);
  }
  return fragment;
}
