import type { TLSSocket } from 'node:tls';
import type { PasswordAuthentication } from '../../../public.js';
import { chunksOf } from '../../../support/content.js';
import { rememberSecret } from '../../../support/login.js';
import type { Connection } from '../connection.js';
import type { Hop, HttpMessage } from '../hop.js';
import type { HttpResponse } from '../http-exchange.js';
import { RecentMap } from '../recent-map.js';
import { authorized, cannotAnswer, challengesOf, prepareToResend } from './challenges.js';
import { serverEndPoint } from './channel-binding.js';
import { authenticateMessage, isChallengeMessage, NEGOTIATE_MESSAGE } from './ntlm-messages.js';

/** A server that offers only Negotiate takes NTLM's messages under that name. */
const schemeOf = (response: HttpResponse): string | undefined =>
  ['NTLM', 'Negotiate'].find((scheme) => challengesOf(response, scheme).length > 0);

/** Logs in with NTLM, which authenticates a connection and not a request. */
export class Ntlm {
  /** The name under which each origin offers it. */
  readonly #schemes = new RecentMap<string>(1000);

  async send(hop: Hop, message: HttpMessage, login: PasswordAuthentication): Promise<HttpResponse> {
    const { origin } = hop.route.url;
    let scheme = this.#schemes.get(origin);
    let connection = hop.takeConnection();
    // What cannot be sent again does not count on an earlier login.
    const loggedIn = connection?.authenticated === true && hop.repeatable;
    if (loggedIn || !scheme) {
      const response = await (loggedIn ? hop.send(message, { connection }) : hop.sendOrProbe(message, { connection }));
      if (response.status === 401) response.connection.authenticated = false;
      scheme = schemeOf(response);
      if (!scheme) return response;
      this.#schemes.set(origin, scheme);
      prepareToResend(hop, response, 'NTLM');
      connection = hop.takeConnection();
    }
    // Apache refuses a second login on a connection.
    if (connection?.authenticated) connection.destroy();
    return this.#shakeHands(hop, message, login, scheme, connection?.isOpen ? connection : 'new');
  }

  /** Only the last request has the content, and no other call gets the connection until it is answered. */
  async #shakeHands(
    hop: Hop,
    message: HttpMessage,
    login: PasswordAuthentication,
    scheme: string,
    taken: Connection | 'new',
  ): Promise<HttpResponse> {
    const { url } = hop.route;
    const opening = authorized(message, `${scheme} ${NEGOTIATE_MESSAGE.toString('base64')}`);
    const response = await hop.probe(opening, { connection: taken, hold: true });
    const { connection } = response;
    const challenge = challengesOf(response, scheme)
      .map(({ token = '' }) => Buffer.from(token, 'base64'))
      .find(isChallengeMessage);
    if (!challenge) {
      // This path needs no login, or the server will not take NTLM after all.
      connection.letGo();
      this.#schemes.delete(url.origin);
      if (response.status === 401 || message.content === undefined) return response;
      response.discard();
      return hop.send(message);
    }

    let token: string;
    try {
      for await (const chunk of chunksOf(response.content)) void chunk;
      if (!(await connection.whenFree()))
        throw cannotAnswer('The connection was closed during the NTLM handshake, which needs it kept alive');
      const certificate = url.protocol === 'https:' && (connection.socket as TLSSocket).getPeerCertificate().raw;
      const channelBinding = certificate ? serverEndPoint(certificate) : undefined;
      const target = { name: `HTTP/${url.hostname}`, channelBinding };
      token = authenticateMessage(challenge, login, target).toString('base64');
    } catch (error) {
      connection.destroy();
      throw error;
    }
    // A password can be guessed from it.
    rememberSecret(hop.request.signal, token);
    connection.authenticated = true;
    const answer = await hop.send(authorized(message, `${scheme} ${token}`), { connection, pinned: true });
    if (answer.status === 401 || /false/i.test(answer.header('persistent-auth') ?? ''))
      connection.authenticated = false;
    return answer;
  }
}
