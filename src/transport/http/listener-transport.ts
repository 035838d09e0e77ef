import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import { textResponse } from '../../plugin.js';
import type { SoapResponse, Transport, TransportHost } from '../../public.js';
import { PendingRequests } from '../pending-requests.js';
import { bodyOf, NodeRequest, sendResponse } from './node-adapter.js';

/** What frameworks and their body parsers add to a request. */
interface Additions {
  readonly originalUrl?: string;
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

/** Serves inside an HTTP server of your own: `node:http`, Express or Fastify. */
export class ListenerTransport implements Transport {
  readonly #requests = new PendingRequests('ListenerTransport');

  /** A request listener, an Express handler and a Fastify handler. It answers every request that it is given. */
  readonly listener = (request: IncomingMessage | WrappedRequest, response: ServerResponse | WrappedResponse): void => {
    const incoming = 'raw' in request ? request.raw : request;
    const outgoing = 'hijack' in response ? takeOver(response) : response;
    const { host } = this.#requests;
    if (!host) return sendResponse(this.#requests.refusal(), incoming, outgoing, () => undefined);
    const answered = answer(host, incoming, outgoing, request as Additions)
      .then((result) => sendResponse(result, incoming, outgoing, host.report))
      .catch((error: unknown) => {
        // A middleware may have answered first, as on a timeout of its own.
        if (!outgoing.writableEnded) outgoing.destroy();
        host.report(error);
      });
    void this.#requests.track(answered);
  };

  start(host: TransportHost): void {
    this.#requests.open(host);
  }

  stop(): Promise<void> {
    return this.#requests.close();
  }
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
  { originalUrl, body, rawBody }: Additions,
): Promise<SoapResponse> {
  if (!request.readableDidRead) return host.handle(new NodeRequest(request, response, bodyOf(request), originalUrl));
  const length = Number(request.headers['content-length']);
  const candidates = [rawBody, body];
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
  return host.handle(new (asSent ? NodeRequest : InflatedRequest)(request, response, content, originalUrl));
}

/** A parser that guessed the charset wrongly, or took an attachment for text, has put U+FFFD for what it lost. */
const isIntact = (text: string, length: number): boolean =>
  !text.includes('\uFFFD') || Buffer.byteLength(text) === length;

const looksCompressed = ([first = 0, second = 0]: Uint8Array): boolean =>
  (first === 0x1f && second === 0x8b) || ((first & 0x0f) === 8 && (first * 256 + second) % 31 === 0);
