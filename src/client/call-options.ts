import { checkUsualOptions, VALUE_OPTIONS } from '../core/compose/settings.js';
import { SoapHeader } from '../core/message/data.js';
import { addHeaders, RAW_HEADERS, type SoapHeaders } from '../core/message/headers.js';
import type { ConnectionOptions } from '../core/plugins/client-transport.js';
import { ConfigurationError } from '../support/errors.js';
import { quote } from '../support/quote.js';
import { isKnownCharset } from '../xml/charset.js';
import { XmlElement } from '../xml/element.js';
import { RawXml } from '../xml/verbatim.js';
import type { CallOptions, ClientOptions } from './api.js';
import { checkConnection, CONNECTION_OPTIONS } from './connection/connection-options.js';

export const CALL_OPTIONS = [
  ...CONNECTION_OPTIONS,
  ...Object.keys({
    endpoint: 1,
    version: 1,
    namespace: 1,
    use: 1,
    headers: 1,
    attachments: 1,
    action: 1,
    idempotent: 1,
    keepXml: 1,
    onFault: 1,
    port: 1,
    writing: 1,
    onInvalid: 1,
    onWarning: 1,
    replyCharset: 1,
    rewriteReply: 1,
  } satisfies Record<Exclude<keyof CallOptions, keyof ConnectionOptions>, 1>),
];

export const CLIENT_OPTIONS = [
  ...CALL_OPTIONS,
  ...Object.keys({
    ...VALUE_OPTIONS,
    deserializer: 1,
    serializer: 1,
    packager: 1,
    transport: 1,
    schemes: 1,
    middleware: 1,
    container: 1,
    trace: 1,
  } satisfies Record<Exclude<keyof ClientOptions, keyof CallOptions>, 1>),
];

export function checkCallOptions(owner: string, options: CallOptions, known: readonly string[]): void {
  checkUsualOptions(owner, options, known);
  checkConnection(options);
  const { version = '1.1', use = 'literal', endpoint, port = '', replyCharset, rewriteReply = String } = options;
  if (typeof port !== 'string')
    throw new ConfigurationError(`"port" must be the name of a port of the contract, not ${quote(port)}.`);
  if (typeof rewriteReply !== 'function') throw new ConfigurationError('"rewriteReply" must be a function.');
  if (replyCharset !== undefined && !isKnownCharset(replyCharset)) {
    throw new ConfigurationError(
      `"replyCharset" must be a known character encoding, such as "windows-1252", not ${quote(replyCharset)}.`,
    );
  }
  if (version !== '1.1' && version !== '1.2')
    throw new ConfigurationError(`"version" must be "1.1" or "1.2", as a string, not ${quote(version)}.`);
  if (use !== 'literal' && use !== 'encoded')
    throw new ConfigurationError(`"use" must be "literal" or "encoded", not ${quote(use)}.`);
  const endpoints = [endpoint ?? []].flat().map(String);
  if (endpoint !== undefined && (endpoints.length === 0 || !endpoints.every((url) => URL.canParse(url)))) {
    // It is not quoted, as it may hold a password.
    throw new ConfigurationError('"endpoint" must be a whole URL, as "https://example.org/orders", or a list of them.');
  }
}

export const headersOf = (headers: CallOptions['headers']): SoapHeaders =>
  Array.isArray(headers) || headers instanceof SoapHeader || headers instanceof XmlElement || headers instanceof RawXml
    ? addHeaders({}, [headers].flat() as (SoapHeader | XmlElement)[])
    : { ...(headers as SoapHeaders | undefined) };

type HttpHeaders = Readonly<Record<string, string>>;

/** One header of each name, whatever its case. The later wins, with its spelling. */
export function mergeHttpHeaders(first: HttpHeaders = {}, second: HttpHeaders = {}, dropped?: string): HttpHeaders {
  const replaced = new Set([dropped, ...Object.keys(second).map((name) => name.toLowerCase())]);
  return {
    ...Object.fromEntries(Object.entries(first).filter(([name]) => !replaced.has(name.toLowerCase()))),
    ...second,
  };
}

/** The overrides on top of the defaults. Headers of both kinds are added, not replaced. */
export function mergeOptions<T extends CallOptions>(defaults: T, overrides: T): T {
  const merged = { ...defaults };
  for (const name in overrides) if (overrides[name] !== undefined) merged[name] = overrides[name];
  if (defaults.headers && overrides.headers) {
    const [inherited, own] = [headersOf(defaults.headers), headersOf(overrides.headers)];
    // Raw blocks have no names by which one could replace another.
    const raw = [inherited[RAW_HEADERS] ?? [], own[RAW_HEADERS] ?? []].flat();
    merged.headers = { ...inherited, ...own, ...(raw.length > 0 && { [RAW_HEADERS]: raw }) };
  }
  if (defaults.httpHeaders && (overrides.httpHeaders ?? overrides.auth)) {
    // With the defaults' header, the call would go out under their identity.
    merged.httpHeaders = mergeHttpHeaders(
      defaults.httpHeaders,
      overrides.httpHeaders ?? {},
      overrides.auth && 'authorization',
    );
  }
  return merged;
}
