import { createServer, loadWsdl } from 'soapwright';
import { envelope, faultOf, post } from './soap.js';

/** What a server with no contract reads from `<call>` with this content. `after` follows it in the Body. */
export async function readCall(content, { after = '', version = '1.1', header = '', ...options } = {}) {
  let input;
  const server = createServer({ handlers: { call: (given) => void (input = given) }, ...options });
  const xml = envelope(`<m:call xmlns:m="urn:t">${content}</m:call>${after}`, { version, header, encoded: true });
  const { status, text } = await post(server, xml);
  if (status === 200) return input;
  const { code, message } = faultOf(text);
  throw new Error(`${code}: ${message}`);
}

const array = (name, item) =>
  `<xs:complexType name="${name}"><xs:complexContent><xs:restriction base="enc:Array">` +
  `<xs:attribute ref="enc:arrayType" w:arrayType="${item}"/></xs:restriction></xs:complexContent></xs:complexType>`;

const TYPES = `
<xs:complexType name="Person"><xs:sequence>
  <xs:element name="name" type="xs:string"/><xs:element name="age" type="xs:int" nillable="true"/>
  <xs:element name="friend" type="t:Person" nillable="true"/></xs:sequence></xs:complexType>
<xs:complexType name="Employee"><xs:complexContent><xs:extension base="t:Person"><xs:sequence>
  <xs:element name="salary" type="xs:decimal"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
${array('People', 't:Person[]')}${array('Strings', 'xs:string[]')}
${array('Grid', 'xs:int[,]')}${array('Rows', 'xs:int[][]')}`;

const OPERATIONS = {
  person: 't:Person',
  people: 't:People',
  strings: 't:Strings',
  grid: 't:Grid',
  rows: 't:Rows',
  map: 'apache:Map',
  any: 'xs:anyType',
  long: 'xs:long',
};

/** An rpc/encoded WSDL in `urn:t`. Each operation takes `value` and gives `return`, of the type that it is named for. */
export function encodedWsdl(version = '1.1') {
  const old = version === '1.1';
  const style = old ? 'http://schemas.xmlsoap.org/soap/encoding/' : 'http://www.w3.org/2003/05/soap-encoding';
  const body = `<soap:body use="encoded" namespace="urn:t" encodingStyle="${style}"/>`;
  const each = (write) => Object.entries(OPERATIONS).map(write).join('\n');
  return `<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:t" targetNamespace="urn:t"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap${old ? '' : '12'}/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/" xmlns:apache="http://xml.apache.org/xml-soap">
  <w:types>
    <xs:schema targetNamespace="urn:t"><xs:import namespace="http://schemas.xmlsoap.org/soap/encoding/"/>${TYPES}</xs:schema>
    <xs:schema targetNamespace="http://xml.apache.org/xml-soap">
      <xs:complexType name="mapItem"><xs:sequence><xs:element name="key" type="xs:anyType" nillable="true"/>
        <xs:element name="value" type="xs:anyType" nillable="true"/></xs:sequence></xs:complexType>
      <xs:complexType name="Map"><xs:sequence>
        <xs:element name="item" type="apache:mapItem" minOccurs="0" maxOccurs="unbounded"/></xs:sequence></xs:complexType>
    </xs:schema>
  </w:types>
  ${each(([name, type]) => `<w:message name="${name}In"><w:part name="value" type="${type}"/></w:message>`)}
  ${each(([name, type]) => `<w:message name="${name}Out"><w:part name="return" type="${type}"/></w:message>`)}
  <w:portType name="P">
  ${each(([name]) => `<w:operation name="${name}"><w:input message="t:${name}In"/><w:output message="t:${name}Out"/></w:operation>`)}
  </w:portType>
  <w:binding name="B" type="t:P"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
  ${each(([name]) => `<w:operation name="${name}"><soap:operation soapAction=""/><w:input>${body}</w:input><w:output>${body}</w:output></w:operation>`)}
  </w:binding>
  <w:service name="S"><w:port name="Port" binding="t:B"><soap:address location="http://127.0.0.1:9/"/></w:port></w:service>
</w:definitions>`;
}

export const encodedContract = (version?) => loadWsdl({ xml: encodedWsdl(version) });

/** The handler of every operation of that contract. */
export const echoValue = ({ value }) => ({ return: value });
