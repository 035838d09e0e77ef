import { checkOptions } from '../../support/options.js';
import type { XmlElement } from '../../xml/element.js';
import { parseName } from '../../xml/names.js';
import { parseXml } from '../../xml/parse/tree-builder.js';

/** Where SOAP::Lite puts the types of objects, and the header that brings an object's new state back. */
export const PERL_TYPES_NS = 'http://namespaces.soaplite.com/perl';
export const OBJECT_HEADER_NS = 'http://namespaces.soaplite.com/header';

/** What a `SoapData` is made from. */
export interface SoapDataOptions {
  /** The element's name. By default the key that it stands under. */
  name?: string | undefined;
  value?: unknown;
  /** Its `xsi:type`: `int`, `xs:int`, `soapenc:Array` or `{namespace}Name`. The empty string writes none. */
  type?: string | undefined;
  namespace?: string | undefined;
  /** The prefix for `namespace`. The empty string makes it the default namespace, for the children too. */
  prefix?: string | undefined;
  /** By `name` or `{namespace}name`. */
  attributes?: Readonly<Record<string, string | number | bigint | boolean>> | undefined;
  encodingStyle?: string | undefined;
  /** Child elements in this order, in place of `value`. Names may repeat. */
  children?: readonly (SoapData | XmlElement)[] | undefined;
  /** XML to write in place of `value`: inside the element if there is a `name`, else instead of it. */
  xml?: string | undefined;
}

const DATA_OPTIONS = Object.keys({
  name: 1,
  value: 1,
  type: 1,
  namespace: 1,
  prefix: 1,
  attributes: 1,
  encodingStyle: 1,
  children: 1,
  xml: 1,
} satisfies Record<keyof SoapDataOptions, 1>);
const HEADER_OPTIONS = [...DATA_OPTIONS, 'mustUnderstand', 'actor'];

/** A value with the details of how it is written, where no schema gives them. */
export class SoapData {
  readonly name: string | undefined;
  /** After a call, what came back in the out parameter of the same name. */
  value: unknown;
  readonly type: string | undefined;
  readonly namespace: string | undefined;
  readonly prefix: string | undefined;
  readonly attributes: SoapDataOptions['attributes'];
  readonly encodingStyle: string | undefined;
  readonly children: SoapDataOptions['children'];
  /** The parsed `xml`. */
  readonly nodes: readonly (XmlElement | string)[] | undefined;

  /** Throws `XmlError` if `xml` is not well-formed. */
  constructor(options: SoapDataOptions) {
    const header = this instanceof SoapHeader;
    const owner = header ? 'SoapHeader' : 'SoapData';
    if (typeof options !== 'object' || !options) throw new TypeError(`${owner} takes an object, as { name, value }`);
    checkOptions(owner, options, header ? HEADER_OPTIONS : DATA_OPTIONS);
    const name = options.name === undefined ? undefined : parseName(options.name);
    this.name = name?.name;
    this.value = options.value;
    this.type = options.type;
    this.namespace = options.namespace ?? (name?.namespace || undefined);
    this.prefix = options.prefix;
    this.attributes = options.attributes;
    this.encodingStyle = options.encodingStyle;
    this.children = options.children;
    this.nodes = options.xml === undefined ? undefined : parseFragment(options.xml);
  }
}

/** What a `SoapHeader` is made from. */
export interface SoapHeaderOptions extends SoapDataOptions {
  mustUnderstand?: boolean | undefined;
  /** Whom it is for: `actor` in SOAP 1.1, `role` in 1.2. */
  actor?: string | undefined;
}

/** A header block to send. If the contract declares its name, its value is written by the schema. */
export class SoapHeader extends SoapData {
  readonly mustUnderstand: boolean;
  readonly actor: string | undefined;

  constructor(options: SoapHeaderOptions) {
    super(options);
    this.mustUnderstand = options.mustUnderstand ?? false;
    this.actor = options.actor;
  }
}

/** Several values for a handler to return: the result, then out parameters. A `SoapHeader` among them is a header. */
export class SoapValues {
  readonly values: readonly unknown[];

  constructor(...values: unknown[]) {
    this.values = values;
  }
}

/** The prefixes that hand-written XML takes for granted, as the envelope around it would declare them. */
const USUAL_PREFIXES = Object.entries({
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  xsd: 'http://www.w3.org/2001/XMLSchema',
  soapenc: 'http://schemas.xmlsoap.org/soap/encoding/',
  soap: 'http://schemas.xmlsoap.org/soap/envelope/',
  'SOAP-ENV': 'http://schemas.xmlsoap.org/soap/envelope/',
})
  .map(([prefix, namespace]) => ` xmlns:${prefix}="${namespace}"`)
  .join('');

/** Parses any mix of elements and text. */
export function parseFragment(xml: string): (XmlElement | string)[] {
  const content = xml.replace(/^[\s\uFEFF]*<\?xml\s[^>]*>\s*/, '');
  return parseXml(`<fragment${USUAL_PREFIXES}>${content}</fragment>`).children;
}
