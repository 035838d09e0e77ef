import { isRecord, type OptionKinds } from './options.js';

export const isText = (value: unknown): value is string => typeof value === 'string';
export const isFlag = (value: unknown): boolean => typeof value === 'boolean';
export const isFunction = (value: unknown): boolean => typeof value === 'function';
export const isTexts = (value: unknown): value is readonly string[] => Array.isArray(value) && value.every(isText);
const isCount = (value: unknown): boolean => typeof value === 'number' && value >= 0;
const member = (value: unknown, name: string): unknown => (value as Record<string, unknown>)[name];
const holdsPem = (tls: unknown): boolean =>
  ['key', 'cert', 'ca']
    .flatMap((name) => member(tls, name))
    .every((item) => !item || !isText(item) || item.includes('-----BEGIN'));

/** The options that servers, clients and transports have in common. */
export const USUAL_KINDS: OptionKinds = {
  action: [(value) => isText(value) || isFunction(value), 'a string, or a function that gives one'],
  attachments: [Array.isArray, 'a list of Attachment objects'],
  container: [(value) => isFunction(member(value, 'createChildContainer')), 'a tsyringe container'],
  cookies: [
    (value) => isFlag(value) || isFunction(member(value, 'getCookieString')),
    'true, false or a cookie jar. A cookie of your own goes in "httpHeaders"',
  ],
  exposeErrors: [isFlag, 'true or false'],
  headers: [
    (value) => typeof value === 'object',
    'SOAP headers by name, or a list of SoapHeader and XmlElement objects',
  ],
  // An empty host would listen on every interface.
  host: [(value) => isText(value) && value !== '', 'a name or an address, as "127.0.0.1"'],
  httpHeaders: [isRecord, 'a plain object, as { "x-tenant": "a" }'],
  idempotent: [(value) => isFlag(value) || isTexts(value), 'true, false or a list of operation names'],
  idleTimeout: [isCount, 'a number of milliseconds'],
  keepXml: [isFlag, 'true or false'],
  limits: [isRecord, 'an object, as { xmlBytes: 1_000_000 }'],
  maxRedirects: [isCount, 'a number from 0 up'],
  namespace: [isText, 'a string'],
  onError: [isFunction, 'a function'],
  onFault: [isFunction, 'a function'],
  onInvalid: [isFunction, 'a function'],
  onWarning: [isFunction, 'a function'],
  proxy: [(value) => value === false || isText(value) || value instanceof URL, "a proxy's URL, or false"],
  roles: [isTexts, 'a list of URIs'],
  signal: [(value) => isFunction(member(value, 'addEventListener')), 'an AbortSignal, as controller.signal'],
  tls: [
    (value) => value === false || (isRecord(value) && holdsPem(value)),
    'an object whose "key", "cert" and "ca" hold the contents of PEM files, not their paths',
  ],
  understands: [isTexts, 'a list of names, as ["{urn:example}Id"]'],
  writing: [(value) => value === 'strict' || value === 'lax', '"strict" or "lax"'],
  wsdl: [isFlag, 'true or false. The WSDL itself goes in "contract", as "await loadWsdl(...)"'],
};
