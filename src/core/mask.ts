import { inspect } from 'node:util';
import { XmlElement } from '../xml/element.js';
import { setOwn } from '../xml/text.js';
import { SoapData } from './data.js';
import type { ConnectionOptions } from './plugins.js';

const MASK = '***';
const SECRET_WORDS =
  'pass(?:word|wd|phrase|code)|pwd|secret|token|credential|authorization|cookie|nonce|' +
  '(?:api|access|private|licen[cs]e|auth)[-_]?key|session[-_]?id|signature';
const SECRET_NAME = new RegExp(`${SECRET_WORDS}|^(?:pass|pin|auth)$`, 'i');
const TAG = /<(\/?)([^\s<>/!?]+)((?:[^<>"']|"[^"<]*"|'[^'<]*')*)>|<!\[CDATA\[/g;

const isSecret = (name: string): boolean => SECRET_NAME.test(name.replace(/^.*[:}@]/, ''));

/** Hides the user and password in URLs, and secrets in their queries. */
export const maskUrls = (text: string): string =>
  text
    .replace(/(:\/\/)[^\s/"<>]{1,1024}@/g, `$1${MASK}@`)
    .replace(/([?&;]([\w.-]{1,64})=)[^\s&"<>]*/g, (all, head: string, name: string) =>
      isSecret(name) || /^(key|sig)$/i.test(name) ? head + MASK : all,
    );

/** Hides all text inside elements named like a credential, and such attributes. It copes with XML that is cut off. */
export function maskXml(xml: string): string {
  let result = '';
  let done = 0;
  let hiding = 0;
  const text = (end: number): string => (hiding > 0 && xml.slice(done, end).trim() ? MASK : xml.slice(done, end));
  const tags = new RegExp(TAG);
  for (let match = tags.exec(xml); match; match = tags.exec(xml)) {
    const [tag, closing, name, rest] = match;
    if (name === undefined) {
      const end = xml.indexOf(']]>', match.index);
      tags.lastIndex = end < 0 ? xml.length : end;
      continue;
    }
    result += text(match.index);
    result += tag.replace(/(\s([^\s="']+)\s*=\s*)(?:"[^"]*"|'[^']*')/g, (all, head: string, attribute: string) =>
      isSecret(attribute) && !attribute.startsWith('xmlns') ? `${head}"${MASK}"` : all,
    );
    done = tags.lastIndex;
    if (closing) hiding = Math.max(hiding - 1, 0);
    else if (!rest!.endsWith('/') && (hiding > 0 || isSecret(name))) hiding++;
  }
  return maskUrls(result + text(xml.length));
}

function maskValue(value: unknown, seen: Map<unknown, unknown>, depth: number): unknown {
  if (typeof value === 'string') return maskUrls(value);
  if (value instanceof XmlElement) return maskXml(value.toString());
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || value instanceof Date) return value;
  if (seen.has(value) || depth > 8) return seen.get(value) ?? '…';
  const named = value as { name?: unknown; value?: unknown };
  if ((value instanceof SoapData || 'value' in named) && isSecret(String(named.name))) {
    return { name: named.name, value: MASK };
  }
  const copy = (Array.isArray(value) ? [] : {}) as Record<string, unknown>;
  seen.set(value, copy);
  const entries = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
  for (const [key, item] of entries.slice(0, 200)) {
    if (item !== undefined) setOwn(copy, String(key), isSecret(String(key)) ? MASK : maskValue(item, seen, depth + 1));
  }
  return copy;
}

/** A value as a log may show it. */
export const showMasked = (value: unknown): string =>
  typeof value === 'string'
    ? maskXml(value)
    : inspect(maskValue(value, new Map(), 0), { depth: 10, breakLength: 120, maxStringLength: 1000 });

const EXCERPT_LENGTH = 1000;

/** The start of a response, for an error. An error page may repeat the request, credentials and all. */
export function excerptOf(text: string, { auth, httpHeaders }: ConnectionOptions): string {
  const given = Object.entries({ ...auth, ...httpHeaders }).filter(([name]) => isSecret(name) || name === 'bearer');
  let masked = maskXml(text).replace(/\b(Basic|Bearer) +(?!realm\b)[\w.~+/=-]{8,}/g, `$1 ${MASK}`);
  for (const [, secret] of given)
    if (typeof secret === 'string' && secret.length > 2) masked = masked.replaceAll(secret, MASK);
  return masked.slice(0, EXCERPT_LENGTH);
}
