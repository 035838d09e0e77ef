import { versionOf } from '../core/message/soap.js';
import { SCHEMA_NAMESPACES } from '../schema/simple/built-in-types.js';
import { XOP_NS } from '../schema/values/rules.js';
import { ConfigurationError } from '../support/errors.js';
import { isFlag, isText } from '../support/option-kinds.js';
import { checkOptions, isRecord, type OptionKinds } from '../support/options.js';
import { quote } from '../support/quote.js';
import { isKnownCharset } from '../xml/charset.js';
import { isNcName, parseName, XML_NS, XSD_NS } from '../xml/names.js';
import { USUAL_PREFIXES } from '../xml/write/raw-xml.js';

/** The options of `SoapSerializer`. */
export interface SoapSerializerOptions {
  /** Indents the output. */
  readable?: boolean;
  /** By default `soap`. */
  envelopePrefix?: string;
  /** By default `soapenc`. */
  encodingPrefix?: string;
  /** The prefix of the body's element. The empty string gives it and its children a default namespace. */
  prefix?: string;
  /** Prefixes by namespace. Each is declared on the Envelope. The empty string makes a default namespace. */
  prefixes?: Readonly<Record<string, string>>;
  /** `true` writes every empty element as `<a/>`, and `false` as `<a></a>`. */
  selfClosing?: boolean;
  /** Gives a string `xsi:type="xsd:string"` where the schema allows any type. Other values always have their type. */
  typedStrings?: boolean;
  /**
   * The URI that `encodingStyle` gives in SOAP encoding. That of SOAP 1.1 or 1.2 also chooses its arrays and
   * references. The empty string leaves the attribute out.
   */
  encodingStyle?: string;
  /** By default `utf-8`. A character that it lacks is written as a reference. */
  charset?: string;
  /** `false` leaves the charset out of the Content-Type, for peers that choke on it. */
  charsetParameter?: boolean;
  /** With no contract, the name of the response's element. By default the operation's, with `Response` after it. */
  responseName?: string | ((operation: string) => string);
  /** With no contract, the attributes of the response's element, by `name` or `{namespace}name`. */
  responseAttributes?: Readonly<Record<string, string>>;
  /** Where SOAP 1.1 encoding puts a value that occurs twice: after the call (the default), or where it first occurs. */
  references?: 'separate' | 'inline';
  /** The namespace of XML Schema in SOAP encoding, for a peer that knows only a draft. A server uses the request's. */
  schemaNamespace?: string;
  /** The `xsi:type` of a value that has no schema, given the usual one. `false` writes none. */
  typeOf?: false | ((value: unknown, usual: string | undefined) => string | undefined);
  /** Gives something to write in place of a function, a symbol or the like, which else is an error. */
  onUnserializable?: (value: unknown, path: string) => unknown;
}

const NAMES = Object.keys({
  readable: 1,
  envelopePrefix: 1,
  encodingPrefix: 1,
  prefix: 1,
  prefixes: 1,
  selfClosing: 1,
  typedStrings: 1,
  encodingStyle: 1,
  charset: 1,
  charsetParameter: 1,
  responseName: 1,
  responseAttributes: 1,
  references: 1,
  schemaNamespace: 1,
  typeOf: 1,
  onUnserializable: 1,
} satisfies Record<keyof SoapSerializerOptions, 1>);

const KINDS: OptionKinds = {
  prefixes: [
    (value) => isRecord(value) && Object.values(value).every(isText),
    'prefixes by namespace, such as { "urn:example": "ex" }',
  ],
  selfClosing: [isFlag, 'true or false'],
  typedStrings: [isFlag, 'true or false'],
  encodingStyle: [isText, 'a URI'],
};

/** The prefixes that values are written with, which must not hide the envelope's. */
const RESERVED = /^(?:xml.*|xsi|xsd|xop|(?:ns|q)\d+)$/i;

export function checkSerializerOptions(options: SoapSerializerOptions): void {
  checkOptions('SoapSerializer', options, NAMES, KINDS);
  const { envelopePrefix = 'soap', encodingPrefix = 'soapenc', prefix, charset, references = 'separate' } = options;
  const refuse = (name: string, expected: string, got: unknown): never => {
    throw new ConfigurationError(`SoapSerializer: "${name}" must be ${expected}, not ${quote(got)}.`);
  };
  for (const [name, given] of Object.entries({ envelopePrefix, encodingPrefix })) {
    if (!isNcName(given) || RESERVED.test(given) || envelopePrefix === encodingPrefix)
      refuse(name, 'a free XML prefix', given);
  }
  if (prefix && (!isNcName(prefix) || /^xml/i.test(prefix))) refuse('prefix', 'an XML prefix or empty', prefix);
  const taken = new Map([...USUAL_PREFIXES, ['xop', XOP_NS]]);
  for (const [namespace, own] of Object.entries(options.prefixes ?? {})) {
    const envelope = versionOf(namespace) !== undefined;
    const meaning = envelope ? 'envelope' : namespace;
    const free =
      (taken.get(own) ?? meaning) === meaning && (envelope || own !== envelopePrefix) && !/^(?:xml.*|q\d+)$/i.test(own);
    if (!/^[\x21-\uD7FF]+$/.test(namespace) || namespace === XML_NS)
      refuse('prefixes', 'keyed by namespaces', namespace);
    if (own === '' ? envelope : !isNcName(own) || !free) refuse('prefixes', `a free XML prefix for ${namespace}`, own);
    taken.set(own, meaning);
  }
  if (references !== 'separate' && references !== 'inline') refuse('references', '"separate" or "inline"', references);
  const { schemaNamespace = XSD_NS, typeOf, onUnserializable, responseName } = options;
  if (!SCHEMA_NAMESPACES.includes(schemaNamespace))
    refuse('schemaNamespace', `one of ${SCHEMA_NAMESPACES.join(', ')}`, schemaNamespace);
  if (typeOf && typeof typeOf !== 'function') refuse('typeOf', 'a function or false', typeOf);
  if (onUnserializable && typeof onUnserializable !== 'function')
    refuse('onUnserializable', 'a function', onUnserializable);
  if (typeof responseName === 'string' && !isNcName(parseName(responseName).name))
    refuse('responseName', 'an XML name', responseName);
  if (charset !== undefined && !isKnownCharset(charset)) refuse('charset', 'a known character encoding', charset);
}
