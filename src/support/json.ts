/** A copy that `JSON.stringify` takes: a bigint becomes its digits, and bytes become base64. */
function toJsonValue(value: unknown, ancestors: readonly unknown[]): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (typeof (value as { toJSON?: unknown }).toJSON === 'function') return value;
  if (ancestors.includes(value)) return '[Circular]';
  const inner = [...ancestors, value];
  if (Array.isArray(value)) return value.map((item) => toJsonValue(item, inner));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJsonValue(item, inner)]));
}

/** An error's name, message and fields. `JSON.stringify` alone would leave the message out. */
export const errorToJson = (error: Error): Record<string, unknown> =>
  toJsonValue({ ...error, name: error.name, message: error.message }, []) as Record<string, unknown>;
