import { SCALAR_PRESETS, type Scalars } from '../../schema/simple/scalars.js';
import { ConfigurationError } from '../../support/errors.js';
import { USUAL_KINDS } from '../../support/option-kinds.js';
import { checkOptions } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { Contract } from '../../wsdl/contract.js';
import type { Settings } from '../plugins/context.js';
import { type Limits, resolveLimits } from './limits.js';

/** The options about values that a server and a client share. */
export interface ValueOptions<Service> {
  /** From `loadWsdl` or `defineService`. Without one, values are untyped. */
  contract?: Contract<Service>;
  /** How messages are read. A server's default is `'strict'`, a client's `'lax'`. Writing is always strict. */
  validation?: 'strict' | 'lax';
  scalars?: Scalars;
  limits?: Partial<Limits>;
}

export function resolveSettings(options: ValueOptions<unknown>, usual: Settings['validation']): Settings {
  const { contract, validation = usual, scalars } = options;
  if (contract !== undefined && !(contract instanceof Contract)) {
    throw new ConfigurationError(`"contract" must be a Contract: pass "await loadWsdl(...)", not ${quote(contract)}.`);
  }
  if (validation !== 'strict' && validation !== 'lax') {
    throw new ConfigurationError(`"validation" must be "strict" or "lax", not ${quote(validation)}.`);
  }
  for (const [name, scalar] of Object.entries(scalars ?? {})) {
    const custom =
      typeof scalar === 'object' && typeof scalar?.read === 'function' && typeof scalar.write === 'function';
    if (custom || SCALAR_PRESETS.includes(scalar as string)) continue;
    const presets = SCALAR_PRESETS.map(quote).join(', ');
    throw new ConfigurationError(`scalars.${name} must be one of ${presets}, or an object with read() and write().`);
  }
  return { contract, validation, scalars, limits: resolveLimits(options.limits) };
}

/** Checks the options of a server, a client, a call or `loadWsdl`. */
export function checkUsualOptions(owner: string, options: unknown, names: readonly string[]): void {
  if (options instanceof Contract) {
    throw new ConfigurationError(`${owner} takes an object of options, not a Contract: write { contract }.`);
  }
  checkOptions(owner, options, names, USUAL_KINDS);
}
