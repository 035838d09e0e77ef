import type { DependencyContainer, Provider } from 'tsyringe';
import type { Compression } from '../../support/compression.js';
import type { ServiceTypes, UntypedService } from '../../wsdl/typing.js';
import type { CodecOptions } from '../compose/codec.js';
import { VALUE_OPTIONS, type ValueOptions } from '../compose/settings.js';
import type { Injectable, MiddlewareOption, Plugin } from '../compose/tokens.js';
import type { Writing } from '../message/lax-types.js';
import type { Warning } from '../message/warnings.js';
import type { ServerContext } from '../plugins/context.js';
import type { Dispatcher, Handler } from '../plugins/dispatcher.js';
import type { Transport } from '../plugins/transport.js';
import type { TraceOptions } from '../trace/trace.js';
import type { DescribeOptions } from './describe.js';
import type { Handlers } from './handlers.js';
import type { ErrorReport } from './report.js';

/** An instance of a handler class. With no types to check it by, any object will do. */
type HandlerObject<Service extends ServiceTypes<Service>, Mode extends Writing> = string extends keyof Service
  ? object
  : Handlers<Service, Mode>;

type HandlerSource<Service extends ServiceTypes<Service>, Mode extends Writing> =
  | Handlers<Service, Mode>
  | HandlerObject<Service, Mode>
  | Injectable<HandlerObject<Service, Mode>>
  | Provider<HandlerObject<Service, Mode>>;

type DispatcherOption = Plugin<Dispatcher> | Dispatcher['dispatch'];

/** The options of `createServer`. */
export interface ServerOptions<Service extends ServiceTypes<Service> = UntypedService, Mode extends Writing = Writing>
  extends ValueOptions<Service>, CodecOptions, DescribeOptions {
  /** `'lax'` sends what a handler gives, though it breaks the contract. By default `'strict'`. */
  writing?: Mode;
  /** An object of functions, a class or a provider of one, a list of those, or one function for every operation. */
  handlers?: NoInfer<HandlerSource<Service, Mode> | readonly HandlerSource<Service, Mode>[] | Handler>;
  /** One, several, or none. */
  transport?: Plugin<Transport> | readonly Plugin<Transport>[];
  /** A plain function is a dispatcher too. In a list, the first answer wins. */
  dispatcher?: DispatcherOption | readonly DispatcherOption[];
  /** The first is the outermost. */
  middleware?: readonly MiddlewareOption<ServerContext>[];
  /** The application's container, from which plugins and handler classes get their dependencies. */
  container?: DependencyContainer;
  /** Headers that handlers take care of though the contract does not declare them, as `{namespace}name`. */
  understands?: readonly string[];
  /** The actor or role URIs that this server plays, beside `next` and `ultimateReceiver`. */
  roles?: readonly string[];
  /** Compresses responses for callers that accept it. On by default. */
  compression?: Compression;
  /** Gets each unexpected error. By default they go to stderr. */
  onError?: (error: unknown, report: ErrorReport) => unknown;
  /** Gets what lax reading mended in a request, or let through. */
  onWarning?: (warning: Warning, context: ServerContext) => unknown;
  /** Sends callers the message of an unexpected error, though never its stack. */
  exposeErrors?: boolean;
  /** By default, the signals in `SOAPWRIGHT_TRACE`. */
  trace?: TraceOptions;
}

export const SERVER_OPTIONS = Object.keys({
  ...VALUE_OPTIONS,
  onWarning: 1,
  deserializer: 1,
  serializer: 1,
  packager: 1,
  wsdl: 1,
  publicUrl: 1,
  page: 1,
  handlers: 1,
  transport: 1,
  dispatcher: 1,
  middleware: 1,
  container: 1,
  understands: 1,
  roles: 1,
  compression: 1,
  onError: 1,
  exposeErrors: 1,
  trace: 1,
} satisfies Record<keyof ServerOptions, 1>);
