import type { Client, ClientOptions, Contractless } from './client/api.js';
import { type ClientDefaults, ComposedClient } from './client/client.js';
import { downloader } from './client/download.js';
import type { CodecDefaults } from './core/codec.js';
import { type Limits, resolveLimits } from './core/limits.js';
import { checkConnection, checkOptionNames, CONNECTION_OPTIONS } from './core/options.js';
import type { ConnectionOptions } from './core/plugins.js';
import { ComposedServer, type Server, type ServerDefaults, type ServerOptions } from './core/server.js';
import { SoapDeserializer } from './deserializer/soap-deserializer.js';
import { TopLevelElementDispatcher } from './dispatcher/top-level-element-dispatcher.js';
import { WireSignatureDispatcher } from './dispatcher/wire-signature-dispatcher.js';
import { impliedMiddleware } from './middleware/implied.js';
import { BUILT_IN_PACKAGERS } from './packager/built-in.js';
import { SoapSerializer } from './serializer/soap-serializer.js';
import { HttpClientTransport } from './transport/http-client-transport.js';
import { BUILT_IN_SCHEMES } from './transport/schemes.js';
import { buildContract } from './wsdl/build-contract.js';
import type { Contract } from './wsdl/contract.js';
import { gatherDocuments, type GatherOptions, type WsdlSource } from './wsdl/gather.js';
import type { ServiceTypes, UntypedService } from './wsdl/typing.js';

const CODEC: CodecDefaults = {
  deserializer: SoapDeserializer,
  serializer: SoapSerializer,
  packagers: BUILT_IN_PACKAGERS,
};

const SERVER: ServerDefaults = {
  ...CODEC,
  dispatcher: ({ contract }) => (contract ? WireSignatureDispatcher : TopLevelElementDispatcher),
  middleware: impliedMiddleware,
};

const CLIENT: ClientDefaults = {
  ...CODEC,
  schemes: BUILT_IN_SCHEMES,
  middleware: impliedMiddleware,
};

/** Composes a server. Throws `ConfigurationError` for options that cannot work. */
export function createServer<Service extends ServiceTypes<Service> = UntypedService>(
  options: ServerOptions<Service> = {},
): Server {
  return new ComposedServer(options as ServerOptions, SERVER);
}

/** Composes a client for a contract. Throws `ConfigurationError` for options that cannot work. */
export function createClient<Service extends ServiceTypes<Service>>(
  options: ClientOptions<Service> & { contract: Contract<Service> },
): Client<Service>;
/** Composes a client that needs only an `endpoint` and a `namespace`. */
export function createClient<Service = unknown>(options: ClientOptions<Service>): Client<Contractless>;
export function createClient(options: ClientOptions<unknown> = {}): unknown {
  return new ComposedClient(options, CLIENT);
}

/** The options of `loadWsdl`. */
export interface LoadOptions extends GatherOptions, ConnectionOptions {
  limits?: Partial<Limits>;
}

/** Reads a WSDL 1.1 document and its imports. Rejects with `ContractError`. */
export async function loadWsdl<Service = UntypedService>(
  source: WsdlSource,
  options: LoadOptions = {},
): Promise<Contract<Service>> {
  checkOptionNames('loadWsdl', options, ['catalog', 'allowRemote', 'onDocument', 'limits', ...CONNECTION_OPTIONS]);
  checkConnection(options);
  const limits = resolveLimits(options.limits);
  const transport = new HttpClientTransport();
  try {
    return buildContract(
      await gatherDocuments(source, options, limits, downloader(transport, options, limits.xmlBytes)),
    );
  } finally {
    transport.close().catch(() => undefined);
  }
}
