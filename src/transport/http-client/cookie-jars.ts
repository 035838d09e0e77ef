import type { ClientRequest, CookieStore } from '../../public.js';
import { toughCookie } from '../../support/libraries/lazy.js';
import { loginOf } from '../../support/login.js';
import { isSecret } from '../../support/secrets.js';
import { fingerprintOf } from './fingerprint.js';
import { RecentMap } from './recent-map.js';

/** Jars are kept for this many identities. */
const MOST_JARS = 10_000;

/** These are secret, but change within one session. */
const PASSING = /[cx]srf|nonce|signature/i;

/** The jars of `cookies: true`. Each identity has its own, so that no caller gets into another's session. */
export class CookieJars {
  readonly #jars = new WeakMap<object, RecentMap<CookieStore>>();

  /** `headers` are all those of the request, in lower case. */
  for({ url, options }: ClientRequest, headers: Readonly<Record<string, string>>): CookieStore {
    const { auth, tls, httpHeaders } = options;
    const identity = fingerprintOf([
      // A token from a function is renewed within a session, so there the `auth` object alone is the identity.
      auth && 'bearer' in auth && typeof auth.bearer === 'function' ? undefined : headers.authorization,
      auth ? (auth as { username?: string }).username : loginOf(url),
      Object.entries(httpHeaders ?? {})
        .filter(([name, value]) => value !== undefined && isSecret(name) && !PASSING.test(name))
        .map(([name, value]) => `${name.toLowerCase()}: ${value}`)
        .sort(),
      tls?.cert,
      tls?.pfx,
      tls?.secureContext,
    ]);
    let jars = this.#jars.get(auth ?? this);
    if (!jars) this.#jars.set(auth ?? this, (jars = new RecentMap(MOST_JARS)));
    return jars.get(identity) ?? jars.set(identity, new (toughCookie().CookieJar)());
  }
}
