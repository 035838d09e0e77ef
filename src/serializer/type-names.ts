import { ENCODING_NS } from '../core/soap.js';
import { APACHE_NS } from '../schema/built-in-schemas.js';
import type { SchemaSet } from '../schema/schema-set.js';
import type { SoapVersion } from '../wsdl/model.js';
import type { XmlElement } from '../xml/element.js';
import { parseName, type QName, XML_NS, XSD_NS, XSI_NS } from '../xml/names.js';

/** The prefixes of one message's trees. The envelope declares them all, once. */
export class TypeNames {
  readonly used = new Map<string, string>();
  readonly encoding: string;
  private readonly usual: ReadonlyMap<string, string>;

  constructor(
    version: SoapVersion,
    private readonly encodingPrefix: string,
    private readonly schema: SchemaSet,
  ) {
    this.encoding = ENCODING_NS[version];
    this.usual = new Map([
      [XSD_NS, 'xsd'],
      [XSI_NS, 'xsi'],
      [this.encoding, encodingPrefix],
    ]);
  }

  prefixFor(namespace: string): string {
    if (namespace === '' || namespace === XML_NS) return namespace && 'xml';
    if (!this.used.has(namespace)) this.used.set(namespace, this.usual.get(namespace) ?? `q${this.used.size}`);
    return this.used.get(namespace)!;
  }

  /** A name as text in this element, which is made to keep its prefix bound. */
  qualify(element: XmlElement, { name, namespace }: QName): string {
    const prefix = this.bind(element, namespace);
    return prefix ? `${prefix}:${name}` : name;
  }

  bind(element: XmlElement, namespace: string): string {
    const prefix = this.prefixFor(namespace);
    if (prefix && element.namespaces[prefix] !== namespace)
      element.namespaces = { ...element.namespaces, [prefix]: namespace };
    return prefix;
  }

  set(element: XmlElement, name: string, namespace: string, value: string, prefix = this.prefixFor(namespace)): void {
    const others = element.attributes.filter((other) => other.name !== name || other.namespace !== namespace);
    element.attributes = [...others, { name, namespace, prefix, value }];
  }

  setType(element: XmlElement, type: QName): void {
    this.set(element, 'type', XSI_NS, this.qualify(element, type));
  }

  /** Reads `int`, `xs:int`, `soapenc:Array`, a type of the contract, or `{namespace}Name`. */
  parse(text: string): QName | undefined {
    if (text.startsWith('{')) return parseName(text);
    const [, prefix, name = text] = /^([^:]+):(.*)$/s.exec(text) ?? [];
    if (prefix === this.encodingPrefix || /^(?:soapenc|soap-enc|enc)$/i.test(prefix ?? ''))
      return { name, namespace: this.encoding };
    if (/^apache(?:soap)?$/.test(prefix ?? '')) return { name, namespace: APACHE_NS };
    // Kept as it is written: `base64` is what SOAP::Lite calls base64Binary.
    return this.schema.typeByKey(text)?.name;
  }
}
