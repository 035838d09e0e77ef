import { ANY_TYPE } from '../../schema/derivation.js';
import type { SchemaType } from '../../schema/model.js';
import { XmlElement } from '../../xml/element.js';
import { type Node, problem } from './graph-nodes.js';
import type { TypeNames } from './type-names.js';

/** The sizes of an array of this rank, and its items with the rows laid end to end. Holes stay holes. */
export function flattenRows(
  node: Node,
  array: readonly unknown[],
  rank: number,
): { sizes: number[]; items: readonly unknown[] } {
  const sizes = [array.length];
  let items = array;
  while (sizes.length < rank) {
    const size = (items[0] as unknown[] | undefined)?.length ?? 0;
    const inner = new Array<unknown>(items.length * size);
    for (const [i, row] of items.entries()) {
      if (!Array.isArray(row) || row.length !== size) throw problem(node, 'expected rows of one length');
      row.forEach((item, j) => (inner[i * size + j] = item));
    }
    sizes.push(size);
    items = inner;
  }
  return { sizes, items };
}

export const hasHoles = (items: readonly unknown[]): boolean =>
  items.reduce<number>((count) => count + 1, 0) < items.length;

/** An item's place among the rows, as `[1,2]`. */
export function positionOf(place: number, sizes: readonly number[]): string {
  const indexes: number[] = [];
  for (const size of sizes.toReversed()) {
    indexes.unshift(place % size);
    place = Math.floor(place / size);
  }
  return `[${indexes.join()}]`;
}

/** Says what an array holds, once its items are written. */
export function describeArray(
  names: TypeNames,
  array: XmlElement,
  itemType: SchemaType,
  sizes: readonly number[],
): void {
  let [base, ranks] = [itemType, ''];
  for (; base.kind === 'complex' && base.array && !base.name; base = base.array.item.type) {
    ranks = `[${','.repeat(base.array.rank - 1)}]${ranks}`;
  }
  const common =
    base === ANY_TYPE && ranks === ''
      ? names.commonType(array.children.filter((child) => child instanceof XmlElement))
      : undefined;
  const name = common ?? base.name ?? ANY_TYPE.name!;
  const { encoding } = names;
  if (names.encodingVersion === '1.1') {
    names.set(array, 'arrayType', encoding, `${names.qualify(array, name)}${ranks}[${sizes.join()}]`);
  } else {
    names.set(array, 'itemType', encoding, names.qualify(array, ranks ? { name: 'Array', namespace: encoding } : name));
    names.set(array, 'arraySize', encoding, sizes.join(' '));
  }
}
