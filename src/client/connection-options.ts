import type { ConnectionOptions } from '../core/plugins/client-transport.js';
import { thresholdOf } from '../support/compression.js';
import { ConfigurationError } from '../support/errors.js';
import { quote } from '../support/quote.js';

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
