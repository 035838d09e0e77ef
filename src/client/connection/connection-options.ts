import type { ConnectionOptions } from '../../core/plugins/client-transport.js';
import { thresholdOf } from '../../support/compression.js';
import { ConfigurationError } from '../../support/errors.js';
import { isFunction, isText, USUAL_KINDS } from '../../support/option-kinds.js';
import { checkOptions, type OptionKinds } from '../../support/options.js';
import { quote } from '../../support/quote.js';

export const CONNECTION_OPTIONS = Object.keys({
  timeout: 1,
  signal: 1,
  auth: 1,
  tls: 1,
  proxy: 1,
  proxyTls: 1,
  cookies: 1,
  httpHeaders: 1,
  maxRedirects: 1,
  compression: 1,
} satisfies Record<keyof ConnectionOptions, 1>);

const TEXT = [isText, 'a string'] as const;

/** What `auth` may hold beside `scheme`. */
const SCHEMES = new Map<unknown, { needed: OptionKinds; optional?: OptionKinds }>([
  ['basic', { needed: { username: TEXT, password: TEXT } }],
  ['digest', { needed: { username: TEXT, password: TEXT } }],
  ['ntlm', { needed: { username: TEXT, password: TEXT }, optional: { domain: TEXT, workstation: TEXT } }],
  ['negotiate', { needed: { token: [isFunction, 'a function that gives a Kerberos token'] } }],
]);

export function checkConnection({
  timeout = 1,
  auth,
  proxyTls,
  compression = false,
}: ConnectionOptions<unknown>): void {
  thresholdOf(compression);
  if (typeof timeout !== 'number' || !(timeout > 0)) {
    throw new ConfigurationError(`"timeout" must be milliseconds above 0, or Infinity, not ${quote(timeout)}.`);
  }
  const [isTls, expected] = USUAL_KINDS.tls!;
  if (proxyTls !== undefined && !isTls(proxyTls)) throw new ConfigurationError(`"proxyTls" must be ${expected}.`);
  if (auth !== undefined && typeof auth !== 'function') checkAuth(Object(auth) as Record<string, unknown>);
}

function checkAuth(auth: Record<string, unknown>): void {
  const { scheme, username, password, bearer, ...others } = auth;
  if (scheme === undefined) {
    if (!(bearer ? isText(bearer) || isFunction(bearer) : isText(username) && isText(password))) {
      throw new ConfigurationError(
        '"auth" must be { username, password } or { bearer }, with strings; "bearer" may be a function. ' +
          'It may also have a "scheme", or be a function that gives { username, password }.',
      );
    }
    // With the scheme under another name, the password would go out in the clear.
    const misnamed = Object.keys(others).find((name) => /^(ntlm|digest)$/i.test(isText(auth[name]) ? auth[name] : ''));
    if (misnamed) throw new ConfigurationError(`"auth" has no option ${quote(misnamed)}. Did you mean "scheme"?`);
    const ntlmOnly = ['domain', 'workstation'].find((name) => others[name]);
    if (ntlmOnly) throw new ConfigurationError(`"auth.${ntlmOnly}" is for NTLM. Add scheme: 'ntlm', or leave it out.`);
    return;
  }
  const rule = SCHEMES.get(scheme);
  if (!rule) {
    throw new ConfigurationError(
      `"auth.scheme" must be "basic", "digest", "ntlm" or "negotiate" (for Kerberos), not ${quote(scheme)}.`,
    );
  }
  const owner = `"auth" with the scheme ${quote(scheme)}`;
  if (scheme === 'negotiate' && password !== undefined)
    throw new ConfigurationError(`${owner} takes a "token" function. For a password, use the scheme "ntlm".`);
  const kinds = { ...rule.needed, ...rule.optional };
  checkOptions(owner, auth, ['scheme', ...Object.keys(kinds)], kinds);
  for (const [name, [fits, expected]] of Object.entries(rule.needed))
    if (!fits(auth[name])) throw new ConfigurationError(`${owner} needs "${name}", ${expected}.`);
}

const anonymous = new WeakMap<object, ConnectionOptions['tls']>();

/** The options for another origin. Any header of the caller's may be a credential, and so is a client certificate. */
export function withoutCredentials({
  tls,
  ...options
}: ConnectionOptions<unknown>): ConnectionOptions & { auth: undefined } {
  // The same object each time, which spares a transport from comparing it again.
  if (tls && !anonymous.has(tls)) {
    const entries = Object.entries(tls).filter(([name]) => !/^(cert|key|pfx|servername|secureContext)$/.test(name));
    anonymous.set(tls, Object.fromEntries(entries));
  }
  return { ...options, auth: undefined, httpHeaders: undefined, tls: tls && anonymous.get(tls) };
}
