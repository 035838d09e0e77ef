import { Attachment } from '../core/attachment.js';
import { SoapData } from '../core/data.js';
import type { OutgoingMessage } from '../core/message.js';
import type { Packing } from '../core/plugins.js';
import { ENVELOPE_NS } from '../core/soap.js';
import { APACHE_NS } from '../schema/built-in-schemas.js';
import { typeOfValue } from '../schema/built-in-types.js';
import { childrenOf, strayKey, valueAt } from '../schema/children.js';
import { ANY_TYPE, derivesFrom } from '../schema/derivation.js';
import { Invalid, ValidationError } from '../schema/errors.js';
import type { ComplexType, ElementDeclaration, SchemaType } from '../schema/model.js';
import { shapeOf } from '../schema/shape.js';
import type { SimpleCodec, SimpleContext } from '../schema/simple-type.js';
import { abstractType, isStruct, type Struct, type ValueRules, XOP_NS } from '../schema/values.js';
import { XmlElement } from '../xml/element.js';
import { LimitError } from '../xml/errors.js';
import type { XmlAttribute } from '../xml/events.js';
import { parseName, type QName, sameName, XSD_NS, XSI_NS } from '../xml/names.js';
import { quote } from '../xml/text.js';
import { MultiReferences } from './multi-references.js';
import type { SoapSerializerOptions } from './options.js';
import { TypeNames } from './type-names.js';

type Nodes = (XmlElement | string)[];

/** An element being filled, with the way to it. */
interface Node {
  readonly element: XmlElement;
  readonly parent: Node | undefined;
  readonly depth: number;
  /** The default namespace, which children with no namespace of their own take. */
  readonly inherited: string;
}

const MAP: QName = { name: 'Map', namespace: APACHE_NS };
/** Envelope, Body, and Fault and detail at the most. */
const OUTER_DEPTH = 4;

const isOpaque = (value: unknown): boolean =>
  typeof value === 'function' ||
  typeof value === 'symbol' ||
  [Promise, RegExp, WeakMap, WeakSet, ArrayBuffer].some((kind) => value instanceof kind);

/** Turns values into trees: SOAP encoding, with or without a schema, and literal XML that no schema types. */
export class GraphWriter {
  readonly names: TypeNames;
  private readonly encoded: boolean;
  private readonly references: MultiReferences;
  private readonly postponed: (() => void)[] = [];
  private elements = 0;

  constructor(
    private readonly message: OutgoingMessage,
    private readonly rules: ValueRules,
    private readonly options: SoapSerializerOptions,
    private readonly packing: Packing | undefined,
  ) {
    const { version, use } = message;
    this.encoded = use === 'encoded';
    this.names = new TypeNames(version, options.encodingPrefix ?? 'soapenc', rules.schema);
    // A Fault, and any body in SOAP 1.2, must stand alone.
    const separate = version === '1.1' && options.references !== 'inline' && !message.fault;
    this.references = new MultiReferences(version, separate, this.names);
  }

  /** An element of the contract, in SOAP encoding. */
  declared(
    { name, namespace, type }: ElementDeclaration,
    value: unknown,
    attributes?: readonly XmlAttribute[],
  ): XmlElement {
    const node = this.node(undefined, { name, namespace }, this.names.prefixFor(namespace));
    this.fill(node, value, type);
    return this.top(node.element, attributes, true);
  }

  /** A header or a fault's detail that has no declaration. */
  standalone(name: QName, value: unknown, attributes?: readonly XmlAttribute[]): Nodes {
    const nodes: Nodes = [];
    this.add(nodes, undefined, name, value, ANY_TYPE);
    return nodes.map((node) => (typeof node === 'string' ? node : this.top(node, attributes, this.encoded)));
  }

  /** An rpc element with these children. */
  call(wrapper: SoapData, children: readonly (readonly [string, unknown])[]): XmlElement {
    const node = this.dataNode(undefined, { name: wrapper.name!, namespace: '' }, wrapper);
    this.entries(node, children);
    return this.top(node.element, undefined, this.encoded);
  }

  /** The elements that must follow the call. */
  finish(): XmlElement[] {
    for (let step = this.postponed.pop(); step; step = this.postponed.pop()) step();
    return this.references.finish(this.options.envelopePrefix ?? 'soap');
  }

  private top(element: XmlElement, attributes: readonly XmlAttribute[] = [], encoded: boolean): XmlElement {
    element.attributes = [...element.attributes, ...attributes];
    const styled = element.attribute('encodingStyle', ENVELOPE_NS[this.message.version]) !== undefined;
    if (encoded && !styled) this.style(element, this.names.encoding);
    return element;
  }

  private style(element: XmlElement, style: string): void {
    this.names.set(
      element,
      'encodingStyle',
      ENVELOPE_NS[this.message.version],
      style,
      this.options.envelopePrefix ?? 'soap',
    );
  }

  private node(parent: Node | undefined, { name, namespace }: QName, prefix: string): Node {
    const { elements, depth } = this.rules.limits;
    if (++this.elements > elements) throw new LimitError('elements', elements);
    const element = new XmlElement({ name, namespace, prefix });
    const node = {
      element,
      parent,
      depth: (parent?.depth ?? OUTER_DEPTH - 1) + 1,
      inherited: prefix ? (parent?.inherited ?? '') : namespace,
    };
    if (node.depth > depth)
      throw problem(node, `the value is nested deeper than limits.depth (${depth}); is it circular?`);
    return node;
  }

  private plainNode(parent: Node | undefined, { name, namespace }: QName): Node {
    const inherited = parent?.inherited ?? '';
    // Literal content is qualified throughout; encoded accessors never are.
    const prefixed = namespace !== '' && namespace !== inherited && this.encoded;
    return this.node(
      parent,
      { name, namespace: namespace || inherited },
      prefixed ? this.names.prefixFor(namespace) : '',
    );
  }

  private dataNode(parent: Node | undefined, fallback: QName, data: SoapData): Node {
    const name = { name: data.name ?? fallback.name, namespace: data.namespace ?? fallback.namespace };
    const given = name.namespace === '' ? (data.namespace === '' ? '' : undefined) : data.prefix;
    const node = given === undefined ? this.plainNode(parent, name) : this.node(parent, name, given);
    for (const [key, value] of Object.entries(data.attributes ?? {})) this.attribute(node, key, value);
    if (data.encodingStyle !== undefined) this.style(node.element, data.encodingStyle);
    return node;
  }

  private attribute(node: Node, key: string, value: unknown): void {
    const { name, namespace } = parseName(
      key.replace(/^xsi:/, `{${XSI_NS}}`).replace(/^xml:/, '{http://www.w3.org/XML/1998/namespace}'),
    );
    const type = typeOfValue(value);
    if (!type) throw problem(node, `expected a simple value in the attribute ${quote(key)}, got ${quote(value)}`);
    if (key.startsWith('xmlns:'))
      node.element.namespaces = { ...node.element.namespaces, [key.slice(6)]: String(value) };
    else this.names.set(node.element, name, namespace, this.lexical(node, type, value, false));
  }

  /** Adds the elements for one value: none, one, or in literal XML one for each item of an array. */
  private add(into: Nodes, parent: Node | undefined, name: QName, value: unknown, type: SchemaType): void {
    if (value instanceof XmlElement) return void into.push(parent ? value : new XmlElement(value));
    const data = value instanceof SoapData ? value : undefined;
    if (data?.nodes && data.name === undefined) {
      for (const node of data.nodes) into.push(typeof node === 'string' ? node : new XmlElement(node));
      return;
    }
    if (value === undefined) return;
    const inner = data ? data.value : value;
    const repeats = !this.encoded && Array.isArray(inner) && !data?.nodes && !data?.children;
    for (const item of repeats ? (inner as unknown[]) : [inner]) {
      const node = data ? this.dataNode(parent, name, data) : this.plainNode(parent, name);
      const { element } = node;
      into.push(element);
      const typeName = data?.type ? this.typeName(node, data.type) : undefined;
      if (data?.nodes) element.children = [...data.nodes];
      else if (data?.children)
        for (const child of data.children)
          this.add(element.children, node, { name: 'item', namespace: '' }, child, ANY_TYPE);
      else if (!data || item !== undefined)
        this.fill(node, item ?? null, type, typeName ?? (data?.type === '' ? null : undefined));
      if (typeName && (data?.nodes || data?.children || item === undefined)) this.names.setType(element, typeName);
    }
  }

  private typeName(node: Node, text: unknown): QName {
    const name = typeof text === 'string' ? this.names.parse(text) : undefined;
    if (!name) throw problem(node, `expected a built-in type or "{namespace}Name", got ${quote(text)}`);
    return name;
  }

  /** `label` is the `xsi:type` that was asked for; `null` for none. */
  private fill(node: Node, value: unknown, declared: SchemaType, label?: QName | null): void {
    const { element } = node;
    if (isOpaque(value)) {
      const replacement = this.options.onUnserializable?.(value, pathOf(node));
      if (!this.options.onUnserializable || isOpaque(replacement))
        throw problem(node, `cannot write ${describe(value)}`);
      return this.fill(
        node,
        replacement instanceof SoapData ? replacement.value : (replacement ?? null),
        declared,
        label,
      );
    }
    if (value === null) return this.names.set(element, 'nil', XSI_NS, 'true');
    if (value instanceof Attachment && declared === ANY_TYPE) return this.names.set(element, 'href', '', value.href);
    if (label === undefined && isStruct(value) && value.$type !== undefined) label = this.typeName(node, value.$type);
    const named = label ? this.rules.schema.type(label) : undefined;
    if (label && declared !== ANY_TYPE && !(named && derivesFrom(named, declared))) {
      throw problem(node, `expected a type derived from ${this.rules.schema.typeKey(declared)}, got ${label.name}`);
    }
    const type = named && named.name?.namespace !== this.names.encoding ? named : declared;
    if (type.kind === 'simple' || (type === ANY_TYPE && typeOfValue(value)))
      return this.simple(node, value, type, label);
    if (typeof value !== 'object')
      throw problem(node, `expected ${type.array ? 'an array' : 'an object'}, got ${quote(value)}`);

    const anonymousTop = !node.parent && !type.name;
    if (this.encoded && !anonymousTop && this.references.refers(element, value, type)) return;
    if (!this.encoded || !this.references.separate || node.depth < this.rules.limits.depth / 2) {
      return this.compound(node, value, type, label);
    }
    // A long chain, as a linked list, goes on in an element of its own.
    this.references.share(element);
    this.postponed.push(() => this.compound({ ...node, depth: OUTER_DEPTH }, value, type, label));
  }

  private simple(node: Node, given: unknown, declared: SchemaType, label: QName | null | undefined): void {
    const { element } = node;
    const wrapped = isStruct(given) && '$value' in given;
    const value = wrapped ? given.$value : given;
    if (wrapped)
      this.entries(
        node,
        Object.entries(given).filter(([key]) => key.startsWith('@')),
      );
    const usual = declared.kind === 'simple' ? undefined : typeOfValue(value)!;
    if (usual && label === undefined) label = this.lookUp(node, value, usual.name);
    const chosen = usual && label ? this.rules.schema.type(label) : declared;
    const type = (chosen?.kind === 'simple' ? chosen : usual) as SimpleCodec;
    const href = type.builtIn === 'base64Binary' ? this.packing?.externalise?.(value) : undefined;
    const include = (target: string): XmlElement =>
      new XmlElement({
        name: 'Include',
        namespace: XOP_NS,
        prefix: 'xop',
        attributes: [{ name: 'href', namespace: '', prefix: '', value: target }],
      });
    element.children = [href === undefined ? this.lexical(node, type, value, label !== undefined) : include(href)];
    const name = label === undefined ? (type.name ?? { name: type.builtIn, namespace: XSD_NS }) : label;
    if (name) this.names.setType(element, name);
  }

  /** A value whose type was chosen by hand may be given in any form that has the right text. */
  private lexical(node: Node, type: SimpleCodec, value: unknown, chosen: boolean): string {
    const context: SimpleContext = {
      lax: false,
      maxDigits: this.rules.limits.digits,
      scalarFor: this.rules.scalarFor,
      resolve: (prefix) => node.element.resolve(prefix),
      prefixFor: (namespace) => this.names.bind(node.element, namespace),
    };
    const binary = chosen && typeof value === 'string' && type.builtIn.endsWith('Binary');
    const text = type.write(binary ? Buffer.from(value) : value, context);
    if (typeof text === 'string') return text;
    if (chosen && typeof value !== 'object' && type.accepts(String(value))) return String(value);
    throw problem(node, text.reason);
  }

  /** The type of a value that has no schema. Literal XML has none, unless `typeOf` asks for them. */
  private lookUp(node: Node, value: unknown, usual: QName | undefined): QName | null {
    const { typeOf } = this.options;
    if (!typeOf) return typeOf === false || !this.encoded ? null : (usual ?? null);
    const key = usual && (usual.namespace === XSD_NS ? `xs:${usual.name}` : `{${usual.namespace}}${usual.name}`);
    const chosen = typeOf(value, key);
    return chosen === undefined ? (usual ?? null) : chosen === '' ? null : this.typeName(node, chosen);
  }

  private compound(node: Node, value: object, type: ComplexType, label: QName | null | undefined): void {
    const open = type === ANY_TYPE;
    const { encoding } = this.names;
    let usual = open ? undefined : type.name;
    if (open ? value instanceof Map : type.name && sameName(type.name, MAP)) {
      usual = MAP;
      const entries = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
      for (const [key, item] of entries) {
        const entry = this.node(node, { name: 'item', namespace: '' }, '');
        node.element.children.push(entry.element);
        this.entries(entry, [
          ['key', key ?? null],
          ['value', item ?? null],
        ]);
      }
    } else if (type.array || (open && Symbol.iterator in value)) {
      if (!open && !Array.isArray(value)) throw problem(node, `expected an array, got ${quote(value)}`);
      usual ??= { name: 'Array', namespace: encoding };
      this.array(node, Array.isArray(value) ? value : [...(value as Iterable<unknown>)], type);
    } else if (!open) this.struct(node, value, type);
    else if ('$value' in value && typeOfValue(value.$value)) return this.simple(node, value, type, label);
    else {
      this.entries(node, Object.entries(value));
      // With no children and no type it would read as an empty string.
      if (node.element.children.length === 0) usual = { name: 'Struct', namespace: encoding };
    }
    const name = label !== undefined ? label : open ? this.lookUp(node, value, usual) : usual;
    if (name) this.names.setType(node.element, name);
  }

  private entries(node: Node, entries: readonly (readonly [string, unknown])[]): void {
    const { children } = node.element;
    for (const [key, value] of entries) {
      if (value === undefined || key === '$type') continue;
      if (key.startsWith('@')) this.attribute(node, key.slice(1), value);
      else if (key === '$text' || key === '$value') children.push([value].flat().join(''));
      else if (key === '$any')
        for (const item of [value].flat()) this.add(children, node, parseName('item'), item, ANY_TYPE);
      else this.add(children, node, parseName(key), value, ANY_TYPE);
    }
  }

  private array(node: Node, array: readonly unknown[], type: ComplexType): void {
    const { element } = node;
    const { names } = this;
    const sizes = [array.length];
    let items = array;
    while (sizes.length < (type.array?.rank ?? 1)) {
      const size = (items[0] as unknown[] | undefined)?.length ?? 0;
      if (!Array.from(items).every((row) => Array.isArray(row) && row.length === size))
        throw problem(node, 'expected rows of one length');
      sizes.push(size);
      items = (items as unknown[][]).flatMap((row) => Array.from(row));
    }
    const itemType = type.array?.item.type ?? ANY_TYPE;
    const sparse = this.encoded && this.message.version === '1.1' && Object.keys(items).length < items.length;
    for (const [position, given] of sparse ? Object.entries(items) : items.entries()) {
      // In literal XML an array inside an array would else be flattened.
      const item = !this.encoded && Array.isArray(given) ? { item: given } : (given ?? null);
      const at = element.children.length;
      this.add(element.children, node, { name: 'item', namespace: '' }, item, itemType);
      if (sparse) names.set(element.children[at] as XmlElement, 'position', names.encoding, `[${position}]`);
    }
    if (!this.encoded) return;

    let [base, ranks] = [itemType, ''];
    for (; base.kind === 'complex' && base.array && !base.name; base = base.array.item.type) {
      ranks = `[${','.repeat(base.array.rank - 1)}]${ranks}`;
    }
    const given = new Set(
      element.elements().map((item) => (item.attribute('nil', XSI_NS) ? null : item.attribute('type', XSI_NS))),
    );
    given.delete(null);
    const [common] = base === ANY_TYPE && ranks === '' && given.size === 1 ? given : [];
    // Only built-in names are sure to be bound on the array as they are on its items.
    const name = common?.startsWith('xsd:')
      ? { name: common.slice(4), namespace: XSD_NS }
      : (base.name ?? ANY_TYPE.name!);
    if (this.message.version === '1.1') {
      names.set(element, 'arrayType', names.encoding, `${names.qualify(element, name)}${ranks}[${sizes.join()}]`);
    } else {
      names.set(
        element,
        'itemType',
        names.encoding,
        names.qualify(element, ranks ? { name: 'Array', namespace: names.encoding } : name),
      );
      names.set(element, 'arraySize', names.encoding, sizes.join(' '));
    }
  }

  private struct(node: Node, given: object, type: ComplexType): void {
    const { element } = node;
    const shape = shapeOf(type);
    if (!isStruct(given)) throw problem(node, `expected an object, got ${quote(given)}`);
    if (type.abstract) throw problem(node, abstractType(this.rules.schema, type, '$type'));
    for (const field of shape.attributes) {
      const { name, namespace, required } = field.attribute;
      const value = valueAt(given, field);
      if (value !== undefined) this.names.set(element, name, namespace, this.lexical(node, field.type, value, false));
      else if (required) throw problem(node, `expected the attribute "${name}", got none`);
    }
    const value: Struct = { ...given };
    // Encoded contracts mark nearly everything nillable, and mean optional.
    for (const {
      key,
      min,
      max,
      element: { nillable },
    } of shape.flat ? shape.elements : []) {
      if (min === 1 && max === 1 && nillable && !Object.hasOwn(value, key)) value[key] = null;
    }
    const context = {
      lax: false,
      maxDigits: Infinity,
      scalarFor: undefined,
      resolve: () => undefined,
      prefixFor: () => '',
    };
    const children = strayKey(shape, value) ?? childrenOf(shape, value, this.rules, context);
    if (children instanceof Invalid) throw problem(node, children.reason);
    if (shape.simpleContent) element.children.push(this.lexical(node, shape.simpleContent, value.$value, false));
    for (const child of children) {
      if (typeof child === 'string' || child instanceof XmlElement) element.children.push(child);
      else this.add(element.children, node, child.field.element, child.value, child.field.element.type);
    }
  }
}

const describe = (value: unknown): string =>
  `${typeof value === 'object' ? `a ${value!.constructor.name}` : `a ${typeof value}`}; "onUnserializable" can give a value for it`;

function pathOf(node: Node): string {
  const steps: string[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) steps.push(at.element.name);
  if (steps.length > 20) steps.splice(10, steps.length - 20, '…');
  return steps.reverse().join('/');
}

const problem = (node: Node, reason: string): ValidationError => new ValidationError(pathOf(node), reason);
