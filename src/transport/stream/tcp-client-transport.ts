import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { type ClientRequest, type ClientResponse, type ClientTransport, TransportError } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { readBare, writeBare } from './bare-message.js';

/** Calls `tcp://host:port` and `tls://host:port`, on a new connection each time. */
export class TcpClientTransport implements ClientTransport {
  async send(request: ClientRequest): Promise<ClientResponse> {
    const socket = await open(request);
    // A service may refuse a request before it has all of it, so the answer is read meanwhile.
    write(socket, writeBare(request.headers['content-type'], request.content ?? '')).catch((error: Error) =>
      socket.destroy(error),
    );
    return { status: 200, ...(await readBare(read(socket))) };
  }
}

async function open({ url, options: { tls }, signal }: ClientRequest): Promise<Socket> {
  const { protocol, hostname, port } = new URL(url);
  const secure = protocol === 'tls:';
  if (!hostname || !port)
    throw new ConfigurationError(`The endpoint needs a host and a port, as "${protocol}//example.org:8000".`);
  if (tls && !secure)
    throw new ConfigurationError('"tls" is set, but tcp:// is not encrypted. Write the endpoint with tls://.');
  const host = hostname.replace(/^\[|\]$/g, '');
  const settings = { host, port: Number(port), allowHalfOpen: true };
  const socket = secure
    ? (await import('node:tls')).connect({ servername: isIP(host) ? undefined : host, ...tls, ...settings })
    : connect(settings);
  const abort = (): void => void socket.destroy(new Error('The call was given up'));
  signal.addEventListener('abort', abort);
  socket.on('error', () => undefined).once('close', () => signal.removeEventListener('abort', abort));
  if (signal.aborted) abort();
  try {
    await once(socket, secure ? 'secureConnect' : 'connect');
  } catch (cause) {
    throw failure(cause, false);
  }
  return socket.setNoDelay();
}

async function write(socket: Socket, content: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const chunk of content) {
    if (await new Promise((resolve) => socket.write(chunk, resolve))) return;
  }
  socket.end();
}

async function* read(socket: Socket): AsyncGenerator<Uint8Array, void> {
  try {
    yield* socket;
  } catch (cause) {
    throw failure(cause, true);
  }
}

function failure(cause: unknown, mayHaveArrived: boolean): TransportError {
  const { code, message } = (cause instanceof AggregateError ? cause.errors[0] : cause) as NodeJS.ErrnoException;
  return new TransportError(message.trim(), { code, mayHaveArrived, cause });
}
