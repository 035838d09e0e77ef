import { getOwn } from '../../../support/own-keys.js';
import { quote } from '../../../support/quote.js';
import { suggestName } from '../../../support/suggest.js';
import { replay, XmlElement } from '../../../xml/element.js';
import { XmlError } from '../../../xml/errors.js';
import { parseXml, TreeBuilder } from '../../../xml/parse/tree-builder.js';
import { Invalid } from '../../errors.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { arrange } from '../arrange.js';
import { defaultValue, type Struct, type ValueRules } from '../rules.js';
import type { Field, Shape } from '../shape.js';
import { ValueReader } from '../read/value-reader.js';

/** One thing to write inside an element: a child with its position among its like, a tree, or text. */
export type Child = { readonly field: Field; readonly value: unknown; readonly position: number } | XmlElement | string;

export const valueAt = (value: Struct, { key, inherited }: { key: string; inherited: boolean }): unknown =>
  inherited ? getOwn(value, key) : value[key];

/** What a required element holds when its value is left out: its fixed value, or an empty list. */
export function impliedValue({ element, content }: Field, context: SimpleContext): unknown {
  if (content.kind !== 'simple') return undefined;
  if (element.fixed !== undefined) return defaultValue(element, content as SimpleCodec, context);
  return content.itemType ? [] : undefined;
}

/** Names the first key that the type has no place for. */
export function strayKey(shape: Shape, value: Struct): Invalid | undefined {
  const special: Struct = {
    $type: true,
    $nil: true,
    $value: shape.simpleContent,
    $text: shape.mixed,
    $order: shape.orderMatters,
    $any: shape.hasWildcard,
    $anyAttributes: shape.type.anyAttribute,
  };
  for (const key of Object.keys(value)) {
    if (value[key] === undefined || shape.has(key) || getOwn(special, key)) continue;
    const keys = [...shape.elements, ...shape.attributes].map((field) => field.key);
    const hint = Object.hasOwn(special, key) ? ' The type allows no such content.' : suggestName(key, keys);
    return new Invalid(`expected no key ${quote(key)}${hint && '.'}${hint}`);
  }
  return undefined;
}

/** The children of a value whose type has choices, wildcards, repeated groups or text, in a valid order. */
export function childrenOf(shape: Shape, value: Struct, rules: ValueRules, context: SimpleContext): Child[] | Invalid {
  const lists: (readonly unknown[])[] = [];
  for (const field of shape.elements) {
    let item = valueAt(value, field);
    if (item === undefined && field.min === 1 && field.max === 1) item = impliedValue(field, context);
    if (item !== undefined && field.max > 1 && !Array.isArray(item)) {
      return new Invalid(`expected an array in "${field.key}", got ${quote(item)}`);
    }
    lists.push(item === undefined ? [] : field.max > 1 ? (item as unknown[]) : [item]);
  }
  const wild = wildElements(value.$any);
  if (wild instanceof Invalid) return wild;
  lists.push(wild);
  const texts = [value.$text ?? []].flat();
  if (!texts.every((text) => typeof text === 'string')) return new Invalid('expected strings in "$text"');
  const order = wantedOrder(shape, value.$order, lists, texts.length);
  if (order instanceof Invalid) return order;
  const counts = lists.map((list) => list.length);
  const wanted = order.filter((field) => field !== undefined);
  const moves = arrange(shape, counts, wild, wanted);
  if (moves instanceof Invalid) return moves;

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
    if (leaf.kind === 'element') {
      const field = leaf.element === target.element ? target : target.variant(leaf.element);
      children.push({ field, value: lists[target.index]![position], position: position + 1 });
      continue;
    }
    const problem = leaf.wildcard.processContents === 'skip' ? undefined : checkDeclared(wild[position]!, rules);
    if (problem) return problem;
    children.push(wild[position]!);
  }
  addTexts();
  return children.concat(texts.slice(text));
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

function wildElements(given: unknown): XmlElement[] | Invalid {
  const elements: XmlElement[] = [];
  for (const item of [given ?? []].flat()) {
    if (item instanceof XmlElement) elements.push(item);
    else if (typeof item !== 'string')
      return new Invalid(`expected XmlElement or XML text in "$any", got ${quote(item)}`);
    else {
      try {
        elements.push(parseXml(item));
      } catch (error) {
        if (!(error instanceof XmlError)) throw error;
        return new Invalid(`expected XML in "$any": ${error.message}`);
      }
    }
  }
  return elements;
}

function checkDeclared(element: XmlElement, rules: ValueRules): Invalid | undefined {
  const declared = rules.schema.element(element);
  if (!declared) return undefined;
  const reader = new ValueReader(declared, { ...rules, lax: false }, { trees: new TreeBuilder(rules.limits) });
  replay(element, reader);
  return reader.problems[0] && new Invalid(`in "$any", ${reader.problems[0].message}`);
}
