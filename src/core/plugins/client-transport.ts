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

/**
 * A login with a password. Only the scheme that you name is used, whatever else the server offers.
 *
 * @example
 * createClient({ contract, auth: { scheme: 'ntlm', domain: 'EXAMPLE', username: 'shop', password } });
 */
export interface PasswordAuthentication {
  /** By default `'basic'`. `'ntlm'` is NTLMv2, also where the server offers it as Negotiate. */
  scheme?: 'basic' | 'digest' | 'ntlm';
  /** For NTLM it may hold the domain, as `EXAMPLE\shop` or `shop@example.org`. */
  username: string;
  password: string;
  /** For NTLM only. */
  domain?: string;
  /** For NTLM only: the name of this computer. By default none is sent. */
  workstation?: string;
}

/**
 * Kerberos, with tokens from a library of your choice.
 *
 * @example
 * const token = async ({ host }) => (await kerberos.initializeClient(`HTTP@${host}`)).step('');
 * createClient({ contract, auth: { scheme: 'negotiate', token } });
 */
export interface NegotiateAuthentication {
  scheme: 'negotiate';
  /** Gives a new token for each request, as bytes or in base64. */
  token: (target: { url: string; host: string }) => Awaitable<string | Uint8Array>;
}

/** A login with a password or a bearer token. The types of options have it, unless they are given `Authentication`. */
export type UsualAuthentication = PasswordAuthentication | { bearer: string | (() => Awaitable<string>) };

/** How a client logs in. A function is asked at each request: for a bearer token, or for Basic credentials. */
export type Authentication =
  UsualAuthentication | NegotiateAuthentication | (() => Awaitable<{ username: string; password: string }>);

/** How a client, or `loadWsdl`, reaches the other side. */
export interface ConnectionOptions<Auth = UsualAuthentication> {
  /** Milliseconds for one attempt, from connecting to the last byte. By default 120,000. */
  timeout?: number;
  signal?: AbortSignal;
  /** Basic, Digest, NTLM, Kerberos or a bearer token. */
  auth?: Auth;
  /** As for `tls.connect`: `ca` for your own authority; `cert` and `key`, or `pfx`, for a client certificate. */
  tls?: TlsOptions;
  /** A proxy's URL, with any credentials in it. By default `http_proxy`, `https_proxy` and `no_proxy` decide. */
  proxy?: string | false;
  /** Like `tls`, but for the connection to an `https://` proxy. */
  proxyTls?: TlsOptions;
  /** `true` keeps cookies in memory, apart for each identity. */
  cookies?: boolean | CookieStore;
  /** Headers to add or replace. Their names are sent as you spell them. */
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
  /** Read its `auth` with `requestHeaders` from `soapwright/plugin`. Only a Basic password can be read directly. */
  readonly options: ConnectionOptions;
}

/** What came back. A transport that has no answer to give returns 202 and empty content. */
export interface ClientResponse extends Payload {
  readonly status: number;
  /** Where it came from, after redirects. */
  readonly url?: string;
}

/**
 * Takes a client's requests to a service. A failure is a `TransportError` that says if the request may have arrived.
 * A streamed response must release its connection when its iterator is ended, even before the first read, and when
 * the request's signal aborts.
 *
 * @example
 * const transport: ClientTransport = {
 *   async send(request) {
 *     const { url, content, signal } = request;
 *     const headers = await requestHeaders(request);
 *     const response = await fetch(url, { method: 'POST', headers, body: content, duplex: 'half', signal });
 *     return { status: response.status, content: response.body ?? '', header: (name) => response.headers.get(name) };
 *   },
 * };
 */
export interface ClientTransport {
  send(request: ClientRequest): Promise<ClientResponse>;
  close?(): Awaitable<void>;
}
