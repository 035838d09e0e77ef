import { randomUUID } from 'node:crypto';
import type { Document } from './document.js';
import type { Element } from './element.js';

/** A change to a document's text. All the rest stays as it was written. */
export interface Edit {
  readonly from: number;
  readonly to: number;
  readonly text: string;
}

export function applyEdits({ xml }: Document, edits: readonly Edit[]): string {
  let [result, at] = ['', 0];
  for (const { from, to, text } of edits.toSorted((a, b) => a.from - b.from)) {
    result += xml.slice(at, from) + text;
    at = to;
  }
  return result + xml.slice(at);
}

export const insertAt = (offset: number, text: string): Edit => ({ from: offset, to: offset, text });

const isEmptyTag = ({ xml }: Document, { contentStart }: Element): boolean => xml[contentStart - 2] === '/';
const startOf = ({ xml }: Document, { contentStart }: Element): number => xml.lastIndexOf('<', contentStart - 1);
const contentEndOf = ({ xml }: Document, { end }: Element): number => xml.lastIndexOf('<', end - 1);

export const outerXml = (document: Document, element: Element): string =>
  document.xml.slice(startOf(document, element), element.end);

export const innerXml = (document: Document, element: Element): string =>
  isEmptyTag(document, element) ? '' : document.xml.slice(element.contentStart, contentEndOf(document, element));

export const replaceElement = (document: Document, element: Element, text: string): Edit => ({
  from: startOf(document, element),
  to: element.end,
  text,
});

export const insertBefore = (document: Document, element: Element, text: string): Edit =>
  insertAt(startOf(document, element), text);

export const replaceContent = (document: Document, element: Element, text: string): Edit =>
  isEmptyTag(document, element)
    ? { from: element.contentStart - 2, to: element.contentStart, text: `>${text}</${element.tagName}>` }
    : { from: element.contentStart, to: contentEndOf(document, element), text };

export const prependContent = (document: Document, element: Element, text: string): Edit =>
  isEmptyTag(document, element) ? replaceContent(document, element, text) : insertAt(element.contentStart, text);

export const appendContent = (document: Document, element: Element, text: string): Edit =>
  isEmptyTag(document, element)
    ? replaceContent(document, element, text)
    : insertAt(contentEndOf(document, element), text);

export const addAttributes = (document: Document, element: Element, text: string): Edit =>
  insertAt(element.contentStart - (isEmptyTag(document, element) ? 2 : 1), text);

/** A prefix for the namespace that changes the meaning of nothing within the element, and its declaration if new. */
export function prefixFor(element: Element, namespace: string, wanted: string): [prefix: string, declaration: string] {
  let prefix = wanted;
  for (let n = 1; (element.resolve(prefix) ?? namespace) !== namespace; n++) prefix = `${wanted}${n}`;
  return [prefix, element.resolve(prefix) ? '' : ` xmlns:${prefix}="${namespace}"`];
}

/** The declarations that make these prefixes usable in new content of the element. */
export const declareWithin = (element: Element, namespaces: Readonly<Record<string, string>>): string =>
  Object.entries(namespaces)
    .map(([prefix, namespace]) => (element.resolve(prefix) === namespace ? '' : ` xmlns:${prefix}="${namespace}"`))
    .join('');

export const newId = (): string => `id-${randomUUID()}`;
