import type { OnInvalid } from '../../schema/errors.js';
import { JSON_SCALARS, SCALAR_PRESETS, type Scalars } from '../../schema/simple/scalars.js';
import { ConfigurationError } from '../../support/errors.js';
import { USUAL_KINDS } from '../../support/option-kinds.js';
import { checkOptions, isRecord } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { Contract } from '../../wsdl/contract.js';
import type { Settings } from '../plugins/context.js';
import { type Limits, resolveLimits } from './limits.js';

/** The options about values that a server and a client share. */
export interface ValueOptions<Service> {
  /** From `loadWsdl` or `defineService`. Without one, values are untyped. */
  contract?: Contract<Service>;
  /**
   * How messages are read. A server's default is `'strict'`, a client's `'lax'`. `'full'` also checks identity
   * constraints, IDs and strict wildcards.
   */
  validation?: 'full' | 'strict' | 'lax';
  /** `'lax'` sends what it is given, though the contract forbids it. By default `'strict'`. */
  writing?: 'strict' | 'lax';
  /** In lax reading, gives the value for text that is not of its type and has no sure meaning. */
  onInvalid?: OnInvalid;
  /** Other mappings for simple types. `'json'` gives values that `JSON.stringify` takes, and that lose no digit. */
  scalars?: Scalars | 'json';
  limits?: Partial<Limits>;
}

export const VALUE_OPTIONS = {
  contract: 1,
  validation: 1,
  writing: 1,
  onInvalid: 1,
  scalars: 1,
  limits: 1,
} as const satisfies Record<keyof ValueOptions<unknown>, 1>;

export function resolveSettings(options: ValueOptions<unknown>, usual: Settings['validation']): Settings {
  const { contract, validation = usual, writing = 'strict', onInvalid } = options;
  const scalars = options.scalars === 'json' ? JSON_SCALARS : options.scalars;
  if (contract !== undefined && !(contract instanceof Contract)) {
    throw new ConfigurationError(`"contract" must be a Contract: pass "await loadWsdl(...)", not ${quote(contract)}.`);
  }
  if (validation !== 'full' && validation !== 'strict' && validation !== 'lax') {
    throw new ConfigurationError(`"validation" must be "full", "strict" or "lax", not ${quote(validation)}.`);
  }
  if (onInvalid && validation !== 'lax') {
    throw new ConfigurationError(`"onInvalid" is for lax reading. Add validation: 'lax', or leave it out.`);
  }
  if (scalars !== undefined && scalars !== null && !isRecord(scalars)) {
    throw new ConfigurationError(`"scalars" must be "json", or an object of mappings by type, not ${quote(scalars)}.`);
  }
  for (const [name, scalar] of Object.entries(scalars ?? {})) {
    const custom =
      typeof scalar === 'object' && typeof scalar?.read === 'function' && typeof scalar.write === 'function';
    if (custom || SCALAR_PRESETS.includes(scalar as string)) continue;
    const presets = SCALAR_PRESETS.map(quote).join(', ');
    throw new ConfigurationError(`scalars.${name} must be one of ${presets}, or an object with read() and write().`);
  }
  return {
    contract,
    validation: validation === 'lax' ? 'lax' : 'strict',
    fullValidation: validation === 'full',
    writing,
    onInvalid,
    scalars,
    limits: resolveLimits(options.limits),
  };
}

/** Checks the options of a server, a client, a call or `loadWsdl`. */
export function checkUsualOptions(owner: string, options: unknown, names: readonly string[]): void {
  if (options instanceof Contract) {
    throw new ConfigurationError(`${owner} takes an object of options, not a Contract: write { contract }.`);
  }
  checkOptions(owner, options, names, USUAL_KINDS);
}
