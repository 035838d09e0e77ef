import { requestHeaders } from '../plugin.js';
import type { ClientRequest, ClientResponse, ClientTransport, SoapRequest, SoapResponse } from '../public.js';

/** Takes a client's calls straight to a server object in the same process, through every stage but the network. */
export class LocalTransport implements ClientTransport {
  readonly #server: { handle(request: SoapRequest): Promise<SoapResponse> };

  constructor(server: { handle(request: SoapRequest): Promise<SoapResponse> }) {
    this.#server = server;
  }

  async send(request: ClientRequest): Promise<ClientResponse> {
    const { url, content, signal } = request;
    const sent = new Map(Object.entries(await requestHeaders(request)));
    const method = content === undefined ? 'GET' : 'POST';
    const answer = await this.#server.handle({
      method,
      url,
      signal,
      content: content ?? '',
      header: (name) => sent.get(name.toLowerCase()),
    });
    return { status: answer.status, content: answer.content, header: (name) => answer.headers[name] };
  }
}
