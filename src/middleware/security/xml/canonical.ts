// Canonical XML 1.0 and Exclusive XML Canonicalization 1.0, both without comments.

import { createHash } from 'node:crypto';
import type { XmlAttribute } from '../../../public.js';
import type { Document } from './document.js';
import { Element } from './element.js';

/** How XML becomes the bytes that are signed. */
export interface Canonicalization {
  readonly exclusive: boolean;
  /** The prefixes that the exclusive form declares even where no name uses them. */
  readonly prefixes?: readonly string[];
  /** The element that an enveloped-signature transform leaves out. */
  readonly omitted?: Element | undefined;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};
const PIECE = 65_536;

const escapeText = (text: string): string => text.replace(/[&<>\r]/g, (character) => ESCAPES[character]!);
const escapeValue = (text: string): string => text.replace(/[&<"\t\n\r]/g, (character) => ESCAPES[character]!);

const byCodePoint = (a: string, b: string): number => (a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b)));
const byName = (a: XmlAttribute, b: XmlAttribute): number =>
  byCodePoint(a.namespace, b.namespace) || byCodePoint(a.name, b.name);

class CanonicalWriter {
  readonly #method: Canonicalization;
  readonly #listed: ReadonlySet<string>;
  readonly #emit: (piece: string) => void;
  /** The namespaces that the output has in scope. */
  readonly #declared = new Map<string, string | undefined>([['', '']]);
  #pending = '';

  constructor(method: Canonicalization, emit: (piece: string) => void) {
    this.#method = method;
    this.#listed = new Set(method.prefixes?.map((prefix) => (prefix === '#default' ? '' : prefix)));
    this.#emit = emit;
  }

  write(target: Element | Document): void {
    let afterRoot = false;
    for (const node of target instanceof Element ? [target] : target.children) {
      if (node instanceof Element) this.#element(node, undefined);
      else this.#pending += afterRoot ? `\n${node.canonical}` : `${node.canonical}\n`;
      afterRoot ||= node instanceof Element;
    }
    this.#emit(this.#pending);
  }

  /** `parent` is absent for the topmost element of the output. */
  #element(element: Element, parent: Element | undefined): void {
    if (element === this.#method.omitted) return;
    const declarations = this.#declarationsOf(element, parent);
    const hidden = declarations.map(([prefix]) => [prefix, this.#declared.get(prefix)] as const);
    let tag = `<${element.tagName}`;
    for (const [prefix, namespace] of declarations) {
      this.#declared.set(prefix, namespace);
      tag += ` xmlns${prefix && ':'}${prefix}="${escapeValue(namespace)}"`;
    }
    const inherited = parent || this.#method.exclusive ? [] : element.xmlAttributes();
    for (const { prefix, name, value } of [...new Set([...element.attributes, ...inherited])].sort(byName)) {
      tag += ` ${prefix}${prefix && ':'}${name}="${escapeValue(value)}"`;
    }
    this.#pending += `${tag}>`;
    for (const child of element.children) {
      if (child instanceof Element) this.#element(child, element);
      else this.#pending += typeof child === 'string' ? escapeText(child) : child.canonical;
    }
    this.#pending += `</${element.tagName}>`;
    for (const [prefix, namespace] of hidden) this.#declared.set(prefix, namespace);
    if (this.#pending.length < PIECE) return;
    this.#emit(this.#pending);
    this.#pending = '';
  }

  #declarationsOf(element: Element, parent: Element | undefined): [prefix: string, namespace: string][] {
    const needed = element.namespaces(parent);
    if (this.#method.exclusive) {
      for (const prefix of needed.keys()) if (!this.#listed.has(prefix)) needed.delete(prefix);
      needed.set(element.prefix, element.namespace);
      for (const { prefix, namespace } of element.attributes) if (prefix !== '') needed.set(prefix, namespace);
    }
    return [...needed]
      .filter(([prefix, namespace]) => prefix !== 'xml' && this.#declared.get(prefix) !== namespace)
      .sort(([a], [b]) => byCodePoint(a, b));
  }
}

export function canonicalize(target: Element | Document, method: Canonicalization): string {
  let text = '';
  new CanonicalWriter(method, (piece) => (text += piece)).write(target);
  return text;
}

/** The digest of the canonical form, which is never held whole. */
export function digestOf(target: Element | Document, method: Canonicalization, algorithm: string): Buffer {
  const hash = createHash(algorithm);
  new CanonicalWriter(method, (piece) => hash.update(piece)).write(target);
  return hash.digest();
}
