import { createServer, type Server, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import type { TlsOptions, TLSSocket } from 'node:tls';
import type { Transport, TransportHost } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { inNewContext } from '../async-context.js';
import { checkListening, keep, listen } from '../listening.js';
import { IDLE_TIME, PendingRequests } from '../pending-requests.js';
import { discardRest, DRAIN_TIME, sendStream } from '../streams.js';
import { withReadableKeys } from '../tls-keys.js';
import { handleBare, writeBare } from './bare-message.js';

/** The options of `TcpTransport`. */
export interface TcpTransportOptions {
  /** By default `127.0.0.1`. `0.0.0.0` or `::` listens on every interface. */
  host?: string;
  /** 0 takes any free port. */
  port: number;
  /** Makes it TLS: `key` and `cert`, and for client certificates `ca` and `requestCert`. */
  tls?: TlsOptions;
  /** Milliseconds after which a connection is closed whose caller does not read its answer. By default 75,000. */
  idleTimeout?: number;
}

/** How long `stop` leaves silent connections open, for the requests that are on their way. */
const GRACE_TIME = 200;

/**
 * Serves one call a connection over TCP or TLS. A request ends when the caller half-closes.
 *
 * @example
 * ```ts
 * await createServer({ contract, handlers, transport: new TcpTransport({ port: 8000 }) }).start();
 * ```
 */
export class TcpTransport implements Transport {
  readonly #options: TcpTransportOptions;
  readonly #requests = new PendingRequests('TcpTransport');
  readonly #connections = new Set<Socket>();
  /** With TLS, those past their handshake. */
  readonly #callers = new Set<Socket>();
  #server: Server | undefined;
  #url: string | undefined;

  constructor(options: TcpTransportOptions) {
    checkListening('TcpTransport', options ?? {}, ['host', 'port', 'tls', 'idleTimeout']);
    this.#options = options;
  }

  /** Where it listens, as `tcp://host:port` or `tls://host:port`. It is known once the server has started. */
  get url(): string {
    if (!this.#url) throw new ConfigurationError('The transport has no URL yet: await server.start() first.');
    return this.#url;
  }

  async start(host: TransportHost): Promise<void> {
    const { host: address = '127.0.0.1', port, tls } = this.#options;
    const accept = (socket: Socket): void => {
      keep(socket, this.#callers);
      void this.#requests.track(inNewContext(() => this.#serve(host, socket)).catch(host.report));
    };
    const settings = { allowHalfOpen: true, noDelay: true };
    const handshakeTimeout = Math.min(Math.ceil(host.limits.receiveTime), 60_000);
    const server = tls
      ? (await import('node:tls')).createServer(
          { handshakeTimeout, ...(await withReadableKeys(tls)), ...settings },
          accept,
        )
      : createServer(settings, accept);
    server.on('connection', (socket: Socket) => keep(socket, this.#connections));
    server.on('tlsClientError', (_: unknown, socket: Socket) => socket.destroy());
    this.#requests.open(host);
    try {
      this.#url = `${tls ? 'tls' : 'tcp'}://${await listen(server, address, port)}`;
    } catch (error) {
      await this.#requests.close();
      throw error;
    }
    this.#server = server.on('error', host.report);
  }

  async stop(): Promise<void> {
    const server = this.#server;
    if (!server) return;
    this.#server = undefined;
    const closed = new Promise((resolve) => server.close(resolve));
    if (this.#connections.size > 0) await delay(GRACE_TIME);
    // A handshake that ends from now on is too late.
    server.removeAllListeners('secureConnection').on('secureConnection', (socket: Socket) => socket.destroy());
    for (const socket of this.#callers) if (socket.bytesRead === 0) socket.destroy();
    await this.#requests.close();
    for (const socket of this.#connections) socket.destroy();
    await closed;
  }

  async #serve(host: TransportHost, socket: Socket): Promise<void> {
    const gone = new AbortController();
    // A connection that breaks is the caller's affair: its request fails, or its answer has nowhere to go.
    socket.on('error', () => undefined);
    const closed = new Promise((resolve) => socket.once('close', resolve)).then(() => {
      if (!socket.writableFinished) gone.abort(new DOMException('The caller has gone', 'AbortError'));
    });
    const secure = socket as TLSSocket;
    const answer = await handleBare(host, socket.iterator({ destroyOnReturn: false }), {
      signal: gone.signal,
      remoteAddress: socket.remoteAddress,
      certificate: secure.authorized ? secure.getPeerCertificate() : undefined,
    });
    // Closing with input unread would reset the connection, and lose the answer.
    discardRest(socket);
    const { idleTimeout = IDLE_TIME } = this.#options;
    socket.setTimeout(idleTimeout < 2 ** 31 ? idleTimeout : 0, () => socket.destroy());
    const over = Promise.race([closed, new Promise((resolve) => socket.once('finish', resolve))]);
    await sendStream(writeBare(answer.headers['content-type'], answer.content), socket, over, host.report);
    const timer = setTimeout(() => socket.destroy(), DRAIN_TIME);
    await closed;
    clearTimeout(timer);
  }
}
