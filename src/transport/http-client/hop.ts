import { type ClientRequest, type CookieStore, TransportError } from '../../public.js';
import { isRepeatable } from '../../support/content.js';
import { abortOf } from '../../support/lazy-signal.js';
import { basicCredentials } from '../../support/login.js';
import { untilAborted } from '../client-sockets.js';
import type { ConnectionPool } from './connection-pool.js';
import type { Connection } from './connection.js';
import { Exchange, type HttpResponse, type WireRequest } from './http-exchange.js';
import type { Route } from './routes.js';

/** What is to be sent. With no content it is a GET. */
export interface HttpMessage {
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly content: WireRequest['content'];
}

interface SendOptions {
  /** The connection to begin with. By default it is an unused one, or else a new one. */
  readonly connection?: Connection | 'new' | undefined;
  /** Only that connection will do. */
  readonly pinned?: boolean;
  /** Keeps the connection out of the pool after the response, for the caller's next request. */
  readonly hold?: boolean;
}

/** A message up to this size is simply sent again after a challenge. A larger one is preceded by an empty request. */
const SMALL_MESSAGE = 64 * 1024;
const EMPTY = new Uint8Array();

const SPELLINGS = new Map(
  ['Host', 'User-Agent', 'Accept-Encoding', 'Content-Type', 'Content-Length', 'SOAPAction'].map((name) => [
    name.toLowerCase(),
    name,
  ]),
);

/** HTTP says that case does not matter in a header's name, but old servers know only the usual spelling. */
const usualSpelling = (name: string): string =>
  SPELLINGS.get(name) ?? name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

/** The requests of one call to one URL: more than one after a challenge or a stale connection. */
export class Hop {
  readonly route: Route;
  readonly request: ClientRequest;
  /** Whether the content can be sent more than once. */
  readonly repeatable: boolean;
  /** Whether it cannot, and has been sent. */
  spent = false;
  readonly #pool: ConnectionPool;
  readonly #jar: CookieStore | undefined;

  constructor(route: Route, request: ClientRequest, pool: ConnectionPool, jar: CookieStore | undefined) {
    this.route = route;
    this.request = request;
    this.repeatable = request.content === undefined || isRepeatable(request.content);
    this.#pool = pool;
    this.#jar = jar;
  }

  /** An unused connection, which the caller must pass to `send`. */
  takeConnection(): Connection | undefined {
    return this.#pool.take(this.route);
  }

  /** Sends one request. If that is safe, it goes again on a new connection when a kept one has gone stale. */
  async send(message: HttpMessage, options: SendOptions = {}): Promise<HttpResponse> {
    const { pinned, hold = false } = options;
    const { idempotent } = this.request;
    const { content } = message;
    const once = !this.repeatable && content !== EMPTY;
    const harmless = !pinned && (idempotent === true || content === undefined || content === EMPTY);
    let connection = options.connection === 'new' ? undefined : options.connection;
    let response: HttpResponse | undefined;
    let repeated = false;
    try {
      const wire = this.#onTheWire(message, this.#jar && (await this.#cookies(this.#jar)), hold);
      if (!options.connection) connection = this.takeConnection();
      // What cannot be sent again takes no risk with an old connection.
      if (once && harmless) {
        connection?.destroy();
        connection = undefined;
      }
      while (!response) {
        connection ??= await this.#pool.connect(this.route, this.request.signal);
        const exchange = new Exchange(connection, wire, abortOf(this.request));
        this.spent ||= once;
        try {
          response = await exchange.response;
        } catch (error) {
          if (!harmless || !exchange.wentStale) throw error;
          [connection, repeated] = [undefined, true];
        }
      }
      if (this.#jar) await this.#keepCookies(this.#jar, response);
      return response;
    } catch (error) {
      // After a response, the connection may already serve another call.
      if (!response || hold) connection?.destroy();
      response?.discard();
      // A probe is not the call, and a call that met a stale connection may have arrived on it.
      if (!(error instanceof TransportError) || (content !== EMPTY && !repeated)) throw error;
      const { code, status } = error;
      throw new TransportError(error.message, { code, status, mayHaveArrived: content !== EMPTY });
    }
  }

  /** Sends the message's headers with no content, which cannot run the call. */
  probe({ headers, content }: HttpMessage, options?: SendOptions): Promise<HttpResponse> {
    const plain = Object.entries(headers).filter(([name]) => !/^(content|transfer)-encoding$/.test(name));
    return this.send({ headers: Object.fromEntries(plain), content: content && EMPTY }, options);
  }

  /** Learns whether the server asks for credentials, without spending a stream or sending much in vain. */
  async sendOrProbe(message: HttpMessage, options?: SendOptions): Promise<HttpResponse> {
    const { content } = message;
    const size = content instanceof Uint8Array ? content.length : content && (this.request.size ?? Infinity);
    if (this.repeatable && (size ?? 0) <= SMALL_MESSAGE) return this.send(message, options);
    const response = await this.probe(message, options);
    if (response.status === 401) return response;
    response.discard();
    return this.send(message);
  }

  #onTheWire({ headers: given, content }: HttpMessage, cookie: string | undefined, hold: boolean): WireRequest {
    const { url, proxy } = this.route;
    const all: Record<string, string | undefined> = { host: url.host, ...given };
    if (cookie) all.cookie = given.cookie ? `${given.cookie}; ${cookie}` : cookie;
    let path = url.pathname + url.search;
    if (proxy && url.protocol === 'http:') {
      path = url.origin + path;
      all.host = url.host;
      if (proxy.login) all['proxy-authorization'] = basicCredentials(proxy.login);
    }
    const stated = given['content-length'] === undefined ? undefined : Number(given['content-length']);
    const known = content instanceof Uint8Array ? content.length : content && (this.request.size ?? stated);
    const size = given['transfer-encoding'] === undefined ? known : undefined;
    all['content-length'] = size?.toString();

    const own = this.request.options.httpHeaders;
    const spellings = own && new Map(Object.keys(own).map((name) => [name.toLowerCase(), name]));
    const headers: Record<string, string> = {};
    for (const name in all) {
      if (all[name] !== undefined) headers[spellings?.get(name) ?? usualSpelling(name)] = all[name] ?? '';
    }
    return { url, method: content === undefined ? 'GET' : 'POST', path, headers, content, size, hold };
  }

  #cookies(jar: CookieStore): Promise<string> {
    return untilAborted(jar.getCookieString(this.route.url.href), abortOf(this.request), false);
  }

  async #keepCookies(jar: CookieStore, response: HttpResponse): Promise<void> {
    for (const line of response.headerLines('set-cookie'))
      await untilAborted(jar.setCookie(line, this.route.url.href, { ignoreError: true }), abortOf(this.request), true);
  }
}
