import {
  type Authentication,
  type ClientOptions,
  ConfigurationError,
  type ConnectionOptions,
  type Contract,
  createClient,
  createServer,
  type DisposableServer,
  type Page,
  type ServerOptions,
  SoapFault,
  type UntypedService,
  wsAddressing,
} from '../../index.js';
import { checkOptions } from '../../plugin.js';
import { JSON_TYPE, JsonDeserializer, requireJson } from './deserializer.js';
import { nameIn, notFound, PathDispatcher, type PathDispatcherOptions, prefixOf } from './dispatcher.js';
import { Forwarder } from './forwarder.js';
import { toOpenApi } from './openapi/document.js';
import { secretMasker } from './secrets.js';
import { JsonSerializer } from './serializer.js';

const SERVER_OPTIONS = ['transport', 'middleware', 'limits', 'compression', 'container', 'onError', 'trace'] as const;

/** The options of `createGateway`. Those of a server are for the JSON side. */
export interface GatewayOptions extends Pick<ServerOptions, (typeof SERVER_OPTIONS)[number]>, PathDispatcherOptions {
  contract: Contract<unknown>;
  /** How to reach the service: `endpoint`, `auth`, `tls`, `middleware` and the other options of a client. */
  client?: (Omit<ClientOptions, 'contract' | 'scalars' | 'auth'> & ConnectionOptions<Authentication>) | undefined;
}

function describing(base: string | undefined): Page {
  const prefix = prefixOf('createGateway', base);
  let content: string | undefined;
  return ({ url }, contract) => {
    const name = nameIn(url, prefix);
    if (name === 'openapi.json') {
      content ??= JSON.stringify(toOpenApi(contract, { url: base }));
      return { headers: { 'content-type': JSON_TYPE }, content };
    }
    if (contract.find(name ?? '').length === 0) throw notFound(prefix);
    throw new SoapFault({ code: 'Client', message: 'Send a POST', status: 405, httpHeaders: { allow: 'POST' } });
  };
}

/**
 * A server that offers a remote SOAP service as a JSON API: `POST /<Operation>`, and `GET /openapi.json`.
 *
 * @example
 * const gateway = createGateway({
 *   contract: await loadWsdl('orders.wsdl'),
 *   client: { endpoint: 'https://example.org/orders', auth: { username, password } },
 *   transport: new HttpTransport({ port: 8080 }),
 * });
 * await gateway.start();
 */
export function createGateway(options: GatewayOptions): DisposableServer {
  checkOptions('createGateway', options, ['contract', 'client', 'base', ...SERVER_OPTIONS]);
  const { contract, client, base, middleware = [], ...serving } = options;
  if (!contract) throw new ConfigurationError('createGateway needs a "contract".');
  const taken = ['contract', 'scalars'].find((name) => (Object(client) as Record<string, unknown>)[name] !== undefined);
  if (taken) throw new ConfigurationError(`createGateway sets the client's "${taken}" itself: leave it out.`);

  if (!client?.endpoint && !client?.transport && !client?.container && !contract.ports.some(({ address }) => address)) {
    throw new ConfigurationError('The contract has no address, so the gateway needs an endpoint.');
  }

  const clientOptions = { limits: options.limits, ...client, contract: contract as Contract<UntypedService> };
  const { auth, mask } = secretMasker(clientOptions);
  const caller = createClient({ ...clientOptions, auth, scalars: 'json' });
  const forwarder = new Forwarder(caller, mask, options.onError);
  const server = createServer({
    ...serving,
    contract: contract as Contract<UntypedService>,
    scalars: 'json',
    // What the client may send though it breaks the contract must get as far as the client.
    validation: client?.writing === 'lax' ? 'lax' : 'strict',
    deserializer: new JsonDeserializer(),
    dispatcher: new PathDispatcher({ base }),
    // The client has read the answer by the contract, as strictly as it was told to.
    serializer: new JsonSerializer({ check: false }),
    middleware: [
      { admit: ({ request }) => requireJson(request), observe: forwarder.observe },
      // It is the client that sends WS-Addressing headers, not the caller.
      ...(contract.operations.some(({ addressing }) => addressing) ? [wsAddressing({ required: false })] : []),
      ...[middleware].flat(),
    ],
    handlers: forwarder.handle,
    // The WSDL has the service's address.
    wsdl: false,
    page: describing(base),
  });
  const dispose = (): Promise<void> => server.dispose().finally(() => caller.dispose());
  return {
    handle: server.handle,
    start: () => server.start(),
    stop: () => server.stop().finally(() => caller.close()),
    dispose,
    [Symbol.asyncDispose]: dispose,
  };
}
