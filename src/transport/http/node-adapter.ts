import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { PeerCertificate, TLSSocket } from 'node:tls';
import type { SoapRequest, SoapResponse } from '../../public.js';
import { type Chunks, type Content, transformed } from '../../support/content.js';
import { discardRest, DRAIN_TIME, sendStream } from '../streams.js';

/** A request of `node:http` as a `SoapRequest`. What few calls need is worked out when asked for. */
export class NodeRequest implements SoapRequest {
  readonly method: string | undefined;
  // Private, so that a context that is logged does not show the caller's credentials.
  readonly #request: IncomingMessage;
  readonly #response: ServerResponse;
  #controller: AbortController | undefined;
  readonly #raw: object;

  /** `raw` is the request as a framework has wrapped it. */
  constructor(
    request: IncomingMessage,
    response: ServerResponse,
    readonly content: Content,
    raw: object = request,
  ) {
    this.#request = request;
    this.#response = response;
    this.#raw = raw;
    this.method = request.method;
  }

  get raw(): SoapRequest['raw'] {
    return this.#raw;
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
    // A framework may have cut its prefix off `url`.
    const target = (this.#raw as { originalUrl?: string }).originalUrl ?? this.#request.url ?? '/';
    return `${scheme}://${host}${target.replace(/^https?:\/\/[^/?]*/i, '').replace(/^(?!\/)/, '/')}`;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController());
      const response = this.#response;
      whenOver(this.#request, response, (sent) => {
        if (!sent) controller.abort(new DOMException('The caller has gone', 'AbortError'));
      });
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

/** Calls `over` once: when the answer has been handed to the system, or its connection has closed. */
export function whenOver(request: IncomingMessage, response: ServerResponse, over: (sent: boolean) => void): void {
  // An answer that waits behind another on its connection hears nothing when that closes.
  const waitingOn = response.socket ? undefined : request.socket;
  if (response.closed || response.writableFinished || waitingOn?.destroyed) return over(response.writableFinished);
  const end = (): void => {
    response.off('finish', end).off('close', end);
    waitingOn?.off?.('close', end);
    over(response.writableFinished);
  };
  response.on('finish', end).on('close', end);
  waitingOn?.on?.('close', end);
}

/** Sends the answer. `report` gets the error of a streamed answer whose source broke. */
export function sendResponse(
  { status, headers, content }: Omit<SoapResponse, 'text'>,
  request: IncomingMessage,
  response: ServerResponse,
  report: (error: unknown) => void,
): void {
  if (!request.complete) drainRequest(request);
  if (!(content instanceof Uint8Array)) return sendStreamed(status, headers, content, request, response, report);
  // A spread with a key after it is slow enough to show in a small call.
  const all: OutgoingHttpHeaders = {};
  for (const name in headers) all[name] = headers[name];
  all['content-length'] = content.length;
  response.writeHead(status, all);
  response.end(content);
}

function sendStreamed(
  status: number,
  headers: SoapResponse['headers'],
  content: AsyncIterable<Uint8Array>,
  request: IncomingMessage,
  response: ServerResponse,
  report: (error: unknown) => void,
): void {
  async function* withHead(chunks: Chunks): AsyncGenerator<Uint8Array, void> {
    // A poll lies between two turns, so a half-close that came with the request is seen before the head goes.
    await nextTurn();
    await nextTurn();
    // More or fewer bytes than were promised would spoil the next answer on this connection.
    response.strictContentLength = true;
    response.writeHead(status, headers);
    yield* chunks;
  }
  const over = new Promise((resolve) => whenOver(request, response, resolve));
  void sendStream(transformed(content, withHead), response, over, report);
}

/** Reads what is left of a refused request, so that its connection can carry the next. */
function drainRequest(request: IncomingMessage): void {
  const { socket } = request;
  // What a framework injects in a test, or an adapter makes of an event, has no connection.
  if (!(socket instanceof Duplex) || socket.destroyed) return;
  const timer = setTimeout(() => request.complete || socket.destroy(), DRAIN_TIME).unref();
  const done = (): void => {
    clearTimeout(timer);
    socket.off('close', done);
  };
  request.once('end', done);
  socket.once('close', done);
  discardRest(request);
}
