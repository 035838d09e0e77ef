import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { PeerCertificate, TLSSocket } from 'node:tls';
import type { SoapRequest, SoapResponse } from '../../public.js';
import type { Content } from '../../support/content.js';

/** How long a caller may go on sending a request that has been refused, so that it gets to read the refusal. */
const DRAIN_TIME = 5000;

/** A request of `node:http` as a `SoapRequest`. What few calls need is worked out when asked for. */
export class NodeRequest implements SoapRequest {
  readonly method: string | undefined;
  // Private, so that a context that is logged does not show the caller's credentials.
  readonly #request: IncomingMessage;
  readonly #response: ServerResponse;
  #controller: AbortController | undefined;
  /** The path and query, where a framework has cut its prefix off `request.url`. */
  readonly #target: string;

  constructor(
    request: IncomingMessage,
    response: ServerResponse,
    readonly content: Content,
    target = request.url ?? '/',
  ) {
    this.#target = target;
    this.#request = request;
    this.#response = response;
    this.method = request.method;
  }

  header(name: string): string | undefined {
    const value = this.#request.headers[name.toLowerCase()];
    return typeof value === 'object' ? value.join(', ') : value;
  }

  get url(): string {
    const { socket, headers } = this.#request;
    const scheme = (socket as TLSSocket).encrypted ? 'https' : 'http';
    const sound = /^[\w.\-:[\]]+$/.test(headers.host ?? '') && URL.canParse(`http://${headers.host}`);
    const host = sound ? headers.host : `${urlHost(socket.localAddress ?? 'localhost')}:${socket.localPort}`;
    return `${scheme}://${host}${this.#target.replace(/^https?:\/\/[^/?]*/i, '').replace(/^(?!\/)/, '/')}`;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController());
      const response = this.#response;
      const closed = (): void => {
        if (!response.writableFinished) controller.abort(new DOMException('The caller has gone', 'AbortError'));
      };
      if (response.closed) closed();
      else response.once('close', closed);
    }
    return this.#controller.signal;
  }

  get remoteAddress(): string | undefined {
    return this.#request.socket.remoteAddress;
  }

  get certificate(): PeerCertificate | undefined {
    const socket = this.#request.socket as TLSSocket;
    return socket.authorized ? socket.getPeerCertificate() : undefined;
  }
}

export const urlHost = (address: string): string => (address.includes(':') ? `[${address}]` : address);

/** The request's body. Giving it up leaves the socket open, as the answer has still to be sent. */
export const bodyOf = (request: IncomingMessage): AsyncIterable<Uint8Array> => ({
  [Symbol.asyncIterator]: () => request.iterator({ destroyOnReturn: false }) as AsyncIterator<Uint8Array>,
});

/** Sends the answer. `failed` gets the error of a streamed answer whose source broke. */
export function sendResponse(
  { status, headers, content }: SoapResponse,
  request: IncomingMessage,
  response: ServerResponse,
  failed: (error: unknown) => void,
): void {
  if (!request.complete) discardRest(request);
  if (content instanceof Uint8Array) {
    response.writeHead(status, { ...headers, 'content-length': content.length });
    response.end(content);
    return;
  }
  response.writeHead(status, headers);
  pipeline(content, response).catch((error: NodeJS.ErrnoException) => {
    // A caller that leaves also aborts the source, and then both errors come as one.
    const causes = error instanceof AggregateError ? (error.errors as NodeJS.ErrnoException[]) : [];
    if (![error, ...causes].some((one) => /^(ERR_STREAM_|ECONNRESET|EPIPE)/.test(one?.code ?? ''))) failed(error);
  });
}

function discardRest(request: IncomingMessage): void {
  const timer = setTimeout(() => request.complete || request.socket.destroy(), DRAIN_TIME).unref();
  request.once('end', () => clearTimeout(timer));
  // A read that was given up may still be waiting, and would hold the stream paused.
  request.removeAllListeners('readable').resume();
}
