import { type IncomingMessage, request } from 'node:http';
import type { Socket } from 'node:net';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { TransportError } from '../../public.js';
import { basicCredentials } from '../../support/login.js';
import { connectPlain, connectSecure, hostOf, serverNameOf, untilAborted } from '../client-sockets.js';
import { CODES } from './error-codes.js';
import type { Proxy } from './proxies.js';
import { RecentMap } from './recent-map.js';
import type { Route } from './routes.js';

const portOf = ({ port, protocol }: URL): number => Number(port || (protocol === 'https:' ? 443 : 80));

/** Opens the socket for a route: to the server, to a proxy, or through a proxy's tunnel. */
export class Connector {
  readonly #sessions = new RecentMap<Buffer>(100);

  async open(route: Route, signal: AbortSignal): Promise<Socket> {
    const { url, proxy } = route;
    // Plain HTTP is handed to the proxy whole, since most allow tunnels only to port 443.
    if (url.protocol !== 'https:')
      return proxy ? connectTo(proxy.url, route.proxyTls, signal) : connectTo(url, route.tls, signal);
    if (!proxy) return this.#secure(route, undefined, signal);
    const socket = await connectTo(proxy.url, route.proxyTls, signal);
    try {
      await openTunnel(socket, proxy, `${url.hostname}:${portOf(url)}`, signal);
      return await this.#secure(route, socket, signal);
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }

  async #secure({ key, url, host, tls, bound }: Route, socket: Socket | undefined, signal: AbortSignal) {
    const named = host && URL.canParse(`https://${host}`) ? new URL(`https://${host}`) : url;
    const own: TlsOptions = {
      host: hostOf(url),
      port: portOf(url),
      socket,
      servername: tls.servername ?? serverNameOf(hostOf(named)) ?? serverNameOf(hostOf(url)),
      ALPNProtocols: ['http/1.1'],
      // A resumed session does not show the server's certificate, which channel binding needs.
      session: bound ? undefined : (tls.session ?? this.#sessions.get(key)),
    };
    try {
      return await connectSecure(tls, own, signal, this.#keepSessions(key));
    } catch (error) {
      this.#sessions.delete(key);
      throw error;
    }
  }

  #keepSessions(key: string): (socket: Socket) => void {
    return (socket) => socket.on('session', (session: Buffer) => this.#sessions.set(key, session));
  }
}

function connectTo(url: URL, tls: TlsOptions, signal: AbortSignal): Promise<Socket> {
  const place = { host: hostOf(url), port: portOf(url) };
  // Such options as `lookup` hold without TLS too.
  if (url.protocol !== 'https:') return connectPlain({ ...tls, ...place }, signal);
  return connectSecure(tls, { ...place, servername: tls.servername ?? serverNameOf(place.host) }, signal);
}

async function openTunnel(socket: Socket, { login }: Proxy, target: string, signal: AbortSignal): Promise<void> {
  const headers = {
    Host: target,
    Connection: 'keep-alive',
    ...(login && { 'Proxy-Authorization': basicCredentials(login) }),
  };
  const answered = new Promise<void>((resolve, reject) => {
    const fail = (reason: string, code: string, status?: number): void =>
      reject(new TransportError(`The proxy ${reason}`, { code, status, mayHaveArrived: false }));
    request({ method: 'CONNECT', path: target, headers, createConnection: () => socket })
      .on('connect', ({ statusCode: status = 0 }: IncomingMessage) => {
        if (status >= 200 && status < 300) resolve();
        else fail(`refused a tunnel to ${target} with HTTP ${status}`, CODES.tunnelRefused, status);
      })
      .on('error', ({ message }) => fail(`opened no tunnel to ${target}: ${message}`, CODES.tunnelFailed))
      .end();
  });
  await untilAborted(answered, signal, false);
}
