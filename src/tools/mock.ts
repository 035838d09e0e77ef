import {
  ConfigurationError,
  type Contract,
  ContractError,
  createServer,
  type Dispatcher,
  type DisposableServer,
  type Handler,
  type SoapRequest,
  type SoapResponse,
  type ServerOptions,
  type ServiceTypes,
  SoapFault,
  type UntypedService,
  WireSignatureDispatcher,
  type Writing,
} from '../index.js';
import { uniqueName } from './outline/outline.js';
import { sampleAttachments } from './sample/attachments.js';
import { checkForm, sample, type SampleOptions } from './sample/sample.js';

/** A server for tests. */
export interface Mock extends DisposableServer {
  /**
   * Throws the first unexpected error since the last `verify`, such as a handler's failed assertion. Call it at the
   * end of a test: the code under test may have caught the fault that it got.
   */
  verify(): void;
}

const WS_SECURITY = '{http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd}Security';

/** The options of `createMock`: a server's, and the `form` of its samples. */
export interface MockOptions<Service extends ServiceTypes<Service> = UntypedService, Mode extends Writing = Writing>
  extends Omit<ServerOptions<Service, Mode>, 'dispatcher'>, SampleOptions {
  contract: Contract<Service>;
  /** One instance. By default a `WireSignatureDispatcher`. */
  dispatcher?: Dispatcher;
}

const answering =
  (contract: Contract, form: SampleOptions['form']): Handler =>
  (_, context) => {
    const operation = context.definition ?? contract.operation(context.operation);
    try {
      const { output, responseHeaders } = sample(contract, operation, { form });
      Object.assign(context.responseHeaders, responseHeaders);
      context.responseAttachments.push(...sampleAttachments(operation.output));
      return output;
    } catch (cause) {
      if (!(cause instanceof ContractError)) throw cause;
      throw new SoapFault({ message: `The mock needs a handler for ${operation.name}: ${cause.summary}`, cause });
    }
  };

/** Routes as `inner` does, and gives `fallback` whatever has no handler. */
function withFallback(inner: Dispatcher, fallback: Handler): Dispatcher {
  let handled: (operation: string) => boolean;
  return {
    prepare(settings, has) {
      handled = has;
      return inner.prepare?.(settings, has);
    },
    async dispatch(message, context) {
      const route = await inner.dispatch(message, context);
      if (!route || route.handler) return route;
      const { operation } = route;
      const names =
        typeof operation === 'string'
          ? [operation]
          : [operation.name, uniqueName(context.settings.contract!, operation)];
      return names.some(handled) ? route : { operation, handler: fallback };
    },
  };
}

/** What `node:assert`, Vitest, Chai and Jest throw. Jest's errors come from another realm, so no class is tested. */
function isAssertion(error: unknown): boolean {
  const { name, matcherResult } = Object(error) as { name?: unknown; matcherResult?: unknown };
  return matcherResult !== undefined || String(name).includes('AssertionError');
}

/**
 * A server that validates each request, and answers with a sample wherever `handlers` has no handler. A handler's
 * failed assertion rejects a call that came by `LocalTransport`; any other caller gets a fault with its message.
 *
 * @example
 * const mock = createMock({ contract, handlers: { GetOrder: ({ id }) => (assert.equal(id, 7n), { order }) } });
 * await codeUnderTest(createClient({ contract, transport: new LocalTransport(mock) }));
 * mock.verify();
 */
export function createMock<Service extends ServiceTypes<Service> = UntypedService, Mode extends Writing = Writing>({
  form,
  dispatcher = new WireSignatureDispatcher(),
  ...options
}: MockOptions<Service, Mode>): Mock {
  if (!options.contract) throw new ConfigurationError('createMock needs a "contract".');
  if (typeof dispatcher.dispatch !== 'function') {
    throw new ConfigurationError('createMock: "dispatcher" must be one instance, not a class or a list.');
  }
  checkForm(form);
  const { onError, understands = [], exposeErrors = true } = options;
  const unverified: unknown[] = [];
  const assertions = new WeakMap<SoapRequest, unknown>();
  const server = createServer({
    ...options,
    dispatcher: withFallback(dispatcher, answering(options.contract as Contract, form)),
    understands: Array.isArray(understands) ? [...(understands as string[]), WS_SECURITY] : understands,
    exposeErrors,
    onError(error, report) {
      const { context } = report;
      if (context && unverified.length === 0) unverified.push(error);
      if (context && isAssertion(error)) assertions.set(context.request, error);
      if (onError) return onError(error, report);
      console.error(`soapwright: error ${report.id}${context?.operation ? ` in ${context.operation}` : ''}:`, error);
    },
  });
  return {
    start: () => server.start(),
    stop: () => server.stop(),
    dispose: () => server.dispose(),
    [Symbol.asyncDispose]: () => server.dispose(),
    async handle(request): Promise<SoapResponse> {
      const response = await server.handle(request);
      if (assertions.has(request)) throw assertions.get(request);
      return response;
    },
    verify() {
      if (unverified.length > 0) throw unverified.pop();
    },
  };
}
