import { LimitError } from '../../support/errors.js';
import { setOwn } from '../../support/own-keys.js';
import { detached, requireWellFormed, SHORTEST_SHARED } from '../characters.js';
import { NO_NAMESPACES, XmlElement } from '../element.js';
import type { StartTag, XmlAttribute, XmlHandler } from '../events.js';
import { XML_LIMITS, type XmlLimits } from '../limits.js';
import type { PrefixResolver } from '../names.js';
import { keepOriginal } from '../original.js';
import { decodeXml } from './decoder.js';
import { XmlParser } from './parser.js';

/** What looks like a prefix in a text. */
export const PREFIX_USE = /(?<![\w.\-\u0080-\uFFFF])[\w.\-\u0080-\uFFFF]+(?=:)/g;

const detachedAttribute = (attribute: XmlAttribute): XmlAttribute =>
  attribute.value.length < SHORTEST_SHARED ? attribute : { ...attribute, value: detached(attribute.value) };

/** Builds trees from events, one after another, and counts their nodes against the limit. */
export class TreeBuilder implements XmlHandler {
  nodes = 0;
  /** The tree that closed last. */
  result: XmlElement | undefined;
  readonly #stack: XmlElement[] = [];
  readonly #defaults = new Map<string, Readonly<Record<string, string>>>();
  readonly #limits: XmlLimits;

  constructor(limits: XmlLimits) {
    this.#limits = limits;
  }

  get building(): boolean {
    return this.#stack.length > 0;
  }

  /** Counts nodes that are kept without a type. */
  count(nodes: number): void {
    this.nodes += nodes;
    if (this.nodes > this.#limits.untypedNodes) throw new LimitError('untypedNodes', this.#limits.untypedNodes);
  }

  open(tag: StartTag): void {
    this.count(1 + tag.attributes.length);
    const { name, namespace, prefix, line } = tag;
    const attributes = tag.attributes.length === 0 ? tag.attributes : tag.attributes.map(detachedAttribute);
    const element = new XmlElement({ name, namespace, prefix, attributes, line });
    const declarations = tag.declarations?.();
    if (declarations) {
      keepOriginal(element, declarations);
    }
    this.#append(element);
    this.#stack.push(element);
  }

  text(cut: string): void {
    const text = detached(cut);
    const { children } = this.#stack.at(-1)!;
    const last = children.at(-1);
    if (typeof last === 'string') children[children.length - 1] = last + text;
    else if (text !== '') this.#append(text);
  }

  comment(markup: string): void {
    const element = this.#stack.at(-1);
    if (!element) return;
    const { children } = element;
    const last = children.at(-1);
    this.count(1);
    const place =
      typeof last === 'string'
        ? { index: children.length - 1, offset: last.length }
        : { index: children.length, offset: 0 };
    (keepOriginal(element).comments ??= []).push({ markup, ...place });
  }

  close(scope: PrefixResolver): void {
    const element = this.#stack.pop()!;
    element.namespaces = this.#usedPrefixes(element, scope);
    if (this.#stack.length === 0) this.result = element;
  }

  /** Drops the tree that was begun. */
  abandon(): void {
    this.#stack.length = 0;
  }

  #append(child: XmlElement | string): void {
    const parent = this.#stack.at(-1);
    // A first push would reserve room for 17 children, and most elements have one.
    if (parent?.children.length === 0) parent.children = [child];
    else parent?.children.push(child);
  }

  /** Any value may be a QName, so an element keeps the binding of everything that looks like a prefix. */
  #usedPrefixes(element: XmlElement, scope: PrefixResolver): Readonly<Record<string, string>> {
    const outer = element.prefix === '' ? '' : (scope.resolve('') ?? '');
    let used: Record<string, string> | undefined;
    const scan = (value: unknown): void => {
      if (typeof value !== 'string' || !value.includes(':')) return;
      for (const [prefix] of value.matchAll(PREFIX_USE)) {
        const namespace = prefix === element.prefix ? undefined : scope.resolve(prefix);
        if (!namespace || (used && Object.hasOwn(used, prefix))) continue;
        if (used) this.count(1);
        setOwn((used ??= outer ? { '': outer } : {}), prefix, namespace);
      }
    };
    for (const attribute of element.attributes) scan(attribute.value);
    element.children.forEach(scan);
    if (used || !outer) return used ?? NO_NAMESPACES;
    if (!this.#defaults.has(outer)) this.#defaults.set(outer, Object.freeze({ '': outer }));
    return this.#defaults.get(outer)!;
  }
}

/** Parses one XML document, given as text or as bytes in any encoding. Throws `XmlError` or `LimitError`. */
export function parseXml(xml: string | Uint8Array, limits?: Partial<XmlLimits>): XmlElement {
  const bounds = { ...XML_LIMITS, ...limits };
  if (Buffer.byteLength(xml) > bounds.xmlBytes) throw new LimitError('xmlBytes', bounds.xmlBytes);
  const builder = new TreeBuilder(bounds);
  const parser = new XmlParser(builder, bounds);
  parser.write(typeof xml === 'string' ? requireWellFormed(xml) : decodeXml(xml));
  parser.end();
  return builder.result!;
}
