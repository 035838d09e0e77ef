import { Invalid } from '../schema/errors.js';
import type { XmlElement } from '../xml/element.js';
import { type QName, resolveName } from '../xml/names.js';
import { quote } from '../xml/text.js';
import { encodingAttribute } from './encoding-attributes.js';

/** Where the items of an encoded array go. */
export interface ArrayLayout {
  /** None if it is not given, or if the items are arrays themselves. */
  readonly itemType: QName | undefined;
  readonly sizes: readonly number[];
  /** For each item, its index with all the dimensions laid end to end. */
  readonly places: readonly number[];
}

const RANK = 32;

export const declaresArray = (element: XmlElement): boolean =>
  ['arrayType', 'itemType', 'arraySize'].some((name) => encodingAttribute(element, name) !== undefined) ||
  encodingAttribute(element, 'nodeType') === 'array';

/** Reads `[2,3]` or `2 3`. A size left open is NaN. */
function numbersIn(text: string): number[] | undefined {
  const list = text.trim().replace(/^\[|\]$/g, '');
  const words = list.split(list.includes(',') ? ',' : /\s+/, RANK + 1).map((word) => word.trim());
  if (words.length > RANK || !words.every((word) => /^(?:\d{0,15}|\*)$/.test(word))) return undefined;
  return words.map((word) => (/^\d/.test(word) ? Number(word) : NaN));
}

/** Works out the layout from the attributes alone: nothing is allocated by a declared size. */
export function layoutOf(array: XmlElement, items: readonly XmlElement[]): ArrayLayout | Invalid {
  const arrayType = encodingAttribute(array, 'arrayType')?.trim();
  const bracket = arrayType?.lastIndexOf('[') ?? -1;
  const typeName = encodingAttribute(array, 'itemType') ?? (bracket < 0 ? arrayType : arrayType!.slice(0, bracket));
  const sizeText = encodingAttribute(array, 'arraySize') ?? (bracket < 0 ? '' : arrayType!.slice(bracket));
  const sizes = numbersIn(sizeText);
  if (!sizes || sizes.includes(NaN, 1)) return new Invalid(`expected the sizes of an array, got ${quote(sizeText)}`);

  const flatten = (text: string): number => {
    const indexes = numbersIn(text);
    if (indexes?.length !== sizes.length || indexes.some((index, i) => index >= sizes[i]!)) return NaN;
    return indexes.reduce((place, index, i) => place * sizes[i]! + index);
  };
  const places: number[] = [];
  let given = encodingAttribute(array, 'offset');
  let [place, end] = [-1, 0];
  for (const item of items) {
    given = encodingAttribute(item, 'position') ?? given;
    place = given === undefined ? place + 1 : flatten(given);
    if (Number.isNaN(place)) return new Invalid(`expected a position within ${quote(sizeText)}, got ${quote(given)}`);
    places.push(place);
    end = Math.max(end, place + 1);
    given = undefined;
  }

  const row = sizes.slice(1).reduce((product, size) => product * size, 1);
  if (Number.isNaN(sizes[0])) sizes[0] = row === 0 ? 0 : Math.ceil(end / row);
  if (end > sizes[0]! * row) return new Invalid(`expected at most ${sizes[0]! * row} items, got ${end}`);
  if (new Set(places).size < places.length) return new Invalid('expected one item at each position, got two');
  return { itemType: typeName === undefined ? undefined : resolveName(typeName, array), sizes, places };
}

/** The slots of all the nested arrays that these sizes make. */
export function slotsOf(sizes: readonly number[]): number {
  let [slots, level] = [0, 1];
  for (const [i, size] of sizes.entries()) slots += (level *= size) * (i + 1 < sizes.length ? 2 : 1);
  return Number.isNaN(slots) ? Infinity : slots;
}

/** Nested arrays whose items are holes. */
export const emptyArray = ([size, ...inner]: readonly number[]): unknown[] =>
  inner.length === 0 ? new Array<unknown>(size!) : Array.from({ length: size! }, () => emptyArray(inner));

export function putItem(array: unknown[], sizes: readonly number[], place: number, item: unknown): void {
  const indexes: number[] = [];
  for (let i = sizes.length - 1; i > 0; place = Math.floor(place / sizes[i--]!)) indexes.push(place % sizes[i]!);
  let row = array;
  for (; indexes.length > 0; place = indexes.pop()!) row = row[place] as unknown[];
  row[place] = item;
}
