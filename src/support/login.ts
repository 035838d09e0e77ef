import { unescape } from 'node:querystring';
import { ConfigurationError } from './errors.js';

export interface Login {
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

/** A password in each form that an answer might repeat. */
export const secretsOfLogin = (login: Login): string[] => [basicCredentials(login).slice(6), login.password];

/** The key of what opens a sealed `auth`. It survives `{ ...auth }`, and another copy of this package knows it. */
const OPEN = Symbol.for('soapwright.auth');

/**
 * Stands for an `auth` that is neither a Basic login nor a bearer token. A transport that knows only those two would
 * send an NTLM or Digest password as Basic, so reading the password here is an error.
 */
export function sealAuth(auth: object): object {
  const { scheme, username } = auth as { scheme?: string; username?: string };
  const refuse = (): never => {
    throw new ConfigurationError(
      `This transport reads "auth" itself, and cannot log in with ${scheme ? `the scheme "${scheme}"` : 'a function'}. ` +
        'It must use requestHeaders from soapwright/plugin, or pass the request on to an HttpClientTransport.',
    );
  };
  // These two are not enumerable, so that the request can still be copied and logged.
  return Object.defineProperties(
    { scheme, [OPEN]: () => auth },
    { username: { value: username ?? '' }, password: { get: refuse } },
  );
}

/** The `auth` as the user gave it, sealed or not. */
export const openAuth = <Auth>(auth: Auth): Auth => (auth as { [OPEN]?: () => Auth } | undefined)?.[OPEN]?.() ?? auth;

/** By a request's signal, which stays the same when a transport copies the request. */
const remembered = new WeakMap<AbortSignal, string[]>();
/** A signal may outlive its request, so only the newest are kept. */
const MOST_REMEMBERED = 32;

/** Notes a credential that is made for a request and is not in its options, so that errors can mask it too. */
export function rememberSecret(signal: AbortSignal, secret: string): string {
  remembered.set(signal, [secret, ...rememberedSecrets(signal)].slice(0, MOST_REMEMBERED));
  return secret;
}

export function rememberLogin(signal: AbortSignal, login: Login): Login {
  for (const secret of secretsOfLogin(login).reverse()) rememberSecret(signal, secret);
  return login;
}

export const rememberedSecrets = (signal: AbortSignal): readonly string[] => remembered.get(signal) ?? [];

/** One way to log in that a server offers. */
export interface Challenge {
  readonly scheme: string;
  /** What NTLM and Negotiate have in place of parameters. */
  token?: string;
  /** By their names in lower case. */
  readonly parameters: Map<string, string>;
}

/** Reads a WWW-Authenticate header, in which commas separate both the challenges and their parameters. */
export function parseChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  let afterScheme = false;
  const parts = /,|([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,="][^\s,]*))|(=*))/g;
  for (const [part, word, quoted, bare] of header.matchAll(parts)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    const last = challenges.at(-1);
    const isScheme: boolean = !afterScheme && value === undefined && part === word;
    if (isScheme) challenges.push({ scheme: part, parameters: new Map() });
    else if (value !== undefined) last?.parameters.set(word!.toLowerCase(), value);
    else if (afterScheme && word) last!.token = part;
    afterScheme = isScheme;
  }
  return challenges;
}
