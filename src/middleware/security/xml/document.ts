import { NAMESPACES } from '../../../plugin.js';
import type { SoapFault, XmlAttribute, XmlLimits } from '../../../public.js';
import { LimitError } from '../../../support/errors.js';
import { quote } from '../../../support/quote.js';
import type { StartTag, XmlHandler } from '../../../xml/events.js';
import { XML_LIMITS } from '../../../xml/limits.js';
import { XmlParser } from '../../../xml/parse/parser.js';
import { escapeXml } from '../../../xml/write/escape.js';
import { securityFault } from '../standard.js';
import { Element, Instruction } from './element.js';

/** Bounds on a document. `bytesInFlight` bounds the memory of its tree. */
export type DocumentLimits = XmlLimits & { readonly bytesInFlight?: number };

/** The limits are for what is read; a program may write what it likes. */
export const UNLIMITED: XmlLimits = {
  ...XML_LIMITS,
  depth: Infinity,
  elements: Infinity,
  attributes: Infinity,
  nameLength: Infinity,
};

/** The work of looking up a prefix grows with their number. */
export const MOST_PREFIXES = 512;

const SLICE = 4096;
const ID = /^(?:Id|ID|id|AssertionID)$/;
const VALUE_PREFIX = /^\s{0,256}([^\s:]{1,64}):/;
const SECTION_ENDS: Readonly<Record<string, string>> = { '<?': '?>', '<!--': '-->', '<![CDATA[': ']]>' };
/** Roughly the memory of a node, with its text and its part of the canonical form. */
const NODE_BYTES = 160;

const isReference = ({ name, namespace, value }: XmlAttribute): boolean =>
  name === 'href' ? namespace === '' && value.startsWith('#') : name === 'ref' && namespace === NAMESPACES.encoding12;

/** The parser does not report processing instructions. In XML, "<?" starts one anywhere but in a comment or CDATA. */
function* findInstructions(xml: string): Generator<{ instruction: Instruction; end: number }> {
  const starts = /<\?|<!--|<!\[CDATA\[/g;
  for (let start = starts.exec(xml); start; start = starts.exec(xml)) {
    const closer = SECTION_ENDS[start[0]]!;
    const [from, to] = [starts.lastIndex, xml.indexOf(closer, starts.lastIndex)];
    if (to < 0) return;
    const end = (starts.lastIndex = to + closer.length);
    if (start[0] !== '<?') continue;
    const [, target, data] = /^([^ \t\n]*)[ \t\n]*([^]*)$/.exec(xml.slice(from, to).replace(/\r\n?/g, '\n'))!;
    if (target !== 'xml') yield { instruction: new Instruction(`<?${target}${data && ' '}${data}?>`), end };
  }
}

/** XML as a signature sees it. It comes from the parser that the handler's values come from. */
export class Document implements XmlHandler {
  /** The text that the offsets of its elements count in. */
  readonly xml: string;
  root!: Element;
  /** The root, and the processing instructions around it. */
  readonly children: (Element | Instruction)[] = [];
  /** The elements by the value of any attribute that some software takes for an id. */
  readonly ids = new Map<string, Element[]>();
  readonly includes: Element[] = [];
  /** The parent of each processing instruction. One that is outside the root has none. */
  readonly instructionParents: (Element | undefined)[] = [];
  /** The references of SOAP encoding, by which an element's value may stand anywhere in the envelope. */
  readonly references: { readonly from: Element; readonly id: string }[] = [];
  /** The prefixes that values seem to use, which exclusive canonicalization would leave out. */
  readonly valuePrefixes = new Set<string>();
  /** Roughly the memory that it and its canonical form take. */
  weight = 0;

  readonly #parser: XmlParser;
  readonly #prefixCounts: number[] = [0];
  readonly #mostWeight: number;
  #current: Element | undefined;
  #reachedBody = false;

  /** With `headOnly`, it stops soon after the start tag of an envelope's Body. */
  constructor(text: string, limits: DocumentLimits, headOnly = false) {
    const xml = (this.xml = text.replace(/^[\uFEFF \t\r\n]+/, ''));
    const parser = (this.#parser = new XmlParser(this, limits));
    this.#mostWeight = limits.bytesInFlight ?? Infinity;
    this.grow(2 * xml.length);
    let at = 0;
    if (headOnly) {
      for (; at < xml.length && !this.#reachedBody; at += SLICE) parser.write(xml.slice(at, at + SLICE));
      return;
    }
    for (const { instruction, end } of findInstructions(xml)) {
      parser.write(xml.slice(at, end));
      at = end;
      this.grow(NODE_BYTES);
      this.instructionParents.push(this.#current);
      (this.#current ?? this).children.push(instruction);
    }
    parser.write(xml.slice(at));
    parser.end();
  }

  open(tag: StartTag): void {
    const { name, namespace, prefix } = tag;
    const parent = this.#current;
    const element = new Element(tag, this.#parser.bindings, parent, this.#parser.position);
    // The canonical form declares a namespace again wherever it is first used, so it can be far the longer.
    this.grow(NODE_BYTES + (parent?.prefix === prefix && parent.namespace === namespace ? 0 : namespace.length));
    this.#countDeclarations(element);
    for (const attribute of tag.attributes) this.#noteAttribute(attribute, element);
    if (name === 'Include' && namespace === NAMESPACES.xop) this.includes.push(element);
    if (parent) this.#append(element);
    else this.children.push((this.root = element));
    this.#reachedBody ||= name === 'Body' && parent === this.root;
    this.#current = element;
  }

  text(text: string): void {
    if (text === '') return;
    this.#notePrefix(text);
    const { children } = this.#current!;
    const last = children.at(-1);
    if (typeof last === 'string') children[children.length - 1] = last + text;
    else this.#append(text);
  }

  close(): void {
    this.#prefixCounts.pop();
    this.#current!.end = this.#parser.position;
    this.#current = this.#current!.parent;
  }

  grow(bytes: number): void {
    if ((this.weight += bytes) > this.#mostWeight) throw new LimitError('bytesInFlight', this.#mostWeight);
  }

  #countDeclarations({ bindings, parent }: Element): void {
    let inScope = this.#prefixCounts.at(-1)!;
    for (let own = bindings; own && own !== parent?.bindings; own = own.previous) {
      inScope++;
      this.grow(NODE_BYTES);
    }
    if (inScope > MOST_PREFIXES) {
      throw securityFault('InvalidSecurity', `More than ${MOST_PREFIXES} namespace declarations are in scope at once`);
    }
    this.#prefixCounts.push(inScope);
  }

  #noteAttribute(attribute: XmlAttribute, element: Element): void {
    const { name, namespace, value } = attribute;
    this.grow(NODE_BYTES + namespace.length);
    if (ID.test(name)) this.#addId(value.trim(), element);
    else if (isReference(attribute)) this.references.push({ from: element, id: value.replace(/^#/, '').trim() });
    if (namespace === NAMESPACES.xsi && name === 'type' && !value.includes(':')) this.valuePrefixes.add('#default');
    else this.#notePrefix(value);
  }

  #append(child: Element | string): void {
    const parent = this.#current!;
    // A first push would reserve room for 17 children, and most elements have one.
    if (parent.children.length === 0) parent.children = [child];
    else parent.children.push(child);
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

/** Reads content as if it stood in `parent`. The root of the result stands for that parent. */
export function parseWithin(parent: Element, content: string, limits: DocumentLimits): Element {
  const attributes = [
    ...[...parent.namespaces()].map(([prefix, value]) => ({ name: prefix ? `xmlns:${prefix}` : 'xmlns', value })),
    ...parent.xmlAttributes().map(({ name, value }) => ({ name: `xml:${name}`, value })),
  ];
  const written = attributes.map(({ name, value }) => ` ${name}="${escapeXml(value)}"`).join('');
  return new Document(`<parent${written}>${content}</parent>`, limits).root;
}

/** The one element that a reference such as `#body` means, if there is one. */
export function findById({ ids }: Document, uri: string): Element | undefined {
  if (!uri.startsWith('#')) throw securityFault('InvalidSecurity', `Expected a Reference to "#id", got ${quote(uri)}`);
  const [target, second] = ids.get(uri.slice(1)) ?? [];
  if (second) throw doubledId(uri.slice(1));
  return target;
}

export const doubledId = (id: string): SoapFault =>
  securityFault('InvalidSecurity', `Two elements have the Id ${quote(id)}`);
