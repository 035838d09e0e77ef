// What the client transports share: connecting, and giving up when the call's signal aborts.
import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { type Authentication, TransportError } from '../public.js';
import { ConfigurationError } from '../support/errors.js';
import { openAuth } from '../support/login.js';
import { withReadableKeys } from './tls-keys.js';
import type { Abortable } from '../support/lazy-signal.js';

/** A URL's host as a socket takes it, with no brackets round an IPv6 address. */
export const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

/** The name for TLS to ask for, which is never an address. */
export const serverNameOf = (host: string): string | undefined => (isIP(host) ? undefined : host);

/** A socket's failure, as a transport reports it. */
export function socketFailure(cause: unknown, mayHaveArrived: boolean, status?: number): TransportError {
  // Where a host has several addresses, each has failed.
  const { code, message } = ((cause as AggregateError).errors?.[0] ?? cause) as NodeJS.ErrnoException;
  return new TransportError(String(message ?? cause).trim(), { code, mayHaveArrived, status });
}

/** Waits for a new socket's event. If it fails or the signal aborts first, the socket is destroyed. */
function whenReady<T extends Socket>(socket: T, event: string, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const settle = (cause?: Error): void => {
      signal.removeEventListener('abort', abort);
      socket.off(event, ready).off('error', settle).off('close', abort);
      if (!cause) return resolve(socket);
      socket.destroy();
      reject(socketFailure(cause, false));
    };
    const ready = (): void => settle();
    const abort = (): void => settle(new Error('No connection was made'));
    // An error that comes while nobody uses the socket must not end the process.
    socket.on('error', () => undefined);
    socket.on(event, ready).on('error', settle).on('close', abort);
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
  });
}

/** Connects without TLS. Only the signal limits the time that it takes. */
export const connectPlain = (
  options: TlsOptions & { port: number; allowHalfOpen?: boolean },
  signal: AbortSignal,
): Promise<Socket> => whenReady(connect(options), 'connect', signal);

/** Connects with TLS, perhaps inside `options.socket`. `prepare` sees the socket before its handshake. */
export async function connectSecure(
  options: TlsOptions,
  own: TlsOptions & { allowHalfOpen?: boolean },
  signal: AbortSignal,
  prepare?: (socket: Socket) => void,
): Promise<Socket> {
  const { connect: connectTls } = await import('node:tls');
  const readable = await withReadableKeys(options);
  let socket: Socket;
  try {
    socket = connectTls({ ...readable, ...own });
  } catch (cause) {
    throw socketFailure(cause, false);
  }
  prepare?.(socket);
  return whenReady(socket, 'secureConnect', signal);
}

/** Waits for something of the user's, such as a token, but no longer than the call lasts. */
export function untilAborted<T>(work: T | PromiseLike<T>, signal: Abortable, mayHaveArrived: boolean): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      signal.removeEventListener('abort', abort);
      reject(new TransportError('The call was given up', { mayHaveArrived }));
    };
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    void Promise.resolve(work)
      .finally(() => signal.removeEventListener('abort', abort))
      .then(resolve, reject);
  });
}

/** For a transport that has no HTTP headers, and would else pass such a login over or send its password as it is. */
export function refuseHttpSchemes(given: Authentication | undefined, protocol: string): void {
  const auth = openAuth(given);
  const scheme = typeof auth === 'function' ? 'a function' : auth && 'scheme' in auth && auth.scheme;
  if (scheme && scheme !== 'basic')
    throw new ConfigurationError(`"auth" with ${scheme} needs HTTP, but the endpoint starts with ${protocol}`);
}
