import type { ClientOptions, Contractless, DisposableClient } from './client/api.js';
import { ComposedClient } from './client/client.js';
import { SchemeTransport } from './client/connection/scheme-transport.js';
import type { Defaults } from './core/compose/composer.js';
import type { Writing } from './core/message/lax-types.js';
import type { Authentication, ClientTransport } from './core/plugins/client-transport.js';
import type { ClientContext, ServerContext, Settings } from './core/plugins/context.js';
import type { ServerOptions } from './core/server/options.js';
import { ComposedServer, type DisposableServer } from './core/server/server.js';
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

const CODEC = {
  deserializer: [{ useClass: SoapDeserializer }],
  serializer: [{ useClass: SoapSerializer }],
  // The last packs attachments when no packager was chosen.
  packager: [{ useClass: MtomPackager }, { useClass: DimePackager }, { useClass: MimePackager }],
};

const impliedMiddleware = ({ contract }: Settings) =>
  contract?.operations.some((operation) => operation.addressing) ? [{ useFactory: () => addressing(undefined) }] : [];

const http = (): ClientTransport => new HttpClientTransport();

const tcp = (): ClientTransport => new TcpClientTransport();

const mailto = async (): Promise<ClientTransport> =>
  new (await import('./transport/mail/smtp-client-transport.js')).SmtpClientTransport();

const serverDefaults = (settings: Settings): Defaults<ServerContext> => ({
  ...CODEC,
  transport: [],
  dispatcher: [{ useClass: settings.contract ? WireSignatureDispatcher : TopLevelElementDispatcher }],
  middleware: impliedMiddleware(settings),
});

const clientDefaults = (settings: Settings): Defaults<ClientContext> => ({
  ...CODEC,
  clientTransport: [{ useFactory: () => new SchemeTransport({ http, https: http, tcp, tls: tcp, mailto }) }],
  middleware: impliedMiddleware(settings),
});

/**
 * Composes a server. Throws `ConfigurationError` for options that cannot work.
 *
 * @example
 * const server = createServer({ contract, transport: new HttpTransport(), handlers: { GetOrder: ({ id }) => find(id) } });
 * await server.start();
 */
export function createServer<Service extends ServiceTypes<Service> = UntypedService, Mode extends Writing = Writing>(
  options: ServerOptions<Service, Mode> = {},
): DisposableServer {
  return new ComposedServer(options as ServerOptions, serverDefaults);
}

/**
 * Composes a client for a contract. Throws `ConfigurationError` for options that cannot work.
 *
 * @example
 * const client = createClient({ contract: await loadWsdl('orders.wsdl') });
 * const { order } = await client.operations.GetOrder({ id: 7 });
 */
export function createClient<Service extends ServiceTypes<Service>, Mode extends Writing = Writing>(
  options: ClientOptions<Service, NoInfer<Mode>, Authentication> & { contract: Contract<Service>; writing?: Mode },
): DisposableClient<Service, Mode>;
/** Composes a client that needs only an `endpoint` and a `namespace`. */
export function createClient<Service = unknown>(
  options: ClientOptions<Service, Writing, Authentication>,
): DisposableClient<Contractless>;
export function createClient(options: ClientOptions<unknown, Writing, Authentication> = {}): unknown {
  return new ComposedClient(options as ClientOptions<unknown>, clientDefaults);
}
