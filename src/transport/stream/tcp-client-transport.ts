import type { Socket } from 'node:net';
import type { ClientRequest, ClientResponse, ClientTransport } from '../../public.js';
import { afterStream, type Chunks } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import {
  connectPlain,
  connectSecure,
  hostOf,
  refuseHttpSchemes,
  serverNameOf,
  socketFailure,
} from '../client-sockets.js';
import { readBare, writeBare } from './bare-message.js';

/** Calls `tcp://host:port` and `tls://host:port`, on a new connection each time. */
export class TcpClientTransport implements ClientTransport {
  async send(request: ClientRequest): Promise<ClientResponse> {
    const { signal, headers, content = '' } = request;
    const socket = (await open(request)).setNoDelay();
    const outgoing = writeBare(headers['content-type'], content);
    const abort = (): void => void socket.destroy(new Error('The call was given up'));
    signal.addEventListener('abort', abort);
    socket.once('close', () => {
      signal.removeEventListener('abort', abort);
      void outgoing.return();
    });
    if (signal.aborted) abort();
    // A service may refuse a request before it has all of it, so the answer is read meanwhile.
    write(socket, outgoing).catch((error: Error) => socket.destroy(error));
    return { status: 200, ...(await readBare(afterStream(read(socket), () => socket.destroy()))) };
  }
}

function open({ url, options: { auth, tls }, signal }: ClientRequest): Promise<Socket> {
  const endpoint = new URL(url);
  const { protocol, port } = endpoint;
  const host = hostOf(endpoint);
  const secure = protocol === 'tls:';
  if (!host || !port)
    throw new ConfigurationError(`The endpoint needs a host and a port, as "${protocol}//example.org:8000".`);
  if (tls && !secure)
    throw new ConfigurationError('"tls" is set, but tcp:// is not encrypted. Write the endpoint with tls://.');
  refuseHttpSchemes(auth, protocol);
  const place = { host, port: Number(port), allowHalfOpen: true };
  if (!secure) return connectPlain(place, signal);
  return connectSecure(tls || {}, { ...place, servername: tls?.servername ?? serverNameOf(host) }, signal);
}

async function write(socket: Socket, content: Chunks): Promise<void> {
  for await (const chunk of content) {
    if (await new Promise((resolve) => socket.write(chunk, resolve))) return;
  }
  socket.end();
}

async function* read(socket: Socket): AsyncGenerator<Uint8Array, void> {
  try {
    yield* socket;
  } catch (cause) {
    throw socketFailure(cause, true);
  }
}
