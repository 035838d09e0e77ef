import { Attachment, XmlElement } from '../../public.js';
import { setOwn } from '../../support/own-keys.js';

const isCompound = (value: unknown): value is object =>
  typeof value === 'object' &&
  value !== null &&
  !ArrayBuffer.isView(value) &&
  !(value instanceof XmlElement || value instanceof Attachment);

const membersOf = (value: object): Iterable<unknown> =>
  value instanceof Map ? [...value].flat() : value instanceof Set ? value : Object.values(value);

/** Every compound value that can be reached from `root`, with those that hold it. It does not look into `sealed` ones. */
export function survey(root: object, sealed: (value: object) => boolean): Map<object, object[]> {
  const holders = new Map<object, object[]>([[root, []]]);
  for (const holder of holders.keys()) {
    for (const member of sealed(holder) ? [] : membersOf(holder)) {
      if (!isCompound(member)) continue;
      const known = holders.get(member);
      if (known) known.push(holder);
      else holders.set(member, [holder]);
    }
  }
  return holders;
}

/**
 * `root` with some values replaced. What leads to them is copied, so that nothing given is changed. A replacement
 * that is `unfinished` gets the members of the value that it stands for.
 */
export function substitute<T extends object>(
  root: T,
  holders: ReadonlyMap<object, readonly object[]>,
  finished: ReadonlyMap<object, object>,
  unfinished: ReadonlyMap<object, object>,
): T {
  const copies = new Map([...finished, ...unfinished]);
  for (const value of copies.keys()) {
    for (const holder of holders.get(value)!) if (!copies.has(holder)) copies.set(holder, emptyLike(holder));
  }
  const copyOf = (value: unknown): unknown => copies.get(value as object) ?? value;
  for (const [value, copy] of copies) {
    if (finished.has(value)) continue;
    if (copy instanceof Map) for (const [key, item] of value as typeof copy) copy.set(copyOf(key), copyOf(item));
    else if (copy instanceof Set) for (const item of value as typeof copy) copy.add(copyOf(item));
    else {
      // What the copy has already is its type, or a member of its class that data must not hide.
      const skipped = (key: string): boolean => unfinished.has(value) && (key === '$type' || key in copy);
      for (const [key, item] of Object.entries(value)) {
        if (!skipped(key)) setOwn(copy as Record<string, unknown>, key, copyOf(item));
      }
    }
  }
  return copyOf(root) as T;
}

function emptyLike(value: object): object {
  if (Array.isArray(value)) return new Array<unknown>(value.length);
  if (value instanceof Map) return new Map();
  return value instanceof Set ? new Set() : (Object.create(Object.getPrototypeOf(value) as object | null) as object);
}
