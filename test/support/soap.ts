import { createServer, HttpTransport, loadWsdl, parseXml } from 'soapwright';
import { onTestFinished } from 'vitest';

export const ENVELOPE = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};

/** An envelope whose prefix is `s`, with `xsi`, `xsd` and `enc` declared too. */
export const envelope = (body, { version = '1.1', header = '', encoded = false } = {}) => {
  const encoding =
    version === '1.1' ? 'http://schemas.xmlsoap.org/soap/encoding/' : 'http://www.w3.org/2003/05/soap-encoding';
  return (
    `<s:Envelope xmlns:s="${ENVELOPE[version]}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ` +
    `xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:enc="${encoding}"${encoded ? ` s:encodingStyle="${encoding}"` : ''}>` +
    `${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body></s:Envelope>`
  );
};

/** Posts to `server.handle`, and gives the status, headers and text of the answer. */
export async function post(server, content, headers = {}) {
  const all = { 'content-type': 'text/xml', ...headers };
  const response = await server.handle({ header: (name) => all[name], content });
  return { status: response.status, headers: response.headers, text: await response.text() };
}

/** The Body's children in an envelope's text. */
export const bodyOf = (text) => parseXml(text).elements('Body')[0].elements();

/** The code, without its prefix, and the message of the fault in an envelope's text. */
export function faultOf(text) {
  const [fault] = bodyOf(text);
  if (fault?.name !== 'Fault') throw new Error(`Expected a fault, got ${text}`);
  const code = fault.elements('faultcode')[0] ?? fault.elements('Code')[0].elements('Value')[0];
  const message = fault.elements('faultstring')[0] ?? fault.elements('Reason')[0].elements()[0];
  return { code: code.text.replace(/^.*:/, ''), message: message.text };
}

/** Starts a server on a free loopback port, until the test ends. */
export async function listen(options, transportOptions = {}) {
  const transport = new HttpTransport({ port: 0, ...transportOptions });
  const server = createServer({ ...options, transport });
  await server.start();
  onTestFinished(() => server.stop());
  return { server, url: transport.url };
}

/** A document/literal WSDL in `urn:t`, whose operation `Echo` takes and gives the element `root` of this schema. */
export const wsdlOf = (schema, { attributes = 'elementFormDefault="qualified"', others = '' } = {}) => `
<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
  <w:types><xs:schema targetNamespace="urn:t" ${attributes}>${schema}</xs:schema>${others}</w:types>
  <w:message name="M"><w:part name="body" element="t:root"/></w:message>
  <w:portType name="P"><w:operation name="Echo"><w:input message="t:M"/><w:output message="t:M"/></w:operation></w:portType>
  <w:binding name="B" type="t:P"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <w:operation name="Echo"><soap:operation soapAction="urn:t#Echo"/>
      <w:input><soap:body use="literal"/></w:input><w:output><soap:body use="literal"/></w:output></w:operation>
  </w:binding>
  <w:service name="S"><w:port name="Port" binding="t:B"><soap:address location="http://127.0.0.1:9/"/></w:port></w:service>
</w:definitions>`;

export const contractOf = (schema, options?) => loadWsdl({ xml: wsdlOf(schema, options) });
