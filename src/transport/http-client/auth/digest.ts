// HTTP Digest: RFC 7616, and the form without "qop" of RFC 2069, which old devices still use.
import { createHash, randomBytes } from 'node:crypto';
import type { PasswordAuthentication } from '../../../public.js';
import { type Login, parseChallenges, rememberSecret } from '../../../support/login.js';
import { quote } from '../../../support/quote.js';
import type { Hop, HttpMessage } from '../hop.js';
import type { HttpResponse } from '../http-exchange.js';
import { RecentMap } from '../recent-map.js';
import { authorized, cannotAnswer, challengesOf, prepareToResend } from './challenges.js';

type Parameters = ReadonlyMap<string, string>;

/** The strongest comes first. */
const HASHES = new Map([
  ['SHA-512-256', 'sha512-256'],
  ['SHA-256', 'sha256'],
  ['MD5', 'md5'],
]);
/** How often a request is sent with credentials, while the server calls each nonce stale. */
const MOST_TRIES = 4;

const algorithmOf = (challenge: Parameters): string =>
  (challenge.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, '');

/** Answers Digest challenges, and uses a nonce again for as long as the server takes it. */
export class Digest {
  /** The challenge that last let a user in at an origin. */
  readonly #accepted = new RecentMap<Parameters>(1000);
  /** By nonce, since a server may give the same one to several callers. */
  readonly #counts = new RecentMap<number>(2000);

  async send(hop: Hop, message: HttpMessage, login: PasswordAuthentication): Promise<HttpResponse> {
    const key = `${hop.route.url.origin} ${login.username}`;
    let challenge = this.#accepted.get(key);
    let fresh = false;
    // What cannot be sent again takes no risk with an old nonce.
    if (!challenge || !hop.repeatable) {
      const response = await (challenge ? hop.probe(message) : hop.sendOrProbe(message));
      const offered = challengeOf(response);
      if (!offered && !challenge) return response;
      // A server that challenges only a whole request will get an answer from the next call.
      if (offered && hop.spent) this.#accepted.set(key, offered);
      prepareToResend(hop, response, 'Digest');
      [challenge, fresh] = [offered ?? challenge!, offered !== undefined];
    }
    for (let tries = 1; ; tries++) {
      const response = await hop.send(authorized(message, this.#answer(challenge, hop, message, login)));
      if (response.status !== 401) {
        // Only now may other calls use the nonce, so none overtakes its first use.
        const next = parseChallenges(`Info ${response.header('authentication-info') ?? ''}`)[0]!.parameters;
        if (next.has('nextnonce')) this.#accepted.set(key, new Map([...challenge, ['nonce', next.get('nextnonce')!]]));
        else if (fresh) this.#accepted.set(key, challenge);
        return response;
      }
      if (this.#accepted.get(key) === challenge) this.#accepted.delete(key);
      const offered = challengeOf(response);
      const stale = offered?.get('stale')?.toLowerCase() === 'true';
      // A new nonce that is refused means a wrong password, and trying again could lock the account.
      if (!offered || (fresh && !stale) || tries === MOST_TRIES) return response;
      if (hop.spent) this.#accepted.set(key, offered);
      prepareToResend(hop, response, 'Digest');
      [challenge, fresh] = [offered, true];
    }
  }

  #answer(challenge: Parameters, { route: { url }, request }: Hop, { content }: HttpMessage, login: Login): string {
    const nonce = `${url.origin} ${challenge.get('nonce')}`;
    const count = this.#counts.set(nonce, (this.#counts.get(nonce) ?? 0) + 1);
    const use = { uri: url.pathname + url.search, content, count, cnonce: randomBytes(16).toString('hex') };
    const header = digestCredentials(challenge, login, { ...use, method: content === undefined ? 'GET' : 'POST' });
    // A password can be guessed from it.
    rememberSecret(request.signal, /, response="(\w+)"$/.exec(header)![1]!);
    return header;
  }
}

/** The strongest Digest challenge of a response. */
function challengeOf(response: HttpResponse): Parameters | undefined {
  const offered = challengesOf(response, 'Digest')
    .map(({ parameters }) => parameters)
    .filter((parameters) => parameters.has('nonce'));
  if (offered.length === 0) return undefined;
  for (const name of HASHES.keys()) {
    const challenge = offered.find((candidate) => algorithmOf(candidate) === name);
    if (challenge) return challenge;
  }
  response.discard();
  throw cannotAnswer(
    `The server's Digest algorithm ${quote(offered[0]!.get('algorithm'))} is none of ${[...HASHES.keys()].join(', ')}`,
  );
}

interface DigestRequest {
  readonly method: string;
  readonly uri: string;
  readonly content: HttpMessage['content'];
  /** How often the nonce has been used, with this time. */
  readonly count: number;
  readonly cnonce: string;
}

/** The Authorization header that answers a challenge. */
export function digestCredentials(challenge: Parameters, login: Login, request: DigestRequest): string {
  const { method, uri, content = new Uint8Array(), count, cnonce } = request;
  const digest = (bytes: Uint8Array): string =>
    createHash(HASHES.get(algorithmOf(challenge))!)
      .update(bytes)
      .digest('hex');
  // A header's text has one character for each byte, so the login is put in that form too.
  const hash = (...parts: string[]): string => digest(Buffer.from(parts.join(':'), 'latin1'));
  const [username, password] = [login.username, login.password].map((text) => Buffer.from(text).toString('latin1'));
  const [realm, nonce, algorithm] = [challenge.get('realm') ?? '', challenge.get('nonce')!, challenge.get('algorithm')];

  const offered: string[] = (challenge.get('qop') ?? '').toLowerCase().match(/[^\s,]+/g) ?? [];
  const qop = ['auth', 'auth-int'].find((name) => offered.includes(name));
  if (!qop && offered.length > 0)
    throw cannotAnswer(`The server's Digest qop ${quote(challenge.get('qop'))} is neither auth nor auth-int`);
  if (qop === 'auth-int' && !(content instanceof Uint8Array))
    throw cannotAnswer("The server's Digest (auth-int) covers the content, so a streamed request cannot be sent");

  const session = /-sess$/i.test(algorithm ?? '');
  const secret = hash(username!, realm, password!);
  const first = session ? hash(secret, nonce, cnonce) : secret;
  const second = qop === 'auth-int' ? hash(method, uri, digest(content as Uint8Array)) : hash(method, uri);
  const nc = count.toString(16).padStart(8, '0');
  const hashed = challenge.get('userhash')?.toLowerCase() === 'true';
  const quoted = (text: string | undefined): string | undefined =>
    text === undefined ? undefined : `"${text.replace(/["\\]/g, '\\$&')}"`;
  const fields = {
    username: quoted(hashed ? hash(username!, realm) : username),
    realm: quoted(realm),
    nonce: quoted(nonce),
    uri: quoted(uri),
    algorithm,
    qop,
    nc: qop && nc,
    cnonce: qop || session ? quoted(cnonce) : undefined,
    opaque: quoted(challenge.get('opaque')),
    userhash: hashed ? 'true' : undefined,
    response: quoted(qop ? hash(first, nonce, nc, cnonce, qop, second) : hash(first, nonce, second)),
  };
  const written = Object.entries(fields).filter(([, value]) => value !== undefined);
  return `Digest ${written.map((field) => field.join('=')).join(', ')}`;
}
