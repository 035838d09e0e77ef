import { isNcName, parseName } from '../xml/names.js';

const MARKERS = ['$type', '$text', '$value', '$any'];

/** Whether a value's content is out of sight, so that writing its keys would lose it: a `URL`, an `Error`, a function. */
export function isOpaque(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'function' || typeof value === 'symbol';
  if (value === null || value instanceof Date || Symbol.iterator in value) return false;
  return Object.prototype.toString.call(value) !== '[object Object]';
}

export const describeOpaque = (value: unknown): string =>
  typeof value === 'object' ? `this ${Object.prototype.toString.call(value).slice(8, -1)}` : `a ${typeof value}`;

/** Whether each key of an object can be an element, an attribute or text. */
export const hasXmlKeys = (value: object): boolean =>
  Object.keys(value).every(
    (key) => isNcName(key) || MARKERS.includes(key) || isNcName(parseName(key.replace(/^@(?:\w+:)?/, '')).name),
  );
