import type { Provider } from 'tsyringe';
import type { Middleware, MiddlewareHooks } from '../plugins/middleware.js';

/** A class whose constructor's dependencies tsyringe can supply. */
export type Injectable<T> = new (...dependencies: never[]) => T;

/** A plugin as an option takes it: an instance, a class, or a tsyringe provider. */
export type Plugin<T> = T | Injectable<T> | Provider<T>;

/**
 * Injection tokens. Register a plugin under one in your container to swap it, or inject one to use it. A plugin that
 * injects the token of its own kind gets the default, which it can wrap.
 *
 * @example
 * createServer({ serializer: { useFactory: (container) => new Logging(container.resolve(Tokens.serializer)) } });
 */
export const Tokens = Object.freeze({
  transport: Symbol.for('soapwright.transport'),
  clientTransport: Symbol.for('soapwright.clientTransport'),
  packager: Symbol.for('soapwright.packager'),
  deserializer: Symbol.for('soapwright.deserializer'),
  dispatcher: Symbol.for('soapwright.dispatcher'),
  serializer: Symbol.for('soapwright.serializer'),
  middleware: Symbol.for('soapwright.middleware'),
  /** The `Settings`, with the contract. */
  settings: Symbol.for('soapwright.settings'),
  /** The `ServerContext`, for a handler class with `static perRequest = true`. */
  context: Symbol.for('soapwright.context'),
});

export const isProvider = (value: unknown): value is Provider<unknown> =>
  typeof value === 'object' &&
  value !== null &&
  ['useClass', 'useFactory', 'useValue', 'useToken'].some((key) => key in value);

/** Middleware as the option takes it: a function, an object of hooks, a class or a provider. */
export type MiddlewareOption<Context> =
  Middleware<Context> | Injectable<MiddlewareHooks<Context>> | Provider<Middleware<Context>>;
