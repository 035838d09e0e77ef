import { thresholdOf } from '../../support/compression.js';
import { afterStream } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import { type Awaitable, isPromise } from '../../support/promises.js';
import { formatName, parseName } from '../../xml/names.js';
import { Chain, prepared, reporting } from '../compose/chain.js';
import { Codec } from '../compose/codec.js';
import { Composer, type Defaults } from '../compose/composer.js';
import type { Scope } from '../compose/scope.js';
import { checkUsualOptions, resolveSettings } from '../compose/settings.js';
import { ServerResponse, textResponse } from '../http/response.js';
import { CALL_STATE } from '../message/call-state.js';
import type { ServerContext, Settings } from '../plugins/context.js';
import type { SoapRequest, SoapResponse, Transport, TransportHost } from '../plugins/transport.js';
import { createTracer } from '../trace/trace.js';
import { checkDescribing, describe, type DescribeOptions } from './describe.js';
import { createGate } from './gate/gate.js';
import { HandlerTable } from './handler-table.js';
import { SERVER_OPTIONS, type ServerOptions } from './options.js';
import { answer, type Stages } from './pipeline.js';
import { type Report, reporter } from './report.js';
import { RequestReader } from './request-reader.js';
import { compressed, Responder } from './responder.js';
import { Router } from './router.js';
import { ServerCall, type ServerState } from './server-call.js';

/** A SOAP server. */
export interface Server {
  /** Starts the transports. If one fails, those already started are stopped. */
  start(): Promise<void>;
  /** Stops the transports, and resolves when the calls in flight are answered. */
  stop(): Promise<void>;
  /** Answers one request. Bad input gets a fault: it never rejects. */
  handle(request: SoapRequest): Promise<SoapResponse>;
}

/** The server that `createServer` makes. It owns the plugins and handlers that it made from classes and providers. */
export interface DisposableServer extends Server {
  /** Stops it for good, and disposes the plugins and handlers that it made. */
  dispose(): Promise<void>;
  /** The same, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

export class ComposedServer implements DisposableServer {
  readonly #state: ServerState;
  readonly #stages: Stages;
  readonly #scope: Scope;
  readonly #transports: readonly Transport[];
  readonly #describing: DescribeOptions;
  readonly #threshold: number;
  readonly #report: Report;
  readonly #running: Transport[] = [];
  #lifecycle: Promise<unknown> = Promise.resolve();
  #disposed = false;
  #calls = 0;
  #whenIdle: (() => void) | undefined;

  constructor(options: ServerOptions, defaults: (settings: Settings) => Defaults<ServerContext>) {
    checkUsualOptions('createServer', options, SERVER_OPTIONS);
    checkDescribing(options);
    if (Array.isArray(options.dispatcher) && options.dispatcher.length === 0) {
      throw new ConfigurationError('"dispatcher" is an empty list: name one, or leave it out.');
    }
    const settings = resolveSettings(options, 'strict');
    const report = (this.#report = reporter(options.onError ?? undefined));
    const trace = createTracer('server', options.trace, report);
    const composer = new Composer(options, defaults(settings), settings);
    this.#describing = options;
    this.#threshold = thresholdOf(options.compression ?? true);
    this.#scope = composer.scope;
    try {
      this.#stages = composeStages(options, composer, settings, report);
      this.#transports = composer.all('transport');
      composer.finish();
    } catch (error) {
      this.#scope.dispose().catch(report);
      throw error;
    }
    const { onWarning } = options;
    this.#state = {
      settings,
      trace,
      keepXml: this.#stages.chain.keepXml || trace !== undefined,
      exactXml: this.#stages.chain.exactXml,
      roles: options.roles ?? [],
      onWarning: onWarning && ((warning, context) => reporting(() => onWarning(warning, context), context, report)),
      bytesInFlight: 0,
    };
    trace?.('objects', 'server created');
  }

  start(): Promise<void> {
    const host: TransportHost = { handle: this.handle, limits: this.#state.settings.limits, report: this.#report };
    return this.#inTurn(async () => {
      if (this.#disposed) throw new ConfigurationError('This server is disposed. Make a new one with createServer.');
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

  async dispose(): Promise<void> {
    this.#disposed = true;
    try {
      await this.stop();
    } finally {
      await this.#scope.dispose();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  // A field, so that it can be passed around without its server.
  readonly handle = async (request: SoapRequest): Promise<SoapResponse> => {
    const call = new ServerCall(request, this.#state);
    const { chain } = this.#stages;
    this.#calls++;
    const observed = chain.observes ? chain.observe(call, this.#report) : undefined;
    let response: Awaitable<SoapResponse>;
    try {
      const posted = request.method === undefined || request.method === 'POST' || request.method === 'post';
      response = await (posted ? answer(call, this.#stages) : this.#describe(call));
      call.trace?.('debug', `${call.operation || 'request'} answered with status ${response.status}`);
      response = compressed(response, request, this.#threshold);
      if (isPromise(response)) response = await response;
    } catch (error) {
      response = textResponse(500, `Internal server error (reference ${this.#report(error, call)})`);
    }
    observed?.(response);
    call.release();
    if (!(response.content instanceof Uint8Array)) response = this.#endingWithStream(call, response);
    else if (call.unpacked?.dispose ?? call[CALL_STATE].scopes) await this.#end(call);
    else call.end();
    if (--this.#calls === 0) this.#whenIdle?.();
    return response;
  };

  #describe(call: ServerCall): Promise<SoapResponse> {
    return call
      .inTime(describe(call.request, call.settings.contract, this.#describing))
      .catch((error: unknown) => this.#stages.responder.fault(call, error));
  }

  async #end(call: ServerCall): Promise<void> {
    try {
      call.end();
      await Promise.all([
        call.unpacked?.dispose?.(),
        ...(call[CALL_STATE].scopes ?? []).map((scope) => scope.dispose()),
      ]);
    } catch (error) {
      this.#report(error, call);
    }
  }

  /** A streamed response may still be reading the request's attachments, so the call ends only when the stream does. */
  #endingWithStream(call: ServerCall, { status, headers, content }: SoapResponse): SoapResponse {
    const { signal } = call.request;
    let ended: Promise<void> | undefined;
    const onAbort = (): void => void end();
    const end = (): Promise<void> => {
      signal?.removeEventListener('abort', onAbort);
      return (ended ??= this.#end(call));
    };
    if (signal?.aborted) onAbort();
    else signal?.addEventListener('abort', onAbort);
    return new ServerResponse(status, headers, afterStream(content as AsyncIterable<Uint8Array>, end));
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

function composeStages(
  options: ServerOptions,
  composer: Composer<ServerContext>,
  settings: Settings,
  report: Report,
): Stages {
  const gate = createGate([...composer.defaults('middleware'), ...composer.given('middleware')]);
  const chain = new Chain(gate.middleware, settings, 'server');
  const codec = new Codec(composer, chain);
  const dispatchers = composer.all('dispatcher');
  const handlers = new HandlerTable(options.handlers, settings.contract, composer.scope);
  const understood = [...(options.understands ?? []).map((name) => formatName(parseName(name))), ...chain.understands];
  const warnings = dispatchers.flatMap(
    (dispatcher) => prepared(dispatcher.prepare?.(settings, (name) => handlers.has(name))) ?? [],
  );
  for (const warning of new Set(warnings)) report(new ConfigurationError(warning));
  return {
    reader: new RequestReader(settings, codec, chain),
    chain,
    router: new Router(settings, gate.guard(dispatchers), handlers, understood),
    responder: new Responder(codec, chain, report, options.exposeErrors === true),
  };
}
