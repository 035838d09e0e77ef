import { textResponse } from '../../plugin.js';
import type { SoapResponse, Transport, TransportHost } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { PendingRequests } from '../pending-requests.js';

/** Serves where a function turns a `Request` into a `Response`: Hono, Next.js and serverless hosts. */
export class FetchTransport implements Transport {
  readonly #requests = new PendingRequests('FetchTransport');

  /** Answers one request, on whatever path. It never rejects. */
  readonly fetch = async (request: Request): Promise<Response> => {
    const { host } = this.#requests;
    const { status, headers, content } = host
      ? await this.#requests.track(answer(host, request))
      : this.#requests.refusal();
    if (!(content instanceof Uint8Array)) return new Response(ReadableStream.from(content), { status, headers });
    const body = request.method === 'HEAD' || content.length === 0 ? null : content;
    return new Response(body, { status, headers: { ...headers, 'content-length': String(content.length) } });
  };

  start(host: TransportHost): void {
    this.#requests.open(host);
  }

  stop(): Promise<void> {
    return this.#requests.close();
  }
}

async function answer(host: TransportHost, request: Request): Promise<SoapResponse> {
  const { method, url, headers, signal, body } = request;
  if (request.bodyUsed) {
    host.report(new ConfigurationError("The Request's body has been read already. Let what reads it use a clone()."));
    return textResponse(500, 'Internal server error');
  }
  // Some hosts close the connection when its body is cancelled, and the caller would never see why it was refused.
  const content = body ? { [Symbol.asyncIterator]: () => body.values({ preventCancel: true }) } : '';
  return host.handle({ method, url, signal, content, header: (name) => headers.get(name) });
}
