import { checkUsualOptions } from '../core/compose/settings.js';
import { SoapHeader } from '../core/message/data.js';
import { addHeaders, type SoapHeaders } from '../core/message/headers.js';
import type { ConnectionOptions } from '../core/plugins/client-transport.js';
import { ConfigurationError } from '../support/errors.js';
import { quote } from '../support/quote.js';
import { XmlElement } from '../xml/element.js';
import type { CallOptions, ClientOptions } from './api.js';
import { checkConnection, CONNECTION_OPTIONS } from './connection-options.js';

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
  } satisfies Record<Exclude<keyof CallOptions, keyof ConnectionOptions>, 1>),
];

export const CLIENT_OPTIONS = [
  ...CALL_OPTIONS,
  ...Object.keys({
    contract: 1,
    validation: 1,
    scalars: 1,
    limits: 1,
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
  const { version = '1.1', use = 'literal', endpoint } = options;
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
  Array.isArray(headers) || headers instanceof SoapHeader || headers instanceof XmlElement
    ? addHeaders({}, [headers].flat() as (SoapHeader | XmlElement)[])
    : { ...(headers as SoapHeaders | undefined) };

const inLowerCase = (headers: CallOptions['httpHeaders']): Record<string, string> =>
  Object.fromEntries(Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]));

/** The overrides on top of the defaults. Headers of both kinds are added, not replaced. */
export function mergeOptions<T extends CallOptions>(defaults: T, overrides: T): T {
  const merged = { ...defaults };
  for (const name in overrides) if (overrides[name] !== undefined) merged[name] = overrides[name];
  if (defaults.headers && overrides.headers)
    merged.headers = { ...headersOf(defaults.headers), ...headersOf(overrides.headers) };
  if (defaults.httpHeaders && (overrides.httpHeaders ?? overrides.auth)) {
    const inherited = inLowerCase(defaults.httpHeaders);
    // Else the call would go out under the defaults' identity.
    if (overrides.auth) delete inherited.authorization;
    merged.httpHeaders = { ...inherited, ...inLowerCase(overrides.httpHeaders) };
  }
  return merged;
}
