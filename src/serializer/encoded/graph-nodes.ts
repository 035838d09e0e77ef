import { PERL_TYPES_NS, type SoapData } from '../../core/message/data.js';
import { joinPath, ValidationError } from '../../schema/errors.js';
import { typeOfValue } from '../../schema/simple/built-in-types.js';
import type { SimpleCodec, SimpleContext } from '../../schema/simple/simple-type.js';
import type { ValueRules } from '../../schema/values/rules.js';
import { nodeSoapHint, type TextContent } from '../../schema/values/write/children.js';
import { simpleText, type Strictness } from '../../schema/values/write/simple-text.js';
import { LimitError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import { XmlElement } from '../../xml/element.js';
import { formatName, isNcName, parseName, type QName, XML_NS } from '../../xml/names.js';
import { CData, isVerbatim } from '../../xml/verbatim.js';
import type { TypeNames } from './type-names.js';

/** An element being filled, with the way to it. */
export interface Node {
  readonly element: XmlElement;
  readonly parent: Node | undefined;
  readonly depth: number;
  /** The default namespace, which children with no namespace of their own take. */
  readonly inherited: string;
  isArray: boolean;
}

/** Envelope, Body, and Fault and detail at the most. */
export const OUTER_DEPTH = 4;
const STRUCT_NODES = 2;
const ARRAY_NODES = 4;

/** `numbered` tells the items of an array apart, which takes time. */
export function pathOf(node: Node, numbered = false): string {
  const steps: string[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) {
    const { element, parent } = at;
    const position = numbered && parent?.isArray ? parent.element.children.indexOf(element) + 1 : 0;
    steps.push(position > 0 ? `${element.name}[${position}]` : element.name);
  }
  return joinPath(steps.reverse());
}

export const problem = (node: Node, reason: string): ValidationError => new ValidationError(pathOf(node, true), reason);

/** An `XmlElement` does not promise its users such children, but the writer of trees takes them. */
export const asChild = (content: TextContent): string => content as string;

/** Makes the elements of one message, within the limits, and gives them their attributes and text. */
export class GraphNodes {
  #count = 0;
  #weight = 0;
  readonly #rules: ValueRules;
  readonly #names: TypeNames;
  readonly #encoded: boolean;
  readonly #strictness: Strictness;

  constructor(rules: ValueRules, names: TypeNames, encoded: boolean, strictness: Strictness) {
    this.#strictness = strictness;
    this.#rules = rules;
    this.#names = names;
    this.#encoded = encoded;
  }

  create(parent: Node | undefined, { name, namespace }: QName, prefix: string): Node {
    const { elements, depth } = this.#rules.limits;
    if (++this.#count > elements) throw new LimitError('elements', elements);
    if (this.#encoded) this.#weigh(1);
    const node = {
      element: new XmlElement({ name, namespace, prefix }),
      parent,
      depth: (parent?.depth ?? OUTER_DEPTH - 1) + 1,
      isArray: false,
      inherited: prefix ? (parent?.inherited ?? '') : namespace,
    };
    if (node.depth <= depth) return node;
    throw problem(
      node,
      `the value is nested deeper than limits.depth (${depth})${this.#encoded ? '' : '; is it circular?'}`,
    );
  }

  /** An encoded struct or array takes the memory of several nodes, as it waits to be filled and may be shared. */
  weighCompound(value: object): void {
    this.#weigh(Symbol.iterator in value ? ARRAY_NODES : STRUCT_NODES);
  }

  #weigh(nodes: number): void {
    const { untypedNodes } = this.#rules.limits;
    if ((this.#weight += nodes) > untypedNodes) throw new LimitError('untypedNodes', untypedNodes);
  }

  plain(parent: Node | undefined, { name, namespace }: QName): Node {
    const inherited = parent?.inherited ?? '';
    // Literal content is qualified throughout; encoded accessors never are.
    const qualified = { name, namespace: namespace || inherited };
    if (this.#encoded)
      return this.create(parent, qualified, namespace === inherited ? '' : this.#names.prefixFor(namespace));
    // A chosen prefix changes how the names are spelt, but the children still take the namespace.
    const node = this.create(parent, qualified, this.#names.chosenPrefix(qualified.namespace) ?? '');
    return node.inherited === qualified.namespace ? node : { ...node, inherited: qualified.namespace };
  }

  fromData(parent: Node | undefined, fallback: QName, data: SoapData): Node {
    const name = { name: data.name ?? fallback.name, namespace: data.namespace ?? fallback.namespace };
    const given = name.namespace === '' ? (data.namespace === '' ? '' : undefined) : data.prefix;
    const node = given === undefined ? this.plain(parent, name) : this.create(parent, name, given);
    if (data.attributes) this.attributes(node, Object.entries(data.attributes));
    if (data.encodingStyle !== undefined) this.#names.setStyle(node.element, data.encodingStyle);
    return node;
  }

  /** Sets them all at once, as one by one would copy the list for each. */
  attributes(node: Node, entries: readonly (readonly [string, unknown])[]): void {
    if (entries.length === 0) return;
    const { element } = node;
    const all = new Map(element.attributes.map((attribute) => [formatName(attribute), attribute]));
    for (const [key, value] of entries) {
      const type = typeOfValue(value instanceof CData ? '' : value);
      if (!type) throw problem(node, `expected a simple value in the attribute ${quote(key)}, got ${quote(value)}`);
      if (key.startsWith('xmlns:')) element.namespaces = { ...element.namespaces, [key.slice(6)]: String(value) };
      else {
        const name = parseName(key.replace(/^xsi:/, `{${this.#names.instance}}`).replace(/^xml:/, `{${XML_NS}}`));
        const prefix = this.#names.prefixFor(name.namespace);
        all.set(formatName(name), { ...name, prefix, value: this.lexical(node, type, value) });
      }
    }
    element.attributes = [...all.values()];
  }

  text(node: Node, key: string, value: unknown): string {
    if (isVerbatim(value)) return asChild(value);
    const type = typeOfValue(value);
    if (!type) throw problem(node, `expected a simple value in "${key}", got ${quote(value)}`);
    return this.lexical(node, type, value);
  }

  /** The content of an element of a simple type. A CDATA section is checked like any text, and raw XML is not. */
  content(node: Node, type: SimpleCodec, value: unknown, chosen = false): string {
    if (!isVerbatim(value)) return this.lexical(node, type, value, chosen);
    if (value instanceof CData) this.lexical(node, type, value);
    return asChild(value);
  }

  /** A value whose type was `chosen` by hand may be given in any form that has the right text. */
  lexical(node: Node, type: SimpleCodec, value: unknown, chosen = false): string {
    const context: SimpleContext = {
      lax: false,
      maxDigits: this.#rules.limits.digits,
      scalarFor: this.#rules.scalarFor,
      resolve: (prefix) => node.element.resolve(prefix),
      prefixFor: (namespace) => this.#names.bind(node.element, namespace),
    };
    const binary = chosen && typeof value === 'string' && type.builtIn.endsWith('Binary');
    const text =
      value instanceof CData
        ? simpleText(type, value.text, context, this.#strictness === 'lax' ? 'lax' : 'text')
        : simpleText(type, binary ? Buffer.from(value) : value, context, this.#strictness);
    if (typeof text === 'string') return text;
    const plain = typeof value !== 'object' && typeOfValue(value);
    if (chosen && plain && type.accepts(String(value))) return String(value);
    throw problem(node, text.reason + nodeSoapHint(value));
  }

  typeName(node: Node, text: unknown, mayBeClass: boolean): QName {
    const name = typeof text === 'string' ? this.#names.parse(text) : undefined;
    if (name) return name;
    const className = mayBeClass && typeof text === 'string' ? text.replaceAll('::', '__') : '';
    if (isNcName(className)) return { name: className, namespace: PERL_TYPES_NS };
    throw problem(
      node,
      `expected a built-in type or "{namespace}Name", got ${quote(text)}. For no namespace, write "{}Name"`,
    );
  }
}
