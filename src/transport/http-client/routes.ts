import type { ConnectionOptions as TlsOptions } from 'node:tls';
import type { ConnectionOptions } from '../../public.js';
import { fingerprintOf, numberOf } from './fingerprint.js';
import { environmentProxy, parseProxy, type Proxy } from './proxies.js';
import { RecentMap } from './recent-map.js';

/** How a request reaches its server. */
export interface Route {
  /** Requests with the same key may use the same connections. */
  readonly key: string;
  readonly url: URL;
  /** The Host header, if the caller gave one. TLS then asks for that name too. */
  readonly host: string | undefined;
  readonly tls: TlsOptions;
  readonly proxy: Proxy | false;
  readonly proxyTls: TlsOptions;
  /** Whether a connection stays logged in after a request, so that it belongs to one identity. */
  readonly bound: boolean;
}

const NO_TLS: TlsOptions = {};

/** Finds the routes of one transport. */
export class Routes {
  // Reading the environment is slow, so each origin asks once.
  readonly #proxies = new RecentMap<Proxy | false>(1000);
  readonly #tlsByObject = new WeakMap<object, TlsOptions>();
  readonly #tlsByContent = new RecentMap<TlsOptions>(100);

  /** `identity` is given where a connection belongs to whoever logged in on it. */
  to(url: URL, options: Pick<ConnectionOptions, 'tls' | 'proxy' | 'proxyTls'>, host?: string, identity = ''): Route {
    const { origin } = url;
    const tls = this.#shared(options.tls);
    const proxyTls = this.#shared(options.proxyTls);
    const given = options.proxy ?? undefined;
    const proxy =
      given === undefined
        ? (this.#proxies.get(origin) ?? this.#proxies.set(origin, environmentProxy(url)))
        : Boolean(given) && parseProxy(String(given));
    const key =
      tls === NO_TLS && !proxy && !host && !identity
        ? origin
        : JSON.stringify([origin, host, numberOf(tls), proxy, numberOf(proxyTls), identity]);
    return { key, url, host, tls, proxy, proxyTls, bound: identity !== '' };
  }

  /** One copy for all equal options, so that an object which is made anew for each call opens no new pool. */
  #shared(given: TlsOptions | undefined): TlsOptions {
    if (!given) return NO_TLS;
    let shared = this.#tlsByObject.get(given);
    if (!shared) {
      const copy = { ...given };
      const fingerprint = fingerprintOf(copy);
      shared = this.#tlsByContent.get(fingerprint) ?? this.#tlsByContent.set(fingerprint, copy);
      this.#tlsByObject.set(given, shared);
    }
    return shared;
  }
}
