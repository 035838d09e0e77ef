import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TlsOptions } from 'node:tls';
import { textResponse } from '../../plugin.js';
import type { SoapResponse, Transport, TransportHost } from '../../public.js';
import type { Content } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import { checkListening, keep, listen } from '../listening.js';
import { IDLE_TIME } from '../pending-requests.js';
import { withReadableKeys } from '../tls-keys.js';
import { allowHalfClose, responseOn } from './half-close.js';
import { bodyOf, NodeRequest, sendResponse } from './node-adapter.js';

/** The options of `HttpTransport`. */
export interface HttpTransportOptions {
  /** By default `127.0.0.1`. `0.0.0.0` or `::` listens on every interface. */
  host?: string;
  /** By default 8080. 0 takes any free port. */
  port?: number;
  /** The one path to answer on. By default, every path. */
  path?: string;
  /** Makes it HTTPS: `key` and `cert`, and for client certificates `ca` and `requestCert`. */
  tls?: TlsOptions;
  /** Milliseconds after which a connection is closed whose caller neither sends nor reads. By default 75,000. */
  idleTimeout?: number;
}

const USUAL_PORT = 8080;
/** A body up to this size nearly always comes with its headers, and is read without a stream. */
const SMALL_BODY = 64 * 1024;
/** How long all must be quiet before `stop` closes idle connections, as requests may be on their way. */
const GRACE_TIME = 100;
/** How many connections may wait to be accepted, as Node listens. It takes one in each turn of the event loop. */
const BACKLOG = 511;

/**
 * Serves over HTTP or HTTPS, with kept-alive connections.
 *
 * @example
 * ```ts
 * const transport = new HttpTransport({ host: '0.0.0.0', port: 8080, path: '/orders' });
 * await createServer({ contract, handlers, transport }).start();
 * ```
 */
export class HttpTransport implements Transport {
  readonly #options: HttpTransportOptions;
  readonly #sockets = new Set<Socket>();
  /** With TLS, also those that are still in their handshake. */
  readonly #connections = new Set<Socket>();
  #server: Server | undefined;
  #url: string | undefined;
  #stopping = false;
  /** Whether a request or an answer has passed since `stop` last looked. */
  #active = false;

  constructor(options: HttpTransportOptions = {}) {
    checkListening('HttpTransport', options, ['host', 'port', 'path', 'tls', 'idleTimeout'], USUAL_PORT);
    const { path = '/' } = options;
    if (!/^\/[^?#]*$/.test(path)) {
      throw new ConfigurationError(`HttpTransport: "path" must start with "/" and have no query; got ${quote(path)}.`);
    }
    this.#options = options;
  }

  /** Where it listens. It is known once the server has started. */
  get url(): string {
    if (!this.#url) throw new ConfigurationError('The transport has no URL yet: await server.start() first.');
    return this.#url;
  }

  async start(host: TransportHost): Promise<void> {
    if (this.#server) throw new ConfigurationError('This HttpTransport is already started. Give each server its own.');
    const { host: address = '127.0.0.1', port = USUAL_PORT, path, tls, idleTimeout = IDLE_TIME } = this.#options;
    const route = path && normalise(new URL(`http://localhost${path}`).pathname);
    const listener = (request: IncomingMessage, response: ServerResponse): void => {
      if (route === undefined || request.url === path || normalise(request.url!) === route)
        this.#receive(host, request, response);
      else sendResponse(textResponse(404, 'There is no service at this path.'), request, response, host.report);
    };
    // The time to receive a body is `limits.receiveTime`, which answers with a fault.
    const settings = {
      requestTimeout: 0,
      headersTimeout: Math.min(Math.ceil(host.limits.receiveTime), 60_000),
      connectionsCheckingInterval: 1000,
    };
    const server = tls
      ? (await import('node:https')).createServer(
          { handshakeTimeout: settings.headersTimeout, ...(await withReadableKeys(tls)), ...settings },
          listener,
        )
      : createServer(settings, listener);
    server.timeout = server.keepAliveTimeout = idleTimeout > 2 ** 31 - 2000 ? 0 : idleTimeout;
    server.on(tls ? 'secureConnection' : 'connection', (socket: Socket) => {
      keep(socket, this.#sockets);
      allowHalfClose(socket);
    });
    if (tls) server.on('connection', (socket: Socket) => keep(socket, this.#connections));
    server.on('timeout', closeUnlessHandling);
    this.#url = `${tls ? 'https' : 'http'}://${await listen(server, address, port)}${path ?? '/'}`;
    server.on('error', host.report);
    this.#server = server;
    this.#stopping = false;
  }

  async stop(): Promise<void> {
    const server = this.#server;
    if (!server) return;
    await acceptWaiting(server);
    this.#stopping = true;
    this.#active = false;
    // Node's own close would cut a request that is on its way, and an answer that is written but not yet sent.
    server.closeIdleConnections = () => undefined;
    const closeIdle = (): void => {
      // A caller whose connection was closed turns to the others in its pool, so those stay until all is quiet.
      const active = this.#active;
      this.#active = false;
      if (active) return;
      for (const socket of this.#sockets) if (!responseOn(socket)) socket.destroySoon();
      if (this.#sockets.size === 0) for (const socket of this.#connections) socket.destroy();
    };
    // After the poll, so that a busy server first reads what has come.
    const sweep = setInterval(() => setImmediate(closeIdle), GRACE_TIME);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
    this.#server = undefined;
  }

  #receive(host: TransportHost, request: IncomingMessage, response: ServerResponse): void {
    this.#active = true;
    const fail = (error: unknown): void => {
      response.destroy();
      host.report(error);
    };
    const send = (answer: SoapResponse): void => {
      this.#active = true;
      if (this.#stopping) response.shouldKeepAlive = false;
      try {
        sendResponse(answer, request, response, host.report);
      } catch (error) {
        fail(error);
      }
    };
    // Not one chain, as each link costs a promise.
    void afterPoll().then(() => {
      host.handle(new NodeRequest(request, response, contentOf(request))).then(send, fail);
    });
  }
}

/** After the poll, the parser has pushed all that came with the headers. */
function contentOf(request: IncomingMessage): Content {
  const length = request.readableLength;
  const whole = length > 0 && length <= SMALL_BODY && length === Number(request.headers['content-length']);
  return whole ? (request.read() as Buffer) : bodyOf(request);
}

/** Closing would reset the connections in the system's queue, whose callers could not tell that nothing had arrived. */
async function acceptWaiting(server: Server): Promise<void> {
  let accepted = true;
  const note = (): boolean => (accepted = true);
  server.on('connection', note);
  await nextTurn();
  for (let turns = 0; accepted && turns < BACKLOG; turns++) {
    accepted = false;
    await nextTurn();
  }
  server.off('connection', note);
}

let polled: Promise<void> | undefined;

/**
 * Requests that arrive together are worked on together, and then answered together, which keeps CPU caches warm. They
 * share a promise and not a callback, as each `then` keeps the async context of its own request.
 */
const afterPoll = (): Promise<void> =>
  (polled ??= new Promise((resolve) => {
    setImmediate(() => {
      polled = undefined;
      resolve();
    });
  }));

const normalise = (target: string): string =>
  target.replace(/^https?:\/\/[^/?]*/i, '').replace(/\/?(\?.*)?$/s, '') || '/';

/** While a handler works it is the server that is silent, and `limits.handlerTime` rules. */
function closeUnlessHandling(socket: Socket): void {
  const response = responseOn(socket);
  if (!response?.req.complete || response.headersSent) socket.destroy();
}
