import { Chain } from '../core/compose/chain.js';
import { Codec } from '../core/compose/codec.js';
import { Composer, type Defaults } from '../core/compose/composer.js';
import type { Scope } from '../core/compose/scope.js';
import { resolveSettings } from '../core/compose/settings.js';
import { discardAttachments } from '../core/message/attachment-values.js';
import { SoapData, SoapHeader, SoapValues } from '../core/message/data.js';
import { SoapFault } from '../core/message/fault.js';
import { liftHeaders } from '../core/message/headers.js';
import type { ClientTransport } from '../core/plugins/client-transport.js';
import type { ClientContext, Settings } from '../core/plugins/context.js';
import type { Middleware } from '../core/plugins/middleware.js';
import { createTracer, type Tracer } from '../core/trace/trace.js';
import { ValidationError } from '../schema/errors.js';
import { ConfigurationError } from '../support/errors.js';
import { quote } from '../support/quote.js';
import type { CallOptions, ClientOptions, Contractless, DisposableClient, Reply } from './api.js';
import { CALL_OPTIONS, checkCallOptions, CLIENT_OPTIONS, headersOf, mergeOptions } from './call-options.js';
import type { CallPlan, ClientCall } from './client-call.js';
import { Transports } from './connection/transports.js';
import { Exchange } from './exchange.js';
import { Failover } from './failover.js';
import { operationsOf } from './operations.js';
import { checkMethod, type Target, Targets, usableForm } from './targets.js';

type Options = ClientOptions<unknown>;

/** A derived client shares its parent's connections and cookies, unless it sets one of these. */
const OWN_TRANSPORTS = ['transport', 'schemes', 'container', 'cookies'] as const;
type DefaultsFor = (settings: Settings) => Defaults<ClientContext>;

export class ComposedClient implements DisposableClient<Contractless> {
  readonly operations: DisposableClient<Contractless>['operations'];
  readonly #options: Options;
  readonly #defaults: DefaultsFor;
  readonly #settings: Settings;
  readonly #scope: Scope;
  readonly #chain: Chain<ClientContext>;
  readonly #middleware: readonly Middleware<ClientContext>[];
  readonly #transports: Transports;
  /** The transports of the clients that this one derives from, which are theirs to close. */
  readonly #inherited: readonly ClientTransport[];
  readonly #failover: Failover;
  readonly #targets: Targets;
  readonly #trace: Tracer | undefined;
  /** The settings for calls that have the other `writing`. */
  #otherWriting: Settings | undefined;

  constructor(options: Options, defaults: DefaultsFor, parent?: { client: ComposedClient; sharesTransports: boolean }) {
    checkCallOptions('createClient', options, CLIENT_OPTIONS);
    const settings = (this.#settings = resolveSettings(options, 'lax'));
    const shared = parent?.sharesTransports ? parent.client.#transports : undefined;
    const composer = new Composer(
      { ...options, clientTransport: shared ? (shared.only ?? []) : options.transport },
      defaults(settings),
      settings,
    );
    this.#options = options;
    this.#defaults = defaults;
    this.#scope = composer.scope;
    this.#inherited = parent ? [...parent.client.#inherited, ...parent.client.#transports.all] : [];
    this.#targets = new Targets(settings.contract);
    this.#trace = createTracer('client', options.trace, (error) =>
      console.error('soapwright: a trace callback failed:', error),
    );
    try {
      this.#middleware = composer.given('middleware');
      const chain = (this.#chain = new Chain(
        [...composer.defaults('middleware'), ...this.#middleware],
        settings,
        'client',
      ));
      this.#transports = shared ?? new Transports(composer, options);
      const run = new Exchange(new Codec(composer, chain), chain, this.#transports).run as (
        context: ClientContext,
      ) => unknown;
      this.#failover = new Failover((call) => chain.run(call, run), options.signal, !this.#transports.only);
      this.#checkTargets();
    } catch (error) {
      // The error in the options is the one to tell.
      this.#scope.dispose().catch(() => undefined);
      throw error;
    }
    this.operations = operationsOf(settings.contract, options.use, (name, input, own) => this.call(name, input, own));
    this.#trace?.('objects', 'client created');
  }

  async call(method: string | SoapData, input?: unknown, given?: object): Promise<Reply> {
    const own = given as CallOptions | undefined;
    const attempts: ClientCall[] = [];
    try {
      const element = method instanceof SoapData ? checkMethod(method, this.#settings) : undefined;
      const operation = element?.name ?? (method as string);
      if (own && 'validation' in Object(own))
        throw new ConfigurationError('A call takes no "validation". Use client.with({ validation }).');
      if (own) checkCallOptions('A call', own, CALL_OPTIONS);
      const options = own ? mergeOptions(this.#options, own) : this.#options;
      const targets = this.#targets.find(operation, options);
      // Overloads are tried in turn. One that does not fit sends nothing, so lax writing waits until all have failed.
      const tries = targets.map((target) => [target, targets.length > 1 ? 'strict' : options.writing] as const);
      if (targets.length > 1 && options.writing === 'lax')
        tries.push(...targets.map((target) => [target, 'lax'] as const));
      let mismatch: unknown;
      for (const [target, writing = 'strict'] of tries) {
        const plan = this.#plan(operation, target, input, options, own, this.#settingsFor(writing, own), element);
        try {
          return await this.#failover.run(plan, target, attempts);
        } catch (error) {
          if (!(error instanceof ValidationError) || attempts.some((call) => call.answered)) throw error;
          mismatch ??= error;
        }
      }
      throw mismatch;
    } finally {
      // Searching the input costs time, and a request that went out has shown all its attachments.
      if (!attempts.some((call) => call.answered)) discardAttachments(input);
      if (own?.attachments) discardAttachments(own.attachments);
      for (const { plan, attachments } of attempts)
        for (const attachment of [...plan.seen, ...attachments]) attachment?.discard?.();
    }
  }

  with(given: object): DisposableClient<Contractless> {
    const changes = given as Options & { addMiddleware?: Options['middleware'] };
    checkCallOptions('client.with', changes, [...CLIENT_OPTIONS, 'addMiddleware']);
    const { addMiddleware, ...options } = changes;
    const merged = mergeOptions(this.#options, options);
    // The parent's own instances, so that middleware which is a class keeps its state.
    const inherited = options.container && !addMiddleware ? merged.middleware : this.#middleware;
    if (options.middleware ?? inherited)
      merged.middleware = [options.middleware ?? inherited!, addMiddleware ?? []].flat();
    if ((options.validation ?? 'lax') !== 'lax') merged.onInvalid = options.onInvalid;
    const sharesTransports = OWN_TRANSPORTS.every((name) => options[name] === undefined);
    const derived = new ComposedClient(merged, this.#defaults, { client: this, sharesTransports });
    derived.#failover.working = this.#failover.working;
    return derived;
  }

  isFault(error: unknown): error is SoapFault<never> {
    return error instanceof SoapFault;
  }

  close(): Promise<void> {
    return this.#close(this.#transports.all);
  }

  async dispose(): Promise<void> {
    try {
      await this.#close(this.#transports.all.filter((transport) => !this.#scope.isShared(transport)));
    } finally {
      await this.#scope.dispose();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  async #close(transports: readonly ClientTransport[]): Promise<void> {
    const own = transports.filter((transport) => !this.#inherited.includes(transport));
    await Promise.all(own.map(async (transport) => transport.close?.()));
    this.#trace?.('objects', 'client closed');
  }

  #checkTargets(): void {
    const { contract, endpoint, idempotent, port } = this.#options;
    if (!contract && endpoint === undefined && !this.#transports.only) {
      throw new ConfigurationError('createClient needs a "contract", or an "endpoint" and a "namespace".');
    }
    if (port !== undefined) contract?.port(port);
    if (Array.isArray(idempotent)) for (const name of idempotent as string[]) contract?.operation(name);
  }

  #settingsFor(writing: Settings['writing'], own: CallOptions | undefined): Settings {
    const usual = this.#settings;
    const settings = writing === usual.writing ? usual : (this.#otherWriting ??= { ...usual, writing });
    if (!own?.onInvalid) return settings;
    if (usual.validation !== 'lax')
      throw new ConfigurationError('"onInvalid" is for lax reading, and this client is strict.');
    return { ...settings, onInvalid: own.onInvalid };
  }

  #plan(
    name: string,
    target: Target,
    given: unknown,
    options: CallOptions,
    own: CallOptions | undefined,
    usualSettings: Settings,
    element: SoapData | undefined,
  ): CallPlan {
    const { definition, settings, warning } = usableForm(target.definition, usualSettings);
    const operation = definition?.name ?? name;
    const namespace = element?.namespace ?? options.namespace ?? definition?.input.body[0]?.element.namespace ?? '';
    const usual = definition?.action ?? `${namespace}#${operation}`;
    const action =
      typeof options.action === 'function'
        ? options.action({ namespace, operation, action: usual })
        : (options.action ?? usual);
    if (typeof action !== 'string')
      throw new ConfigurationError(`The function in "action" must return a string, not ${quote(action)}.`);
    const headers = headersOf(options.headers);
    if (definition && options.headers) this.#targets.dropForeignHeaders(headers, definition, headersOf(own?.headers));
    let input = !definition && Array.isArray(given) ? new SoapValues(...(given as unknown[])) : given;
    if (input instanceof SoapValues || input instanceof SoapHeader) input = liftHeaders(input, headers);
    const keepXml = options.keepXml === true || this.#chain.keepXml || this.#trace !== undefined;
    const version = definition?.version ?? options.version ?? '1.1';
    return {
      settings,
      repairsXml: settings.validation === 'lax' && !this.#chain.exactXml,
      exactXml: this.#chain.exactXml,
      seen: [],
      element,
      warnings: [target.warning ?? [], warning ?? []].flat(),
      trace: this.#trace,
      keepXml,
      options,
      idempotent: Array.isArray(options.idempotent)
        ? options.idempotent.includes(operation)
        : options.idempotent === true,
      operation,
      definition,
      namespace,
      version,
      action,
      input,
      headers,
    };
  }
}
