import { PERL_TYPES_NS } from '../../core/message/data.js';
import type { Parameter } from '../../core/message/message.js';
import { ENVELOPE_NS } from '../../core/message/soap.js';
import { SOAP_ENCODING_12 } from '../../schema/compile/built-in-schemas.js';
import { ANY_TYPE, derivesFrom } from '../../schema/derivation.js';
import { Invalid, ValidationError } from '../../schema/errors.js';
import type { ComplexType, ElementDeclaration, SchemaType } from '../../schema/model.js';
import { ANY_SIMPLE_TYPE } from '../../schema/simple/built-in-types.js';
import type { SimpleCodec } from '../../schema/simple/simple-type.js';
import type { ReaderOptions } from '../../schema/values/read/value-reader.js';
import { isStruct, type Struct, type ValueRules, XOP_NS } from '../../schema/values/rules.js';
import { shapeOf } from '../../schema/values/shape.js';
import { LimitError } from '../../support/errors.js';
import { setOwn } from '../../support/own-keys.js';
import { quote } from '../../support/quote.js';
import { isBlank } from '../../xml/characters.js';
import type { XmlElement } from '../../xml/element.js';
import { type QName, sameName } from '../../xml/names.js';
import { declaresArray, emptyArray, layoutOf, putItem, unsentOf } from './array-layout.js';
import { encodingAttribute, isKnownEncoding } from './encoding-attributes.js';
import { BAD_ARGUMENTS, UNKNOWN_ENCODING, withFault } from './faults.js';
import { GraphBudget } from './graph-budget.js';
import {
  accessorsOf,
  elementsOf,
  isApache,
  isEncoding,
  isLeaf,
  isOpen,
  isPlainStruct,
  type Node,
  problem,
  typeNameOf,
} from './graph-nodes.js';
import { LeafReader } from './leaf-reader.js';
import { type CallHooks, Problems } from './problems.js';
import { References } from './references.js';
import { StructReader } from './struct-reader.js';

/** How many values may be in the filling at once, on the stack. */
const NESTING = 64;
/** What it takes to remember a shared value until it is filled. */
const SHARED = { nodes: 3, bytes: 256 };
/** Values by name; a name that repeats gets an array. */
export function gather(entries: readonly Parameter[], into: Struct = {}): Struct {
  const repeated = new Set<string>();
  for (const { name, value } of entries) {
    if (repeated.has(name)) (into[name] as unknown[]).push(value);
    else if (!Object.hasOwn(into, name)) setOwn(into, name, value);
    else {
      setOwn(into, name, [into[name], value]);
      repeated.add(name);
    }
  }
  return into;
}

/**
 * Reads trees into values: SOAP encoding, with or without a schema, and XML that no schema types. A shared value is
 * made at once and filled later from a queue, so references may be cyclic and chains of them need no stack.
 */
export class GraphReader {
  readonly #references: References;
  #pending: (() => void)[] = [];
  readonly #budget: GraphBudget;
  #nesting = 0;
  readonly #rules: ValueRules;
  readonly #options: ReaderOptions;
  readonly #problems: Problems;
  readonly #leaves: LeafReader;
  readonly #structs: StructReader;

  constructor(
    roots: readonly XmlElement[],
    rules: ValueRules,
    options: ReaderOptions,
    /** Whether `href` and `id` are references. */
    readonly encoded: boolean,
    call?: CallHooks,
  ) {
    this.#rules = rules;
    this.#options = options;
    this.#references = new References(roots, encoded);
    this.#budget = new GraphBudget(rules.limits, options.trees!, call?.hold.bind(call));
    this.#problems = new Problems(rules, options, call);
    this.#leaves = new LeafReader(rules, options.advice ?? '', encoded, this.#budget, this.#problems);
    this.#structs = new StructReader({
      rules,
      budget: this.#budget,
      problems: this.#problems,
      leaves: this.#leaves,
      value: (accessor, step, parent, declared) => this.#value(accessor, step, parent, declared),
      fill: (node, fill) => this.#fill(node, fill),
    });
  }

  target(element: XmlElement): XmlElement {
    return this.#references.target(element);
  }

  read(element: XmlElement, type: SchemaType = ANY_TYPE): unknown {
    return this.#whole(() => this.#value(element, element.name, undefined, type));
  }

  /** The children of an rpc element with no schema. SOAP 1.2 names the result, which is put first. */
  parameters(call: XmlElement): Parameter[] {
    return this.#arguments(call, call.name, (node) => this.#entries(node, accessorsOf(node.element)));
  }

  /** The value of such an element, whose parameters have been read. */
  wrapper(call: XmlElement, parameters: readonly Parameter[]): unknown {
    const element = this.target(call);
    if (parameters.length === 0 && !isBlank(element.text)) return this.read(call);
    return gather(parameters, this.#leaves.attributes(element));
  }

  /** An rpc element by its declaration. */
  call(call: XmlElement, declaration: ElementDeclaration, isRequest = true): Struct {
    const shape = shapeOf(declaration.type as ComplexType);
    return this.#arguments(call, declaration.name, (node) => this.#structs.call(node, shape, isRequest));
  }

  /** Whether an encoded fault detail is this declaration's. Axis names the element at will, and types it. */
  isOf(element: XmlElement, { name, type }: ElementDeclaration): boolean {
    try {
      const given = typeNameOf(this.target(element));
      return given && type.kind === 'complex' && type.name ? sameName(given, type.name) : element.name === name;
    } catch (error) {
      if (error instanceof ValidationError) return false;
      throw error;
    }
  }

  #arguments<T>(call: XmlElement, step: string, read: (node: Node) => T): T {
    try {
      const node = { element: this.target(call), step, parent: undefined };
      this.#checkRules(call, node);
      return this.#whole(() => read(node));
    } catch (error) {
      throw error instanceof ValidationError ? withFault(error, BAD_ARGUMENTS) : error;
    }
  }

  /** What SOAP 1.2 demands of each element, whatever its type. */
  #checkRules(element: XmlElement, node: Node): void {
    if (element.attributes.length === 0 || !this.encoded) return;
    const style = element.attribute('encodingStyle', ENVELOPE_NS['1.2']);
    if (style !== undefined && !isKnownEncoding(style)) {
      const reason = `expected SOAP encoding, got the encodingStyle ${quote(style)}`;
      if (!this.#rules.lax) throw withFault(problem(node, reason), UNKNOWN_ENCODING);
      this.#problems.warn(node, reason);
    }
    if (element !== node.element && ['id', 'ref'].every((name) => element.attribute(name, SOAP_ENCODING_12))) {
      this.#problems.tolerate(node, 'expected enc:id or enc:ref, got both');
    }
  }

  #whole<T>(start: () => T): T {
    try {
      if (this.#rules.full && this.encoded) this.#references.requireUniqueIds();
      const value = start();
      while (this.#pending.length > 0) for (const fill of this.#pending.splice(0)) fill();
      const found = this.#problems.take();
      if (found) throw found;
      return value;
    } catch (error) {
      this.#problems.take();
      this.#pending = [];
      this.#references.forget();
      throw error;
    }
  }

  /** A shared value must be known before it is filled. Any other is filled at once, as waiting costs memory. */
  #fill({ element }: Node, fill: () => unknown): void {
    if (this.#nesting >= NESTING || this.#references.shared(element)) return void this.#pending.push(fill);
    this.#nesting++;
    try {
      fill();
    } finally {
      this.#nesting--;
    }
  }

  /** `implied` is the type that an array gives its items. */
  #value(accessor: XmlElement, step: string, parent: Node | undefined, declared: SchemaType, implied?: QName): unknown {
    try {
      return this.#follow(accessor, step, parent, declared, implied);
    } catch (error) {
      return this.#problems.record(error);
    }
  }

  #follow(
    accessor: XmlElement,
    step: string,
    parent: Node | undefined,
    declared: SchemaType,
    implied?: QName,
  ): unknown {
    const element = this.target(accessor);
    const node = { element, step, parent };
    this.#checkRules(accessor, node);
    const shared = this.#references.shared(element);
    const name = (shared ? shared.typeName : typeNameOf(element)) ?? implied;
    const { nameLength } = this.#rules.limits;
    if (name && name.name.length > nameLength) throw new LimitError('nameLength', nameLength);
    const type = this.#actualType(declared, name, shared?.leaf ?? isLeaf(element));
    if (!shared) return this.#make(node, declared, type, name);
    const { values, textLength } = shared;
    if (!values.has(type)) {
      if (values.size > 0) this.#budget.repeat(textLength);
      this.#budget.imply(SHARED);
      values.set(type, this.#make(node, declared, type, name));
      return values.get(type);
    }
    const value = values.get(type);
    // A simple value has no identity, so whoever writes it again pays for each reference.
    if (value instanceof Uint8Array) this.#budget.repeat(Math.max(textLength, value.length));
    else if (type.kind === 'simple' || typeof value === 'string') this.#budget.repeat(textLength);
    else if (type !== declared && isStruct(value) && !(value instanceof Map) && !isOpen(type))
      value.$type = this.#rules.schema.typeKey(type);
    return value;
  }

  #make(node: Node, declared: SchemaType, type: SchemaType, name: QName | undefined): unknown {
    const { element } = node;
    this.#budget.spend(1 + element.children.length + (element.text.length >> 6));
    if (this.#leaves.isNil(node)) return null;
    const href = this.#attachmentOf(element);
    if (href !== undefined) return this.#options.include!(href);
    const open = isOpen(type);
    const outside = this.encoded && !open && element.children.length === 0 ? element.attribute('href') : undefined;
    if (outside !== undefined && (type.kind === 'simple' || type.attributes.length === 0))
      throw problem(node, `expected a reference within the message, got ${quote(outside)}`);
    if (type.kind === 'simple') return this.#leaves.simple(node, type as SimpleCodec, declared === ANY_TYPE);
    if (isApache(open ? name : type.name, 'Map')) return this.#map(node);
    const listed = declaresArray(element) || isApache(name, 'Vector') || isEncoding(name ?? type.name, 'Array');
    if (open ? listed : type.array) return this.#array(node, type);
    if (open) return this.#untyped(node, name ?? type.name);
    // Perl and PHP make a map of a hash at will.
    if (isApache(name, 'Map') && element.children.length > 0)
      return this.#structs.fromMap(node, shapeOf(type), this.#pairs(node));
    return this.#structs.struct(node, shapeOf(type), type !== declared);
  }

  /** Peers with no schema guess their types, so the declared one wins unless it is open or a base of theirs. */
  #actualType(declared: SchemaType, name: QName | undefined, leaf: boolean): SchemaType {
    const open = declared === ANY_TYPE || declared === ANY_SIMPLE_TYPE;
    if (!name || (declared.kind === 'simple' && !open)) return declared;
    const named = this.#rules.schema.type(name);
    if (named?.kind === 'simple' && !leaf) return declared;
    return named && !isOpen(named) && derivesFrom(named, declared) ? named : declared;
  }

  #attachmentOf(element: XmlElement): string | undefined {
    if (!this.#options.include) return undefined;
    const [include] = element.elements('Include', XOP_NS);
    const href = (include ?? element).attribute('href');
    return include || (element.children.length === 0 && (this.encoded || href?.startsWith('cid:'))) ? href : undefined;
  }

  #untyped(node: Node, name: QName | undefined): unknown {
    const { element } = node;
    const children = element.elements();
    const plain = isPlainStruct(name);
    const struct = plain || name?.namespace === PERL_TYPES_NS || encodingAttribute(element, 'nodeType') === 'struct';
    if (children.length === 0 && !struct) return this.#leaves.withAttributes(element, element.text);
    const value = this.#leaves.attributes(element);
    if (name && !plain && !this.#rules.schema.type(name)) {
      this.#budget.repeat(name.namespace.length + name.name.length);
      value.$type = `{${name.namespace}}${name.name}`;
    }
    if (!isBlank(element.text)) value.$text = element.children.filter((child) => typeof child === 'string');
    this.#fill(node, () => gather(this.#entries(node, children), value));
    return value;
  }

  #entries(node: Node, children: readonly XmlElement[]): Parameter[] {
    return children.map((child) => ({ name: child.name, value: this.#value(child, child.name, node, ANY_TYPE) }));
  }

  /** The key and the value of each item of an Apache map. */
  #pairs(node: Node): { entry: Node; key: XmlElement; value: XmlElement | undefined }[] {
    return elementsOf(node).map((item) => {
      const entry = { element: this.target(item), step: item.name, parent: node };
      return { entry, ...this.#references.pair(entry) };
    });
  }

  #map(node: Node): Map<unknown, unknown> {
    const map = new Map<unknown, unknown>();
    this.#fill(node, () => {
      for (const { entry, key, value } of this.#pairs(node)) {
        map.set(this.#value(key, 'key', entry, ANY_TYPE), value ? this.#value(value, 'value', entry, ANY_TYPE) : null);
      }
    });
    return map;
  }

  #array(node: Node, type: ComplexType): unknown[] {
    const items = elementsOf(node);
    const layout = layoutOf(node.element, items, this.#rules.lax);
    if (layout instanceof Invalid) throw problem(node, layout.reason);
    const { sizes, places, itemType, mended } = layout;
    if (mended) this.#problems.warn(node, mended);
    const { item: { type: declared } = { type: ANY_TYPE }, rank = 1 } = type.array ?? {};
    if (declared !== ANY_TYPE && sizes.length !== rank && sizes[0] !== 0)
      throw problem(node, `expected an array of ${rank} dimension${rank > 1 ? 's' : ''}, got ${sizes.length}`);
    this.#budget.imply(unsentOf(layout));
    const array = emptyArray(sizes);
    this.#fill(node, () =>
      items.forEach((item, i) =>
        putItem(array, sizes, places[i]!, this.#value(item, `${item.name}[${i + 1}]`, node, declared, itemType)),
      ),
    );
    return array;
  }
}
