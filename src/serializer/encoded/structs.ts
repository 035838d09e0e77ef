// Structs in SOAP encoding, by their schema. Any member may be nil.
import { ANY_TYPE } from '../../schema/derivation.js';
import { Invalid, ValidationError } from '../../schema/errors.js';
import type { ComplexType, SchemaType } from '../../schema/model.js';
import { plainContext } from '../../schema/simple/simple-type.js';
import { abstractType, isStruct, type Struct, type ValueRules } from '../../schema/values/rules.js';
import { type Field, type Shape, shapeOf } from '../../schema/values/shape.js';
import { childrenOf, impliedValue, laxItems, strayKeys, valueAt } from '../../schema/values/write/children.js';
import { quote } from '../../support/quote.js';
import { XmlElement } from '../../xml/element.js';
import { XmlError } from '../../xml/errors.js';
import type { QName } from '../../xml/names.js';
import { isVerbatim, RawXml } from '../../xml/verbatim.js';
import { isElement } from '../../xml/write/raw-xml.js';
import { asChild, type GraphNodes, type Node, pathOf, problem } from './graph-nodes.js';
import type { TypeNames } from './type-names.js';
import type { WorkQueue } from './work-queue.js';

interface Parts {
  readonly rules: ValueRules;
  readonly names: TypeNames;
  readonly nodes: GraphNodes;
  readonly work: WorkQueue;
}

/** Raw XML is an element's content, unless it is that very element and could not stand inside it. */
export function isWholeElement(raw: RawXml, name: QName, type: SchemaType): boolean {
  if (type.kind === 'simple' || type === ANY_TYPE) return false;
  const shape = shapeOf(type);
  try {
    return (type.array !== undefined || (!shape.hasWildcard && !shape.field(name))) && isElement(raw, name);
  } catch (error) {
    // Writing it as content will tell what is wrong with it, and where.
    if (error instanceof XmlError) return false;
    throw error;
  }
}

/** Gives an element the attributes and the members of a value. `add` writes one member. */
export function fillStruct(
  node: Node,
  given: object,
  type: ComplexType,
  parts: Parts,
  add: (field: Field, value: unknown) => void,
): void {
  const { rules, nodes, names, work } = parts;
  const { element } = node;
  const shape = shapeOf(type);
  if (!isStruct(given) || given instanceof Map) throw problem(node, `expected an object, got ${quote(given)}`);
  for (const reason of strayKeys(shape, given, rules.laxWriting)) work.report(problem(node, reason));
  setAttributes(node, given, shape, parts);
  if (given.$nil === true) return names.setNil(element);
  if (type.abstract && !rules.laxWriting) throw problem(node, abstractType(rules.schema, type, '$type'));
  if (shape.simpleContent) return void element.children.push(nodes.content(node, shape.simpleContent, given.$value));

  if (shape.flat && (given.$any ?? given.$text ?? given.$order) === undefined) {
    return work.each(shape.elements, (field) => {
      const items = itemsOf(node, field, memberOf(given, field, shape, rules), rules);
      if (items.length === 1) add(field, items[0]);
      else work.each(items, (item) => add(field, item));
    });
  }
  const members = shape.elements.map((field) => [field.key, memberOf(given, field, shape, rules)] as const);
  const children = childrenOf(element, shape, { ...given, ...Object.fromEntries(members) }, rules, plainContext());
  if (children instanceof Invalid) throw problem(node, children.reason);
  work.each(children, (child) => {
    if (child instanceof XmlElement) element.children.push(child);
    else if (typeof child === 'string' || isVerbatim(child)) element.children.push(asChild(child));
    else add(child.field, child.value);
  });
}

function setAttributes(node: Node, value: Struct, shape: Shape, { rules, nodes, names, work }: Parts): void {
  const { element } = node;
  if (isStruct(value.$namespaces)) {
    nodes.attributes(
      node,
      Object.entries(value.$namespaces).map(([prefix, uri]) => [`xmlns:${prefix}`, uri]),
    );
  }
  for (const field of shape.attributes) {
    const { name, namespace, required } = field.attribute;
    const given = valueAt(value, field);
    if (given === undefined || (given === null && rules.laxWriting)) {
      if (required && !rules.laxWriting) work.report(problem(node, `expected the attribute "${name}", got none`));
    } else names.set(element, name, namespace, nodes.lexical(node, field.type, given));
  }
  if (isStruct(value.$anyAttributes)) nodes.attributes(node, Object.entries(value.$anyAttributes));
}

function memberOf(struct: Struct, field: Field, shape: Shape, { laxWriting }: ValueRules): unknown {
  const value = valueAt(struct, field);
  if (field.max > 1) return value;
  // Encoded contracts mark nearly everything nillable, and mean optional.
  if (value === undefined) return shape.flat && field.min === 1 && field.element.nillable ? null : undefined;
  // Lax writing repeats an element for each item of an array, but where any type is allowed an array is one value.
  return laxWriting && Array.isArray(value) && field.element.type === ANY_TYPE ? [value] : value;
}

/** The values of a field's elements. */
function itemsOf(node: Node, field: Field, given: unknown, { laxWriting }: ValueRules): readonly unknown[] {
  const { min, max } = field;
  const value = given === undefined && min === 1 && max === 1 ? impliedValue(field, plainContext()) : given;
  if (laxWriting) return laxItems(field, value);
  const refuse = (reason: string): never => {
    throw new ValidationError(`${pathOf(node, true)}/${field.element.name}`, reason);
  };
  if (value === undefined) return min === 0 ? [] : refuse('expected a value, got none');
  if (max === 1 || value instanceof RawXml) return [value];
  if (!Array.isArray(value)) return refuse(`expected an array, got ${quote(value)}`);
  if (value.length < min) refuse(`expected at least ${min} items, got ${value.length}`);
  if (value.length > max) refuse(`expected at most ${max} items, got ${value.length}`);
  return value;
}
