import { XML_NS, XSD_NS } from '../../xml/names.js';

export const SOAP_ENCODING_11 = 'http://schemas.xmlsoap.org/soap/encoding/';
export const SOAP_ENCODING_12 = 'http://www.w3.org/2003/05/soap-encoding';
export const WSDL_NS = 'http://schemas.xmlsoap.org/wsdl/';
export const APACHE_NS = 'http://xml.apache.org/xml-soap';

const attribute = (name: string, type = 'string'): string => `<attribute name="${name}" type="${type}"/>`;
const anyContent = (name: string): string =>
  `<complexType name="${name}"><sequence><any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence>` +
  '<anyAttribute processContents="lax"/></complexType>';
const simple = (name: string, base: string, facets = ''): string =>
  `<simpleType name="${name}"><restriction base="${base}">${facets}</restriction></simpleType>`;
const binary = (name: string): string =>
  `<complexType name="${name}"><simpleContent><extension base="${name}"><attribute ref="own:contentType"/>` +
  '</extension></simpleContent></complexType>';

const encoding = (attributes: string[]): string =>
  anyContent('Array') +
  anyContent('Struct') +
  '<element name="Array" type="own:Array"/><element name="Struct" type="own:Struct"/>' +
  '<attributeGroup name="commonAttributes"/><attributeGroup name="arrayAttributes"/>' +
  attributes.map((name) => attribute(name)).join('');

const CONTENT: Readonly<Record<string, string>> = {
  [XML_NS]:
    '<attribute name="lang"><simpleType><union memberTypes="language own:none"/></simpleType></attribute>' +
    '<attribute name="space" type="own:space"/>' +
    simple('none', 'string', '<length value="0"/>') +
    simple('space', 'NCName', '<enumeration value="default"/><enumeration value="preserve"/>') +
    attribute('base', 'anyURI') +
    attribute('id', 'ID') +
    '<attributeGroup name="specialAttrs"><attribute ref="xml:base"/><attribute ref="xml:lang"/>' +
    '<attribute ref="xml:space"/><attribute ref="xml:id"/></attributeGroup>',
  [SOAP_ENCODING_11]: encoding(['arrayType', 'offset', 'position', 'root']),
  [SOAP_ENCODING_12]: encoding(['itemType', 'arraySize', 'id', 'ref', 'nodeType']),
  'http://ws-i.org/profiles/basic/1.1/xsd': simple('swaRef', 'anyURI'),
  'http://www.w3.org/2005/05/xmlmime':
    attribute('contentType') + attribute('expectedContentTypes') + binary('base64Binary') + binary('hexBinary'),
};

/** Whether contracts may use this namespace with no schema at hand. */
export const isBuiltInNamespace = (namespace: string): boolean =>
  Object.hasOwn(CONTENT, namespace) || namespace === XSD_NS;

export function builtInSchema(namespace: string): string | undefined {
  if (!Object.hasOwn(CONTENT, namespace)) return undefined;
  const content = CONTENT[namespace]!;
  const [own, body] =
    namespace === XML_NS ? ['', content.replaceAll('own:', 'xml:')] : [` xmlns:own="${namespace}"`, content];
  return `<schema xmlns="${XSD_NS}"${own} targetNamespace="${namespace}">${body}</schema>`;
}
