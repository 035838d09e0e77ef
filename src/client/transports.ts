import type { Composer, Plugin } from '../core/compose/container.js';
import type { ClientTransport } from '../core/plugins/client-transport.js';
import { ConfigurationError } from '../support/errors.js';
import { quote } from '../support/quote.js';
import type { ClientOptions } from './api.js';

/** Makes the built-in transport of each scheme. Schemes that share a function share the transport. */
export type BuiltInSchemes = Readonly<Record<string, () => ClientTransport | Promise<ClientTransport>>>;

/** Finds the transport for an endpoint. A built-in one is made when first needed. */
export class Transports {
  /** The one that takes every call, if one was given. */
  readonly only: ClientTransport | undefined;
  readonly #given = new Map<string, ClientTransport>();
  readonly #made = new Map<unknown, ClientTransport | Promise<ClientTransport>>();
  readonly #builtIn: BuiltInSchemes;

  constructor(
    composer: Composer,
    { transport, schemes = {} }: Pick<ClientOptions, 'transport' | 'schemes'>,
    builtIn: BuiltInSchemes,
  ) {
    this.#builtIn = builtIn;
    this.only = composer.all('clientTransport', transport, []).at(-1);
    for (const [scheme, plugin] of Object.entries<Plugin<ClientTransport>>(schemes)) {
      this.#given.set(scheme.toLowerCase().replace(/:$/, ''), composer.one('clientTransport', plugin, plugin));
    }
  }

  for(endpoint: string): ClientTransport | Promise<ClientTransport> {
    const scheme = endpoint.slice(0, endpoint.indexOf(':')).trim().toLowerCase();
    const given = this.only ?? this.#given.get(scheme);
    if (given) return given;
    if (!Object.hasOwn(this.#builtIn, scheme)) {
      const known = [...new Set([...Object.keys(this.#builtIn), ...this.#given.keys()])].join(', ');
      throw new ConfigurationError(
        `No transport takes the scheme ${quote(scheme)}. Use one of ${known}, or add it to "schemes".`,
      );
    }
    const make = this.#builtIn[scheme]!;
    if (!this.#made.has(make)) this.#made.set(make, make());
    return this.#made.get(make)!;
  }

  async close(): Promise<void> {
    const made = await Promise.allSettled(this.#made.values());
    const all = new Set([
      this.only,
      ...this.#given.values(),
      ...made.map((one) => (one.status === 'fulfilled' ? one.value : undefined)),
    ]);
    await Promise.all([...all].map(async (transport) => transport?.close?.()));
  }
}
