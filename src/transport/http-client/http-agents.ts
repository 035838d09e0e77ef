import { createRequire } from 'node:module';
import type * as Undici from 'undici';
import type { ConnectionOptions } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { basicCredentials, loginOf } from '../../support/login.js';

const require = createRequire(import.meta.url);
const NO_TLS = {};

// undici's index loads fetch, WebSocket, caches and mocks too, which takes longer than loading all of Soapwright.
const agentClass = (file: string): unknown => require(`undici/lib/dispatcher/${file}.js`);

const variable = (name: string): string | undefined => process.env[name] || process.env[name.toUpperCase()];

function bypassesProxy({ hostname, port, protocol }: URL): boolean {
  const ownPort = port || (protocol === 'https:' ? '443' : '80');
  return (
    variable('no_proxy')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? []
  ).some((entry) => {
    const [, host = entry, onlyPort = ownPort] = /^([^:]+|\[.*\]):(\d+)$/.exec(entry) ?? [];
    const domain = host.replace(/^\*?\./, '');
    return (
      entry === '*' ||
      (onlyPort === ownPort && ([domain, `[${domain}]`].includes(hostname) || hostname.endsWith(`.${domain}`)))
    );
  });
}

/** How one request travels. */
export interface Way {
  readonly agent: Undici.Dispatcher;
  readonly origin: string;
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
}

/** The connection pools of one transport: one for each set of TLS options and each proxy. */
export class HttpAgents {
  readonly #agents = new Map<object, Map<string, Undici.Dispatcher>>();
  // Reading the environment is slow, so each origin asks once.
  readonly #proxies = new Map<string, string | false>();

  wayTo(url: URL, { tls = NO_TLS, proxy = this.#environmentProxy(url) }: ConnectionOptions): Way {
    const path = url.pathname + url.search;
    if (!proxy) return { agent: this.#agent(tls), origin: url.origin, path };
    const address = /^\w+:\/\//.test(proxy) ? proxy : `http://${proxy}`;
    if (!URL.canParse(address) || !/^https?:/i.test(address)) {
      throw new ConfigurationError('The proxy must be an HTTP URL, as "http://user:password@host:3128".');
    }
    const { origin } = new URL(address);
    const login = loginOf(address);
    const token = login && basicCredentials(login);
    if (url.protocol === 'https:') return { agent: this.#agent(tls, { uri: origin, token }), origin: url.origin, path };
    // Plain HTTP is handed to the proxy whole, since most allow tunnels only to port 443.
    const headers = { host: url.host, ...(token && { 'proxy-authorization': token }) };
    return { agent: this.#agent(NO_TLS), origin, path: url.origin + path, headers };
  }

  async close(): Promise<void> {
    const all = [...this.#agents.values()].flatMap((byProxy) => [...byProxy.values()]);
    this.#agents.clear();
    await Promise.all(all.map((agent) => agent.close()));
  }

  #environmentProxy(url: URL): string | false {
    if (!this.#proxies.has(url.origin)) {
      const proxy = variable(url.protocol === 'https:' ? 'https_proxy' : 'http_proxy') ?? variable('all_proxy');
      this.#proxies.set(url.origin, proxy && !bypassesProxy(url) ? proxy : false);
    }
    return this.#proxies.get(url.origin)!;
  }

  #agent(tls: object, tunnel?: { uri: string; token: string | undefined }): Undici.Dispatcher {
    let byProxy = this.#agents.get(tls);
    if (!byProxy) this.#agents.set(tls, (byProxy = new Map<string, Undici.Dispatcher>()));
    const key = tunnel ? `${tunnel.uri} ${tunnel.token}` : '';
    let agent = byProxy.get(key);
    if (!agent) {
      // The call's own timeout covers every step.
      const options = { headersTimeout: 0, bodyTimeout: 0 };
      agent = tunnel
        ? new (require('undici') as typeof Undici).ProxyAgent({ ...options, ...tunnel, requestTls: tls })
        : new (agentClass('agent') as typeof Undici.Agent)({ ...options, connect: tls });
      byProxy.set(key, agent);
    }
    return agent;
  }
}
