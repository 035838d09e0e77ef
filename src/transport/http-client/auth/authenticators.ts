import { requestHeaders } from '../../../plugin.js';
import type { Authentication, PasswordAuthentication } from '../../../public.js';
import { untilAborted } from '../../client-sockets.js';
import { fingerprintOf } from '../fingerprint.js';
import type { Hop, HttpMessage } from '../hop.js';
import type { HttpResponse } from '../http-exchange.js';
import type { Digest } from './digest.js';
import type { Ntlm } from './ntlm.js';

/** The scheme of `auth`, unless one header, made once, will do for it. */
export function schemeOf(auth: Authentication | undefined): 'ntlm' | 'digest' | 'negotiate' | undefined {
  const scheme = auth && 'scheme' in auth ? auth.scheme : undefined;
  return scheme === 'basic' ? undefined : scheme;
}

/** Who a connection belongs to, under the schemes by which a server remembers a login for the connection. */
export function connectionOwner(
  auth: Authentication | undefined,
  { authorization }: HttpMessage['headers'],
): string | undefined {
  if (authorization !== undefined) return /^(negotiate|ntlm) /i.test(authorization) ? authorization : undefined;
  const scheme = schemeOf(auth);
  return scheme === 'ntlm' || scheme === 'negotiate' ? fingerprintOf({ ...auth }) : undefined;
}

/** The schemes of one transport. Each is loaded when first used. */
export class Authenticators {
  #ntlm: Promise<Ntlm> | undefined;
  #digest: Promise<Digest> | undefined;

  async send(hop: Hop, message: HttpMessage): Promise<HttpResponse> {
    const { request } = hop;
    const scheme = schemeOf(request.options.auth);
    if (scheme === 'negotiate') {
      // A server takes a Kerberos token only once, so each request has its own.
      const making = requestHeaders({ ...request, url: hop.route.url.href });
      const { authorization } = await untilAborted(making, request.signal, false);
      return hop.send({ ...message, headers: { ...message.headers, authorization: authorization! } });
    }
    const authenticator = await (scheme === 'ntlm'
      ? (this.#ntlm ??= import('./ntlm.js').then(({ Ntlm }) => new Ntlm()))
      : (this.#digest ??= import('./digest.js').then(({ Digest }) => new Digest())));
    return authenticator.send(hop, message, request.options.auth as PasswordAuthentication);
  }
}
