import type { DependencyContainer } from 'tsyringe';
import type { CodecOptions } from '../core/compose/codec.js';
import type { ValueOptions } from '../core/compose/settings.js';
import type { MiddlewareOption, Plugin } from '../core/compose/tokens.js';
import type { Attachment } from '../core/message/attachment.js';
import type { SoapData, SoapHeader } from '../core/message/data.js';
import type { SoapFault } from '../core/message/fault.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { InPort, KeyOfAny, ValueInAny, Writable, Writing } from '../core/message/lax-types.js';
import type { Warning } from '../core/message/warnings.js';
import type {
  Authentication,
  ClientTransport,
  ConnectionOptions,
  UsualAuthentication,
} from '../core/plugins/client-transport.js';
import type { ClientContext } from '../core/plugins/context.js';
import type { ReceivedHeaders, SentHeaders } from '../core/server/handlers.js';
import type { TraceOptions } from '../core/trace/trace.js';
import type { OnInvalid } from '../schema/errors.js';
import type { Awaitable } from '../support/promises.js';
import type { SoapVersion } from '../wsdl/model.js';
import type { OperationTypes, ServiceTypes, UntypedService, ValueTypes } from '../wsdl/typing.js';
import type { XmlElement } from '../xml/element.js';

/** What one call can set. Given to `createClient`, each is the default for all its calls. */
export interface CallOptions<Headers = SoapHeaders, Auth = UsualAuthentication> extends ConnectionOptions<Auth> {
  /** By default the port's address. With a list, the next is tried when one fails, and the one that works is kept. */
  endpoint?: string | URL | readonly (string | URL)[];
  /** By default that of the first port that has the operation, or 1.1. */
  version?: SoapVersion;
  /** The port to call, by its name or as `Service.Port`. By default the first that has the operation. */
  port?: string;
  /** With no contract: the namespace of the operations. */
  namespace?: string;
  /** With no contract: by default `'encoded'`. */
  use?: 'literal' | 'encoded';
  /** SOAP headers. A call's are added to the client's. */
  headers?: Headers | readonly (SoapHeader | XmlElement)[];
  attachments?: readonly Attachment[];
  /** The action, or a function of the usual one: the contract's, or `namespace#operation`. */
  action?: string | ((call: { namespace: string; operation: string; action: string }) => string);
  /** Lets a call that may have arrived be sent again, to the next endpoint. A list names the operations. */
  idempotent?: boolean | readonly string[];
  /** Keeps both envelopes' text in the reply, and in a fault or an error. */
  keepXml?: boolean;
  /** `'lax'` sends what it is given, though the contract forbids it. By default `'strict'`. */
  writing?: 'strict' | 'lax';
  /** In lax reading, gives the value for text that is not of its type and has no sure meaning. */
  onInvalid?: OnInvalid;
  /** Gets each of `reply.warnings` as it arises, also where the call then fails. What it throws fails the call. */
  onWarning?: (warning: Warning, context: ClientContext) => unknown;
  /** The character encoding of replies, whatever they say of themselves. */
  replyCharset?: string;
  /** Gets each reply's text before it is parsed, and gives the text to parse in its place. */
  rewriteReply?: (xml: string, context: ClientContext) => Awaitable<string>;
  /** Sees each fault. It may throw another error, or return a value for the call to give instead. */
  onFault?: (fault: SoapFault, context: ClientContext) => unknown;
}

type HeadersOf<Types> = Types extends OperationTypes ? Types['headers']['write'] : never;
type Merged<Union> = { [Key in KeyOfAny<Union>]?: ValueInAny<Union, Key> };

/** The headers of all operations, as each call takes from a client's those that it declares. */
type DefaultHeaders<Service, Mode extends Writing> = unknown extends Service
  ? SoapHeaders
  : SentHeaders<Merged<HeadersOf<Service[keyof Service]>>, Mode>;

/** The options of `createClient`. */
export interface ClientOptions<Service = UntypedService, Mode extends Writing = Writing, Auth = UsualAuthentication>
  extends ValueOptions<Service>, CodecOptions, CallOptions<NoInfer<DefaultHeaders<Service, Mode>>, Auth> {
  /** Takes every call, whatever the endpoint's scheme. */
  transport?: Plugin<ClientTransport>;
  /** Transports by the endpoint's scheme, as `{ amqp: MyTransport }`, beside the built-in ones. */
  schemes?: Readonly<Record<string, Plugin<ClientTransport>>>;
  /** The first is the outermost. It runs again for each endpoint that is tried. */
  middleware?: readonly MiddlewareOption<ClientContext>[];
  /** The application's container, from which plugins get their dependencies. */
  container?: DependencyContainer;
  /** By default, the signals in `SOAPWRIGHT_TRACE`. */
  trace?: TraceOptions;
}

/** All that came back from a call. */
export interface Reply<Value = unknown, Headers = SoapHeaders> {
  /** With no contract, the first parameter of the response. */
  readonly value: Value;
  /** The SOAP headers. */
  readonly headers: Headers;
  readonly attachments: readonly Attachment[];
  /** The parameters after the first, by position. */
  readonly out: readonly unknown[];
  /** The same, by name. */
  readonly outByName: Readonly<Record<string, unknown>>;
  readonly status: number;
  /** What lax reading mended or let through. It is empty for a reply that keeps the contract. */
  readonly warnings: readonly Warning[];
  /** The response's envelope, with `keepXml`. */
  readonly xml: string | undefined;
  /** The request's envelope, with `keepXml`. */
  readonly requestXml: string | undefined;
  /** A header of the transport. */
  httpHeader(name: string): string | undefined;
  /** The untyped values at a path in the envelope, as `/Envelope/Body/[1]/total` or `//item`. */
  select(path: string): unknown[];
  /** Frees the attachments' temporary files. */
  dispose(): Promise<void>;
}

type ReplyOf<Types extends OperationTypes> = Reply<
  Types['output']['read'],
  ReceivedHeaders<Types['responseHeaders']['read']>
>;

/** The types of a client that has no contract. */
export type Contractless = Record<
  string,
  Omit<UntypedService[string], 'input' | 'output'> & Record<'input' | 'output', ValueTypes>
>;

/** The input may be left out where nothing in it is required. */
type Arguments<Input, Options> =
  Record<never, never> extends Input ? [input?: Input, options?: Options] : [input: Input, options?: Options];

type TypedArguments<Types extends OperationTypes, Mode extends Writing, Deciding> = Arguments<
  NoInfer<Writable<Types['input']['write'], Mode>>,
  CallOptions<NoInfer<SentHeaders<Types['headers']['write'], Mode>>, Authentication> & Deciding
>;

/** The input and the options of a call. `writing` and `port` in the options decide what the input may be. */
export type CallArguments<
  Types extends OperationTypes,
  Mode extends Writing = Writing,
  Port extends string = string,
> = TypedArguments<
  string extends Port ? Types : InPort<Types, Port>,
  Mode,
  { writing?: Mode | undefined; port?: Port | undefined }
>;

/** With no contract, any name is an operation, and takes its parameters by position. */
type ByPosition<
  Service extends ServiceTypes<Service>,
  Name extends keyof Service,
  Otherwise extends unknown[],
> = unknown extends Service[Name]['input']['read'] ? (string extends Name ? unknown[] : Otherwise) : Otherwise;

/** A function for each operation that takes plain values. `client.operations` is one, and so can a test's stand-in be. */
export type Operations<Service extends ServiceTypes<Service>> = {
  readonly [Name in keyof Service]: <Port extends string = string>(
    ...parameters: ByPosition<
      Service,
      Name,
      Arguments<
        InPort<Service[Name], Port>['input']['write'],
        CallOptions<SentHeaders<Service[Name]['headers']['write']>> & { port?: Port }
      >
    >
  ) => Promise<Service[Name]['output']['read']>;
};

/** The same with `rawXml` and `cdata`, and with what a call's `writing` and `port` allow. */
type ClientOperations<Service extends ServiceTypes<Service>, Usual extends Writing> = {
  readonly [Name in keyof Service]: <Mode extends Writing = Usual, Port extends string = string>(
    ...parameters: ByPosition<Service, Name, CallArguments<Service[Name], Mode, Port>>
  ) => Promise<string extends Port ? Service[Name]['output']['read'] : InPort<Service[Name], Port>['output']['read']>;
};

type Changes<Service, Mode extends Writing> = Omit<
  ClientOptions<Service, NoInfer<Mode>, Authentication>,
  'contract'
> & {
  writing?: Mode;
  addMiddleware?: readonly MiddlewareOption<ClientContext>[];
};

/** A SOAP client. A call rejects with `SoapFault`, `TransportError`, `ValidationError` or `LimitError`. */
export interface Client<Service extends ServiceTypes<Service> = UntypedService, Usual extends Writing = Writing> {
  readonly operations: Operations<Service>;
  /** With no contract, `input` is an array of parameters, or an object of them by name. */
  call<Name extends keyof Service & string, Mode extends Writing = Usual, Port extends string = string>(
    operation: Name | (string extends keyof Service ? SoapData : never),
    ...parameters: CallArguments<Service[Name], Mode, Port>
  ): Promise<string extends Port ? ReplyOf<Service[Name]> : ReplyOf<InPort<Service[Name], Port>>>;
  /** A client with these options changed. `middleware` replaces this client's; `addMiddleware` runs inside it. */
  with<Mode extends Writing = Usual>(options: Changes<Service, Mode>): Client<Service, Mode>;
  /** Whether an error is a `SoapFault`, whose detail then has the type that this operation declares. */
  isFault<Name extends keyof Service & string>(
    error: unknown,
    operation: Name,
  ): error is SoapFault<Service[Name]['detail']['read']>;
  /** Closes kept-alive connections, but not those that it shares with its parent. They keep no process running. */
  close(): Promise<void>;
}

/** The client that `createClient` makes. It owns the plugins that it made from classes and providers. */
export interface DisposableClient<
  Service extends ServiceTypes<Service> = UntypedService,
  Usual extends Writing = Writing,
> extends Client<Service, Usual> {
  /** They also take `rawXml` and `cdata`, and follow the `writing` and `port` options. */
  readonly operations: ClientOperations<Service, Usual> & Operations<Service>;
  with<Mode extends Writing = Usual>(options: Changes<Service, Mode>): DisposableClient<Service, Mode>;
  /** Closes it, and disposes the plugins that it made. */
  dispose(): Promise<void>;
  /** The same, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}
