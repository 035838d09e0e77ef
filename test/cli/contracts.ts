// Contracts that show what the orders contract does not.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { wsdlOf } from '../support/soap.js';
import { folderWith } from './command.js';

export const fileOf = (content, name = 'service.wsdl') => join(folderWith({ [name]: content }), name);

/** The path of a WSDL whose operation `Echo` takes and gives the element `root` of this schema. */
export const echoWsdl = (schema) => fileOf(wsdlOf(schema));

/** The operation `run`, which books in one port and cancels in the other. */
export const SAME_NAME_PORTS = fileURLToPath(new URL('same-name-ports.wsdl', import.meta.url));

const LITERAL = '<soap:body use="literal"/>';
const ENCODED =
  '<soap:body use="encoded" namespace="urn:t" encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"/>';
const withHeader = (part) => `${LITERAL}<soap:header message="t:Headers" part="${part}" use="literal"/>`;
const both = (binding) => `<w:input>${binding}</w:input><w:output>${binding}</w:output>`;
const bound = (name, style, content) =>
  `<w:operation name="${name}"><soap:operation soapAction="urn:t#${name}" style="${style}"/>${content}</w:operation>`;
const declared = (name, input, output, documentation = '') =>
  `<w:operation name="${name}"><w:documentation>${documentation}</w:documentation>
     <w:input message="t:${input}"/>${output ? `<w:output message="t:${output}"/>` : ''}</w:operation>`;

export const MARKUP = '</script><img src=x onerror="document.title=1"> & <blink>bold</blink>';

/** Headers, a one-way operation, two parts, SOAP encoding, an attachment, a defect, and markup in documentation. */
export const VARIED = `<?xml version="1.0" encoding="UTF-8"?>
<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:mime="http://schemas.xmlsoap.org/wsdl/mime/" xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
  <w:types><xs:schema targetNamespace="urn:t" elementFormDefault="qualified">
    <xs:import namespace="http://schemas.xmlsoap.org/soap/encoding/"/>
    ${['ticket', 'quota', 'balance', 'left', 'right'].map((name) => `<xs:element name="${name}" type="xs:long"/>`).join('')}
    ${['account', 'event', 'scan'].map((name) => `<xs:element name="${name}" type="xs:string"/>`).join('')}
    <xs:element name="broken" type="t:Missing"/>
    <xs:complexType name="Longs"><xs:complexContent><xs:restriction base="enc:Array">
      <xs:attribute ref="enc:arrayType" w:arrayType="xs:long[]"/></xs:restriction></xs:complexContent></xs:complexType>
    <xs:complexType name="Link"><xs:sequence>
      <xs:element name="next" type="t:Link" nillable="true" form="unqualified"/></xs:sequence></xs:complexType>
  </xs:schema></w:types>
  ${['account', 'balance', 'event', 'broken', 'scan'].map((name) => `<w:message name="${name}"><w:part name="body" element="t:${name}"/></w:message>`).join('')}
  <w:message name="Headers"><w:part name="ticket" element="t:ticket"/><w:part name="quota" element="t:quota"/></w:message>
  <w:message name="Pair"><w:part name="left" element="t:left"/><w:part name="right" element="t:right"/></w:message>
  <w:message name="Numbers"><w:part name="numbers" type="t:Longs"/></w:message>
  <w:message name="Chain"><w:part name="link" type="t:Link"/></w:message>
  <w:message name="Picture"><w:part name="body" element="t:balance"/><w:part name="picture" type="xs:base64Binary"/></w:message>
  <w:portType name="P">
    ${declared('Balance', 'account', 'balance', 'What is left in the café’s account.')}
    ${declared('Notify', 'event', '', `<![CDATA[${MARKUP}]]>`)}
    ${declared('Swap', 'Pair', 'Pair')}${declared('Sort', 'Numbers', 'Numbers')}${declared('Follow', 'Chain', 'Chain')}
    ${declared('Scan', 'scan', 'Picture')}${declared('Break', 'broken', 'balance')}
  </w:portType>
  <w:binding name="B" type="t:P"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    ${bound('Balance', 'document', `<w:input>${withHeader('ticket')}</w:input><w:output>${withHeader('quota')}</w:output>`)}
    ${bound('Notify', 'document', `<w:input>${LITERAL}</w:input>`)}${bound('Swap', 'document', both(LITERAL))}
    ${bound('Sort', 'rpc', both(ENCODED))}${bound('Follow', 'rpc', both(ENCODED))}${bound('Break', 'document', both(LITERAL))}
    ${bound(
      'Scan',
      'document',
      `<w:input>${LITERAL}</w:input><w:output><mime:multipartRelated>
        <mime:part><soap:body use="literal" parts="body"/></mime:part>
        <mime:part><mime:content part="picture" type="image/png"/></mime:part></mime:multipartRelated></w:output>`,
    )}
  </w:binding>
  <w:service name="Varied"><w:documentation><![CDATA[${MARKUP}]]></w:documentation>
    <w:port name="Port" binding="t:B"><soap:address location="http://service.invalid/"/></w:port></w:service>
</w:definitions>`;
