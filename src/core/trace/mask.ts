import { inspect } from 'node:util';
import { setOwn } from '../../support/own-keys.js';
import { isSecret, MASK, maskUrls } from '../../support/secrets.js';
import { XmlElement } from '../../xml/element.js';
import { SoapData } from '../message/data.js';

const TAG = /<(\/?)([^\s<>/!?]+)(?=[\s/>])((?:[^<>"']|"[^"<]*"|'[^'<]*')*)>|<!\[CDATA\[|<!--/g;
const PASSES = 4;

/** Hides the value that an error quotes, as in `login/password: expected xs:int, got "…"`. */
const maskQuoted = (text: string): string =>
  text.replace(/(?<![\w-])([\w-]{1,64})(: expected [^<\n]{0,300}?got )[^<\n]*/g, (all, name: string, middle: string) =>
    isSecret(name) ? name + middle + MASK : all,
  );

const maskAttributes = (tag: string): string =>
  tag.replace(/(\s([^\s="']+)\s*=\s*)(?:"[^"]*"?|'[^']*'?)/g, (all, head: string, attribute: string) =>
    isSecret(attribute) && !attribute.startsWith('xmlns') ? `${head}"${MASK}"` : all,
  );

/** One pass over XML. It adds to `secretIds` the elements that a hidden one refers to. */
function maskElements(xml: string, secretIds: Set<string>): string {
  let result = '';
  let done = 0;
  let hiding = 0;
  /** Whether the last element was a map's key or a member's name, and named a credential. */
  let announced = false;
  const text = (end: number): string => (hiding > 0 && xml.slice(done, end).trim() ? MASK : xml.slice(done, end));
  const tags = new RegExp(TAG);
  for (let match = tags.exec(xml); match; match = tags.exec(xml)) {
    const [tag, closing, name, rest = ''] = match;
    if (name === undefined) {
      const end = xml.indexOf(tag === '<!--' ? '-->' : ']]>', match.index);
      tags.lastIndex = end < 0 ? xml.length : end;
      continue;
    }
    const before = text(match.index);
    result += before + maskAttributes(tag);
    done = tags.lastIndex;
    if (closing) hiding = Math.max(hiding - 1, 0);
    else {
      const id = /[\s:]id\s*=\s*["']([^"']*)/.exec(rest)?.[1];
      const secret = hiding > 0 || isSecret(name) || (announced && /(?:^|:)value$/i.test(name)) || secretIds.has(id!);
      const reference = secret && /[\s:]h?ref\s*=\s*["']#?([^"']*)/.exec(rest)?.[1];
      if (reference) secretIds.add(reference);
      if (secret && !rest.endsWith('/')) hiding++;
    }
    announced = closing !== '' && /(?:^|:)(?:key|name)$/i.test(name) && isSecret(before.slice(0, 200).trim());
  }
  return result + maskAttributes(text(xml.length));
}

/** Hides all text inside elements named like a credential, and such attributes. It copes with XML that is cut off. */
export function maskXml(xml: string): string {
  const secretIds = new Set<string>();
  let masked = maskElements(xml, secretIds);
  // A value may stand before the reference that shows it to be a secret.
  for (let pass = 1, known = 0; pass < PASSES && secretIds.size > known; pass++) {
    known = secretIds.size;
    masked = maskElements(xml, secretIds);
  }
  return maskQuoted(maskUrls(masked));
}

function maskValue(value: unknown, seen: Set<unknown>, depth: number): unknown {
  if (typeof value === 'string') return maskUrls(value);
  if (value instanceof XmlElement) return maskXml(value.toString());
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || value instanceof Date) return value;
  // Shown again at each mention, a web of references would grow exponentially.
  if (seen.has(value)) return '[shown above]';
  if (depth > 8) return '…';
  const { name, key, Name, Key } = value as Record<string, unknown>;
  const label = name ?? key ?? Name ?? Key;
  const labelled = value instanceof SoapData || 'value' in value || 'Value' in value;
  if (labelled && typeof label === 'string' && isSecret(label)) return { name: label, value: MASK };
  const copy = (Array.isArray(value) ? [] : {}) as Record<string, unknown>;
  seen.add(value);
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
    : inspect(maskValue(value, new Set(), 0), { depth: 10, breakLength: 120, maxStringLength: 1000 });
