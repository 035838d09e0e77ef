import type { PeerCertificate } from 'node:tls';
import type { Content } from '../../support/content.js';
import type { Awaitable } from '../../support/promises.js';
import type { Limits } from '../compose/limits.js';

/** Content with the headers of its transport. */
export interface Payload {
  /** Always called with a name in lower case. */
  header(name: string): string | null | undefined;
  readonly content: Content;
}

/**
 * The types that `request.raw` has in your program, under any names. While it is empty, `request.raw` is `unknown`.
 *
 * @example
 * ```ts
 * declare module 'soapwright' {
 *   interface RawRequests {
 *     express: import('express').Request;
 *   }
 * }
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- Users add the members.
export interface RawRequests {}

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
  /** The host's own request: Node's, Express's, Fastify's, or a fetch `Request`. `RawRequests` gives it a type. */
  readonly raw?: ([keyof RawRequests] extends [never] ? unknown : RawRequests[keyof RawRequests]) | undefined;
}

/** What `server.handle` gives. */
export interface SoapResponse {
  readonly status: number;
  /** With names in lower case. A streamed content of known size has a `content-length`. */
  readonly headers: Readonly<Record<string, string>>;
  /** A stream only with attachments. Read it to its end or close it, which frees their temporary files. */
  readonly content: Uint8Array | AsyncIterable<Uint8Array>;
  /** The content, inflated and decoded. */
  text(): Promise<string>;
}

/** The server, as a transport sees it. */
export interface TransportHost {
  /** Answers one request, within the limits. Bad input gets a fault: it never rejects. */
  handle(request: SoapRequest): Promise<SoapResponse>;
  readonly limits: Limits;
  /** Passes to `onError` what cannot be told to any caller. */
  report(error: unknown): void;
}

/**
 * Brings requests to a server.
 *
 * @example
 * ```ts
 * const transport: Transport = {
 *   start: (host) => queue.consume(async (content) => (await host.handle({ content, header: () => undefined })).text()),
 *   stop: () => queue.close(),
 * };
 * ```
 */
export interface Transport {
  start(host: TransportHost): Awaitable<void>;
  /** Takes no more requests, and resolves when those that it took are answered. */
  stop(): Awaitable<void>;
}
