import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { isClassSyntax } from '../../support/classes.js';

export type Method = (...parameters: unknown[]) => unknown;

export interface Class {
  new (...parameters: unknown[]): object;
  readonly prototype: object;
  readonly remote?: unknown;
}

export const isClass = (value: unknown): value is Class => isClassSyntax(value);

/** The classes of JavaScript and Node are native, or global, or written as functions, or one of these two. */
const isApplicationClass = (value: unknown): boolean =>
  isClass(value) && ![Reflect.get(globalThis, value.name), AsyncResource, AsyncLocalStorage].includes(value as unknown);

export const isPublic = (name: string): boolean => !name.startsWith('_') && name !== 'constructor';

const asMethod = (value: unknown): Method | undefined =>
  typeof value === 'function' && !isClass(value) ? (value as Method) : undefined;

/** A method of a class or of a prototype, or of those above it, as far as the application wrote them. */
export function inheritedMethod(start: object | null, name: string): Method | undefined {
  for (let level = start; level; level = Object.getPrototypeOf(level) as object | null) {
    if (!isApplicationClass(typeof level === 'function' ? level : level.constructor)) break;
    const property = Object.getOwnPropertyDescriptor(level, name);
    if (property) return asMethod(property.value);
  }
  return undefined;
}

/** A function of a module or a plain object, or a method of an instance, whose fields may be injected functions. */
export function methodOf(object: object, name: string): Method | undefined {
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (prototype !== null && prototype !== Object.prototype) return inheritedMethod(prototype, name);
  return Object.prototype.propertyIsEnumerable.call(object, name) ? asMethod(Reflect.get(object, name)) : undefined;
}
