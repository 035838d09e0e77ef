import { TransportError } from '../../../public.js';
import { type Challenge, parseChallenges } from '../../../support/login.js';
import type { Hop, HttpMessage } from '../hop.js';
import type { HttpResponse } from '../http-exchange.js';

/** The challenges of a 401 that are of one scheme. */
export const challengesOf = (response: HttpResponse, scheme: string): Challenge[] =>
  response.status !== 401
    ? []
    : response
        .headerLines('www-authenticate')
        .flatMap(parseChallenges)
        .filter((challenge) => challenge.scheme.toLowerCase() === scheme.toLowerCase());

export const authorized = (message: HttpMessage, authorization: string): HttpMessage => ({
  ...message,
  headers: { ...message.headers, authorization },
});

/** A challenge that cannot be met. The server has run nothing. */
export const cannotAnswer = (reason: string): TransportError =>
  new TransportError(reason, { status: 401, mayHaveArrived: false });

/** Lets go of a challenge's response, so that the message can be sent again. */
export function prepareToResend(hop: Hop, response: HttpResponse, scheme: string): void {
  response.discard();
  if (!hop.spent) return;
  throw new TransportError(
    `The server asked for ${scheme} authentication (HTTP 401) only after the request, ` +
      'and a streamed request cannot be sent twice',
    { status: 401 },
  );
}
