import type {
  Authentication,
  ClientRequest,
  ConnectionOptions,
  NegotiateAuthentication,
} from '../../core/plugins/client-transport.js';
import { ConfigurationError } from '../../support/errors.js';
import {
  basicCredentials,
  type Login,
  loginOf,
  openAuth,
  rememberedSecrets,
  rememberLogin,
  rememberSecret,
  sealAuth,
  secretsOfLogin,
} from '../../support/login.js';
import { quote } from '../../support/quote.js';

/** By the `auth` that each stands for, as a transport may tell identities apart by the object. */
const sealed = new WeakMap<object, object>();

/** The options as a transport gets them. Only a Basic login and a bearer token are open to it. */
export function optionsForTransport(options: ConnectionOptions): ClientRequest['options'] {
  const auth = options.auth as Authentication | undefined;
  const isPlain = !auth || (typeof auth === 'object' && (('scheme' in auth && auth.scheme) || 'basic') === 'basic');
  if (isPlain) return options;
  if (!sealed.has(auth)) sealed.set(auth, sealAuth(auth));
  return { ...options, auth: sealed.get(auth) as Login };
}

/** The Authorization header for a request's `auth`, or else for the login in its URL. */
async function authorizationOf(request: ClientRequest): Promise<string | undefined> {
  const { url, options } = request;
  const auth: Authentication | undefined = openAuth<Authentication | undefined>(options.auth) ?? loginOf(url);
  if (!auth) return undefined;
  if (typeof auth === 'function') return basicCredentials(rememberLogin(request.signal, checkedLogin(await auth())));
  if ('bearer' in auth && auth.bearer)
    return `Bearer ${rememberSecret(request.signal, await bearerToken(auth.bearer))}`;
  const scheme = ('scheme' in auth && auth.scheme) || 'basic';
  if (scheme === 'basic') return basicCredentials(auth as Login);
  if (scheme === 'negotiate')
    return `Negotiate ${rememberSecret(request.signal, await kerberosToken(auth as NegotiateAuthentication, url))}`;
  throw new ConfigurationError(
    `This transport cannot log in with the scheme ${quote(scheme)}, which answers a server's challenge. ` +
      'Send the request through an HttpClientTransport, or use another "auth".',
  );
}

function checkedLogin(given: unknown): Login {
  const { username, password, scheme = 'basic' } = Object(given) as Record<string, unknown>;
  if (typeof username === 'string' && typeof password === 'string' && scheme === 'basic') return { username, password };
  if (scheme !== 'basic')
    throw new TypeError(
      `A function in "auth" is for Basic only. For the scheme ${quote(scheme)}, give the object itself.`,
    );
  throw new TypeError('The function in "auth" must give { username, password } for Basic, with strings');
}

async function bearerToken(bearer: string | (() => unknown)): Promise<string> {
  const given = typeof bearer === 'string' ? bearer : await bearer();
  if (typeof given !== 'string') throw new TypeError('The function in "auth.bearer" must give a string');
  // A token that was read from a file ends in a line break.
  return given.trim();
}

async function kerberosToken(auth: NegotiateAuthentication, address: string): Promise<string> {
  const url = Object.assign(new URL(address), { username: '', password: '' });
  const given: unknown = await auth.token({ url: url.href, host: url.hostname });
  const text = ArrayBuffer.isView(given) ? Buffer.from(given as Uint8Array).toString('base64') : given;
  // Tools break long base64 into lines.
  const token = typeof text === 'string' ? text.replace(/^\s*Negotiate |\s/gi, '') : '';
  if (/^[\w.~+/-]+=*$/.test(token)) return token;
  throw new TypeError('The function in "auth.token" must give a token, as bytes or in base64');
}

/** The credentials that go with a request, in each form that an answer might repeat. */
export function secretsOf({ url, options: { auth, proxy }, signal }: ClientRequest): unknown[] {
  const logins = [openAuth(auth) as Partial<Login> | undefined, loginOf(url), proxy ? loginOf(proxy) : undefined];
  return [
    ...rememberedSecrets(signal),
    ...logins.flatMap((login) => (login?.password ? secretsOfLogin(login as Login) : [])),
  ];
}

/**
 * All the headers of a request, in lower case: the message's, its credentials, and the caller's own. It throws a
 * `ConfigurationError` for NTLM and Digest, which no single request can do.
 */
export async function requestHeaders(request: ClientRequest): Promise<Record<string, string>> {
  const { auth, httpHeaders = {} } = request.options;
  const all = { ...request.headers };
  const authorization = auth || request.url.includes('@') ? await authorizationOf(request) : undefined;
  if (authorization) all.authorization = authorization;
  for (const name in httpHeaders) if (httpHeaders[name] !== undefined) all[name.toLowerCase()] = httpHeaders[name];
  return all;
}
