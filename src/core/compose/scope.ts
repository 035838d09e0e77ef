// tsyringe refuses to load without this polyfill, which users should not have to know about.
import 'reflect-metadata';
import {
  container as root,
  type DependencyContainer,
  isFactoryProvider,
  isValueProvider,
  Lifecycle,
  type Provider,
} from 'tsyringe';
import { ConfigurationError } from '../../support/errors.js';

interface Registration {
  readonly provider: Provider<unknown>;
  readonly options: { readonly lifecycle: Lifecycle };
}

/**
 * tsyringe gives an instance to whichever container was first to resolve it, even a parent's singleton, and its public
 * API does not show a token's lifecycle. So these of its private members are used here, and nowhere else.
 */
interface Internals {
  readonly disposables: Set<unknown>;
  resolveRegistration(registration: Registration, context: unknown): unknown;
  construct(type: unknown, context: unknown): unknown;
}

const internalsOf = (container: DependencyContainer): Internals => container as unknown as Internals;

const NO_CONTAINER = new Proxy({} as DependencyContainer, {
  get() {
    throw new Error('This factory makes a new instance for each container');
  },
});

const caching = new WeakMap<object, boolean>();

/** Whether a factory gives one instance to all, as those of `instanceCachingFactory` do. It then needs no container. */
function isCachingFactory(provider: Provider<unknown>, instance: unknown): boolean {
  if (!isFactoryProvider(provider)) return false;
  if (!caching.has(provider)) {
    try {
      caching.set(provider, provider.useFactory(NO_CONTAINER) === instance);
    } catch {
      caching.set(provider, false);
    }
  }
  return caching.get(provider)!;
}

async function dispose(instance: unknown): Promise<void> {
  const methods = Object(instance) as Record<string | symbol, unknown>;
  const method = methods[Symbol.asyncDispose] ?? methods[Symbol.dispose] ?? methods.dispose;
  // A method with parameters is an operation that happens to have this name.
  if (typeof method === 'function' && method.length === 0) await method.call(instance);
}

/** A child container that disposes what it made, and leaves the application's singletons to the application. */
export class Scope {
  readonly container: DependencyContainer;
  readonly #application: DependencyContainer;
  readonly #made: Set<unknown>;
  readonly #shared = new Set<unknown>();

  constructor(parent: Scope | DependencyContainer = root) {
    this.#application = parent instanceof Scope ? parent.#application : parent;
    this.container = (parent instanceof Scope ? parent.container : parent).createChildContainer();
    const internals = internalsOf(this.container);
    const resolve = internals.resolveRegistration.bind(internals);
    const construct = internals.construct.bind(internals);
    this.#made = internals.disposables;
    // tsyringe itself notes only the instances that have a `dispose` method.
    internals.construct = (type, context) => {
      const instance = construct(type, context);
      const standard =
        typeof type === 'function' && (Symbol.asyncDispose in Object(instance) || Symbol.dispose in Object(instance));
      if (standard) this.#made.add(instance);
      return instance;
    };
    internals.resolveRegistration = (registration, context) =>
      this.#track(registration, () => resolve(registration, context));
  }

  /** Whether the instance is a singleton or a value of a container, and so not this scope's to close. */
  isShared(instance: unknown): boolean {
    return this.#shared.has(instance);
  }

  /** Makes an instance of a class or a provider. */
  make(role: string, given: unknown): unknown {
    try {
      const provider = given as Provider<unknown>;
      const token = typeof given === 'function' ? (given as new () => unknown) : Symbol(role);
      if (typeof token === 'symbol') {
        // What a factory in an option makes is this scope's own.
        caching.set(provider, false);
        this.container.register(token, provider as { useValue: unknown });
      }
      const instance = this.container.resolve(token);
      if (!this.#shared.has(instance)) this.#made.add(instance);
      return instance;
    } catch (cause) {
      if (cause instanceof ConfigurationError) throw cause;
      const reason = cause instanceof Error ? cause.message : String(cause);
      const advice = /TypeInfo|inject|token|not a constructor/.test(reason)
        ? ' Register its dependencies in "container" and mark them with @inject, or pass an instance or { useFactory }.'
        : '';
      throw new ConfigurationError(`Cannot make the ${role}: ${reason.replace(/\.$/, '')}.${advice}`, { cause });
    }
  }

  /** Disposes the last made first, as it may still need the earlier ones. One that fails does not stop the others. */
  async dispose(): Promise<void> {
    const made = [...this.#made].reverse();
    const failures: unknown[] = [];
    this.#made.clear();
    for (const instance of made) await dispose(instance).catch((error: unknown) => failures.push(error));
    if (failures.length > 0)
      throw failures.length === 1 ? failures[0] : new AggregateError(failures, 'Disposing failed');
  }

  #track({ provider, options }: Registration, resolve: () => unknown): unknown {
    const before = this.#made.size;
    const instance = resolve();
    const made = this.#made.size > before ? [...this.#made].slice(before) : [];
    const singleton =
      options.lifecycle === Lifecycle.Singleton || (made.length > 0 && isCachingFactory(provider, instance));
    if (singleton || isValueProvider(provider) || caching.get(provider)) this.#shared.add(instance);
    // What a singleton depends on must live as long as it does.
    for (const dependency of singleton ? made : []) {
      this.#made.delete(dependency);
      if (typeof (dependency as { dispose?: unknown }).dispose === 'function')
        internalsOf(this.#application).disposables.add(dependency);
    }
    return instance;
  }
}
