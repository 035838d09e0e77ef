// One operation each of Exchange and of an ONVIF device, cut down. Like the real contracts, they give no address.
function wsdl({ namespace, soap, operation, schemas, header = '' }) {
  return `<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
      xmlns:soap="http://schemas.xmlsoap.org/wsdl/${soap}/" xmlns:m="${namespace}" xmlns:t="${EWS}/types"
      targetNamespace="${namespace}">
    <w:types>${schemas}</w:types>
    <w:message name="In">
      <w:part name="body" element="m:${operation}"/>${header && `<w:part name="header" element="${header}"/>`}
    </w:message>
    <w:message name="Out"><w:part name="body" element="m:${operation}Response"/></w:message>
    <w:portType name="Port">
      <w:operation name="${operation}"><w:input message="m:In"/><w:output message="m:Out"/></w:operation>
    </w:portType>
    <w:binding name="Binding" type="m:Port"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <w:operation name="${operation}"><soap:operation soapAction="${namespace}/${operation}"/>
        <w:input>
          <soap:body use="literal" parts="body"/>${header && '<soap:header message="m:In" part="header" use="literal"/>'}
        </w:input>
        <w:output><soap:body use="literal"/></w:output>
      </w:operation>
    </w:binding>
  </w:definitions>`;
}

const EWS = 'http://schemas.microsoft.com/exchange/services/2006';
const DEVICE = 'http://www.onvif.org/ver10/device/wsdl';

const schema = (namespace, ...elements) =>
  `<xs:schema targetNamespace="${namespace}" elementFormDefault="qualified">${elements.join('')}</xs:schema>`;
const element = (name, child, attribute) => `<xs:element name="${name}"><xs:complexType>
    <xs:sequence>${child ? `<xs:element name="${child}" type="xs:string"/>` : ''}</xs:sequence>
    ${attribute ? `<xs:attribute ${attribute} use="required"/>` : ''}
  </xs:complexType></xs:element>`;

export const EXCHANGE_WSDL = wsdl({
  namespace: `${EWS}/messages`,
  soap: 'soap',
  operation: 'ResolveNames',
  header: 't:RequestServerVersion',
  schemas:
    schema(`${EWS}/types`, element('RequestServerVersion', '', 'name="Version" type="xs:string"')) +
    schema(
      `${EWS}/messages`,
      element('ResolveNames', 'UnresolvedEntry', 'name="ReturnFullContactData" type="xs:boolean"'),
      element('ResolveNamesResponse', 'EmailAddress'),
    ),
});

export const DEVICE_WSDL = wsdl({
  namespace: DEVICE,
  soap: 'soap12',
  operation: 'GetDeviceInformation',
  schemas: schema(DEVICE, element('GetDeviceInformation'), element('GetDeviceInformationResponse', 'Manufacturer')),
});
