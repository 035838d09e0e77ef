import type { ConnectionOptions as TlsOptions } from 'node:tls';
import type { Compression } from '../../support/compression.js';
import type { Content } from '../../support/content.js';
import type { Awaitable } from '../../support/promises.js';
import type { Payload } from './transport.js';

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
  /** The bytes in a streamed content, if they are known. */
  readonly size?: number | undefined;
  /** Whether it is safe to send the request again, though it may have arrived. */
  readonly idempotent?: boolean;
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
