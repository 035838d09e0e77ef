import { Invalid } from '../../schema/errors.js';
import { quote } from '../../support/quote.js';
import type { XmlElement } from '../../xml/element.js';
import { type QName, resolveName } from '../../xml/names.js';
import { encodingAttribute } from './encoding-attributes.js';

/** Where the items of an encoded array go. */
export interface ArrayLayout {
  /** None if it is not given, or if the items are arrays themselves. */
  readonly itemType: QName | undefined;
  readonly sizes: readonly number[];
  /** For each item, its index with all the dimensions laid end to end. */
  readonly places: readonly number[];
  /** The warning, if lax reading has made the array longer than it says. */
  readonly mended: string | undefined;
}

const RANK = 32;
const HOLE_NODES = 10;
const EMPTY_ROW_NODES = 100;
const SLOT_BYTES = 16;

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
export function layoutOf(array: XmlElement, items: readonly XmlElement[], lax: boolean): ArrayLayout | Invalid {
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
  const overflow = end > sizes[0]! * row ? `expected at most ${sizes[0]! * row} items, got ${end}` : undefined;
  if (overflow && !(lax && sizes.length === 1)) return new Invalid(overflow);
  if (overflow) sizes[0] = end;
  if (new Set(places).size < places.length) return new Invalid('expected one item at each position, got two');
  return {
    itemType: typeName === undefined ? undefined : resolveName(typeName, array),
    sizes,
    places,
    mended: overflow && `${overflow}; all are kept`,
  };
}

/**
 * What an array implies but does not send, as nodes of a tree and as bytes. The sender pays nothing for it, while an
 * echo writes each row, and in SOAP 1.2 each hole, so these weigh far more than what is sent.
 */
export function unsentOf({ sizes, places }: ArrayLayout): { nodes: number; bytes: number } {
  let [rows, slots] = [0, sizes[0]!];
  for (const size of sizes.slice(1)) [rows, slots] = [rows + slots, size === 0 ? 0 : slots * size];
  const [holes, emptyRows] = [slots - places.length, Math.max(rows - places.length, 0)];
  const nodes = 2 * rows + holes * HOLE_NODES + emptyRows * EMPTY_ROW_NODES;
  return { nodes, bytes: (2 * rows + holes) * SLOT_BYTES };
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
