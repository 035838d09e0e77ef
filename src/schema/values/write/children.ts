import { getOwn } from '../../../support/own-keys.js';
import { quote } from '../../../support/quote.js';
import { suggestName } from '../../../support/suggest.js';
import { replay, XmlElement } from '../../../xml/element.js';
import { XmlError } from '../../../xml/errors.js';
import type { QName } from '../../../xml/names.js';
import { parseXml } from '../../../xml/parse/tree-builder.js';
import { type CData, isVerbatim, RawXml } from '../../../xml/verbatim.js';
import { inspectRaw } from '../../../xml/write/raw-xml.js';
import type { Leaf } from '../../content-model.js';
import { allows } from '../../derivation.js';
import { Invalid, MOST_ISSUES } from '../../errors.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { arrange } from '../arrange.js';
import { elementsOf } from '../plain-values.js';
import { undeclaredElement } from '../read/reader-frame.js';
import { ValueReader } from '../read/value-reader.js';
import { defaultValue, isStruct, type Struct, type ValueRules } from '../rules.js';
import type { Field, Shape } from '../shape.js';

export type TextContent = string | CData | RawXml;

/** One thing to write inside an element: a child with its position among its like, a tree, or text. */
export type Child =
  { readonly field: Field; readonly value: unknown; readonly position: number } | XmlElement | TextContent;

export const valueAt = (value: Struct, { key, inherited }: { key: string; inherited: boolean }): unknown =>
  inherited ? getOwn(value, key) : value[key];

/** What a required element holds when its value is left out: its fixed value, or an empty list. */
export function impliedValue({ element, content }: Field, context: SimpleContext): unknown {
  if (content.kind !== 'simple') return undefined;
  if (element.fixed !== undefined) return defaultValue(element, content as SimpleCodec, context);
  return content.itemType ? [] : undefined;
}

/** What users of node-soap write, and what stands for it here. */
const NODE_SOAP_KEYS: Readonly<Record<string, string>> = {
  attributes: 'An attribute is a key beside the elements, and xsi:type is "$type".',
  $attributes: 'An attribute is a key beside the elements, and xsi:type is "$type".',
  $xml: 'To send XML as it is, give rawXml(text) as the value.',
  _xml: 'To send XML as it is, give rawXml(text) as the value.',
};

/** Advice for a key of node-soap's in a value that was refused. */
export function nodeSoapHint(value: unknown): string {
  const key = isStruct(value) ? Object.keys(NODE_SOAP_KEYS).find((name) => Object.hasOwn(value, name)) : undefined;
  return key ? `. "${key}" is node-soap's. ${NODE_SOAP_KEYS[key]}` : '';
}

/** Why each key that the type has no place for is refused. Lax writing has a place for all that lax reading keeps. */
export function strayKeys(shape: Shape, value: Struct, lax: boolean): string[] {
  const special: Struct = {
    $type: true,
    $nil: true,
    $namespaces: true,
    $value: shape.simpleContent,
    $text: shape.mixed || (lax && (!shape.simpleContent || value.$nil)),
    $order: shape.orderMatters || lax,
    $any: shape.hasWildcard || (lax && !shape.simpleContent),
    $anyAttributes: shape.type.anyAttribute ?? lax,
  };
  const strays = Object.keys(value).filter(
    (key) => value[key] !== undefined && !shape.has(key) && !getOwn(special, key),
  );
  return strays.slice(0, MOST_ISSUES).map((key) => {
    const keys = [...shape.elements, ...shape.attributes].map((field) => field.key);
    let hint = Object.hasOwn(special, key) ? ' The type allows no such content.' : suggestName(key, keys);
    if (!hint && shape.hasWildcard) hint = ' What the wildcard lets in goes in "$any".';
    return `expected no key ${quote(key)}${nodeSoapHint({ [key]: 1 }) || (hint && `.${hint}`)}`;
  });
}

/** The children of a value whose type has choices, wildcards, repeated groups or text, in a valid order if there is one. */
export function childrenOf(
  parent: QName,
  shape: Shape,
  value: Struct,
  rules: ValueRules,
  context: SimpleContext,
): Child[] | Invalid {
  const lax = rules.laxWriting;
  const lists: (readonly unknown[])[] = [];
  for (const field of shape.elements) {
    let item = valueAt(value, field);
    if (item === undefined && field.min === 1 && field.max === 1) item = impliedValue(field, context);
    if (lax) lists.push(laxItems(field, item));
    else if (item !== undefined && field.max > 1 && !Array.isArray(item)) {
      return new Invalid(`expected an array in "${field.key}", got ${quote(item)}`);
    } else lists.push(item === undefined ? [] : field.max > 1 ? (item as unknown[]) : [item]);
  }
  const wild = wildElements(value.$any, shape, parent);
  if (wild instanceof Invalid) return wild;
  lists.push(wild);
  const texts = [value.$text ?? []].flat() as TextContent[];
  if (!texts.every((text) => typeof text === 'string' || isVerbatim(text)))
    return new Invalid('expected strings in "$text"');
  const order = wantedOrder(shape, value.$order, lists, texts.length);
  if (order instanceof Invalid) return order;
  const counts = lists.map((list) => list.length);
  const wanted = order.filter((field) => field !== undefined);
  const arranged = arrange(shape, counts, wild, wanted);
  if (arranged instanceof Invalid && !lax) return arranged;
  const moves = arranged instanceof Invalid ? inSchemaOrder(shape, counts, wanted) : arranged;

  const children: Child[] = [];
  const written = counts.fill(0);
  let [step, text] = [0, 0];
  const addTexts = (): void => {
    for (; step < order.length && order[step] === undefined; step++) children.push(texts[text++]!);
    step++;
  };
  for (const { leaf, target } of moves) {
    addTexts();
    const position = written[target.index]!++;
    if (target !== shape.wildcard) {
      const field = leaf?.kind !== 'element' || leaf.element === target.element ? target : target.variant(leaf.element);
      children.push({ field, value: lists[target.index]![position], position: position + 1 });
      continue;
    }
    const { node } = wild[position]!;
    const checked =
      !lax && node instanceof XmlElement && leaf?.kind === 'any' && leaf.wildcard.processContents !== 'skip';
    const problem = checked ? checkWild(node, rules) : undefined;
    if (problem) return problem;
    if (node) children.push(node);
  }
  addTexts();
  return children.concat(texts.slice(text));
}

/** In lax writing one value is a list of one, a list repeats any element, and `null` leaves out an optional one. */
export function laxItems({ element, content, min, max }: Field, value: unknown): readonly unknown[] {
  if (value === undefined || (value === null && ((min === 0 && !element.nillable) || max > 1))) return [];
  const simple = content.kind === 'simple' ? content : content.simpleContent;
  const isOneValue =
    max === 1 && (simple?.itemType ?? simple?.memberTypes ?? (content.kind === 'complex' && content.type.array));
  return Array.isArray(value) && !isOneValue ? value : [value];
}

/** Where no valid order exists: the wanted one as far as it goes, and then the schema's. */
function inSchemaOrder(
  shape: Shape,
  counts: readonly number[],
  wanted: readonly Field[],
): { leaf?: Leaf; target: Field }[] {
  const left = [...counts];
  for (const { index } of wanted) left[index]!--;
  const rest = [...shape.elements, shape.wildcard].flatMap((field) => new Array<Field>(left[field.index]!).fill(field));
  return [...wanted, ...rest].map((target) => ({ target }));
}

/** `$order` as fields, with `undefined` for text. Entries for items that were since removed are dropped. */
function wantedOrder(
  shape: Shape,
  order: unknown,
  lists: readonly (readonly unknown[])[],
  texts: number,
): (Field | undefined)[] | Invalid {
  if (order === undefined) return new Array<undefined>(texts).fill(undefined);
  if (!Array.isArray(order)) return new Invalid(`expected an array of keys in "$order", got ${quote(order)}`);
  const fields = new Map<unknown, Field>([...shape.elements, shape.wildcard].map((field) => [field.key, field]));
  const left = lists.map((list) => list.length);
  const wanted: (Field | undefined)[] = [];
  for (const key of order as unknown[]) {
    const field = fields.get(key);
    if (!field && key !== '$text') return new Invalid(`expected the key of an element in "$order", got ${quote(key)}`);
    if ((field ? left[field.index]!-- : texts--) > 0) wanted.push(field);
  }
  return wanted;
}

/** An element of `$any`. Raw XML stands at the first of the elements that it holds. */
interface Wild extends QName {
  readonly node: XmlElement | RawXml | undefined;
}

function wildElements(given: unknown, { wildcards: [wildcard] }: Shape, parent: QName): Wild[] | Invalid {
  const wild: Wild[] = [];
  const add = (node: XmlElement): unknown => wild.push({ name: node.name, namespace: node.namespace, node });
  const namespace =
    !wildcard || wildcard.except || allows(wildcard, parent.namespace)
      ? parent.namespace
      : (wildcard.namespaces[0] ?? '');
  try {
    for (const item of [given ?? []].flat()) {
      if (item instanceof XmlElement) add(item);
      else if (typeof item === 'string') add(parseXml(item));
      else if (item instanceof RawXml) {
        const { elements } = inspectRaw(item);
        for (const [i, name] of (elements.length > 0 ? elements : [{ name: '', namespace }]).entries())
          wild.push({ ...name, node: i === 0 ? item : undefined });
      } else if (isStruct(item) && !isVerbatim(item)) elementsOf(item, namespace).forEach(add);
      else return new Invalid(`expected XmlElement or XML text in "$any", got ${quote(item)}`);
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return new Invalid(`expected XML in "$any": ${error.message}`);
  }
  return wild;
}

/** What the contract declares must be valid, at any depth. */
function checkWild(element: XmlElement, rules: ValueRules): Invalid | undefined {
  const declared = rules.schema.element(element) ?? undeclaredElement(element);
  const reader = new ValueReader(declared, { ...rules, lax: false, full: false }, { trees: undefined });
  replay(element, reader);
  const [problem] = reader.notes.problems;
  return problem && new Invalid(`in "$any", ${problem.message}`);
}
