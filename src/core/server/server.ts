import type { DependencyContainer, Provider } from 'tsyringe';
import { type Compression, thresholdOf } from '../../support/compression.js';
import { afterStream } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import type { ServiceTypes, UntypedService } from '../../wsdl/typing.js';
import { formatName, parseName } from '../../xml/names.js';
import { Chain, prepared } from '../compose/chain.js';
import { Codec, type CodecDefaults, type CodecOptions } from '../compose/codec.js';
import { Composer, type Injectable, type Plugin } from '../compose/container.js';
import { checkUsualOptions, resolveSettings, type ValueOptions } from '../compose/settings.js';
import { ServerResponse, textResponse } from '../http/response.js';
import type { ServerContext, Settings } from '../plugins/context.js';
import type { Dispatcher, Handler } from '../plugins/dispatcher.js';
import type { Middleware } from '../plugins/middleware.js';
import type { SoapRequest, SoapResponse, Transport, TransportHost } from '../plugins/transport.js';
import { createTracer, type TraceOptions } from '../trace/trace.js';
import { checkDescribing, describe, type DescribeOptions } from './describe.js';
import { type Handlers, HandlerTable } from './handlers.js';
import { Pipeline } from './pipeline.js';
import { compressed, type ErrorReport, type Report, Responder } from './responder.js';
import { ServerCall, type ServerState } from './server-call.js';

/** An instance of a handler class. With no types to check it by, any object will do. */
type HandlerObject<Service extends ServiceTypes<Service>> = string extends keyof Service ? object : Handlers<Service>;

/** The options of `createServer`. */
export interface ServerOptions<Service extends ServiceTypes<Service> = UntypedService>
  extends ValueOptions<Service>, CodecOptions, DescribeOptions {
  /** An object of functions, a class or a provider of one, or a single function for every operation. */
  handlers?: NoInfer<
    | Handlers<Service>
    | HandlerObject<Service>
    | Injectable<HandlerObject<Service>>
    | Provider<HandlerObject<Service>>
    | Handler
  >;
  /** One, several, or none. */
  transport?: Plugin<Transport> | readonly Plugin<Transport>[];
  /** In a list, the first answer wins. */
  dispatcher?: Plugin<Dispatcher> | readonly Plugin<Dispatcher>[];
  /** The first is the outermost. */
  middleware?: readonly Middleware<ServerContext>[];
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
  /** Sends callers the message of an unexpected error, though never its stack. */
  exposeErrors?: boolean;
  /** By default, the signals in `SOAPWRIGHT_TRACE`. */
  trace?: TraceOptions;
}

/** A SOAP server. */
export interface Server {
  /** Starts the transports. If one fails, those already started are stopped. */
  start(): Promise<void>;
  /** Stops the transports, and resolves when the calls in flight are answered. */
  stop(): Promise<void>;
  /** Answers one request. Bad input gets a fault: it never rejects. */
  handle(request: SoapRequest): Promise<SoapResponse>;
}

export interface ServerDefaults extends CodecDefaults {
  dispatcher(settings: Settings): Plugin<Dispatcher>;
  /** Middleware that the contract asks for, to come before the user's. */
  middleware(settings: Settings): Middleware<ServerContext>[];
}

const OPTION_NAMES = Object.keys({
  contract: 1,
  validation: 1,
  scalars: 1,
  limits: 1,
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

function toStderr(error: unknown, { id, context }: ErrorReport): void {
  console.error(`soapwright: error ${id}${context?.operation ? ` in ${context.operation}` : ''}:`, error);
}

function reporter(onError: NonNullable<ServerOptions['onError']>): Report {
  return (error, context) => {
    const report = { id: crypto.randomUUID(), context };
    const fallBack = (failure: unknown): void =>
      toStderr(new AggregateError([error, failure], 'onError failed'), report);
    try {
      const outcome = onError(error, report);
      if (isPromise(outcome)) outcome.then(undefined, fallBack);
    } catch (failure) {
      fallBack(failure);
    }
    return report.id;
  };
}

export class ComposedServer implements Server {
  readonly #state: ServerState;
  readonly #chain: Chain<ServerContext>;
  readonly #pipeline: Pipeline;
  readonly #responder: Responder;
  readonly #transports: readonly Transport[];
  readonly #describing: DescribeOptions;
  readonly #threshold: number;
  readonly #report: Report;
  readonly #running: Transport[] = [];
  #lifecycle: Promise<unknown> = Promise.resolve();
  #calls = 0;
  #whenIdle: (() => void) | undefined;

  constructor(options: ServerOptions, defaults: ServerDefaults) {
    checkUsualOptions('createServer', options, OPTION_NAMES);
    checkDescribing(options);
    const settings = resolveSettings(options, 'strict');
    const composer = new Composer(options.container, settings);
    const chain = new Chain(
      [...defaults.middleware(settings), ...[options.middleware ?? []].flat()],
      settings,
      'server',
    );
    const codec = new Codec(composer, options, defaults, chain);
    const dispatchers = composer.all('dispatcher', options.dispatcher, [defaults.dispatcher(settings)]);
    if (dispatchers.length === 0)
      throw new ConfigurationError('"dispatcher" is an empty list: name one, or leave it out.');
    const handlers = new HandlerTable(options.handlers, settings.contract, composer);
    const understands = (options.understands ?? []).map((name) => formatName(parseName(name)));

    this.#report = reporter(options.onError ?? toStderr);
    this.#transports = composer.all('transport', options.transport, []);
    this.#chain = chain;
    this.#pipeline = new Pipeline({ settings, codec, chain, dispatchers, handlers, understands });
    this.#responder = new Responder(codec, chain, this.#report, options.exposeErrors === true);
    this.#describing = options;
    this.#threshold = thresholdOf(options.compression ?? true);
    const trace = createTracer('server', options.trace, this.#report);
    const keepXml = chain.keepXml || trace !== undefined;
    this.#state = { settings, trace, keepXml, roles: options.roles ?? [], bytesInFlight: 0 };

    const warnings = dispatchers.flatMap(
      (dispatcher) => prepared(dispatcher.prepare?.(settings, (name) => handlers.has(name))) ?? [],
    );
    // In a list, another dispatcher may decide what one cannot.
    if (dispatchers.length === 1) for (const warning of warnings) this.#report(new ConfigurationError(warning));
    trace?.('objects', 'server created');
  }

  start(): Promise<void> {
    const host: TransportHost = { handle: this.handle, limits: this.#state.settings.limits, report: this.#report };
    return this.#inTurn(async () => {
      try {
        for (const transport of this.#transports.slice(this.#running.length)) {
          await transport.start(host);
          this.#running.push(transport);
        }
      } catch (error) {
        await this.#stopTransports().catch(this.#report);
        throw error;
      }
    });
  }

  stop(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#stopTransports();
      if (this.#calls > 0) await new Promise<void>((resolve) => (this.#whenIdle = resolve));
      this.#state.trace?.('objects', 'server stopped');
    });
  }

  // A field, so that it can be passed around without its server.
  readonly handle = async (request: SoapRequest): Promise<SoapResponse> => {
    const call = new ServerCall(request, this.#state);
    this.#calls++;
    const observed = this.#chain.observes ? this.#chain.observe(call, this.#report) : undefined;
    let response: SoapResponse | PromiseLike<SoapResponse>;
    try {
      try {
        if (request.method === undefined || request.method === 'POST' || request.method === 'post') {
          response = this.#responder.value(call, await this.#pipeline.run(call));
        } else response = describe(request, call.settings.contract, this.#describing);
        if (isPromise(response)) response = await response;
      } catch (error) {
        response = await this.#responder.fault(call, error);
      }
      call.trace?.('debug', `${call.operation || 'request'} answered with status ${response.status}`);
      response = compressed(response, request, this.#threshold);
      if (isPromise(response)) response = await response;
    } catch (error) {
      response = textResponse(500, `Internal server error (reference ${this.#report(error, call)})`);
    }
    observed?.(response);
    call.release();
    if (call.unpacked?.dispose) response = await this.#disposing(call, response);
    if (--this.#calls === 0) this.#whenIdle?.();
    return response;
  };

  /** A streamed response may still be reading the request's attachments, so they go only when it ends. */
  async #disposing(call: ServerCall, response: SoapResponse): Promise<SoapResponse> {
    let disposed: Promise<void> | undefined;
    const dispose = (): Promise<void> =>
      (disposed ??= (async () => call.unpacked!.dispose!())().catch((error) => void this.#report(error, call)));
    const { status, headers, content } = response;
    if (content instanceof Uint8Array || call.request.signal?.aborted) await dispose();
    if (content instanceof Uint8Array) return response;
    call.request.signal?.addEventListener('abort', () => void dispose(), { once: true });
    return new ServerResponse(status, headers, afterStream(content, dispose));
  }

  async #stopTransports(): Promise<void> {
    const outcomes = await Promise.allSettled(this.#running.splice(0).map(async (transport) => transport.stop()));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const turn = this.#lifecycle.then(step);
    this.#lifecycle = turn.catch(() => undefined);
    return turn;
  }
}
