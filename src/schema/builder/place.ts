import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { isNcName } from '../../xml/names.js';
import { printable } from '../../xml/write/escape.js';

/** A place in a definition, as `operations.GetOrder.input.id`, and the checks that name it. */
export class Place {
  constructor(readonly path = '') {}

  at(key: string): Place {
    const step = /^[\p{L}_$][\p{L}\d_$]*$/u.test(key) ? `${this.path && '.'}${key}` : `[${quote(key)}]`;
    return new Place(this.path + step);
  }

  error(reason: string): ConfigurationError {
    return new ConfigurationError(`${this.#label}: ${reason}.`);
  }

  expected(what: string, got: unknown): ConfigurationError {
    return this.error(`expected ${what}, got ${quote(got)}`);
  }

  /** An object literal or a module. Anything else would seem to have no keys, or the wrong ones. */
  record(value: unknown, what = 'an object'): Readonly<Record<string, unknown>> {
    const prototype: unknown = typeof value === 'object' && value !== null ? Object.getPrototypeOf(value) : undefined;
    if (prototype === null || (prototype && !Object.getPrototypeOf(prototype))) return value as Record<string, unknown>;
    throw this.expected(what, value);
  }

  options(value: unknown, known: readonly string[]): Readonly<Record<string, unknown>> {
    const options = this.record(value);
    checkOptions(this.#label, options, known);
    return options;
  }

  name(value: unknown): string {
    if (typeof value === 'string' && isNcName(value)) return value;
    throw this.expected('an XML name: letters, digits, "_", "-" and ".", with a letter or "_" first', value);
  }

  text(value: unknown): string {
    if (typeof value !== 'string') throw this.expected('text', value);
    if (printable(value) !== value) throw this.expected('only characters that XML can carry', value);
    return value;
  }

  count(value: unknown, least = 0): number {
    // Java and C read a schema's counts into 32 bits.
    if (typeof value === 'number' && value === (value | 0) && value >= least) return value;
    throw this.expected(`a whole number from ${least} to ${2 ** 31 - 1}`, value);
  }

  get #label(): string {
    return this.path ? `defineService: ${this.path}` : 'defineService';
  }
}
