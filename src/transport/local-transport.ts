import { requestHeaders } from '../plugin.js';
import {
  type ClientRequest,
  type ClientResponse,
  type ClientTransport,
  type SoapRequest,
  type SoapResponse,
  TransportError,
} from '../public.js';
import { afterStream, chunksOf, type Content, isWhole } from '../support/content.js';
import { untilAborted } from './client-sockets.js';

/**
 * Takes a client's calls straight to a server object in the same process, through every stage but the network.
 *
 * @example
 * const server = createServer({ contract, handlers });
 * const client = createClient({ contract, transport: new LocalTransport(server) });
 */
export class LocalTransport implements ClientTransport {
  readonly #server: { handle(request: SoapRequest): Promise<SoapResponse> };

  constructor(server: { handle(request: SoapRequest): Promise<SoapResponse> }) {
    this.#server = server;
  }

  async send(request: ClientRequest): Promise<ClientResponse> {
    const { url, content, signal } = request;
    const sent = new Map(Object.entries(await untilAborted(requestHeaders(request), signal, false)));
    const method = content === undefined ? 'GET' : 'POST';
    const header = (name: string): string | undefined => sent.get(name.toLowerCase());
    const answering = async (): Promise<ClientResponse> => {
      const answer = await this.#server.handle({ method, url, signal, content: content ?? '', header });
      const { status, headers } = answer;
      return { status, content: endingWith(signal, answer.content), header: (name) => headers[name.toLowerCase()] };
    };
    return untilAborted(answering(), signal, true);
  }
}

/** The content, closed when the signal aborts. An answer that comes too late has no other reader to close it. */
function endingWith(signal: AbortSignal, content: Content): Content {
  if (isWhole(content)) return content;
  const chunks = chunksOf(content);
  const release = (): Promise<unknown> => {
    signal.removeEventListener('abort', abort);
    return chunks.return();
  };
  const abort = (): void => void release();
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  async function* read(): AsyncGenerator<Uint8Array, void> {
    try {
      yield* chunks;
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    if (signal.aborted) throw new TransportError('The call was given up');
  }
  return afterStream(read(), release);
}
