import { textResponse } from '../../plugin.js';
import type { SoapRequest, SoapResponse, Transport, TransportHost } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { PendingRequests } from '../pending-requests.js';

/**
 * Serves where a function turns a `Request` into a `Response`: Hono, Next.js and serverless hosts.
 *
 * @example
 * ```ts
 * const transport = new FetchTransport();
 * await createServer({ contract, handlers, transport }).start();
 * export const POST = transport.fetch;
 * ```
 */
export class FetchTransport implements Transport {
  readonly #requests = new PendingRequests('FetchTransport');

  /** Answers one request, on whatever path. It never rejects. */
  readonly fetch = async (request: Request): Promise<Response> => {
    const { host } = this.#requests;
    return host ? this.#requests.track(this.#serve(host, request)) : toResponse(this.#requests.refusal(), request);
  };

  start(host: TransportHost): void {
    this.#requests.open(host);
  }

  stop(): Promise<void> {
    return this.#requests.close();
  }

  async #serve(host: TransportHost, request: Request): Promise<Response> {
    const response = await answer(host, request);
    const { status, headers, content } = response;
    if (content instanceof Uint8Array) return toResponse(response, request);
    return new Response(this.#webStream(content, request.signal, host), { status, headers });
  }

  /** However the stream ends, the content is closed: a host need not cancel the answer to a caller that has gone. */
  #webStream(content: AsyncIterable<Uint8Array>, signal: AbortSignal, host: TransportHost): ReadableStream<Uint8Array> {
    let controller: ReadableStreamDefaultController<Uint8Array>;
    let open = true;
    const close = async (): Promise<void> => {
      open = false;
      signal.removeEventListener('abort', abort);
      await chunks.return();
    };
    const fail = (error: unknown): void => {
      controller.error(error);
      void close();
    };
    const abort = (): void => fail(signal.reason);
    const chunks = this.#requests.trackStream(content, () => fail(new Error('The service has stopped')));
    const pull = async (): Promise<void> => {
      try {
        const { done, value } = await chunks.next();
        if (!open) return;
        if (!done) return controller.enqueue(value);
        controller.close();
        await close();
      } catch (error) {
        if (open) host.report(error);
        fail(error);
      }
    };
    const start = (given: typeof controller): void => {
      controller = given;
      if (signal.aborted) abort();
      else signal.addEventListener('abort', abort);
    };
    return new ReadableStream({ start, pull, cancel: close }, { highWaterMark: 0 });
  }
}

function toResponse({ status, headers, content }: SoapResponse, { method }: Request): Response {
  const bytes = content as Uint8Array;
  const body = method === 'HEAD' || bytes.length === 0 ? null : bytes;
  return new Response(body, { status, headers: { ...headers, 'content-length': String(bytes.length) } });
}

async function answer(host: TransportHost, request: Request): Promise<SoapResponse> {
  const { method, url, headers, signal, body } = request;
  if (request.bodyUsed) {
    host.report(new ConfigurationError("The Request's body has been read already. Let what reads it use a clone()."));
    return textResponse(500, 'Internal server error');
  }
  // Some hosts close the connection when its body is cancelled, and the caller would never see why it was refused.
  const content = body ? { [Symbol.asyncIterator]: () => body.values({ preventCancel: true }) } : '';
  // Next.js drops an answer's Content-Encoding and compresses by itself, so the caller could not read ours.
  const hidden = 'nextUrl' in request ? 'accept-encoding' : undefined;
  const header = (name: string): string | null => (name === hidden ? null : headers.get(name));
  const soapRequest: SoapRequest = { method, url, signal, content, header };
  // Not enumerable, so that a context that is logged does not show the caller's credentials.
  return host.handle(Object.defineProperty(soapRequest, 'raw', { value: request }));
}
