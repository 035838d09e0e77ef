import { Attachment, XmlElement } from '../../index.js';
import { type Typing, UNTYPED } from './typing.js';

/** In SOAP encoding a few references can stand for billions of values, and JSON must write each out. */
const MOST_VALUES = 5_000_000;

/**
 * A value as JSON can hold it, with nothing lost: a bigint is a string of digits, and bytes are as XML has them. A
 * value that holds itself has `{ "$ref": pointer }` there. `bytes` has the content of attachments in the value.
 */
export function toJson(value: unknown, typing: Typing, bytes?: ReadonlyMap<Attachment, Buffer>): unknown {
  const open = new Map<object, string>();
  let values = 0;

  function convert(item: unknown, typing: Typing, pointer: string): unknown {
    if (++values > MOST_VALUES) throw new Error('The value is too large to write as JSON; use --xml.');
    if (typeof item === 'bigint') return String(item);
    if (typeof item === 'number') {
      return Object.is(item, -0) ? '-0' : Number.isFinite(item) ? item : String(item).replace('Infinity', 'INF');
    }
    if (typeof item !== 'object' || item === null) return item;
    if (item instanceof Attachment) return bytes?.get(item)?.toString('base64') ?? item.href;
    if (item instanceof XmlElement) return item.toString();
    if (Buffer.isBuffer(item)) {
      const hex = typing.builtIns.find((name) => name.endsWith('Binary')) === 'hexBinary';
      return hex ? item.toString('hex').toUpperCase() : item.toString('base64');
    }
    // A scalar of the user's own, such as a Date.
    if ('toJSON' in item && typeof item.toJSON === 'function') return (item.toJSON as () => unknown)();
    if (open.has(item)) return { $ref: open.get(item) };
    open.set(item, pointer);
    const converted = container(item, typing, pointer);
    open.delete(item);
    return converted;
  }

  function container(item: object, typing: Typing, pointer: string): unknown {
    if (Array.isArray(item)) return item.map((inner, i) => convert(inner, typing.item(), `${pointer}/${i}`));
    if (item instanceof Map) {
      const named = [...item.keys()].every((key) => typeof key === 'string');
      const plain: object = named ? Object.fromEntries(item) : [...item].map(([key, value]) => ({ key, value }));
      return container(plain, UNTYPED, pointer);
    }
    const typingAt = typing.keys((item as { $type?: unknown }).$type);
    const step = (key: string): string => key.replaceAll('~', '~0').replaceAll('/', '~1');
    return Object.fromEntries(
      Object.entries(item).map(([key, inner]) => [key, convert(inner, typingAt(key), `${pointer}/${step(key)}`)]),
    );
  }

  return convert(value, typing, '#');
}

/** JSON for a terminal, where `JSON.stringify` would leave the C1 control codes as they are. */
export const showJson = (json: unknown): string =>
  JSON.stringify(json ?? null, null, 2).replace(/[\x7f-\x9f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`);
