import type { ClientRequest, ClientResponse, ClientTransport } from '../../core/plugins/client-transport.js';
import { ConfigurationError } from '../../support/errors.js';
import { type Awaitable, isPromise } from '../../support/promises.js';
import { quote } from '../../support/quote.js';

/** Makes the built-in transport of each scheme. Schemes that share a function share the transport. */
type Makers = Readonly<Record<string, () => Awaitable<ClientTransport>>>;

export const schemeOf = (endpoint: string): string => endpoint.slice(0, endpoint.indexOf(':')).trim().toLowerCase();

/** The default client transport. It passes each request to the built-in one for its scheme, made when first needed. */
export class SchemeTransport implements ClientTransport {
  readonly #makers: Makers;
  readonly #made = new Map<unknown, Awaitable<ClientTransport>>();

  constructor(makers: Makers) {
    this.#makers = makers;
  }

  /** Refuses a scheme that it has no transport for. `others` are those that the user has added. */
  check(scheme: string, others: Iterable<string> = []): void {
    if (Object.hasOwn(this.#makers, scheme)) return;
    const known = [...new Set([...Object.keys(this.#makers), ...others])].join(', ');
    throw new ConfigurationError(
      `No transport takes the scheme ${quote(scheme)}. Use one of ${known}, or add it to "schemes".`,
    );
  }

  async send(request: ClientRequest): Promise<ClientResponse> {
    const scheme = schemeOf(request.url);
    this.check(scheme);
    const make = this.#makers[scheme]!;
    if (!this.#made.has(make)) this.#made.set(make, make());
    const transport = this.#made.get(make)!;
    return (isPromise(transport) ? await transport : transport).send(request);
  }

  async close(): Promise<void> {
    const made = await Promise.allSettled([...this.#made.values()].map(async (transport) => transport));
    await Promise.all(made.map(async (one) => one.status === 'fulfilled' && one.value.close?.()));
  }
}
