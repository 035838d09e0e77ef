import { ConfigurationError } from '../../support/errors.js';
import { type Login, loginOf } from '../../support/login.js';

/** An HTTP proxy, reached with or without TLS. */
export interface Proxy {
  readonly url: URL;
  readonly login: Login | undefined;
}

/** Reads the `proxy` option, or the environment variable of the name given. */
export function parseProxy(text: string, variable?: string): Proxy {
  const address = /^\w+:\/\//.test(text) ? text : `http://${text}`;
  if (URL.canParse(address) && /^https?:/i.test(address)) return { url: new URL(address), login: loginOf(address) };
  // The value is not quoted, as it may hold a password.
  const rule = 'must be an HTTP URL, as "http://user:password@host:3128"';
  if (!variable) throw new ConfigurationError(`The proxy ${rule}.`);
  const socks = /^socks/i.test(address) ? '; SOCKS is not supported' : '';
  throw new ConfigurationError(
    `The proxy in the environment variable ${variable} ${rule}${socks}. ` +
      'Give the "proxy" option, or "proxy: false" to connect directly.',
  );
}

/** The proxy that the environment names for a URL. */
export function environmentProxy(url: URL): Proxy | false {
  const own = url.protocol === 'https:' ? ['https_proxy', 'HTTPS_PROXY'] : ['http_proxy', 'HTTP_PROXY', 'HTTP_proxy'];
  const name = [...own, 'all_proxy', 'ALL_PROXY'].find(variable);
  if (!name || bypassesProxy(url)) return false;
  const proxy = parseProxy(variable(name)!, name);
  // SOAP::Lite keeps the login in variables of its own.
  const username = variable('HTTP_proxy_user');
  if (proxy.login || !username) return proxy;
  return { ...proxy, login: { username, password: variable('HTTP_proxy_pass') ?? '' } };
}

function variable(name: string): string | undefined {
  const { env, platform } = process;
  // Under CGI a caller's "Proxy" header becomes HTTP_PROXY, and Windows does not tell upper from lower case.
  const callerMaySet = (platform === 'win32' ? name.toUpperCase() : name).startsWith('HTTP_');
  return callerMaySet && (env.REQUEST_METHOD || env.GATEWAY_INTERFACE) ? undefined : env[name] || undefined;
}

function bypassesProxy({ hostname, port, protocol }: URL): boolean {
  const ownPort = port || (protocol === 'https:' ? '443' : '80');
  const entries = (variable('no_proxy') ?? variable('NO_PROXY'))?.toLowerCase().match(/[^\s,]+/g) ?? [];
  return entries.some((entry) => {
    const [, host = entry, onlyPort = ownPort] = /^([^:]+|\[.*\]):(\d+)$/.exec(entry) ?? [];
    const domain = host.replace(/^\*?\./, '');
    return (
      entry === '*' ||
      (onlyPort === ownPort && ([domain, `[${domain}]`].includes(hostname) || hostname.endsWith(`.${domain}`)))
    );
  });
}
