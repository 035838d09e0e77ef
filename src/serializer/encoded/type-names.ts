import { ENCODING_NS, ENVELOPE_NS } from '../../core/message/soap.js';
import { APACHE_NS } from '../../schema/compile/built-in-schemas.js';
import type { SchemaSet } from '../../schema/compile/schema-set.js';
import { SCHEMA_NAMESPACES } from '../../schema/simple/built-in-types.js';
import { getOwn } from '../../support/own-keys.js';
import type { SoapVersion } from '../../wsdl/model.js';
import { NO_NAMESPACES, type XmlElement } from '../../xml/element.js';
import { parseName, type QName, resolveName, XML_NS, XSD_NS } from '../../xml/names.js';
import type { SoapSerializerOptions } from '../options.js';

/** What the drafts of XML Schema call the types that were renamed later. */
const DRAFT_NAMES: Readonly<Record<string, string>> = {
  dateTime: 'timeInstant',
  duration: 'timeDuration',
  anyURI: 'uriReference',
};

/** The namespace of XML Schema in which a request types its parameters. */
export function schemaNamespaceOf(request: XmlElement | undefined): string | undefined {
  // A struct often has no type, though its fields have.
  for (let level = request?.elements() ?? []; level.length > 0; level = level.flatMap((parent) => parent.elements())) {
    const used = new Set(level.flatMap(({ attributes }) => attributes.map(({ namespace }) => namespace)));
    const found = SCHEMA_NAMESPACES.find((schema) => used.has(`${schema}-instance`));
    if (found) return found;
  }
  return undefined;
}

/** A reader limits the declarations on one element, so any more stand where they are used. */
const ON_ENVELOPE = 64;

type Label = Pick<XmlElement, 'attributes' | 'namespaces'>;

/** The prefixes of one message's trees, and the attributes that use them. The envelope declares those in `used`. */
export class TypeNames {
  readonly used = new Map<string, string>();
  readonly #prefixes = new Map<string, string>();
  /** The version whose encoding is written. It is that of the envelope, unless `encodingStyle` names the other. */
  readonly encodingVersion: SoapVersion;
  readonly encoding: string;
  readonly #style: string;
  readonly instance: string;
  readonly #usual: ReadonlyMap<string, string>;
  /** Most elements have a type and no other attribute, so those of one type share it. */
  readonly #labels = new Map<QName, Label>();
  #nil: XmlElement['attributes'] | undefined;
  readonly #options: SoapSerializerOptions;
  readonly #schema: SchemaSet;
  readonly #xsd: string;

  constructor(
    readonly version: SoapVersion,
    options: SoapSerializerOptions,
    schema: SchemaSet,
    xsd: string,
  ) {
    this.#options = options;
    this.#schema = schema;
    this.#xsd = xsd;
    this.#style = options.encodingStyle ?? ENCODING_NS[version];
    const styles = this.#style.split(/\s+/);
    this.encodingVersion = (['1.1', '1.2'] as const).find((other) => styles.includes(ENCODING_NS[other])) ?? version;
    this.encoding = ENCODING_NS[this.encodingVersion];
    this.instance = `${xsd}-instance`;
    this.#usual = new Map([
      [xsd, 'xsd'],
      [this.instance, 'xsi'],
      [this.encoding, options.encodingPrefix ?? 'soapenc'],
    ]);
  }

  /** The prefix that the option `prefixes` gives to a namespace. */
  chosenPrefix(namespace: string): string | undefined {
    return this.#options.prefixes && getOwn(this.#options.prefixes, namespace);
  }

  prefixFor(namespace: string): string {
    if (namespace === '' || namespace === XML_NS) return namespace && 'xml';
    if (namespace === ENVELOPE_NS[this.version])
      return this.chosenPrefix(namespace) ?? this.#options.envelopePrefix ?? 'soap';
    const known = this.#prefixes.get(namespace);
    if (known) return known;
    // A name in an attribute needs a real prefix, so the choice of a default namespace does not count here.
    const prefix = this.chosenPrefix(namespace) || (this.#usual.get(namespace) ?? `q${this.#prefixes.size}`);
    this.#prefixes.set(namespace, prefix);
    if (this.used.size < ON_ENVELOPE || this.#usual.has(namespace)) this.used.set(namespace, prefix);
    return prefix;
  }

  /** A type's name as text in this element, which is made to keep its prefix bound. */
  qualify(element: XmlElement, type: QName): string {
    const { name, namespace } = type.namespace === XSD_NS && this.#xsd !== XSD_NS ? this.#inDraft(type.name) : type;
    const prefix = this.bind(element, namespace);
    return prefix ? `${prefix}:${name}` : name;
  }

  bind(element: XmlElement, namespace: string): string {
    const prefix = this.prefixFor(namespace);
    if (prefix && element.namespaces[prefix] !== namespace)
      element.namespaces = { ...element.namespaces, [prefix]: namespace };
    return prefix;
  }

  set(element: XmlElement, name: string, namespace: string, value: string): void {
    const others = element.attributes.filter((other) => other.name !== name || other.namespace !== namespace);
    // A spread would leave room for 16 more in each list.
    element.attributes = others.concat({ name, namespace, prefix: this.prefixFor(namespace), value });
  }

  setType(element: XmlElement, type: QName): void {
    const bare = element.attributes.length === 0 && element.namespaces === NO_NAMESPACES;
    const label = bare ? this.#labels.get(type) : undefined;
    if (label) return void ([element.attributes, element.namespaces] = [label.attributes, label.namespaces]);
    this.set(element, 'type', this.instance, this.qualify(element, type));
    if (bare) this.#labels.set(type, { attributes: element.attributes, namespaces: element.namespaces });
  }

  setNil(element: XmlElement): void {
    const bare = element.attributes.length === 0;
    if (bare && this.#nil) return void (element.attributes = this.#nil);
    if (this.#xsd === XSD_NS) this.set(element, 'nil', this.instance, 'true');
    else this.set(element, 'null', this.instance, '1');
    if (bare) this.#nil = element.attributes;
  }

  setStyle(element: XmlElement, style: string): void {
    this.set(element, 'encodingStyle', ENVELOPE_NS[this.version], style);
  }

  setUsualStyle(element: XmlElement): void {
    if (this.#style !== '') this.setStyle(element, this.#style);
  }

  /** The type of all these items but the nil ones, if they have the same and are not arrays. */
  commonType(items: readonly XmlElement[]): QName | undefined {
    const typed = items.filter(({ attributes }) => attributes !== this.#nil);
    const [first] = typed;
    const text = first?.attribute('type', this.instance);
    if (text === undefined || typed.some((item) => item.attribute('type', this.instance) !== text)) return undefined;
    const name = resolveName(text, first!);
    return name?.namespace === this.encoding ? undefined : name;
  }

  /** Reads `int`, `xs:int`, `soapenc:Array`, a type of the contract, or `{namespace}Name`. */
  parse(text: string): QName | undefined {
    if (text.startsWith('{')) return parseName(text);
    const [, prefix = '', name = text] = /^([^:]+):(.*)$/s.exec(text) ?? [];
    if (prefix === this.#options.encodingPrefix || /^(?:soapenc|soap-enc|enc)$/i.test(prefix))
      return { name, namespace: this.encoding };
    if (/^apache(?:soap)?$/.test(prefix)) return { name, namespace: APACHE_NS };
    return this.#schema.typeByKey(text)?.name;
  }

  #inDraft(name: string): QName {
    if (name === 'base64Binary') return { name: 'base64', namespace: this.encoding };
    const renamed = name === 'anyType' && this.#xsd.includes('1999') ? 'ur-type' : getOwn(DRAFT_NAMES, name);
    return { name: renamed ?? name, namespace: this.#xsd };
  }
}
