import type { SchemaType } from '../../schema/model.js';
import { abstractType, type Struct, type ValueRules } from '../../schema/values/rules.js';
import type { Field, Shape } from '../../schema/values/shape.js';
import { setOwn } from '../../support/own-keys.js';
import { quote } from '../../support/quote.js';
import { isBlank } from '../../xml/characters.js';
import { XmlElement } from '../../xml/element.js';
import type { GraphBudget } from './graph-budget.js';
import { accessorsOf, fieldNamed, type Node, problem } from './graph-nodes.js';
import type { LeafReader } from './leaf-reader.js';
import type { Problems } from './problems.js';
import type { Pair } from './references.js';

/** A child of a struct, with the field that takes it. */
interface Member {
  readonly child: XmlElement;
  readonly field: Field | undefined;
}

/** What the reader of structs needs of the reader of the whole graph. */
interface Graph {
  readonly rules: ValueRules;
  readonly budget: GraphBudget;
  readonly problems: Problems;
  readonly leaves: LeafReader;
  value(accessor: XmlElement, step: string, parent: Node, declared: SchemaType): unknown;
  /** Runs `fill` now or later. */
  fill(node: Node, fill: () => unknown): void;
}

/** Reads structs by their schema. An encoded struct has no order, and any of its members may be nil. */
export class StructReader {
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** `labelled` gives the value its `$type`. */
  struct(node: Node, shape: Shape, labelled: boolean, given?: readonly Member[]): Struct {
    const { element } = node;
    const {
      rules: { schema },
      problems,
      leaves,
    } = this.#graph;
    if (shape.type.abstract) problems.tolerate(node, abstractType(schema, shape.type, 'xsi:type'));
    const value: Struct = labelled ? { $type: schema.typeKey(shape.type) } : {};
    for (const { key, attribute, type } of shape.attributes) {
      const text = element.attribute(attribute.name, attribute.namespace);
      const place = { element, step: `@${attribute.name}`, parent: node };
      if (text !== undefined) setOwn(value, key, leaves.parse(place, type, text));
      else if (attribute.required) problems.tolerate(place, 'expected this attribute, got none');
    }
    if (shape.simpleContent) value.$value = leaves.simple(node, shape.simpleContent, false);
    else {
      const members = given ?? element.elements().map((child) => ({ child, field: fieldNamed(shape, child.name) }));
      if (!given && !isBlank(element.text)) {
        const reason = `expected elements, got ${quote(element.text)}`;
        // Text alone is no damaged struct, but something else in its place.
        if (!shape.mixed && members.length === 0) throw problem(node, reason);
        if (!shape.mixed) problems.tolerate(node, reason, 'it is kept in $text');
        value.$text = element.children.filter((child) => typeof child === 'string');
      }
      this.#graph.fill(node, () => this.#fillFields(value, node, shape, members));
    }
    return value;
  }

  /** A struct that came as the items of an Apache map. */
  fromMap(node: Node, shape: Shape, pairs: readonly Pair[]): Struct {
    const { budget } = this.#graph;
    const members = pairs.flatMap(({ key, value }) => {
      budget.spend(key.children.length);
      const name = key.text;
      budget.repeat(name.length);
      if (!value) return [];
      const field = fieldNamed(shape, name);
      // What no field takes is kept as a tree, which has no identity.
      if (!field) budget.repeat(value.toString().length);
      return { field, child: field ? value : new XmlElement({ ...value, name, line: value.line }) };
    });
    return this.struct(node, shape, false, members);
  }

  /** An rpc element. A parameter with a made-up name takes the part at its position, and a request may leave any out. */
  call(node: Node, shape: Shape, isRequest: boolean): Struct {
    const children = accessorsOf(node.element);
    const members = children.map((child, position) => {
      const placed = shape.elements[position];
      const free = placed && !children.some(({ name }) => name === placed.element.name);
      return { child, field: fieldNamed(shape, child.name) ?? (free ? placed : undefined) };
    });
    return this.#fillFields({}, node, shape, members, isRequest);
  }

  #fillFields(value: Struct, node: Node, shape: Shape, members: readonly Member[], mayOmit = false): Struct {
    const { rules, problems } = this.#graph;
    const unknown: XmlElement[] = [];
    for (const { key } of shape.repeated) setOwn(value, key, []);
    for (const { child, field } of members) {
      const list = field && field.max > 1 ? (value[field.key] as unknown[]) : undefined;
      const hasRoom = field && (list ? list.length < field.max : !Object.hasOwn(value, field.key));
      const isKept = hasRoom || (list && rules.lax);
      if (!hasRoom && (isKept || !shape.hasWildcard)) {
        const reason = `expected ${field ? 'no more' : 'no'} <${(field?.element ?? child).name}>`;
        problems.tolerate({ ...node, element: child }, reason, isKept ? undefined : 'it is kept in $any');
      }
      if (!isKept) {
        unknown.push(child);
        continue;
      }
      const item = this.#graph.value(child, field!.element.name, node, field!.element.type);
      if (list) list.push(item);
      else setOwn(value, field!.key, item);
    }
    if (unknown.length > 0) value.$any = unknown;
    for (const { key, min, max, element } of mayOmit ? [] : shape.elements) {
      const count = max > 1 ? (value[key] as unknown[]).length : Number(Object.hasOwn(value, key));
      // Encoded contracts mark nearly everything nillable, and mean optional.
      if (count < min && !element.nillable)
        problems.tolerate(node, `expected <${element.name}>, got ${count || 'none'}`);
    }
    return value;
  }
}
