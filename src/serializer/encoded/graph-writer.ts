import { Attachment } from '../../core/message/attachment.js';
import { OBJECT_HEADER_NS, SoapData } from '../../core/message/data.js';
import type { OutgoingMessage } from '../../core/message/message.js';
import { ENVELOPE_NS, RPC_NS } from '../../core/message/soap.js';
import type { Externaliser } from '../../core/plugins/serializer.js';
import { APACHE_NS } from '../../schema/compile/built-in-schemas.js';
import { ANY_TYPE, derivesFrom } from '../../schema/derivation.js';
import { Invalid } from '../../schema/errors.js';
import type { ComplexType, ElementDeclaration, SchemaType } from '../../schema/model.js';
import { typeOfValue } from '../../schema/simple/built-in-types.js';
import { plainContext, type SimpleCodec } from '../../schema/simple/simple-type.js';
import { childrenOf, strayKey, valueAt } from '../../schema/values/children.js';
import { abstractType, isStruct, type Struct, type ValueRules, XOP_NS } from '../../schema/values/rules.js';
import { shapeOf } from '../../schema/values/shape.js';
import { quote } from '../../support/quote.js';
import { XmlElement } from '../../xml/element.js';
import type { XmlAttribute } from '../../xml/events.js';
import { parseName, type QName, sameName, XSD_NS } from '../../xml/names.js';
import type { SoapSerializerOptions } from '../options.js';
import { describeArray, flattenRows, hasHoles, positionOf } from './encoded-arrays.js';
import { GraphNodes, type Node, OUTER_DEPTH, pathOf, problem } from './graph-nodes.js';
import { MultiReferences } from './multi-references.js';
import { schemaNamespaceOf, TypeNames } from './type-names.js';
import { describeOpaque, hasXmlKeys, isOpaque } from './value-kinds.js';

type Children = (XmlElement | string)[];
type Entries = readonly (readonly [string, unknown])[];
/** The `xsi:type` that was asked for: `null` for none, `undefined` for the usual one. */
type Label = QName | null | undefined;

const MAP: QName = { name: 'Map', namespace: APACHE_NS };
const ITEM: QName = { name: 'item', namespace: '' };

const attributesIn = (entries: Entries): Entries =>
  entries
    .filter(([key, value]) => key.startsWith('@') && value !== undefined)
    .map(([key, value]) => [key.slice(1), value]);

/** Turns values into trees: SOAP encoding, with or without a schema, and literal XML that no schema types. */
export class GraphWriter {
  readonly names: TypeNames;
  readonly #encoded: boolean;
  readonly #nodes: GraphNodes;
  readonly #references: MultiReferences;
  /** Encoded values are filled level by level, so that a shared one is written where it stands least deep. */
  readonly #postponed: (() => void)[] = [];
  /** The contract's rpc element. Its parts may be nil, as a WSDL has no way to mark one nillable. */
  #rpc: Node | undefined;
  readonly #message: OutgoingMessage;
  readonly #rules: ValueRules;
  readonly #options: SoapSerializerOptions;
  readonly #binary: Externaliser | undefined;

  constructor(
    message: OutgoingMessage,
    rules: ValueRules,
    options: SoapSerializerOptions,
    binary: Externaliser | undefined,
    /** The call that is being answered. */
    request?: XmlElement,
  ) {
    this.#message = message;
    this.#rules = rules;
    this.#options = options;
    this.#binary = binary;
    const { version, use } = message;
    this.#encoded = use === 'encoded';
    const xsd = this.#encoded ? (options.schemaNamespace ?? schemaNamespaceOf(request)) : undefined;
    this.names = new TypeNames(version, options, rules.schema, xsd ?? XSD_NS);
    this.#nodes = new GraphNodes(rules, this.names, this.#encoded);
    // A Fault, and any body in SOAP 1.2, must stand alone.
    const separate = version === '1.1' && options.references !== 'inline' && !message.fault;
    this.#references = new MultiReferences(separate, this.names);
  }

  /** An element of the contract, in SOAP encoding. */
  declared(declaration: ElementDeclaration, value: unknown, attributes?: readonly XmlAttribute[]): XmlElement {
    const node = this.#nodes.create(undefined, declaration, this.names.prefixFor(declaration.namespace));
    const { style, input, output } = this.#message.definition ?? {};
    if (style === 'rpc' && [input, output].some((message) => message?.body[0]?.element === declaration))
      this.#rpc = node;
    this.#fill(node, value, declaration.type);
    if (style === 'rpc' && output?.body[0]?.element === declaration) {
      const sent = shapeOf(input!.body[0]!.element.type as ComplexType);
      const [first] = node.element.elements();
      if (first && !sent.field(first)) this.markResult(node.element);
    }
    return this.#top(node.element, attributes, true);
  }

  /** A header or a fault's detail that has no declaration. */
  standalone(name: QName, value: unknown, attributes?: readonly XmlAttribute[]): Children {
    const nodes: Children = [];
    this.#add(nodes, undefined, name, value, ANY_TYPE);
    // SOAP::Lite 1.27 garbles an object's new state unless it comes by reference.
    const [only] = nodes;
    if (this.#encoded && name.namespace === OBJECT_HEADER_NS && only instanceof XmlElement)
      this.#references.shareTyped(only);
    return nodes.map((node) => (typeof node === 'string' ? node : this.#top(node, attributes, this.#encoded)));
  }

  /** An rpc element with these children. */
  call(wrapper: SoapData, children: Entries): XmlElement {
    const node = this.#nodes.fromData(undefined, { name: wrapper.name!, namespace: '' }, wrapper);
    this.#entries(node, children);
    return this.#top(node.element, undefined, this.#encoded);
  }

  /** SOAP 1.2 names a response's result. That comes last, as peers that do not know of it take the first child. */
  markResult(response: XmlElement): void {
    const [result] = response.elements();
    if (!result || !this.#encoded || this.#message.version === '1.1') return;
    const marker = new XmlElement({ name: 'result', namespace: RPC_NS, prefix: 'rpc' });
    marker.children = [this.names.qualify(marker, result)];
    response.children.push(marker);
  }

  /** Completes the elements given out, and returns those that must follow them. */
  finish(): XmlElement[] {
    while (this.#postponed.length > 0) for (const step of this.#postponed.splice(0)) step();
    return this.#references.finish();
  }

  #top(element: XmlElement, attributes: readonly XmlAttribute[] = [], encoded: boolean): XmlElement {
    element.attributes = [...element.attributes, ...attributes];
    const styled = element.attribute('encodingStyle', ENVELOPE_NS[this.#message.version]) !== undefined;
    if (encoded && !styled) this.names.setStyle(element, this.names.encoding);
    return element;
  }

  /** Adds the elements for one value: none, one, or in literal XML one for each item of an array. */
  #add(into: Children, parent: Node | undefined, name: QName, value: unknown, type: SchemaType): void {
    if (value === undefined) return;
    if (value instanceof XmlElement) return void into.push(new XmlElement(value));
    const data = value instanceof SoapData ? value : undefined;
    if (data?.nodes && data.name === undefined) {
      for (const node of data.nodes) into.push(typeof node === 'string' ? node : new XmlElement(node));
      return;
    }
    const inner = data ? data.value : value;
    const ready = data !== undefined && (data.nodes ?? data.children) !== undefined;
    const repeats = !this.#encoded && Array.isArray(inner) && !ready;
    for (const item of repeats ? (inner as unknown[]) : [inner]) {
      if (repeats && !data && (item instanceof SoapData || item instanceof XmlElement)) {
        this.#add(into, parent, name, item, type);
        continue;
      }
      const node = data ? this.#nodes.fromData(parent, name, data) : this.#nodes.plain(parent, name);
      const { element } = node;
      into.push(element);
      const label = data && this.#labelOf(node, data.type);
      if (!data || (!ready && (repeats || item !== undefined))) this.#fill(node, item ?? null, type, label);
      else {
        element.children = [...(data.nodes ?? [])];
        for (const child of data.children ?? []) this.#add(element.children, node, ITEM, child, ANY_TYPE);
        if (label) this.names.setType(element, label);
      }
    }
  }

  #labelOf(node: Node, text: unknown): Label {
    return text === undefined ? undefined : text === '' ? null : this.#nodes.typeName(node, text);
  }

  #fill(node: Node, value: unknown, declared: SchemaType, label?: Label): void {
    const { element } = node;
    const { schema, limits } = this.#rules;
    if (value === null) return this.names.setNil(element);
    if (value instanceof Attachment && declared === ANY_TYPE) {
      this.#binary?.attach(value);
      return this.names.set(element, 'href', '', value.href);
    }
    if (value instanceof SoapData || value instanceof XmlElement)
      return this.#add(element.children, node, ITEM, value, ANY_TYPE);
    if (label === undefined && isStruct(value)) label = this.#labelOf(node, value.$type);
    const named = label ? schema.type(label) : undefined;
    if (label && declared !== ANY_TYPE && !(named && derivesFrom(named, declared))) {
      throw problem(node, `expected a type derived from ${schema.typeKey(declared)}, got ${label.name}`);
    }
    const type = named ?? declared;
    // A simple type may have a mapping of its own, for objects of any kind.
    if ((type.kind !== 'simple' || typeof value !== 'object') && isOpaque(value))
      return this.#replace(node, value, declared, label);
    if (type.kind === 'simple' || (type === ANY_TYPE && typeOfValue(value)))
      return this.#simple(node, value, type, label);
    if (typeof value !== 'object')
      throw problem(node, `expected ${type.array ? 'an array' : 'an object'}, got ${quote(value)}`);

    if (!this.#encoded || (!node.parent && !type.name)) return this.#compound(node, value, type, label);
    if (this.#references.refers(element, value, type)) return;
    this.#nodes.weighCompound(value);
    // A long chain, as a linked list, goes on in an element of its own.
    const apart = this.#references.separate && node.depth >= limits.depth / 2;
    if (apart) this.#references.share(element);
    this.#postponed.push(() => this.#compound(apart ? { ...node, depth: OUTER_DEPTH } : node, value, type, label));
  }

  #replace(node: Node, value: unknown, declared: SchemaType, label: Label): void {
    const { onUnserializable } = this.#options;
    const given = onUnserializable ? onUnserializable(value, pathOf(node)) : value;
    const data = given instanceof SoapData ? given : undefined;
    const replacement = data ? data.value : given;
    if (isOpaque(replacement)) {
      throw problem(node, `cannot write ${describeOpaque(value)}; "onUnserializable" can give a value for it`);
    }
    this.#fill(node, replacement ?? null, declared, data ? this.#labelOf(node, data.type) : label);
  }

  #simple(node: Node, given: unknown, declared: SchemaType, label: Label): void {
    const { element } = node;
    const wrapped = isStruct(given) && '$value' in given;
    const value = wrapped ? given.$value : given;
    if (wrapped) {
      const entries = Object.entries(given);
      const [stray] = entries.find(([key, item]) => item !== undefined && !/^(?:@|\$value$|\$type$)/.test(key)) ?? [];
      if (stray !== undefined) throw problem(node, `expected only attributes beside "$value", got ${quote(stray)}`);
      this.#nodes.attributes(node, attributesIn(entries));
    }
    const usual = declared.kind === 'simple' ? undefined : typeOfValue(value)!;
    if (usual && label === undefined) label = this.#lookUp(node, value, usual.name);
    const chosen = usual && label && label !== usual.name ? this.#rules.schema.type(label) : declared;
    const type = (chosen?.kind === 'simple' ? chosen : usual) as SimpleCodec;
    const href = type.builtIn === 'base64Binary' ? this.#binary?.externalise(value) : undefined;
    if (href === undefined) element.children = [this.#nodes.lexical(node, type, value, label !== undefined)];
    else {
      const include = new XmlElement({ name: 'Include', namespace: XOP_NS, prefix: 'xop' });
      this.names.set(include, 'href', '', href);
      element.children = [include];
    }
    const name = label === undefined ? (type.name ?? { name: type.builtIn, namespace: XSD_NS }) : label;
    if (name) this.names.setType(element, name);
  }

  /** The type of a value that has no schema. Literal XML has none, unless `typeOf` asks for them. */
  #lookUp(node: Node, value: unknown, usual: QName | undefined): QName | null {
    const { typeOf } = this.#options;
    if (!typeOf) return typeOf === false || !this.#encoded ? null : (usual ?? null);
    const key = usual && (usual.namespace === XSD_NS ? `xs:${usual.name}` : `{${usual.namespace}}${usual.name}`);
    const chosen = this.#labelOf(node, typeOf(value, key));
    return chosen === undefined ? (usual ?? null) : chosen;
  }

  #compound(node: Node, value: object, type: ComplexType, label: Label): void {
    const { encoding } = this.names;
    // The types of SOAP encoding itself, Array and Struct, say nothing of their content.
    const open = type === ANY_TYPE || type.name?.namespace === encoding;
    const iterable = Symbol.iterator in value;
    let usual = open ? undefined : type.name;
    const isMap = open
      ? value instanceof Map || (label && sameName(label, MAP)) || (this.#encoded && !iterable && !hasXmlKeys(value))
      : type.name && sameName(type.name, MAP);
    if (isMap) {
      usual = MAP;
      this.#map(node, value instanceof Map ? value : Object.entries(value).filter(([key]) => key !== '$type'));
    } else if (open ? iterable : type.array) {
      if (!open && !Array.isArray(value)) throw problem(node, `expected an array, got ${quote(value)}`);
      usual ??= { name: 'Array', namespace: encoding };
      this.#array(node, Array.isArray(value) ? value : [...(value as Iterable<unknown>)], type);
    } else if (!open) this.#struct(node, value, type);
    else if ('$value' in value && typeOfValue(value.$value)) return this.#simple(node, value, ANY_TYPE, label);
    else {
      this.#entries(node, Object.entries(value));
      // With no children and no type it would read as an empty string.
      if (node.element.children.length === 0) usual = { name: 'Struct', namespace: encoding };
    }
    const name = label !== undefined ? label : open ? this.#lookUp(node, value, usual) : usual;
    if (name) this.names.setType(node.element, name);
  }

  #entries(node: Node, entries: Entries): void {
    const { children } = node.element;
    this.#nodes.attributes(node, attributesIn(entries));
    for (const [key, value] of entries) {
      if (value === undefined || key === '$type' || key.startsWith('@')) continue;
      if (key === '$value' && value === null) this.names.setNil(node.element);
      else if (key === '$value') children.push(this.#nodes.text(node, key, value));
      else if (key === '$text')
        for (const item of [value ?? []].flat()) children.push(this.#nodes.text(node, key, item));
      else if (key === '$any') for (const item of [value].flat()) this.#add(children, node, ITEM, item, ANY_TYPE);
      else this.#add(children, node, parseName(key), value, ANY_TYPE);
    }
  }

  #map(node: Node, entries: Iterable<readonly [unknown, unknown]>): void {
    for (const [key, value] of entries) {
      const entry = this.#nodes.create(node, ITEM, '');
      node.element.children.push(entry.element);
      this.#entries(entry, Object.entries({ key: key ?? null, value: value ?? null }));
    }
  }

  #array(node: Node, array: readonly unknown[], type: ComplexType): void {
    const { children } = node.element;
    const { names } = this;
    const encoded = this.#encoded;
    const { sizes, items } = flattenRows(node, array, type.array?.rank ?? 1);
    const itemType = type.array?.item.type ?? ANY_TYPE;
    const sparse = encoded && names.version === '1.1' && hasHoles(items);
    (sparse ? items : Array.from(items)).forEach((given, place) => {
      // In literal XML an array inside an array would else be flattened.
      const item = !encoded && Array.isArray(given) ? { item: given } : (given ?? null);
      this.#add(children, node, ITEM, item, itemType);
      const last = children.at(-1);
      if (sparse && last instanceof XmlElement) names.set(last, 'position', names.encoding, positionOf(place, sizes));
    });
    // Its compound items get their types only when they are filled.
    if (encoded) this.#postponed.push(() => describeArray(names, node.element, itemType, sizes));
  }

  #struct(node: Node, given: object, type: ComplexType): void {
    const { element } = node;
    const shape = shapeOf(type);
    if (!isStruct(given) || given instanceof Map) throw problem(node, `expected an object, got ${quote(given)}`);
    if (type.abstract) throw problem(node, abstractType(this.#rules.schema, type, '$type'));
    for (const field of shape.attributes) {
      const { name, namespace, required } = field.attribute;
      const value = valueAt(given, field);
      if (value !== undefined) this.names.set(element, name, namespace, this.#nodes.lexical(node, field.type, value));
      else if (required) throw problem(node, `expected the attribute "${name}", got none`);
    }
    const value: Struct = { ...given };
    for (const field of shape.flat ? shape.elements : []) {
      if (field.min !== 1 || field.max !== 1) continue;
      const item = valueAt(value, field);
      // Encoded contracts mark nearly everything nillable, and mean optional.
      if (field.element.nillable) value[field.key] = item ?? null;
      else if (item === null && node !== this.#rpc)
        throw problem(node, `expected a value for "${field.key}", got null: it is not nillable`);
    }
    const children = strayKey(shape, value) ?? childrenOf(shape, value, this.#rules, plainContext());
    if (children instanceof Invalid) throw problem(node, children.reason);
    if (shape.simpleContent) element.children.push(this.#nodes.lexical(node, shape.simpleContent, value.$value));
    for (const child of children) {
      if (typeof child === 'string' || child instanceof XmlElement) element.children.push(child);
      else this.#add(element.children, node, child.field.element, child.value, child.field.element.type);
    }
  }
}
