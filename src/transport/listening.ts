import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { ConfigurationError } from '../core/errors.js';
import { quote } from '../xml/text.js';
import { urlHost } from './node-adapter.js';

export function checkPort(owner: string, port: number | undefined): void {
  if (port === undefined || !Number.isInteger(port) || port < 0 || port > 65_535) {
    throw new ConfigurationError(`${owner}: "port" must be a number from 0 to 65535, not ${quote(port)}.`);
  }
}

/** Listens, and gives the host and port by which a caller on this machine gets there. */
export async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await once(server.listen({ port, host }), 'listening');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'it is in use. Choose another "port", or 0 for a free one' : message;
    throw Object.assign(new ConfigurationError(`Cannot listen on ${host}:${port}: ${reason}.`, { cause }), { code });
  }
  const shown = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? 'localhost' : host;
  return `${urlHost(shown)}:${(server.address() as AddressInfo).port}`;
}
