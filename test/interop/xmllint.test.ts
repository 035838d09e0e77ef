import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient, createServer, loadWsdl, SoapFault, LocalTransport } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { handlers, order, ORDERS_WSDL } from '../support/orders.js';
import { run, temporaryFolder, withPeers } from '../support/peers.js';
import { ENVELOPE } from '../support/soap.js';
import { entry, ledgerFile } from './ledger/entry.js';

const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const element = (name, type, rest = '') => `<xs:element name="${name}" type="${type}" ${rest}/>`;
const type = (name, ...members) =>
  `<xs:complexType name="${name}"><xs:sequence>${members.join('')}</xs:sequence></xs:complexType>`;
const OPTIONAL = 'minOccurs="0"';
const LOCAL = 'form="unqualified"';

const FAULT_TYPES = {
  '1.1': type(
    'Fault',
    element('faultcode', 'xs:QName', LOCAL),
    element('faultstring', 'xs:string', LOCAL),
    element('faultactor', 'xs:anyURI', `${LOCAL} ${OPTIONAL}`),
    element('detail', 's:Declared', `${LOCAL} ${OPTIONAL}`),
  ),
  '1.2':
    type(
      'Fault',
      element('Code', 's:Code'),
      element('Reason', 's:Reason'),
      element('Role', 'xs:anyURI', OPTIONAL),
      element('Detail', 's:Declared', OPTIONAL),
    ) +
    type('Code', element('Value', 'xs:QName'), element('Subcode', 's:Code', OPTIONAL)) +
    type('Reason', element('Text', 's:Text')) +
    `<xs:complexType name="Text"><xs:simpleContent><xs:extension base="xs:string">
      <xs:anyAttribute namespace="http://www.w3.org/XML/1998/namespace" processContents="skip"/>
    </xs:extension></xs:simpleContent></xs:complexType>`,
};

/** Stricter than SOAP's own schemas, which let pass whatever a header, a body or a detail holds. */
const envelopeSchema = (version, namespace) => `
  <xs:schema ${XS} xmlns:s="${ENVELOPE[version]}" targetNamespace="${ENVELOPE[version]}" elementFormDefault="qualified">
    <xs:import namespace="${namespace}" schemaLocation="contract.xsd"/>
    ${element('Envelope', 's:Envelope')}${element('Fault', 's:Fault')}${FAULT_TYPES[version]}
    ${type('Envelope', element('Header', 's:Declared', OPTIONAL), element('Body', 's:Declared'))}
    ${type('Declared', '<xs:any processContents="strict"/>')}
  </xs:schema>`;

/** Validates envelopes by the schema as it stands in the WSDL's text. It rejects with what xmllint finds. */
function validator(wsdl, version) {
  const cwd = temporaryFolder();
  const [schema, namespace] = /<xs:schema targetNamespace="(.*?)"[^]*<\/xs:schema>/.exec(readFileSync(wsdl, 'utf8'));
  writeFileSync(
    join(cwd, 'contract.xsd'),
    schema.replace('<xs:schema', `$& ${XS} xmlns:t="${namespace}" xmlns:tns="${namespace}"`),
  );
  writeFileSync(join(cwd, 'envelope.xsd'), envelopeSchema(version, namespace));
  return (input) => run('xmllint', ['--nonet', '--noout', '--schema', 'envelope.xsd', '-'], { cwd, input });
}

/** The request and the response of one call, be it a value or a fault. */
async function envelopesOf({ wsdl, handlers, operation, input, headers }, version) {
  const contract = await loadWsdl(wsdl);
  const transport = new LocalTransport(createServer({ contract, handlers, onError() {} }));
  let response;
  const onFault = (_, context) => ((response = context.xml), 'handled');
  const reply = await createClient({ contract, transport, version, keepXml: true }).call(operation, input, {
    headers,
    onFault,
  });
  return [reply.requestXml, response ?? reply.xml];
}

const ordering = (operation, input) => ({ wsdl: ORDERS_WSDL, handlers, operation, input });
const booking = (Book, changes = {}) => ({
  wsdl: ledgerFile('ledger.wsdl'),
  handlers: { Book },
  operation: 'Book',
  input: { entry: { ...entry, ...changes } },
  headers: { Session: { user: 'Zoë' } },
});
const echo = ({ entry }, { responseHeaders }) => ((responseHeaders.Quota = { left: 1, user: '' }), { seen: '', entry });
const throwing = (error) => () => Promise.reject(error);

const CALLS = [
  ['an order', ordering('EchoOrder', { order }), 'EchoOrderResponse'],
  [
    'keys in another order',
    ordering('EchoOrder', { order: Object.fromEntries(Object.entries(order).reverse()) }),
    'EchoOrderResponse',
  ],
  ['a declared fault', ordering('GetOrder', { id: -(2n ** 63n) }), 'OrderNotFound'],
  ['headers, a derived type, nil and bytes', booking(echo), 'Quota'],
  ['numbers that JavaScript prints otherwise', booking(echo, { id: 1e15, amount: 1e21, rate: -Infinity }), '-INF'],
  [
    'a tiny decimal, a date and line ends',
    booking(echo, { amount: 1e-7, booked: new Date(0), memo: '\r\n' }),
    '1970-01-01',
  ],
  [
    'subcodes and a role',
    booking(throwing(new SoapFault({ code: 'Client.A', subcodes: ['{urn:x}B'], message: '<', role: 'urn:desk' }))),
    'urn:desk',
  ],
  ['a code of its own', booking(throwing(new SoapFault({ code: '{urn:x}Busy', message: '' }))), 'Busy'],
  ['an unexpected error', booking(throwing(new Error('Out of ink'))), 'Fault'],
];

withPeers('libxml2-utils')('xmllint', () => {
  describe.each(['1.1', '1.2'])('in SOAP %s', (version) => {
    test.for(CALLS)('validates the request and the response for %s', async ([, call, mark]) => {
      const envelopes = await envelopesOf(call, version);
      expect(envelopes[1]).toContain(mark);
      for (const xml of envelopes) await validator(call.wsdl, version)(xml);
    });

    test('refuses a body, a header or a detail that is spoilt', async () => {
      const [, booked] = await envelopesOf(booking(echo), version);
      const [, fault] = await envelopesOf(ordering('GetOrder', { id: 404 }), version);
      const validate = validator(ledgerFile('ledger.wsdl'), version);
      await expect(validate(booked.replace(entry.amount, '1e3'))).rejects.toThrow("'1e3' is not a valid");
      await expect(validate(booked.replace('left>1<', 'left>one<'))).rejects.toThrow("'one' is not a valid");
      await expect(validator(ORDERS_WSDL, version)(fault.replace('>404<', '>lost<'))).rejects.toThrow(
        "'lost' is not a valid",
      );
    });
  });
});
