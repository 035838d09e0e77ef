import { unescape } from 'node:querystring';
import type { ClientRequest } from '../core/plugins/context.js';

interface Login {
  username: string;
  password: string;
}

/** The user and password in a URL. A percent sign that starts no escape is taken as it is. */
export function loginOf(url: string | URL): Login | undefined {
  if (typeof url === 'string' && !(url.includes('@') && URL.canParse(url))) return undefined;
  const { username, password } = new URL(url);
  return username || password ? { username: unescape(username), password: unescape(password) } : undefined;
}

export const basicCredentials = ({ username, password }: Login): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

/** The tokens that a `bearer` function gave, so that they can be masked too. */
const tokens = new WeakMap<ClientRequest, string>();

/** The Authorization header for a request's `auth`, or else for the login in its URL. */
export async function authorizationOf(request: ClientRequest): Promise<string | undefined> {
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
