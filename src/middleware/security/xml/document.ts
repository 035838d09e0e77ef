import { NAMESPACES } from '../../../plugin.js';
import type { Limits, XmlAttribute } from '../../../public.js';
import { LimitError } from '../../../support/errors.js';
import type { StartTag, XmlHandler } from '../../../xml/events.js';
import { type Binding, XmlParser } from '../../../xml/parse/parser.js';
import { securityFault } from '../standard.js';

/** An attribute or a namespace declaration, as the DOM has it. */
export interface Attribute {
  readonly name: string;
  readonly localName: string;
  readonly prefix: string;
  readonly namespaceURI: string;
  readonly value: string;
}

export const declaration = (prefix: string, value: string): Attribute =>
  prefix === ''
    ? { name: 'xmlns', localName: 'xmlns', prefix: '', namespaceURI: '', value }
    : { name: `xmlns:${prefix}`, localName: prefix, prefix: 'xmlns', namespaceURI: '', value };

/** An element with every prefix as it was written, and as much of the DOM as xml-crypto's canonicalizer reads. */
export class Element {
  childNodes: (Element | { data: string })[] = [];

  constructor(
    readonly name: string,
    readonly namespaceURI: string,
    readonly prefix: string,
    readonly attributes: readonly Attribute[],
    readonly bindings: Binding | undefined,
    readonly parent: Element | undefined,
    /** The offset just after its start tag. */
    readonly position: number,
  ) {}

  /** As `{namespace}name`. */
  get expandedName(): string {
    return `{${this.namespaceURI}}${this.name}`;
  }

  get text(): string {
    return this.childNodes.map((child) => (child instanceof Element ? '' : child.data)).join('');
  }

  elements(name?: string, namespace?: string): Element[] {
    return this.childNodes.filter(
      (child): child is Element =>
        child instanceof Element &&
        (name ?? child.name) === child.name &&
        (namespace ?? child.namespaceURI) === child.namespaceURI,
    );
  }

  attribute(name: string, namespace = ''): string | undefined {
    return this.attributes.find(
      ({ localName, namespaceURI, prefix }) => localName === name && namespaceURI === namespace && prefix !== 'xmlns',
    )?.value;
  }

  resolve(prefix: string): string | undefined {
    let { bindings } = this;
    while (bindings && bindings.prefix !== prefix) bindings = bindings.previous;
    return bindings?.namespace;
  }

  isWithin(elements: ReadonlySet<Element>): boolean {
    return elements.has(this) || this.parent?.isWithin(elements) === true;
  }

  get nodeType(): number {
    return 1;
  }

  get tagName(): string {
    return this.prefix ? `${this.prefix}:${this.name}` : this.name;
  }

  get nodeName(): string {
    return this.tagName;
  }

  getAttributeNode(name: string): Attribute | undefined {
    return this.attributes.find((attribute) => attribute.name === name);
  }

  // xml-crypto knows a node by these two, and calls neither.
  appendChild(): void {}
  removeChild(): void {}
}

const NONE: readonly Attribute[] = [];
const SLICE = 4096;
const ID = /^(?:Id|ID|id)$/;
const VALUE_PREFIX = /^\s{0,256}([^\s:]{1,64}):/;
/** The canonicalizer's work for each element grows with their number. */
export const MOST_PREFIXES = 512;
/** Roughly the memory of a node, with its text and its part of the canonical form. */
const NODE_BYTES = 160;

const isReference = ({ name, namespace, value }: XmlAttribute): boolean =>
  name === 'href' ? namespace === '' && value.startsWith('#') : name === 'ref' && namespace === NAMESPACES.encoding12;

/** An envelope as a signature sees it. It comes from the parser that the handler's values come from. */
export class Document implements XmlHandler {
  root!: Element;
  /** The elements by the value of any attribute that some software takes for an id. */
  readonly ids = new Map<string, Element[]>();
  readonly includes: Element[] = [];
  /** The references of SOAP encoding, by which an element's value may stand anywhere in the envelope. */
  readonly references: { readonly from: Element; readonly id: string }[] = [];
  /** The prefixes that values seem to use, which exclusive canonicalization would leave out. */
  readonly valuePrefixes = new Set<string>();
  /** Roughly the memory that it and its canonical form take. */
  weight: number;

  readonly #parser: XmlParser;
  readonly #prefixCounts: number[] = [0];
  #current: Element | undefined;
  #reachedBody = false;
  readonly #limits: Limits;
  readonly #mostWeight: number;

  /** With `headOnly`, it stops soon after the Body's start tag. */
  constructor(xml: string, limits: Limits, mostWeight = Infinity, headOnly = false) {
    this.#limits = limits;
    this.#mostWeight = mostWeight;
    this.#parser = new XmlParser(this, limits);
    this.weight = 2 * xml.length;
    if (headOnly) {
      for (let at = 0; at < xml.length && !this.#reachedBody; at += SLICE)
        this.#parser.write(xml.slice(at, at + SLICE));
    } else {
      this.#parser.write(xml);
      this.#parser.end();
    }
  }

  open(tag: StartTag): void {
    const { name, namespace, prefix } = tag;
    const parent = this.#current;
    const parser = this.#parser;
    const element = new Element(
      name,
      namespace,
      prefix,
      this.#attributesOf(tag),
      parser.bindings,
      parent,
      parser.position,
    );
    // The canonical form declares a namespace again wherever it is first used, so it can be far the longer.
    this.grow(NODE_BYTES + (parent?.prefix === prefix && parent.namespaceURI === namespace ? 0 : namespace.length));
    for (const attribute of tag.attributes) {
      this.grow(NODE_BYTES + attribute.namespace.length);
      if (ID.test(attribute.name)) this.#addId(attribute.value.trim(), element);
      else if (isReference(attribute))
        this.references.push({ from: element, id: attribute.value.replace(/^#/, '').trim() });
      if (attribute.namespace === NAMESPACES.xsi && attribute.name === 'type' && !attribute.value.includes(':')) {
        this.valuePrefixes.add('#default');
      } else this.#notePrefix(attribute.value);
    }
    if (name === 'Include' && namespace === NAMESPACES.xop) this.includes.push(element);
    if (!parent) this.root = element;
    else this.#append(element);
    this.#reachedBody ||= name === 'Body' && parent === this.root;
    this.#current = element;
  }

  text(data: string): void {
    if (data === '') return;
    this.#notePrefix(data);
    const last = this.#current!.childNodes.at(-1);
    if (last && !(last instanceof Element)) last.data += data;
    else this.#append({ data });
  }

  close(): void {
    this.#prefixCounts.pop();
    this.#current = this.#current!.parent;
  }

  grow(bytes: number): void {
    if ((this.weight += bytes) > this.#mostWeight) throw new LimitError('bytesInFlight', this.#limits.bytesInFlight);
  }

  #attributesOf(tag: StartTag): readonly Attribute[] {
    const all: Attribute[] = [];
    for (let own = this.#parser.bindings; own && own !== this.#current?.bindings; own = own.previous) {
      all.push(declaration(own.prefix, own.namespace));
      this.grow(NODE_BYTES);
    }
    const inScope = this.#prefixCounts.at(-1)! + all.length;
    if (inScope > MOST_PREFIXES) {
      throw securityFault('InvalidSecurity', `More than ${MOST_PREFIXES} namespace declarations are in scope at once`);
    }
    this.#prefixCounts.push(inScope);
    for (const { name, namespace, prefix, value } of tag.attributes) {
      all.push({ name: prefix ? `${prefix}:${name}` : name, localName: name, prefix, namespaceURI: namespace, value });
    }
    return all.length > 0 ? all : NONE;
  }

  #append(child: Element | { data: string }): void {
    const parent = this.#current!;
    // A first push would reserve room for 17 children, and most elements have one.
    if (parent.childNodes.length === 0) parent.childNodes = [child];
    else parent.childNodes.push(child);
  }

  #addId(id: string, element: Element): void {
    const known = this.ids.get(id);
    if (!known) this.ids.set(id, [element]);
    else if (known.at(-1) !== element) known.push(element);
  }

  #notePrefix(value: string): void {
    const prefix = VALUE_PREFIX.exec(value)?.[1];
    if (prefix === undefined || prefix === 'xml' || this.valuePrefixes.size >= MOST_PREFIXES - 1) return;
    if (this.#parser.resolve(prefix)) this.valuePrefixes.add(prefix);
  }
}
