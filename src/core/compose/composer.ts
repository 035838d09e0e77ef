import type { DependencyContainer, InjectionToken, Provider } from 'tsyringe';
import { isClassSyntax } from '../../support/classes.js';
import { ConfigurationError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import type { ClientTransport } from '../plugins/client-transport.js';
import type { Settings } from '../plugins/context.js';
import type { Deserializer } from '../plugins/deserializer.js';
import type { Dispatcher } from '../plugins/dispatcher.js';
import type { Middleware } from '../plugins/middleware.js';
import type { Packager } from '../plugins/packager.js';
import type { Serializer } from '../plugins/serializer.js';
import type { Transport } from '../plugins/transport.js';
import { HOOKS } from './chain.js';
import { Scope } from './scope.js';
import { isProvider, Tokens } from './tokens.js';

interface Plugins<Context> {
  transport: Transport;
  clientTransport: ClientTransport;
  packager: Packager;
  deserializer: Deserializer;
  dispatcher: Dispatcher;
  serializer: Serializer;
  middleware: Middleware<Context>;
}

type Kind = keyof Plugins<unknown>;

/** For each kind that a server or a client has, the plugins that stand in where none is named. */
export type Defaults<Context> = { readonly [K in Kind]?: readonly Provider<Plugins<Context>[K]>[] };

const METHODS: Readonly<Record<Kind, readonly string[]>> = {
  transport: ['start', 'stop'],
  clientTransport: ['send'],
  packager: ['pack', 'unpack'],
  deserializer: ['deserialize'],
  dispatcher: ['dispatch'],
  serializer: ['serialize'],
  middleware: [],
};

/** Whether a function is the plugin itself. A class that was compiled to a function shows its methods. */
function isPlainFunction(kind: Kind, given: unknown): boolean {
  if (typeof given !== 'function' || (kind !== 'dispatcher' && kind !== 'middleware')) return false;
  if (isClassSyntax(given)) return false;
  const prototype = given.prototype as object | undefined;
  if (!prototype) return true;
  const methods = kind === 'dispatcher' ? METHODS.dispatcher : HOOKS;
  return !methods.some((name) => name in prototype || String(given).includes(`this.${name} =`));
}

function checked(kind: Kind, plugin: unknown): unknown {
  if (kind === 'dispatcher' && typeof plugin === 'function' && !('dispatch' in plugin)) return { dispatch: plugin };
  const lacking = METHODS[kind].find((name) => typeof (Object(plugin) as Record<string, unknown>)[name] !== 'function');
  if (!lacking) return plugin;
  throw new ConfigurationError(
    `The ${kind} needs a ${lacking}() method. Pass an instance, a class or a provider of one, not ${quote(plugin)}.`,
  );
}

/** Resolves the plugins of one server or client. Each kind is made when first needed, so their order is free. */
export class Composer<Context> {
  readonly scope: Scope;
  readonly #application: DependencyContainer | undefined;
  readonly #options: Partial<Record<Kind, unknown>>;
  readonly #kinds = new Map<unknown, Kind>();
  readonly #given = new Map<Kind, unknown[]>();
  readonly #defaults = new Map<Kind, unknown[]>();
  readonly #defaultTokens = new Map<Kind, symbol[]>();
  /** The kinds that are being made, the innermost last. */
  readonly #making: Kind[] = [];
  readonly #resolveAll: (token: InjectionToken) => unknown[];

  constructor(
    options: Partial<Record<Kind, unknown>> & { container?: DependencyContainer | undefined },
    defaults: Defaults<Context>,
    settings: Settings,
  ) {
    this.#options = options;
    this.#application = options.container ?? undefined;
    this.scope = new Scope(this.#application);
    const { container } = this.scope;
    container.registerInstance(Tokens.settings, settings);
    for (const kind of Object.keys(defaults) as Kind[]) {
      this.#kinds.set(Tokens[kind], kind);
      const tokens = defaults[kind]!.map((plugin) => {
        const token = Symbol(`default ${kind}`);
        container.register(token, plugin as { useValue: unknown });
        return token;
      });
      this.#defaultTokens.set(kind, tokens);
    }

    // A plugin's token means the default to a plugin of that kind, and the chosen one to any other.
    const resolve = container.resolve.bind(container) as (...parameters: unknown[]) => unknown;
    const resolveAll = container.resolveAll.bind(container) as (...parameters: unknown[]) => unknown[];
    this.#resolveAll = resolveAll;
    Object.assign(container, {
      resolve: (token: unknown, ...rest: unknown[]) => {
        const kind = this.#kinds.get(token);
        if (!kind) return resolve(token, ...rest);
        const plugin = this.#injected(kind).at(-1);
        const optional = rest[1] === true;
        if (plugin === undefined && !optional) throw new Error(`there is no ${kind} to give for Tokens.${kind}`);
        return plugin;
      },
      resolveAll: (token: unknown, ...rest: unknown[]) =>
        this.#kinds.has(token) ? this.#injected(this.#kinds.get(token)!) : resolveAll(token, ...rest),
    });
  }

  /** Those of the option, or else those of the application's container. None if neither names any. */
  given<K extends Kind>(kind: K): Plugins<Context>[K][] {
    if (!this.#given.has(kind)) {
      const option = this.#options[kind] ?? undefined;
      const registered = option === undefined && this.#application?.isRegistered(Tokens[kind], true);
      this.#given.set(kind, registered ? this.#registered(kind) : this.make(kind, option ?? []));
    }
    return this.#given.get(kind) as Plugins<Context>[K][];
  }

  defaults<K extends Kind>(kind: K): Plugins<Context>[K][] {
    if (!this.#defaults.has(kind)) {
      const resolved = this.#defaultTokens.get(kind)!.map((token) => this.scope.container.resolve(token));
      this.#defaults.set(kind, resolved);
    }
    return this.#defaults.get(kind) as Plugins<Context>[K][];
  }

  /** The given plugins, or else the defaults. */
  all<K extends Kind>(kind: K): Plugins<Context>[K][] {
    const given = this.given(kind);
    return given.length > 0 ? given : this.defaults(kind);
  }

  one<K extends Kind>(kind: K): Plugins<Context>[K] {
    if (Array.isArray(this.#options[kind])) throw new ConfigurationError(`"${kind}" takes one plugin, not a list.`);
    return this.all(kind).at(-1)!;
  }

  /** The plugins for a value of an option: instances, classes or providers. */
  make<K extends Kind>(kind: K, option: unknown): Plugins<Context>[K][] {
    return this.#whileMaking(kind, () =>
      [option].flat().map((given) => {
        const injectable = isProvider(given) || (typeof given === 'function' && !isPlainFunction(kind, given));
        return injectable ? this.scope.make(kind, given) : given;
      }),
    ) as Plugins<Context>[K][];
  }

  /** Registers the chosen plugins under their tokens, for the scopes of single calls. */
  finish(): void {
    for (const [token, kind] of this.#kinds) {
      for (const plugin of this.all(kind)) this.scope.container.registerInstance(token as symbol, plugin);
    }
  }

  #registered(kind: Kind): unknown[] {
    const provider = { useFactory: () => this.#resolveAll(Tokens[kind]) };
    return this.#whileMaking(kind, () => (this.scope.make(kind, provider) as unknown[]).flat());
  }

  #whileMaking(kind: Kind, make: () => unknown[]): unknown[] {
    this.#making.push(kind);
    try {
      return make().map((plugin) => checked(kind, plugin));
    } finally {
      this.#making.pop();
    }
  }

  #injected(kind: Kind): unknown[] {
    if (this.#making.at(-1) === kind) return this.defaults(kind);
    if (!this.#making.includes(kind)) return this.all(kind);
    throw new ConfigurationError(`The plugins need each other in a circle: ${[...this.#making, kind].join(' → ')}.`);
  }
}
