import { Chain } from '../core/compose/chain.js';
import { Codec, type CodecDefaults } from '../core/compose/codec.js';
import { Composer } from '../core/compose/container.js';
import { resolveSettings } from '../core/compose/settings.js';
import { TransportError } from '../core/http/transport-error.js';
import { SoapHeader, SoapValues } from '../core/message/data.js';
import { SoapFault } from '../core/message/fault.js';
import { liftHeaders } from '../core/message/headers.js';
import type { ClientContext, Settings } from '../core/plugins/context.js';
import type { Middleware } from '../core/plugins/middleware.js';
import { createTracer, type Tracer } from '../core/trace/trace.js';
import { ValidationError } from '../schema/errors.js';
import { isStruct } from '../schema/values/rules.js';
import { ConfigurationError } from '../support/errors.js';
import { loginOf } from '../support/login.js';
import { quote } from '../support/quote.js';
import { maskUrls } from '../support/secrets.js';
import type { Operation } from '../wsdl/model.js';
import { XmlElement } from '../xml/element.js';
import type { CallOptions, Client, ClientOptions, Contractless, Operations, Reply } from './api.js';
import { CALL_OPTIONS, checkCallOptions, CLIENT_OPTIONS, headersOf, mergeOptions } from './call-options.js';
import { type CallPlan, ClientCall } from './client-call.js';
import { withinTime } from './deadline.js';
import { Exchange } from './exchange.js';
import { CallReply } from './reply.js';
import { type Target, Targets } from './targets.js';
import { type BuiltInSchemes, Transports } from './transports.js';

export interface ClientDefaults extends CodecDefaults {
  readonly schemes: BuiltInSchemes;
  /** Middleware that the contract asks for, to come before the user's. */
  middleware(settings: Settings): Middleware<ClientContext>[];
}

type Options = ClientOptions<unknown>;

/** A derived client shares its parent's connections and cookies, unless it sets one of these. */
const OWN_TRANSPORTS = ['transport', 'schemes', 'container', 'cookies'] as const;
/** What `await`, `JSON.stringify` and test runners look for on any object. */
const PROBED = /^(?:then|toJSON|asymmetricMatch|\$\$typeof|constructor)$/;

const isRecord = (value: unknown): boolean =>
  isStruct(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value) as null);

/** A login is put in its escaped form, as only that can be found and masked in a text. */
const addressOf = (endpoint: string | URL): string => (loginOf(endpoint) ? new URL(endpoint).href : String(endpoint));

export class ComposedClient implements Client<Contractless> {
  readonly operations: Operations<Contractless>;
  readonly #options: Options;
  readonly #defaults: ClientDefaults;
  readonly #settings: Settings;
  readonly #chain: Chain<ClientContext>;
  readonly #transports: Transports;
  readonly #exchange: Exchange;
  readonly #targets: Targets;
  readonly #trace: Tracer | undefined;
  #working: string | undefined;

  constructor(options: Options, defaults: ClientDefaults, transports?: Transports) {
    checkCallOptions('createClient', options, CLIENT_OPTIONS);
    const settings = (this.#settings = resolveSettings(options, 'lax'));
    const composer = new Composer(options.container, settings);
    this.#options = options;
    this.#defaults = defaults;
    this.#chain = new Chain(
      [...defaults.middleware(settings), ...[options.middleware ?? []].flat()],
      settings,
      'client',
    );
    this.#transports = transports ?? new Transports(composer, options, defaults.schemes);
    this.#exchange = new Exchange(new Codec(composer, options, defaults, this.#chain), this.#chain, this.#transports);
    this.#targets = new Targets(settings.contract);
    this.#trace = createTracer('client', options.trace, (error) =>
      console.error('soapwright: a trace callback failed:', error),
    );
    if (!settings.contract && options.endpoint === undefined && !this.#transports.only) {
      throw new ConfigurationError('createClient needs a "contract", or an "endpoint" and a "namespace".');
    }
    if (Array.isArray(options.idempotent))
      for (const name of options.idempotent as string[]) settings.contract?.operation(name);
    this.operations = this.#makeOperations();
    this.#trace?.('objects', 'client created');
  }

  async call(operation: string, input?: unknown, own?: CallOptions): Promise<Reply> {
    if (own) checkCallOptions('A call', own, CALL_OPTIONS);
    const options = own ? mergeOptions(this.#options, own) : this.#options;
    let mismatch: unknown;
    // Overloads are tried in turn. Writing is strict, so one that does not fit sends nothing.
    for (const target of this.#targets.find(operation, options.version)) {
      const plan = this.#plan(operation, target.definition, input, options, own);
      const attempts: ClientCall[] = [];
      try {
        return await this.#failOver(plan, this.#endpoints(target, options), attempts);
      } catch (error) {
        if (!(error instanceof ValidationError) || attempts.some((call) => call.response)) throw error;
        mismatch ??= error;
      }
    }
    throw mismatch;
  }

  with(options: Options): Client<Contractless> {
    checkCallOptions('client.with', options, CLIENT_OPTIONS);
    const shared = OWN_TRANSPORTS.every((name) => options[name] === undefined) ? this.#transports : undefined;
    const derived = new ComposedClient(mergeOptions(this.#options, options), this.#defaults, shared);
    derived.#working = this.#working;
    return derived;
  }

  isFault(error: unknown): error is SoapFault<never> {
    return error instanceof SoapFault;
  }

  async close(): Promise<void> {
    await this.#transports.close();
    this.#trace?.('objects', 'client closed');
  }

  #makeOperations(): Operations<Contractless> {
    const { contract } = this.#settings;
    const method =
      (name: string) =>
      async (...parameters: unknown[]): Promise<unknown> => {
        const [only, second] = parameters;
        // As the callback of `map`, it is given an index where the options would be.
        const own = typeof second === 'number' ? undefined : (second as CallOptions | undefined);
        if (contract) return (await this.call(name, only, own)).value;
        const whole =
          parameters.length === 1 && this.#options.use === 'literal' && (isRecord(only) || only instanceof XmlElement);
        return (await this.call(name, whole ? only : parameters)).value;
      };
    const known = Object.create(null) as Record<string, unknown>;
    for (const { name } of contract?.operations ?? []) known[name] ??= method(name);
    return new Proxy(known as Operations<Contractless>, {
      get: (_, name) =>
        typeof name === 'symbol' ? undefined : (known[name] ?? (PROBED.test(name) ? undefined : method(name))),
    });
  }

  #plan(
    name: string,
    definition: Operation | undefined,
    given: unknown,
    options: CallOptions,
    own: CallOptions | undefined,
  ): CallPlan {
    if (definition?.defect) throw definition.defect;
    const operation = definition?.name ?? name;
    const namespace = options.namespace ?? definition?.input.body[0]?.element.namespace ?? '';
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
      settings: this.#settings,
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

  #endpoints({ address }: Target, { endpoint }: CallOptions): string[] {
    const given =
      endpoint ??
      (address && URL.canParse(address) ? address : undefined) ??
      (this.#transports.only && 'http://localhost/');
    if (given === undefined)
      throw new ConfigurationError(
        `The contract gives ${address ? `the address ${quote(address)}` : 'no address'}: pass "endpoint".`,
      );
    if (!Array.isArray(given)) return [addressOf(given as string | URL)];
    const all = given.map(addressOf);
    const first = Math.max(all.indexOf(this.#working ?? ''), 0);
    return [...all.slice(first), ...all.slice(0, first)];
  }

  async #failOver(plan: CallPlan, endpoints: readonly string[], attempts: ClientCall[]): Promise<Reply> {
    const { onFault, timeout } = plan.options;
    const signals = [plan.options.signal, this.#options.signal];
    const failures: TransportError[] = [];
    for (const [position, endpoint] of endpoints.entries()) {
      plan.trace?.('debug', `calling ${plan.operation} at ${endpoint}`);
      try {
        const value = await withinTime(endpoint, timeout, signals, (signal) => {
          const call = new ClientCall(plan, endpoint, signal);
          attempts.push(call);
          return this.#chain.run(call, this.#exchange.run as (context: ClientContext) => unknown);
        });
        if (endpoints.length > 1) this.#working = endpoint;
        return new CallReply(value, attempts.at(-1)!);
      } catch (error) {
        const call = attempts.at(-1);
        await call?.unpacked?.dispose?.();
        if (error instanceof SoapFault) {
          if (endpoints.length > 1) this.#working = endpoint;
          const instead = await onFault?.(error, call!);
          if (instead !== undefined) return new CallReply(instead, call!);
        }
        if (!(error instanceof TransportError)) throw error;
        failures.push(error);
        // Even when this call cannot be repeated, the next need not start at an endpoint that is failing.
        if (endpoints.length > 1) this.#working = endpoints[(position + 1) % endpoints.length];
        if (error.mayHaveArrived && !plan.idempotent) break;
      }
    }
    if (failures.length === 1) throw failures[0]!;
    const { code, status, body } = failures.at(-1)!;
    const mayHaveArrived = failures.some((failure) => failure.mayHaveArrived);
    throw new TransportError(maskUrls(failures.map(({ message }) => message).join('; then ')), {
      code,
      status,
      body,
      mayHaveArrived,
    });
  }
}
