import { getOwn } from '../support/own-keys.js';
import { attributeOf, NO_ATTRIBUTES, type XmlAttribute, type XmlHandler } from './events.js';
import { XML_NS } from './names.js';
import { NO_COMMENTS, originalOf, withComments } from './original.js';
import { writeTree } from './write/write-tree.js';
import { XmlWriter } from './write/writer.js';

export const NO_NAMESPACES: Readonly<Record<string, string>> = Object.freeze({});

/** What an `XmlElement` is made from. */
export interface XmlElementOptions {
  name: string;
  namespace?: string;
  prefix?: string;
  attributes?: readonly XmlAttribute[];
  namespaces?: Readonly<Record<string, string>>;
  children?: (XmlElement | string)[];
  line?: number;
}

/**
 * XML that no schema types: wildcard content, an unknown header, a fault's detail. It is whole without its parent. One
 * that was parsed is written with its namespace declarations and comments where they were.
 *
 * @example
 * parseXml('<row><town>Ayr</town></row>').elements('town')[0].text; // 'Ayr'
 */
export class XmlElement {
  readonly name: string;
  readonly namespace: string;
  readonly prefix: string;
  attributes: readonly XmlAttribute[];
  /** The prefixes that its text or attribute values use, as `xs` in `xsi:type="xs:int"`. */
  namespaces: Readonly<Record<string, string>>;
  children: (XmlElement | string)[];
  readonly #line: number;

  constructor(options: XmlElementOptions) {
    this.name = options.name;
    this.namespace = options.namespace ?? '';
    this.prefix = options.prefix ?? '';
    this.attributes = options.attributes ?? NO_ATTRIBUTES;
    this.namespaces = options.namespaces ?? NO_NAMESPACES;
    this.children = options.children ?? [];
    this.#line = options.line ?? 0;
  }

  /** Where its start tag ended in the parsed text; 0 if it was made in code. */
  get line(): number {
    return this.#line;
  }

  /** Its own text, without that of its child elements. */
  get text(): string {
    let text = '';
    for (const child of this.children) if (typeof child === 'string') text += child;
    return text;
  }

  /** The child elements, or those with this name, in any namespace unless one is given. */
  elements(name?: string, namespace?: string): XmlElement[] {
    return this.children.filter(
      (child): child is XmlElement =>
        typeof child !== 'string' &&
        (name ?? child.name) === child.name &&
        (namespace ?? child.namespace) === child.namespace,
    );
  }

  /** The value of an attribute. */
  attribute(name: string, namespace = ''): string | undefined {
    return attributeOf(this, name, namespace);
  }

  /** The namespace of a prefix that its text or attribute values use. */
  resolve(prefix: string): string | undefined {
    if (prefix === this.prefix) return this.namespace;
    return getOwn(this.namespaces, prefix) ?? (prefix === 'xml' ? XML_NS : prefix === '' ? '' : undefined);
  }

  /** The element as XML, with the declarations that it needs. */
  toString(): string {
    const out = new XmlWriter();
    // Lax reading keeps them, and logging such a value must not fail.
    out.showsControls = this.#line > 0;
    writeTree(out, this);
    return out.finish().toString();
  }

  /** Its XML text, which is accepted wherever `$any` takes an element. */
  toJSON(): string {
    return this.toString();
  }
}

/** Sends a tree's events again, as if it were being parsed. */
export function replay(element: XmlElement, handler: XmlHandler): void {
  const { name, namespace, prefix, attributes, line, children } = element;
  const original = originalOf(element);
  handler.open(
    original
      ? {
          name,
          namespace,
          prefix,
          attributes,
          line,
          resolve: (used) => element.resolve(used),
          declarations: () => original.declarations,
        }
      : element,
  );
  const comments = original?.comments ?? NO_COMMENTS;
  for (let index = 0, next = 0; index <= children.length; index++) {
    next = withComments(comments, next, children, index, handler);
    const child = children[index];
    if (typeof child === 'object') replay(child, handler);
  }
  handler.close(element);
}
