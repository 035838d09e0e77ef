import { requestHeaders, withoutCredentials } from '../../plugin.js';
import {
  type Authentication,
  type ClientRequest,
  type ClientResponse,
  type ClientTransport,
  type CookieStore,
  TransportError,
} from '../../public.js';
import { ACCEPTED_CODINGS, compress, thresholdOf } from '../../support/compression.js';
import { isRepeatable } from '../../support/content.js';
import { abortOf } from '../../support/lazy-signal.js';
import { openAuth, rememberLogin } from '../../support/login.js';
import { ignore } from '../../support/promises.js';
import { untilAborted } from '../client-sockets.js';
import { Authenticators, connectionOwner, schemeOf } from './auth/authenticators.js';
import { ConnectionPool } from './connection-pool.js';
import { CookieJars } from './cookie-jars.js';
import { Hop, type HttpMessage } from './hop.js';
import type { HttpResponse } from './http-exchange.js';
import { RecentMap } from './recent-map.js';
import { Routes } from './routes.js';

type Headers = Readonly<Record<string, string>>;

const REDIRECTS = [301, 302, 303, 307, 308];

/**
 * Calls over HTTP and HTTPS, on kept-alive connections. A client makes its own; make one yourself to wrap it, or to
 * share its connections between clients.
 *
 * @example
 * const http = new HttpClientTransport();
 * const client = createClient({
 *   contract,
 *   transport: { send: (request) => (console.log(request.headers), http.send(request)), close: () => http.close() },
 * });
 */
export class HttpClientTransport implements ClientTransport {
  readonly #routes = new Routes();
  readonly #pool = new ConnectionPool();
  readonly #jars = new CookieJars();
  readonly #authenticators = new Authenticators();
  /** The origins that have refused a compressed request. */
  readonly #plainOrigins = new RecentMap<true>(1000);
  readonly #sending = new Set<Promise<void>>();

  async send(request: ClientRequest): Promise<ClientResponse> {
    const sending = this.#follow(withOpenAuth(request));
    // A set's old tables outlive their entries, so one that held the responses would keep them for a full collection.
    const settled = sending.then(ignore, ignore);
    this.#sending.add(settled);
    try {
      const { status, content, header, url } = await sending;
      return url === undefined ? { status, content, header } : { status, content, header, url };
    } finally {
      this.#sending.delete(settled);
    }
  }

  /** Closes the connections, once their calls have ended. */
  async close(): Promise<void> {
    await Promise.all(this.#sending);
    await this.#pool.close();
  }

  /** Sends the request, and follows its redirects. */
  async #follow(request: ClientRequest): Promise<HttpResponse> {
    const { maxRedirects = 5, cookies } = request.options;
    let url = new URL(request.url);
    let headers = await headersOf(request, url);
    // The jar stays the same across redirects, where the credentials that chose it may be left behind.
    const jar = cookies === true ? this.#jars.for(request, headers) : cookies || undefined;
    for (let redirects = 0; ; redirects++) {
      let response: HttpResponse;
      try {
        response = await this.#sendCompressed(this.#hopTo(url, request, headers, jar), headers);
      } catch (error) {
        // Whoever sent the redirect has had the request, and may have acted on it.
        if (redirects === 0 || !(error instanceof TransportError)) throw error;
        throw new TransportError(`${error.message}, after a redirect`, { code: error.code, status: error.status });
      }
      const { status } = response;
      const location = REDIRECTS.includes(status) ? response.header('location') : undefined;
      if (!location) return redirects === 0 ? response : { ...response, url: url.href };

      response.discard();
      const refuse = (reason: string): never => {
        throw new TransportError(`The redirect (HTTP ${status}) is not followed: ${reason}`, { status });
      };
      const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
      if (!next || !/^https?:$/.test(next.protocol)) return refuse('it does not lead to an HTTP URL');
      if (redirects >= maxRedirects) refuse(`maxRedirects is ${maxRedirects}`);
      if (url.protocol === 'https:' && next.protocol === 'http:') refuse('it leads from HTTPS to HTTP');
      if (status === 303)
        [request, headers] = [{ ...request, content: undefined, headers: {} }, without(headers, request.headers)];
      if (request.content !== undefined && !isRepeatable(request.content))
        refuse('a streamed request cannot be sent twice');
      if (next.origin !== url.origin) {
        if (request.confidential && request.content !== undefined)
          refuse(`SOAP headers may hold credentials, and it leads to ${next.origin}`);
        headers = request.headers;
        request = { ...request, options: withoutCredentials(request.options) };
      }
      url = next;
    }
  }

  #hopTo(url: URL, request: ClientRequest, headers: Headers, jar: CookieStore | undefined): Hop {
    const route = this.#routes.to(url, request.options, headers.host, connectionOwner(request.options.auth, headers));
    if (route.proxy && route.proxy.login) rememberLogin(request.signal, route.proxy.login);
    return new Hop(route, request, this.#pool, jar);
  }

  /** Compresses the request if that is asked for, and sends it plain if the server refuses it so. */
  async #sendCompressed(hop: Hop, given: Headers): Promise<HttpResponse> {
    const { content: whole, options } = hop.request;
    const content = typeof whole === 'string' ? Buffer.from(whole) : whole;
    const headers = { 'user-agent': 'soapwright', 'accept-encoding': ACCEPTED_CODINGS, ...given };
    const large = content instanceof Uint8Array && content.length >= thresholdOf(options.compression ?? false);
    if (large && !this.#plainOrigins.get(hop.route.url.origin)) {
      const response = await this.#sendAuthenticated(hop, {
        headers: { ...headers, 'content-encoding': 'gzip' },
        content: await compress(content, 'gzip'),
      });
      if (response.status !== 415) return response;
      this.#plainOrigins.set(hop.route.url.origin, true);
      response.discard();
    }
    return this.#sendAuthenticated(hop, { headers, content });
  }

  #sendAuthenticated(hop: Hop, message: HttpMessage): Promise<HttpResponse> {
    // An Authorization header of the caller's own has the last word.
    if (message.headers.authorization !== undefined || !schemeOf(hop.request.options.auth)) return hop.send(message);
    return this.#authenticators.send(hop, message);
  }
}

function withOpenAuth(request: ClientRequest): ClientRequest {
  const auth = openAuth(request.options.auth);
  return auth === request.options.auth ? request : { ...request, options: { ...request.options, auth } };
}

/** All the headers that are known before the server is asked. */
function headersOf(request: ClientRequest, url: URL): Promise<Headers> {
  const auth = request.options.auth as Authentication | undefined;
  if (schemeOf(auth))
    return requestHeaders({ ...request, url: url.origin, options: { ...request.options, auth: undefined } });
  return auth ? untilAborted(requestHeaders(request), abortOf(request), false) : requestHeaders(request);
}

const without = <T>(all: Record<string, T>, dropped: object): Record<string, T> =>
  Object.fromEntries(Object.entries(all).filter(([name]) => !(name in dropped)));
