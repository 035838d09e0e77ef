import { isNcName, parseName } from '../../xml/names.js';

const MARKERS = ['$type', '$text', '$value', '$any'];

/** Whether a value's content is out of sight, so that writing its keys would lose it: a `URL`, an `Error`, a function. */
export function isOpaque(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'function' || typeof value === 'symbol';
  if (value === null || value instanceof Date) return false;
  if (Symbol.iterator in value) return value instanceof String;
  if (Symbol.asyncIterator in value) return true;
  return Object.prototype.toString.call(value) !== '[object Object]';
}

export function describeOpaque(value: unknown): string {
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Symbol.asyncIterator in value!) return 'a stream, unless it is the content of an Attachment';
  return `this ${Object.prototype.toString.call(value).slice(8, -1)}`;
}

/** Whether each key of an object can be an element, an attribute or text. */
export const hasXmlKeys = (value: object): boolean =>
  Object.keys(value).every(
    (key) => isNcName(key) || MARKERS.includes(key) || isNcName(parseName(key.replace(/^@(?:\w+:)?/, '')).name),
  );
