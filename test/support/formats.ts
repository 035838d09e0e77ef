import { parseXml } from 'soapwright';
import { bodyOf, contractOf, envelope, faultOf } from './soap.js';

/**
 * What the suites for deserializers and serializers must know of a wire format. Its one operation, `Echo`, takes a text
 * and gives a text.
 */
export interface Format {
  readonly name: string;
  readonly contentType: string;
  /** For both `createServer` and `createClient`. */
  readonly options: object;
  readonly clientOptions: object;
  /** Whole messages, each around a text that is already escaped. */
  request(text: string): string;
  response(text: string): string;
  fault(text: string): string;
  /** A request whose XML is good, but whose value is not. */
  readonly invalid: string;
  /** The values that stand for a text: a call's input, and a handler's result. */
  input(text: unknown): unknown;
  output(text: unknown): unknown;
  /** The text in a written request or response, and the message of a written fault. */
  textIn(xml: string): string;
  messageIn(xml: string): string;
}

const lastLeaf = (element) => (element.elements().length > 0 ? lastLeaf(element.elements().at(-1)) : element);

const FAULTS = {
  '1.1': (text) => `<faultcode>s:Server</faultcode><faultstring>${text}</faultstring>`,
  '1.2': (text) => `<s:Code><s:Value>s:Receiver</s:Value></s:Code><s:Reason><s:Text>${text}</s:Text></s:Reason>`,
};

const soap = (version) => ({
  contentType: version === '1.1' ? 'text/xml' : 'application/soap+xml',
  fault: (text) => envelope(`<s:Fault>${FAULTS[version](text)}</s:Fault>`, { version }),
  input: (text) => ({ text }),
  textIn: (xml) => lastLeaf(bodyOf(xml)[0]).text,
  messageIn: (xml) => faultOf(xml).message,
});

const literal = (text) => envelope(`<root xmlns="urn:t"><text>${text}</text></root>`);

function encoded(version): Format {
  const message = (name, text, type = 'string') =>
    envelope(`<t:${name} xmlns:t="urn:t"><text xsi:type="xsd:${type}">${text}</text></t:${name}>`, {
      version,
      encoded: true,
    });
  return {
    ...soap(version),
    name: `SOAP ${version}, encoded, with no contract`,
    options: {},
    clientOptions: { namespace: 'urn:t', version },
    request: (text) => message('Echo', text),
    response: (text) => message('EchoResponse', text),
    invalid: message('Echo', 'two', 'int'),
    output: (text) => text,
  };
}

export const SOAP_FORMATS: Format[] = [
  {
    ...soap('1.1'),
    name: 'SOAP 1.1, literal, by a contract',
    options: {
      contract: await contractOf(`<xs:element name="root"><xs:complexType><xs:sequence>
        <xs:element name="text" type="xs:string"/></xs:sequence></xs:complexType></xs:element>`),
    },
    clientOptions: {},
    request: literal,
    response: literal,
    invalid: literal('<two/>'),
    output: (text) => ({ text }),
  },
  encoded('1.1'),
  encoded('1.2'),
];

const params = (value) => `<params><param><value>${value}</value></param></params>`;
const member = (name, value) => `<member><name>${name}</name><value>${value}</value></member>`;

export const methodCall = (value, name = 'Echo') =>
  `<methodCall><methodName>${name}</methodName>${params(value)}</methodCall>`;

export const XML_RPC: Format = {
  name: 'XML-RPC',
  contentType: 'text/xml',
  options: {},
  clientOptions: {},
  request: (text) => methodCall(`<string>${text}</string>`),
  response: (text) => `<methodResponse>${params(`<string>${text}</string>`)}</methodResponse>`,
  fault: (text) =>
    `<methodResponse><fault><value><struct>${member('faultCode', '<int>1</int>')}${member('faultString', text)}` +
    '</struct></value></fault></methodResponse>',
  invalid: methodCall('<int>two</int>'),
  input: (text) => [text],
  output: (text) => text,
  textIn: (xml) => lastLeaf(parseXml(xml).elements('params')[0]).text,
  messageIn: (xml) => lastLeaf(parseXml(xml).elements('fault')[0]).text,
};
