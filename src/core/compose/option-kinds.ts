import { checkOptionNames, ConfigurationError } from '../../support/options.js';
import { Contract } from '../../wsdl/contract.js';
import { quote } from '../../xml/characters.js';

type Kind = readonly [fits: (value: unknown) => boolean, expected: string];

const isText = (value: unknown): value is string => typeof value === 'string';
const isFlag = (value: unknown): boolean => typeof value === 'boolean';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isCount = (value: unknown): boolean => typeof value === 'number' && value >= 0;
const member = (value: unknown, name: string): unknown => (value as Record<string, unknown>)[name];
/** Not an array, a Map or a Headers, whose entries would be passed over. */
const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value);

const holdsPem = (tls: unknown): boolean =>
  ['key', 'cert', 'ca']
    .flatMap((name) => member(tls, name))
    .every((item) => !item || !isText(item) || item.includes('-----BEGIN'));

/** An option's name means the same wherever it is taken, so one table serves all. */
const KINDS: Readonly<Record<string, Kind>> = {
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
  proxy: [(value) => value === false || isText(value) || value instanceof URL, "a proxy's URL, or false"],
  roles: [isTexts, 'a list of URIs'],
  signal: [(value) => isFunction(member(value, 'addEventListener')), 'an AbortSignal, as controller.signal'],
  tls: [
    (value) => value === false || (isRecord(value) && holdsPem(value)),
    'an object whose "key", "cert" and "ca" hold the contents of PEM files, not their paths',
  ],
  understands: [isTexts, 'a list of names, as ["{urn:example}Id"]'],
  wsdl: [isFlag, 'true or false. The WSDL itself goes in "contract", as "await loadWsdl(...)"'],
};

/** Refuses options of an unknown name or the wrong kind, which would else be passed over, or fail in a later call. */
export function checkOptions(owner: string, options: unknown, known: readonly string[]): void {
  if (!isRecord(options) || options instanceof Contract) {
    const got =
      options instanceof Contract ? 'a Contract: write { contract }' : isText(options) ? 'a string' : quote(options);
    throw new ConfigurationError(`${owner} takes an object of options, not ${got}.`);
  }
  checkOptionNames(owner, options, known);
  for (const [name, value] of Object.entries(options)) {
    const kind = KINDS[name];
    // The value is not quoted, as it may be a credential.
    if (kind && value !== undefined && value !== null && !kind[0](value))
      throw new ConfigurationError(`${owner}: "${name}" must be ${kind[1]}.`);
  }
}
