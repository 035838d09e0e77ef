import { SCALAR_PRESETS, type Scalars } from '../../schema/simple/scalars.js';
import { Contract } from '../../wsdl/contract.js';
import { quote } from '../../xml/characters.js';
import { thresholdOf } from '../http/compression.js';
import { ConfigurationError } from '../http/transport-error.js';
import { type Limits, resolveLimits } from './limits.js';
import type { ConnectionOptions, Settings } from '../plugins/context.js';

export { checkOptionNames } from '../../support/options.js';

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

export const CONNECTION_OPTIONS = Object.keys({
  timeout: 1,
  signal: 1,
  auth: 1,
  tls: 1,
  proxy: 1,
  cookies: 1,
  httpHeaders: 1,
  maxRedirects: 1,
  compression: 1,
} satisfies Record<keyof ConnectionOptions, 1>);

export function checkConnection({ timeout = 1, auth, compression = false }: ConnectionOptions): void {
  thresholdOf(compression);
  if (typeof timeout !== 'number' || !(timeout > 0)) {
    throw new ConfigurationError(`"timeout" must be milliseconds above 0, or Infinity, not ${quote(timeout)}.`);
  }
  const { username, password, bearer } = Object(auth) as Record<string, unknown>;
  const fits = bearer
    ? typeof bearer === 'string' || typeof bearer === 'function'
    : typeof username === 'string' && typeof password === 'string';
  if (auth !== undefined && !fits) {
    throw new ConfigurationError(
      '"auth" must be { username, password } or { bearer }, with strings; "bearer" may be a function.',
    );
  }
}

const anonymous = new WeakMap<object, ConnectionOptions['tls']>();

/** The options for another origin. Any header of the caller's may be a credential, and so is a client certificate. */
export function withoutCredentials({ tls, ...options }: ConnectionOptions): ConnectionOptions {
  // The same object each time, as connection pools are kept by it.
  if (tls && !anonymous.has(tls)) {
    const entries = Object.entries(tls).filter(([name]) => !/^(cert|key|pfx|servername|secureContext)$/.test(name));
    anonymous.set(tls, Object.fromEntries(entries));
  }
  return { ...options, auth: undefined, httpHeaders: undefined, tls: tls && anonymous.get(tls) };
}
