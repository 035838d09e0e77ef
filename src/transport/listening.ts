import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import type { TlsOptions } from 'node:tls';
import { ConfigurationError } from '../support/errors.js';
import { USUAL_KINDS } from '../support/option-kinds.js';
import { checkOptions } from '../support/options.js';
import { quote } from '../support/quote.js';
import { inNewContext } from './async-context.js';
import { urlHost } from './http/node-adapter.js';

/** Checks the options of a transport that listens. */
export function checkListening(
  owner: string,
  options: { port?: number; tls?: TlsOptions },
  known: readonly string[],
  usualPort?: number,
): void {
  checkOptions(owner, options, known, USUAL_KINDS);
  const { port = usualPort, tls } = options;
  if (tls && !((tls.key && tls.cert) ?? tls.pfx ?? tls.SNICallback ?? tls.pskCallback)) {
    throw new ConfigurationError(`${owner}: "tls" needs "key" and "cert", or "pfx".`);
  }
  if (port === undefined || !Number.isInteger(port) || port < 0 || port > 65_535) {
    throw new ConfigurationError(`${owner}: "port" must be a number from 0 to 65535, not ${quote(port)}.`);
  }
}

/** Listens, and gives the host and port by which a caller on this machine gets there. */
export async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await inNewContext(() => once(server.listen({ port, host }), 'listening'));
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'it is in use. Choose another "port", or 0 for a free one' : message;
    throw Object.assign(new ConfigurationError(`Cannot listen on ${host}:${port}: ${reason}.`, { cause }), { code });
  }
  const shown = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? 'localhost' : host;
  return `${urlHost(shown)}:${(server.address() as AddressInfo).port}`;
}

/** Has the socket in the set while it is open. */
export function keep(socket: Socket, sockets: Set<Socket>): void {
  sockets.add(socket.once('close', () => sockets.delete(socket)));
}
