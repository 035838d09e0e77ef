const numbers = new WeakMap<object, number>();
let count = 0;

/** A number that stands for this very object or function, and does not keep it alive. */
export function numberOf(object: object): number {
  if (!numbers.has(object)) numbers.set(object, ++count);
  return numbers.get(object)!;
}

/** A text that is the same for equal options. Data counts by its content, and anything else by its identity. */
export function fingerprintOf(value: unknown): string {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (Object(value) !== value) return String(value);
  if (ArrayBuffer.isView(value))
    return fingerprintOf(Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('latin1'));
  if (Array.isArray(value)) return `[${value.map(fingerprintOf).join()}]`;
  const prototype = Object.getPrototypeOf(value) as object | null;
  // A plain object may come from another realm, as it does under Jest.
  if (prototype && Object.getPrototypeOf(prototype)) return `#${numberOf(value as object)}`;
  return `{${fingerprintOf(Object.entries(value as object))}}`;
}
