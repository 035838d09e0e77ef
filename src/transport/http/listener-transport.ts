import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { textResponse } from '../../plugin.js';
import type { SoapResponse, Transport, TransportHost } from '../../public.js';
import { chunksOf } from '../../support/content.js';
import { PendingRequests } from '../pending-requests.js';
import { DRAIN_TIME } from '../streams.js';
import { allowHalfClose } from './half-close.js';
import { bodyOf, NodeRequest, sendResponse, whenOver } from './node-adapter.js';

/** What frameworks and their body parsers add to a request. */
interface Additions {
  readonly body?: unknown;
  readonly rawBody?: unknown;
}

/** Fastify wraps Node's objects. */
interface WrappedRequest {
  readonly raw: IncomingMessage;
}

interface WrappedResponse {
  readonly raw: ServerResponse;
  hijack(): unknown;
  getHeaders(): Record<string, OutgoingHttpHeader | undefined>;
}

/** A request whose body a parser has inflated already. */
class InflatedRequest extends NodeRequest {
  override header(name: string): string | undefined {
    return name === 'content-encoding' ? undefined : super.header(name);
  }
}

/**
 * Serves inside an HTTP server of your own: `node:http`, Express, Fastify or NestJS.
 *
 * @example
 * ```ts
 * const transport = new ListenerTransport();
 * await createServer({ contract, handlers, transport }).start();
 * app.use('/orders', transport.listener);
 * ```
 */
export class ListenerTransport implements Transport {
  readonly #requests = new PendingRequests('ListenerTransport');
  readonly #sockets = new WeakSet<Socket>();
  readonly #responses = new WeakSet<ServerResponse>();

  /** A request listener, an Express handler and a Fastify handler. It answers every request that it is given. */
  readonly listener = (request: IncomingMessage | WrappedRequest, response: ServerResponse | WrappedResponse): void => {
    const incoming = 'raw' in request ? request.raw : request;
    const outgoing = 'hijack' in response ? takeOver(response) : response;
    const { host } = this.#requests;
    if (!host) return sendResponse(this.#requests.refusal(), incoming, outgoing, () => undefined);
    this.#allowHalfClose(incoming, outgoing);
    void this.#requests.track(this.#serve(host, incoming, outgoing, request as Additions));
  };

  start(host: TransportHost): void {
    this.#requests.open(host);
  }

  stop(): Promise<void> {
    return this.#requests.close();
  }

  async #serve(host: TransportHost, request: IncomingMessage, response: ServerResponse, raw: Additions): Promise<void> {
    try {
      const { status, headers, content: given } = await answer(host, request, response, raw);
      const content = given instanceof Uint8Array ? given : this.#requests.trackStream(given, () => response.destroy());
      // A middleware may have answered first, as on a timeout of its own.
      if (response.headersSent) await chunksOf(content).return();
      if (response.headersSent) throw new Error('Something else has answered this request before the SOAP server did');
      sendResponse({ status, headers, content }, request, response, host.report);
      await flushed(request, response);
    } catch (error) {
      if (!response.writableEnded) response.destroy();
      host.report(error);
    }
  }

  #allowHalfClose({ socket, httpVersionMajor }: IncomingMessage, response: ServerResponse): void {
    if (httpVersionMajor !== 1 || !socket) return;
    this.#responses.add(response);
    if (this.#sockets.has(socket)) return;
    this.#sockets.add(socket);
    allowHalfClose(socket, (due) => this.#responses.has(due));
  }
}

/** Waits until the answer is out. Once it is all written it belongs to the host's server, so that wait is short. */
function flushed(request: IncomingMessage, response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const timer = setInterval(() => response.writableEnded && done(), DRAIN_TIME).unref();
    const done = (): void => {
      clearInterval(timer);
      resolve();
    };
    whenOver(request, response, done);
  });
}

function takeOver(reply: WrappedResponse): ServerResponse {
  reply.hijack();
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}

async function answer(
  host: TransportHost,
  request: IncomingMessage,
  response: ServerResponse,
  raw: Additions,
): Promise<SoapResponse> {
  if (!request.readableDidRead) return host.handle(new NodeRequest(request, response, bodyOf(request), raw));
  const length = Number(request.headers['content-length']);
  const candidates = [raw.rawBody, raw.body];
  const content =
    candidates.find((kept) => kept instanceof Uint8Array) ??
    candidates.filter((kept) => typeof kept === 'string').find((text) => isIntact(text, length));
  if (content === undefined) {
    return textResponse(
      415,
      'A body parser has read this request, and its bytes are lost. Send it with an XML Content-Type that names its ' +
        'charset, or mount the SOAP listener before the parser.',
    );
  }
  // Express's parsers inflate, and Fastify's do not.
  const asSent = typeof content !== 'string' && (content.length === length || looksCompressed(content));
  return host.handle(new (asSent ? NodeRequest : InflatedRequest)(request, response, content, raw));
}

/** A parser that guessed the charset wrongly, or took an attachment for text, has put U+FFFD for what it lost. */
const isIntact = (text: string, length: number): boolean =>
  !text.includes('\uFFFD') || Buffer.byteLength(text) === length;

const looksCompressed = ([first = 0, second = 0]: Uint8Array): boolean =>
  (first === 0x1f && second === 0x8b) || ((first & 0x0f) === 8 && (first * 256 + second) % 31 === 0);
