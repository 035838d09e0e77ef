import { Attachment } from '../../core/message/attachment.js';
import { SoapData } from '../../core/message/data.js';
import type { Externaliser } from '../../core/plugins/serializer.js';
import { APACHE_NS } from '../../schema/compile/built-in-schemas.js';
import { ANY_TYPE, derivesFrom } from '../../schema/derivation.js';
import type { ComplexType, SchemaType } from '../../schema/model.js';
import { typeOfValue } from '../../schema/simple/built-in-types.js';
import type { SimpleCodec } from '../../schema/simple/simple-type.js';
import { isStruct, type ValueRules, XOP_NS } from '../../schema/values/rules.js';
import { quote } from '../../support/quote.js';
import { XmlElement } from '../../xml/element.js';
import { parseName, type QName, sameName, XSD_NS } from '../../xml/names.js';
import { CData, isVerbatim, RawXml } from '../../xml/verbatim.js';
import type { SoapSerializerOptions } from '../options.js';
import { describeArray, flattenRows, hasHoles, positionOf } from './encoded-arrays.js';
import { asChild, type GraphNodes, type Node, OUTER_DEPTH, pathOf, problem } from './graph-nodes.js';
import type { MultiReferences } from './multi-references.js';
import { fillStruct, isWholeElement } from './structs.js';
import type { TypeNames } from './type-names.js';
import { describeOpaque, hasXmlKeys, isOpaque } from './value-kinds.js';
import type { WorkQueue } from './work-queue.js';

export type Children = (XmlElement | string)[];
export type Entries = readonly (readonly [string, unknown])[];
/** The `xsi:type` that was asked for: `null` for none, `undefined` for the usual one. */
type Label = QName | null | undefined;

const MAP: QName = { name: 'Map', namespace: APACHE_NS };
const ITEM: QName = { name: 'item', namespace: '' };

const attributesIn = (entries: Entries): Entries =>
  entries
    .filter(([key, value]) => key.startsWith('@') && value !== undefined)
    .map(([key, value]) => [key.slice(1), value]);

/** What the builder of one message works with. */
interface BuilderParts {
  readonly rules: ValueRules;
  readonly options: SoapSerializerOptions;
  readonly binary: Externaliser | undefined;
  readonly encoded: boolean;
  readonly hasContract: boolean;
  readonly names: TypeNames;
  readonly nodes: GraphNodes;
  readonly references: MultiReferences;
  readonly work: WorkQueue;
}

/** Fills elements with values. Their content is complete only when the work queue is empty. */
export class GraphBuilder {
  readonly #parts: BuilderParts;

  constructor(parts: BuilderParts) {
    this.#parts = parts;
  }

  /** Adds the elements for one value: none, one, or in literal XML one for each item of an array. */
  add(into: Children, parent: Node | undefined, name: QName, value: unknown, type: SchemaType): void {
    if (value === undefined) return;
    if (value instanceof XmlElement) return void into.push(new XmlElement(value));
    if (value instanceof RawXml && isWholeElement(value, name, type)) return void into.push(asChild(value));
    const data = value instanceof SoapData ? value : undefined;
    if (data?.nodes && data.name === undefined) {
      for (const node of data.nodes) into.push(typeof node === 'string' ? node : new XmlElement(node));
      return;
    }
    const inner = data ? data.value : value;
    if (this.#parts.encoded || !Array.isArray(inner) || (data?.nodes ?? data?.children)) {
      return this.#addElement(into, parent, name, inner, type, data);
    }
    const addItem = (item: unknown): void =>
      !data && (item instanceof SoapData || item instanceof XmlElement)
        ? this.add(into, parent, name, item, type)
        : this.#addElement(into, parent, name, item ?? null, type, data);
    // The elements at the top are handed out at once.
    if (parent) this.#parts.work.each(inner, addItem);
    else for (const item of inner) addItem(item);
  }

  #addElement(
    into: Children,
    parent: Node | undefined,
    name: QName,
    value: unknown,
    type: SchemaType,
    data?: SoapData,
  ): void {
    const { nodes, names, work } = this.#parts;
    const node = data ? nodes.fromData(parent, name, data) : nodes.plain(parent, name);
    into.push(node.element);
    if (!data) return this.fill(node, value, type);
    const label = this.#labelOf(node, data.type, data.children ?? value);
    if (value !== undefined && !data.nodes && !data.children) return this.fill(node, value, type, label);
    node.element.children = [...(data.nodes ?? [])];
    if (label) names.setType(node.element, label);
    work.each(data.children ?? [], (child) => this.#addReady(node, child));
  }

  /** Adds what is an element already, and needs no name from a key. */
  #addReady(parent: Node, value: unknown): void {
    if (value instanceof RawXml) parent.element.children.push(asChild(value));
    else this.add(parent.element.children, parent, ITEM, value, ANY_TYPE);
  }

  #labelOf(node: Node, text: unknown, value: unknown): Label {
    if (text === undefined) return undefined;
    if (text === '') return null;
    // As in SOAP::Lite, a struct or an array whose type has no namespace is an object of that Perl class.
    const mayBeClass =
      !this.#parts.hasContract && typeof value === 'object' && !typeOfValue(value) && !(value instanceof CData);
    return this.#parts.nodes.typeName(node, text, mayBeClass);
  }

  fill(node: Node, value: unknown, declared: SchemaType, label?: Label): void {
    const { element } = node;
    const { schema, limits, laxWriting } = this.#parts.rules;
    if (value === null) return this.#parts.names.setNil(element);
    if (value instanceof Attachment && declared === ANY_TYPE) {
      this.#parts.binary?.attach(value);
      return this.#parts.names.set(element, 'href', '', value.href);
    }
    if (value instanceof SoapData || value instanceof XmlElement)
      return this.add(element.children, node, ITEM, value, ANY_TYPE);
    if (label === undefined && isStruct(value)) label = this.#labelOf(node, value.$type, value.$value ?? value);
    const named = label ? schema.type(label) : undefined;
    if (label && declared !== ANY_TYPE && !laxWriting && !(named && derivesFrom(named, declared))) {
      throw problem(node, `expected a type derived from ${schema.typeKey(declared)}, got ${label.name}`);
    }
    const type = named ?? declared;
    if (this.#fillSpecial(node, value, type, label)) return;
    // A simple type may have a mapping of its own, for objects of any kind.
    if ((type.kind !== 'simple' || typeof value !== 'object') && isOpaque(value))
      return this.#replace(node, value, declared, label);
    if (type.kind === 'simple' || (type === ANY_TYPE && typeOfValue(value)))
      return this.#simple(node, value, type, label);
    if (typeof value !== 'object')
      throw problem(node, `expected ${type.array ? 'an array' : 'an object'}, got ${quote(value)}`);

    if (!this.#parts.encoded || (!node.parent && !type.name)) return this.#compound(node, value, type, label);
    if (this.#parts.references.refers(element, value, type)) return;
    this.#parts.nodes.weighCompound(value);
    // A long chain, as a linked list, goes on in an element of its own.
    const apart = this.#parts.references.separate && node.depth >= limits.depth / 2;
    if (apart) this.#parts.references.share(element);
    // Values are filled level by level, so that a shared one is written where it stands least deep.
    this.#parts.work.postpone(() => this.#compound(apart ? { ...node, depth: OUTER_DEPTH } : node, value, type, label));
  }

  /** Fills in a verbatim value, a nil that has a type, or one item in the place of an array. False for any other. */
  #fillSpecial(node: Node, value: unknown, type: SchemaType, label: Label): boolean {
    const { names, rules } = this.#parts;
    const takesText = type.kind === 'simple' || type === ANY_TYPE;
    if (value instanceof RawXml) {
      node.element.children = [asChild(value)];
      const name = label === undefined && type !== ANY_TYPE ? type.name : label;
      if (name) names.setType(node.element, name);
    } else if (label && takesText && isStruct(value) && value.$nil === true) {
      names.setNil(node.element);
      names.setType(node.element, label);
    } else if (value instanceof CData && takesText) this.#simple(node, value, type, label);
    else if (type.kind === 'simple') return false;
    else if (value instanceof CData && type.simpleContent) this.fill(node, { $value: value }, type, label);
    else if (rules.laxWriting && type.array && !Array.isArray(value)) this.fill(node, [value], type, label);
    else return false;
    return true;
  }

  #replace(node: Node, value: unknown, declared: SchemaType, label: Label): void {
    const { onUnserializable } = this.#parts.options;
    const given = onUnserializable ? onUnserializable(value, pathOf(node)) : value;
    const data = given instanceof SoapData ? given : undefined;
    const replacement = data ? data.value : given;
    if (isOpaque(replacement)) {
      throw problem(node, `cannot write ${describeOpaque(value)}; "onUnserializable" can give a value for it`);
    }
    this.fill(node, replacement ?? null, declared, data ? this.#labelOf(node, data.type, replacement) : label);
  }

  #simple(node: Node, given: unknown, declared: SchemaType, label: Label): void {
    const { element } = node;
    const wrapped = isStruct(given) && '$value' in given;
    const value = wrapped ? given.$value : given;
    if (wrapped) {
      const entries = Object.entries(given);
      const [stray] = entries.find(([key, item]) => item !== undefined && !/^(?:@|\$value$|\$type$)/.test(key)) ?? [];
      if (stray !== undefined) throw problem(node, `expected only attributes beside "$value", got ${quote(stray)}`);
      this.#parts.nodes.attributes(node, attributesIn(entries));
    }
    const usual = declared.kind === 'simple' ? undefined : typeOfValue(isVerbatim(value) ? '' : value)!;
    if (usual && label === undefined)
      label = this.#lookUp(node, value instanceof CData ? value.text : value, usual.name);
    const chosen = usual && label && label !== usual.name ? this.#parts.rules.schema.type(label) : declared;
    const type = (chosen?.kind === 'simple' ? chosen : usual) as SimpleCodec;
    const href =
      type.builtIn === 'base64Binary' && !isVerbatim(value) ? this.#parts.binary?.externalise(value) : undefined;
    if (href === undefined) element.children = [this.#parts.nodes.content(node, type, value, label !== undefined)];
    else {
      const include = new XmlElement({ name: 'Include', namespace: XOP_NS, prefix: 'xop' });
      this.#parts.names.set(include, 'href', '', href);
      element.children = [include];
    }
    const name = label === undefined ? (type.name ?? { name: type.builtIn, namespace: XSD_NS }) : label;
    if (name) this.#parts.names.setType(element, name);
  }

  /** The type of a value that has no schema. Literal XML has none, unless `typeOf` asks for them. */
  #lookUp(node: Node, value: unknown, usual: QName | undefined): QName | null {
    const { typeOf } = this.#parts.options;
    if (!typeOf) return typeOf === false || !this.#parts.encoded ? null : (usual ?? null);
    const key = usual && (usual.namespace === XSD_NS ? `xs:${usual.name}` : `{${usual.namespace}}${usual.name}`);
    const chosen = this.#labelOf(node, typeOf(value, key), value);
    return chosen === undefined ? (usual ?? null) : chosen;
  }

  #compound(node: Node, value: object, type: ComplexType, label: Label): void {
    const { encoding } = this.#parts.names;
    // The types of SOAP encoding itself, Array and Struct, say nothing of their content.
    const open = type === ANY_TYPE || type.name?.namespace === encoding;
    const iterable = Symbol.iterator in value;
    const setType = (usual: QName | undefined): void => {
      const name = label !== undefined ? label : open ? this.#lookUp(node, value, usual) : usual;
      if (name) this.#parts.names.setType(node.element, name);
    };
    const isMap = open
      ? value instanceof Map ||
        (label && sameName(label, MAP)) ||
        (this.#parts.encoded && !iterable && !hasXmlKeys(value))
      : type.name && sameName(type.name, MAP);
    if (isMap) {
      setType(MAP);
      this.#map(node, value instanceof Map ? [...value] : Object.entries(value).filter(([key]) => key !== '$type'));
    } else if (open ? iterable : type.array) {
      if (!open && !Array.isArray(value)) throw problem(node, `expected an array, got ${quote(value)}`);
      setType((open ? undefined : type.name) ?? { name: 'Array', namespace: encoding });
      node.isArray = true;
      this.#array(node, Array.isArray(value) ? value : [...(value as Iterable<unknown>)], type);
    } else if (!open) {
      fillStruct(node, value, type, this.#parts, (field, item) =>
        this.add(node.element.children, node, field.element, item, field.element.type),
      );
      setType(type.name);
    } else if ('$value' in value && typeOfValue(value.$value)) this.#simple(node, value, ANY_TYPE, label);
    else {
      // With no children and no type it would read as an empty string.
      const isEmpty = (): boolean => node.element.children.length === 0;
      this.entries(node, Object.entries(value), () =>
        setType(isEmpty() ? { name: 'Struct', namespace: encoding } : undefined),
      );
    }
  }

  /** Gives an element with no schema its attributes, text and children, and then calls `done`. */
  entries(node: Node, entries: Entries, done?: () => void): void {
    const { children } = node.element;
    const addEntry = ([key, value]: Entries[number]): void => {
      if (value === undefined || key === '$type' || key.startsWith('@')) return;
      if (key === '$value' && value === null) this.#parts.names.setNil(node.element);
      else if (key === '$value') children.push(this.#parts.nodes.text(node, key, value));
      else if (key === '$text')
        for (const item of [value ?? []].flat()) children.push(this.#parts.nodes.text(node, key, item));
      else if (key === '$any') this.#parts.work.each([value].flat(), (item) => this.#addReady(node, item));
      else this.add(children, node, parseName(key), value, ANY_TYPE);
    };
    this.#parts.nodes.attributes(node, attributesIn(entries));
    this.#parts.work.each(entries, addEntry, done);
  }

  #map(node: Node, entries: readonly (readonly [unknown, unknown])[]): void {
    this.#parts.work.each(entries, ([key, value]) => {
      const entry = this.#parts.nodes.create(node, ITEM, '');
      node.element.children.push(entry.element);
      this.entries(entry, Object.entries({ key: key ?? null, value: value ?? null }));
    });
  }

  #array(node: Node, array: readonly unknown[], type: ComplexType): void {
    const { children } = node.element;
    const { names, encoded } = this.#parts;
    const { sizes, items } = flattenRows(node, array, type.array?.rank ?? 1);
    const itemType = type.array?.item.type ?? ANY_TYPE;
    const sparse = encoded && names.encodingVersion === '1.1' && hasHoles(items);
    const addItem = (given: unknown, place: number): void => {
      if (sparse && !(place in items)) return;
      // In literal XML an array inside an array would else be flattened.
      const item = !encoded && Array.isArray(given) ? { item: given } : (given ?? null);
      this.add(children, node, ITEM, item, itemType);
      const last = children.at(-1);
      if (sparse && last instanceof XmlElement) names.set(last, 'position', names.encoding, positionOf(place, sizes));
    };
    // Its compound items get their types only when they are filled.
    const describe = (): void => this.#parts.work.postpone(() => describeArray(names, node.element, itemType, sizes));
    this.#parts.work.each(items, addItem, encoded ? describe : undefined);
  }
}
