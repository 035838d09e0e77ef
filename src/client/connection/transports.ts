import type { Composer } from '../../core/compose/composer.js';
import type { ClientTransport } from '../../core/plugins/client-transport.js';
import type { ClientContext } from '../../core/plugins/context.js';
import { ConfigurationError } from '../../support/errors.js';
import type { ClientOptions } from '../api.js';
import { schemeOf, type SchemeTransport } from './scheme-transport.js';

/** A client's transports: the one for every call, those by scheme, and the default. */
export class Transports {
  /** The one that takes every call, if one was given. */
  readonly only: ClientTransport | undefined;
  readonly #byScheme = new Map<string, ClientTransport>();
  readonly #default: SchemeTransport;

  constructor(composer: Composer<ClientContext>, { schemes }: Pick<ClientOptions, 'schemes'>) {
    this.only = composer.given('clientTransport').at(-1);
    this.#default = composer.defaults('clientTransport')[0] as SchemeTransport;
    for (const [scheme, plugin] of Object.entries(schemes ?? {})) {
      if (Array.isArray(plugin)) throw new ConfigurationError(`schemes.${scheme} takes one plugin, not a list.`);
      this.#byScheme.set(scheme.toLowerCase().replace(/:$/, ''), composer.make('clientTransport', plugin)[0]!);
    }
  }

  get all(): ClientTransport[] {
    return [...new Set([this.only ?? this.#default, ...this.#byScheme.values(), this.#default])];
  }

  for(endpoint: string): ClientTransport {
    const scheme = schemeOf(endpoint);
    const given = this.only ?? this.#byScheme.get(scheme);
    if (!given) this.#default.check(scheme, this.#byScheme.keys());
    return given ?? this.#default;
  }
}
