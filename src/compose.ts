import type { Client, ClientOptions, Contractless } from './client/api.js';
import { type ClientDefaults, ComposedClient } from './client/client.js';
import type { CodecDefaults } from './core/compose/codec.js';
import type { ClientTransport } from './core/plugins/client-transport.js';
import type { Settings } from './core/plugins/context.js';
import type { Middleware } from './core/plugins/middleware.js';
import { ComposedServer, type Server, type ServerDefaults, type ServerOptions } from './core/server/server.js';
import { SoapDeserializer } from './deserializer/soap-deserializer.js';
import { TopLevelElementDispatcher } from './dispatcher/top-level-element-dispatcher.js';
import { WireSignatureDispatcher } from './dispatcher/wire-signature-dispatcher.js';
import { addressing } from './middleware/addressing/ws-addressing.js';
import { DimePackager, MimePackager, MtomPackager } from './packager/packagers.js';
import { SoapSerializer } from './serializer/soap-serializer.js';
import { HttpClientTransport } from './transport/http-client/http-client-transport.js';
import { TcpClientTransport } from './transport/stream/tcp-client-transport.js';
import type { Contract } from './wsdl/contract.js';
import type { ServiceTypes, UntypedService } from './wsdl/typing.js';

const CODEC: CodecDefaults = {
  deserializer: new SoapDeserializer(),
  serializer: new SoapSerializer(),
  // The last packs attachments when no packager was chosen.
  packagers: [new MtomPackager(), new DimePackager(), new MimePackager()],
};

const impliedMiddleware = ({ contract }: Settings): Middleware[] =>
  contract?.operations.some((operation) => operation.addressing) ? [addressing(undefined)] : [];

const http = (): ClientTransport => new HttpClientTransport();
const tcp = (): ClientTransport => new TcpClientTransport();
const mailto = async (): Promise<ClientTransport> =>
  new (await import('./transport/mail/smtp-client-transport.js')).SmtpClientTransport();

const SERVER: ServerDefaults = {
  ...CODEC,
  dispatcher: ({ contract }) => (contract ? new WireSignatureDispatcher() : new TopLevelElementDispatcher()),
  middleware: impliedMiddleware,
};

const CLIENT: ClientDefaults = {
  ...CODEC,
  schemes: { http, https: http, tcp, tls: tcp, mailto },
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
