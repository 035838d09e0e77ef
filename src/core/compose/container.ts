import { createRequire } from 'node:module';
import type * as Tsyringe from 'tsyringe';
import type { DependencyContainer, Provider, ValueProvider } from 'tsyringe';
import { ConfigurationError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';

// tsyringe refuses to load without this polyfill, which users should not have to know about.
const require = createRequire(import.meta.url);
require('reflect-metadata');

/** A class whose constructor's dependencies tsyringe can supply. */
export type Injectable<T> = new (...dependencies: never[]) => T;

/** A plugin as an option takes it: an instance, a class, or a tsyringe provider. */
export type Plugin<T> = T | Injectable<T> | Provider<T>;

/** Injection tokens. Register a plugin under one in your container to swap it, or inject one to use it. */
export const Tokens = Object.freeze({
  transport: Symbol.for('soapwright.transport'),
  clientTransport: Symbol.for('soapwright.clientTransport'),
  packager: Symbol.for('soapwright.packager'),
  deserializer: Symbol.for('soapwright.deserializer'),
  dispatcher: Symbol.for('soapwright.dispatcher'),
  serializer: Symbol.for('soapwright.serializer'),
  /** The `Settings`, with the contract. */
  settings: Symbol.for('soapwright.settings'),
  /** The `ServerContext`, for a handler class with `static perRequest = true`. */
  context: Symbol.for('soapwright.context'),
});

type Kind = Exclude<keyof typeof Tokens, 'settings' | 'context'>;

const METHODS: Readonly<Record<Kind, readonly string[]>> = {
  transport: ['start', 'stop'],
  clientTransport: ['send'],
  packager: ['pack', 'unpack'],
  deserializer: ['deserialize'],
  dispatcher: ['dispatch'],
  serializer: ['serialize'],
};

export const isProvider = (value: unknown): value is Provider<unknown> =>
  typeof value === 'object' &&
  value !== null &&
  ['useClass', 'useFactory', 'useValue', 'useToken'].some((key) => key in value);

/** Makes an instance of a class or a provider. */
export function instantiate(container: DependencyContainer, role: string, given: unknown): unknown {
  try {
    if (typeof given === 'function') return container.resolve(given as new () => unknown);
    const token = Symbol(role);
    container.register(token, given as ValueProvider<unknown>);
    return container.resolve(token);
  } catch (cause) {
    if (cause instanceof ConfigurationError) throw cause;
    const reason = cause instanceof Error ? cause.message : String(cause);
    const mend = /TypeInfo|inject|token|not a constructor/.test(reason)
      ? ' Register its dependencies in "container" and mark them with @inject, or pass an instance or { useFactory }.'
      : '';
    throw new ConfigurationError(`Cannot make the ${role}: ${reason.replace(/\.$/, '')}.${mend}`, { cause });
  }
}

/** Resolves the plugins of one server or client, in a child container of its own. */
export class Composer {
  #child: DependencyContainer | undefined;
  /** What is to be registered when the container is made. */
  readonly #waiting: [token: symbol, instance: unknown][] = [];
  readonly #parent: DependencyContainer | undefined;

  constructor(parent: DependencyContainer | undefined, settings: unknown) {
    this.#parent = parent;
    this.#register(Tokens.settings, settings);
  }

  /** It is made when a class or a provider first needs it, as loading tsyringe slows the start-up. */
  get container(): DependencyContainer {
    this.#child ??= (this.#parent ?? (require('tsyringe') as typeof Tsyringe).container).createChildContainer();
    for (const [token, instance] of this.#waiting.splice(0)) this.#child.registerInstance(token, instance);
    return this.#child;
  }

  /** The instance of a class or a provider; anything else is one already. */
  make(role: string, given: unknown): unknown {
    return typeof given === 'function' || isProvider(given) ? instantiate(this.container, role, given) : given;
  }

  /** The option if it is given, else what the application's container has, else the defaults. */
  all<T>(kind: Kind, option: Plugin<T> | readonly Plugin<T>[] | undefined, defaults: readonly Plugin<T>[]): T[] {
    const token = Tokens[kind];
    const registered = option === undefined && this.#parent?.isRegistered(token, true);
    const plugins = registered
      ? (this.make(kind, { useFactory: () => this.container.resolveAll(token) }) as unknown[]).flat()
      : [option ?? defaults].flat().map((plugin) => this.make(kind, plugin));
    for (const plugin of plugins) {
      const lacking = METHODS[kind].find(
        (name) => typeof (Object(plugin) as Record<string, unknown>)[name] !== 'function',
      );
      if (lacking) {
        throw new ConfigurationError(
          `The ${kind} needs a ${lacking}() method. Pass an instance, a class or a provider of one, not ${quote(plugin)}.`,
        );
      }
      this.#register(token, plugin);
    }
    return plugins as T[];
  }

  one<T>(kind: Kind, option: Plugin<T> | undefined, fallback: Plugin<T>): T {
    if (Array.isArray(option)) throw new ConfigurationError(`"${kind}" takes one plugin, not a list.`);
    return this.all(kind, option, [fallback]).at(-1)!;
  }

  #register(token: symbol, instance: unknown): void {
    if (this.#child) this.#child.registerInstance(token, instance);
    else this.#waiting.push([token, instance]);
  }
}
