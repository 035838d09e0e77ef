import {
  ConfigurationError,
  type Contract,
  ContractError,
  createServer,
  type Dispatcher,
  type Handler,
  type Server,
  type ServerOptions,
  type ServiceTypes,
  SoapFault,
  type UntypedService,
  WireSignatureDispatcher,
} from '../index.js';
import { uniqueName } from './outline/outline.js';
import { sampleAttachments } from './sample/attachments.js';
import { checkForm, sample, type SampleOptions } from './sample/sample.js';

/** The options of `createMock`: a server's, and the `form` of its samples. */
export interface MockOptions<Service extends ServiceTypes<Service> = UntypedService>
  extends Omit<ServerOptions<Service>, 'dispatcher'>, SampleOptions {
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

/** A server that validates each request, and answers with a sample wherever `handlers` has no handler. */
export function createMock<Service extends ServiceTypes<Service> = UntypedService>({
  form,
  dispatcher = new WireSignatureDispatcher(),
  ...options
}: MockOptions<Service>): Server {
  if (!options.contract) throw new ConfigurationError('createMock needs a "contract".');
  if (typeof dispatcher.dispatch !== 'function') {
    throw new ConfigurationError('createMock: "dispatcher" must be one instance, not a class or a list.');
  }
  checkForm(form);
  const fallback = answering(options.contract as Contract, form);
  return createServer({ ...options, dispatcher: withFallback(dispatcher, fallback) });
}
