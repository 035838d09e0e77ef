import type { ClientRequest } from '../core/plugins/client-transport.js';
import { basicCredentials, type Login, loginOf } from '../support/login.js';

/** The tokens that a `bearer` function gave, so that they can be masked too. */
const tokens = new WeakMap<ClientRequest, string>();

/** The Authorization header for a request's `auth`, or else for the login in its URL. */
async function authorizationOf(request: ClientRequest): Promise<string | undefined> {
  const { auth = loginOf(request.url) } = request.options;
  if (!auth) return undefined;
  if (!('bearer' in auth && auth.bearer)) return basicCredentials(auth as Login);
  const given: unknown = typeof auth.bearer === 'string' ? auth.bearer : await auth.bearer();
  if (typeof given !== 'string') throw new TypeError('The function in "auth.bearer" must give a string');
  // A token that was read from a file ends in a line break.
  const token = given.trim();
  tokens.set(request, token);
  return `Bearer ${token}`;
}

/** The credentials that go with a request, in each form that an answer might repeat. */
export function secretsOf(request: ClientRequest): unknown[] {
  const { auth, proxy } = request.options;
  const logins = [auth as Partial<Login> | undefined, loginOf(request.url), proxy ? loginOf(proxy) : undefined];
  return [
    tokens.get(request),
    ...logins.flatMap((login) => (login?.password ? [basicCredentials(login as Login).slice(6), login.password] : [])),
  ];
}

/** All the headers of a request, in lower case: the message's, its credentials, and the caller's own. */
export async function requestHeaders(request: ClientRequest): Promise<Record<string, string>> {
  const { auth, httpHeaders = {} } = request.options;
  const all = { ...request.headers };
  const authorization = auth || request.url.includes('@') ? await authorizationOf(request) : undefined;
  if (authorization) all.authorization = authorization;
  for (const name in httpHeaders) if (httpHeaders[name] !== undefined) all[name.toLowerCase()] = httpHeaders[name];
  return all;
}
