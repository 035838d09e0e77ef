import { loadWsdl } from 'soapwright';

const element = (name, ...children) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${children
    .map((child) => `<xs:element name="${child.split(' ')[0]}" type="xs:${child.split(' ')[1]}"/>`)
    .join('')}</xs:sequence></xs:complexType></xs:element>`;

// Each operation: its input and output parts, as `name element` or `name xs:type`.
const OPERATIONS = [
  { name: 'Wrapped', input: ['parameters t:Wrapped'], output: ['parameters t:WrappedResponse'], secured: true },
  { name: 'Bare', input: ['count t:count'], output: ['label t:label'] },
  { name: 'Pair', input: ['count t:count', 'label t:label'], output: ['label t:label', 'count t:count'] },
  { name: 'Empty', input: [], output: [] },
  { name: 'Notify', input: ['note t:note'] },
  { name: 'Lock', input: ['door t:door'], output: ['label t:label'] },
  { name: 'Unlock', input: ['door t:door'], output: ['label t:label'] },
  { name: 'Add', rpc: true, input: ['a xs:int', 'b xs:int'], output: ['sum xs:long'] },
];

const message = (name, parts) =>
  `<w:message name="${name}">${parts
    .map((part) => part.split(' '))
    .map(([key, of]) => `<w:part name="${key}" ${of.startsWith('xs:') ? 'type' : 'element'}="${of}"/>`)
    .join('')}</w:message>`;

const abstract = ({ name, output, secured }) =>
  `<w:operation name="${name}"><w:input message="t:${name}In"/>${output ? `<w:output message="t:${name}Out"/>` : ''}${
    secured ? '<w:fault name="Refused" message="t:Refused"/>' : ''
  }</w:operation>`;

function binding(soap) {
  const bound = ({ name, output, rpc, secured }) => {
    const body = `<${soap}:body use="literal"${rpc ? ' namespace="urn:desk"' : ''}/>`;
    const header = (part) => (secured ? `<${soap}:header message="t:Headers" part="${part}" use="literal"/>` : '');
    return `<w:operation name="${name}">
      <${soap}:operation soapAction="urn:desk#${name}" style="${rpc ? 'rpc' : 'document'}"/>
      <w:input>${body}${header('session')}</w:input>${output ? `<w:output>${body}${header('quota')}</w:output>` : ''}
      ${secured ? `<w:fault name="Refused"><${soap}:fault name="Refused" use="literal"/></w:fault>` : ''}</w:operation>`;
  };
  return `<w:binding name="${soap}" type="t:Desk"><${soap}:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    ${OPERATIONS.map(bound).join('')}</w:binding>`;
}

const port = (soap) =>
  `<w:port name="${soap}" binding="t:${soap}"><${soap}:address location="http://127.0.0.1:9/"/></w:port>`;

/** One operation of each style, in both versions of SOAP. `Lock` and `Unlock` differ only in their action. */
export const desk = await loadWsdl({
  xml: `<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
      xmlns:soap11="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/"
      xmlns:t="urn:desk" targetNamespace="urn:desk">
    <w:types><xs:schema targetNamespace="urn:desk" elementFormDefault="qualified">
      ${element('Wrapped', 'text string')}${element('WrappedResponse', 'text string')}
      ${element('Session', 'id long')}${element('Quota', 'left int')}${element('Refused', 'code long')}
      <xs:element name="count" type="xs:int"/><xs:element name="label" type="xs:string"/>
      <xs:element name="note" type="xs:string"/><xs:element name="door" type="xs:string"/>
    </xs:schema></w:types>
    ${OPERATIONS.map(({ name, input, output }) => message(`${name}In`, input) + message(`${name}Out`, output ?? [])).join('')}
    ${message('Headers', ['session t:Session', 'quota t:Quota'])}${message('Refused', ['detail t:Refused'])}
    <w:portType name="Desk">${OPERATIONS.map(abstract).join('')}</w:portType>
    ${binding('soap11')}${binding('soap12')}
    <w:service name="Desk">${port('soap11')}${port('soap12')}</w:service></w:definitions>`,
});

export const deskHandlers = {
  Wrapped: ({ text }) => ({ text }),
  Bare: (count) => `bare ${count}`,
  Pair: ({ count, label }) => ({ label: label.toUpperCase(), count: count + 1 }),
  Empty: () => undefined,
  Notify: () => undefined,
  Lock: (door) => `locked ${door}`,
  Unlock: (door) => `unlocked ${door}`,
  Add: ({ a, b }) => ({ sum: a + b }),
};

export const BODIES = {
  Wrapped: '<Wrapped xmlns="urn:desk"><text>hello</text></Wrapped>',
  Bare: '<count xmlns="urn:desk">7</count>',
  Pair: '<count xmlns="urn:desk">7</count><label xmlns="urn:desk">seven</label>',
  Empty: '',
  Notify: '<note xmlns="urn:desk">hello</note>',
  Lock: '<door xmlns="urn:desk">front</door>',
  Unlock: '<door xmlns="urn:desk">front</door>',
  Add: '<d:Add xmlns:d="urn:desk"><a>2</a><b>3</b></d:Add>',
};

/** An element as `{namespace}name=content`, whatever its prefixes. */
export const outline = (node) =>
  `${node.namespace && `{${node.namespace}}`}${node.name}=${
    node.elements().length > 0 ? `[${node.elements().map(outline).join(' ')}]` : node.text
  }`;
