import { requestHeaders, withoutCredentials } from '../../plugin.js';
import {
  type ClientRequest,
  type ClientResponse,
  type ClientTransport,
  type CookieStore,
  TransportError,
} from '../../public.js';
import { ACCEPTED_CODINGS, compress, thresholdOf } from '../../support/compression.js';
import { isWhole } from '../../support/content.js';
import { HttpAgents } from './http-agents.js';
import { exchange, type HttpResponse } from './http-exchange.js';

const REDIRECTS = [301, 302, 303, 307, 308];

/** Calls over HTTP and HTTPS, on kept-alive connections. */
export class HttpClientTransport implements ClientTransport {
  readonly #agents = new HttpAgents();
  /** The origins that have refused a compressed request. */
  readonly #plainOrigins = new Set<string>();
  readonly #jars = new WeakMap<object, Promise<CookieStore>>();

  async send(request: ClientRequest): Promise<ClientResponse> {
    const { maxRedirects = 5 } = request.options;
    let url = new URL(request.url);
    let headers = await requestHeaders(request);
    for (let redirects = 0; ; redirects++) {
      const response = await this.#sendOnce(url, headers, request).catch((error: unknown) => {
        // Whoever sent the redirect has had the request, and may have acted on it.
        if (redirects === 0 || !(error instanceof TransportError)) throw error;
        throw new TransportError(`${error.message}, after a redirect`, { code: error.code, status: error.status });
      });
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
      if (request.content !== undefined && !isWhole(request.content)) refuse('a streamed request cannot be sent twice');
      if (next.origin !== url.origin) {
        if (request.confidential && request.content !== undefined)
          refuse(`SOAP headers may hold credentials, and it leads to ${next.origin}`);
        headers = { ...request.headers };
        request = { ...request, options: withoutCredentials(request.options) };
      }
      url = next;
    }
  }

  /** Closes the connections, once their calls have ended. */
  close(): Promise<void> {
    return this.#agents.close();
  }

  async #sendOnce(url: URL, given: Readonly<Record<string, string>>, request: ClientRequest): Promise<HttpResponse> {
    const { content, signal, options } = request;
    const way = this.#agents.wayTo(url, options);
    const headers: Record<string, string> = {
      'user-agent': 'soapwright',
      'accept-encoding': ACCEPTED_CODINGS,
      ...given,
    };
    const jar = options.cookies === true ? await this.#ownJar(options.auth) : options.cookies;
    const cookie = jar && (await jar.getCookieString(url.href));
    if (cookie) headers.cookie = headers.cookie ? `${headers.cookie}; ${cookie}` : cookie;

    let response: HttpResponse | undefined;
    const threshold = thresholdOf(options.compression ?? false);
    if (
      content !== undefined &&
      isWhole(content) &&
      content.length >= threshold &&
      !this.#plainOrigins.has(url.origin)
    ) {
      response = await exchange(
        way,
        { ...headers, 'content-encoding': 'gzip' },
        await compress(content, 'gzip'),
        signal,
      );
      if (response.status === 415) {
        this.#plainOrigins.add(url.origin);
        response.discard();
        response = undefined;
      }
    }
    response ??= await exchange(way, headers, content, signal);
    if (jar) for (const line of response.cookies) await jar.setCookie(line, url.href, { ignoreError: true });
    return response;
  }

  /** Each set of credentials has its own, so that no caller gets into another's session. */
  #ownJar(owner: object = this): Promise<CookieStore> {
    let jar = this.#jars.get(owner);
    if (!jar) this.#jars.set(owner, (jar = import('tough-cookie').then(({ CookieJar }) => new CookieJar())));
    return jar;
  }
}

const without = <T>(all: Record<string, T>, dropped: object): Record<string, T> =>
  Object.fromEntries(Object.entries(all).filter(([name]) => !(name in dropped)));
