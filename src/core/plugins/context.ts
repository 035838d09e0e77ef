import type { ConnectionOptions as TlsOptions, PeerCertificate } from 'node:tls';
import type { Scalars } from '../../schema/simple/scalars.js';
import type { Contract } from '../../wsdl/contract.js';
import type { Operation, SoapVersion } from '../../wsdl/model.js';
import type { Attachment } from '../message/attachment.js';
import type { Compression } from '../http/compression.js';
import type { Awaitable, Content } from '../../support/content.js';
import type { SoapFault } from '../message/fault.js';
import type { SoapHeaders } from '../message/headers.js';
import type { Limits } from '../compose/limits.js';
import type { Message, OutgoingMessage } from '../message/message.js';
import type { Tracer } from '../trace/trace.js';

/** Content with the headers of its transport. */
export interface Payload {
  /** Always called with a name in lower case. */
  header(name: string): string | null | undefined;
  readonly content: Content;
}

/** What `server.handle` takes. Only `header` and `content` are needed. */
export interface SoapRequest extends Payload {
  /** By default `POST`. */
  readonly method?: string | undefined;
  /** The URL as the caller wrote it, for `?wsdl` and the addresses in it. */
  readonly url?: string | undefined;
  /** Aborts when the caller has gone. */
  readonly signal?: AbortSignal | undefined;
  readonly remoteAddress?: string | undefined;
  /** The caller's TLS certificate, only if it was verified. */
  readonly certificate?: PeerCertificate | undefined;
}

/** What `server.handle` gives. */
export interface SoapResponse {
  readonly status: number;
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** A stream only with attachments. Read it to its end or close it, which frees their temporary files. */
  readonly content: Uint8Array | AsyncIterable<Uint8Array>;
  /** The content, inflated and decoded. */
  text(): Promise<string>;
}

/** The options of a server or a client that its plugins go by, with defaults filled in. */
export interface Settings {
  readonly contract: Contract<unknown> | undefined;
  readonly validation: 'strict' | 'lax';
  readonly scalars: Scalars | undefined;
  readonly limits: Limits;
}

/** The server, as a transport sees it. */
export interface TransportHost {
  handle(request: SoapRequest): Promise<SoapResponse>;
  readonly limits: Limits;
  /** Passes to `onError` what cannot be told to any caller. */
  report(error: unknown): void;
}

/** Brings requests to a server. */
export interface Transport {
  start(host: TransportHost): Awaitable<void>;
  /** Takes no more requests, and resolves when those that it took are answered. */
  stop(): Awaitable<void>;
}

/** Keeps cookies between calls. tough-cookie's `CookieJar` is one. */
export interface CookieStore {
  getCookieString(url: string): Promise<string>;
  setCookie(cookie: string, url: string, options: { ignoreError: boolean }): Promise<unknown>;
}

/** How a client, or `loadWsdl`, reaches the other side. */
export interface ConnectionOptions {
  /** Milliseconds for one attempt, from connecting to the last byte. By default 120,000. */
  timeout?: number;
  signal?: AbortSignal;
  /** HTTP Basic, or a bearer token. A function is asked for the token at each request. */
  auth?: { username: string; password: string } | { bearer: string | (() => Awaitable<string>) };
  /** As for `tls.connect`: `ca` for your own authority, `cert` and `key` for a client certificate. */
  tls?: TlsOptions;
  /** A proxy's URL, with any credentials in it. By default `http_proxy`, `https_proxy` and `no_proxy` decide. */
  proxy?: string | false;
  /** `true` keeps cookies in memory. */
  cookies?: boolean | CookieStore;
  httpHeaders?: Readonly<Record<string, string>>;
  /** By default 5. */
  maxRedirects?: number;
  /** Compresses requests. Compressed responses are always understood. */
  compression?: Compression;
}

/** What a client asks its transport to send. */
export interface ClientRequest {
  readonly url: string;
  /** The message's own headers, as Content-Type and SOAPAction, in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** None to fetch a document. */
  readonly content: Content | undefined;
  /** Aborts at the timeout, or with the caller's signal. */
  readonly signal: AbortSignal;
  /** The envelope has SOAP headers, which often hold credentials, so it must not go to any other origin. */
  readonly confidential: boolean;
  readonly options: ConnectionOptions;
}

/** What came back. A transport that has no answer to give returns 202 and empty content. */
export interface ClientResponse extends Payload {
  readonly status: number;
  /** Where it came from, after redirects. */
  readonly url?: string;
}

/** Takes a client's requests to a service. A failure is a `TransportError` that says if the request may have arrived. */
export interface ClientTransport {
  send(request: ClientRequest): Promise<ClientResponse>;
  close?(): Awaitable<void>;
}

/** One call, as every plugin and middleware sees it on either side. */
export interface CallContext {
  readonly side: 'server' | 'client';
  readonly settings: Settings;
  /** On a server, a guess from the Content-Type until the deserializer has seen the envelope. */
  version: SoapVersion;
  /** The SOAPAction, or SOAP 1.2's `action`, without quotes; empty if there is none. */
  action: string;
  /** On a server, empty until the request is dispatched. */
  readonly operation: string;
  readonly definition: Operation | undefined;
  /** The request's value. On a server, the first read validates it. */
  input: unknown;
  /** The request's SOAP headers. */
  readonly headers: SoapHeaders;
  /** The response's SOAP headers. A handler adds to them. */
  readonly responseHeaders: SoapHeaders;
  readonly attachments: Attachment[];
  readonly responseAttachments: Attachment[];
  /** The message that came in: a server's request, a client's response. */
  readonly message: Message | undefined;
  /** Whether the deserializer is to put that message's text in `xml`. */
  readonly keepXml: boolean;
  xml: string | undefined;
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
  /** None while tracing is off. */
  readonly trace: Tracer | undefined;
  /** Counts memory that the call takes up against `limits.bytesInFlight`. Throws `LimitError`. */
  hold(bytes: number): void;
}

/** Who is calling, as authentication middleware found. */
export interface Principal {
  readonly name: string;
  readonly roles?: readonly string[];
}

/** One call on a server. */
export interface ServerContext extends CallContext {
  readonly side: 'server';
  readonly request: SoapRequest;
  principal: Principal | undefined;
  readonly responseHttpHeaders: Record<string, string>;
}

/** One call on a client. */
export interface ClientContext extends CallContext {
  readonly side: 'client';
  /** The address being tried. */
  readonly endpoint: string;
  /** HTTP headers to add to the request. */
  readonly httpHeaders: Record<string, string>;
}

/** An envelope, with whatever came beside it. */
export interface Unpacked extends Payload {
  readonly attachments?: readonly Attachment[];
  /** The value that an `xop:Include` or an encoded `href` refers to. Throws a Client fault if it is missing. */
  resolve?(href: string): unknown;
  /** Frees temporary files. */
  dispose?(): Promise<void>;
}

/** A message ready for a transport. */
export interface Serialized<Body extends Content = Content> {
  readonly contentType: string;
  readonly content: Body;
  /** For a format whose HTTP statuses differ from SOAP's. */
  readonly status?: number;
}

/** One outgoing message's way through a packager. */
export interface Packing {
  /** Takes a base64Binary value out of the XML, and gives the `href` that stands for it. */
  externalise?(value: unknown, contentType?: string): string | undefined;
  finish(envelope: Serialized<string | Uint8Array>, attachments: readonly Attachment[]): Awaitable<Serialized>;
}

/** Joins an envelope and its attachments into one payload, and parts them again. */
export interface Packager {
  /** `undefined` if the payload is not in its format. */
  unpack(payload: Payload, context: CallContext): Promise<Unpacked> | undefined;
  pack(context: CallContext): Packing;
}

/** Reads a payload into a message. */
export interface Deserializer {
  deserialize(payload: Unpacked, context: CallContext): Awaitable<Message>;
}

/** Takes binary values off a serializer's hands. */
export interface Externaliser {
  /** For a base64Binary value: the `href` of the `xop:Include` to write in its place, if it is not to be text. */
  externalise(value: unknown, contentType?: string): string | undefined;
  /** Sends an attachment that the envelope refers to by its `href`. */
  attach(attachment: Attachment): void;
}

/** Writes a value or a fault. */
export interface Serializer {
  serialize(
    message: OutgoingMessage,
    context: CallContext,
    binary?: Externaliser,
  ): Awaitable<Serialized<string | Uint8Array>>;
}

/** Answers a call. It may return a promise, and throws to send a fault. */
export type Handler<Input = Record<string, unknown>, Output = unknown, Context = ServerContext> = {
  // As a method, so that a handler may annotate its input more narrowly than an untyped contract does.
  handle(input: Input, context: Context): Awaitable<Output>;
}['handle'];

/** Where a request goes. Without `handler`, to the server's handler of that operation. */
export interface Route {
  readonly operation: string | Operation;
  readonly handler?: Handler | undefined;
}

/** Chooses the operation for a request. */
export interface Dispatcher {
  /** `undefined` passes the request to the next dispatcher. */
  dispatch(message: Message, context: ServerContext): Awaitable<Route | undefined>;
  /** Called once, when the server is made. It throws a `ConfigurationError`, or returns warnings for `onError`. */
  prepare?(settings: Settings, handled: (operation: string) => boolean): readonly string[] | undefined;
}

/** Runs around the handler on a server, and around the exchange on a client. `next` gives the response's value. */
export type MiddlewareFunction<Context = CallContext> = (context: Context, next: () => Promise<unknown>) => unknown;

/** Middleware that also works on the wire, as WS-Security must. */
export interface MiddlewareHooks<Context = CallContext> {
  /** The headers that it takes care of, as `{namespace}name`, for `mustUnderstand`. */
  readonly understands?: readonly string[];
  /** Whether it needs `context.xml`. */
  readonly keepXml?: boolean;
  /** Whether base64Binary values must stay in the envelope that `send` gets, even under MTOM. */
  readonly inlineBinary?: boolean;
  /** Called once, when the server or client is made. It may throw a `ConfigurationError`. */
  prepare?(settings: Settings, side: CallContext['side']): void;
  /** On a server, is told of each request before it is read. What it returns is told of the response. */
  observe?(context: Context): ((response: SoapResponse) => void) | undefined;
  /** Sees each incoming message first: on a server, before dispatch. */
  receive?(message: Message, context: Context): Awaitable<void>;
  around?(context: Context, next: () => Promise<unknown>): unknown;
  /** On a server, sees each fault before it is written, whichever stage it came from. It may add response headers. */
  fault?(fault: SoapFault, context: Context): void;
  /** Rewrites each outgoing envelope, faults too. */
  send?(xml: string, context: Context): Awaitable<string>;
}

/** A step of the chain that wraps each call. */
export type Middleware<Context = CallContext> = MiddlewareFunction<Context> | MiddlewareHooks<Context>;
