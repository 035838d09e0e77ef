import { loadWsdl } from 'soapwright';
import { sampleXml } from 'soapwright/tools';
import { expect, test } from 'vitest';
import { getOrder, orders, ORDERS_WSDL } from '../support/orders.js';
import { envelope } from '../support/soap.js';
import { soapwright } from './command.js';
import { echoWsdl, fileOf, VARIED } from './contracts.js';

const validate = (input, wsdl = ORDERS_WSDL, ...flags) => soapwright(['validate', wsdl, '-', ...flags], { input });

const request = await sampleXml(orders, 'EchoOrder');
const fault = await sampleXml(orders, 'GetOrder', { fault: 'OrderNotFound' });

test.for([
  ['request of EchoOrder', request],
  ['request of GetOrder', getOrder(1, { version: '1.2' })],
  ['response of GetOrder', await sampleXml(orders, 'GetOrder', { response: true })],
  ['fault', fault],
  ['element', '<GetOrder xmlns="urn:example:orders"><id>1</id></GetOrder>'],
  ['request of EchoOrder', Buffer.from(`\uFEFF${request.replace('UTF-8', 'UTF-16')}`, 'utf16le')],
  ['request of EchoOrder', Buffer.from(request.replace('UTF-8', 'ISO-8859-1').replace('>note<', '>é<'), 'latin1')],
])('accepts a %s (%#)', async ([taken, xml]) => {
  expect(await validate(xml)).toEqual({ code: 0, stdout: `stdin is a valid ${taken}\n`, stderr: '' });
});

test('lists every problem with its line and path', async () => {
  const wrong = request.replace('01-15', '02-30').replace(' number="1"', '').replace('quantity>1', 'quantity>two');
  const file = fileOf(`\r\n${wrong.replaceAll('\n', '\r\n')}`, 'wrong.xml');
  const { code, stdout, stderr } = await soapwright(['validate', ORDERS_WSDL, file]);
  expect(stdout.replaceAll(file, 'FILE').split('\n')).toEqual([
    'FILE:8: EchoOrder/order/placed: expected xs:dateTime, got "2026-02-30T09:30:00Z"',
    'FILE:15: EchoOrder/order/line[1]/@number: expected this attribute, got none',
    'FILE:18: EchoOrder/order/line[1]/quantity: expected xs:int, got "two"',
    '',
  ]);
  expect([code, stderr]).toEqual([4, `soapwright: ${file} is not a valid request of EchoOrder: 3 problems.\n`]);
});

test.for([
  [request.replace('</ns1:note>', '</ns1:nota>'), /^stdin:13: .*line 13, column/],
  [Buffer.from(request.replace('>note<', '>é<'), 'latin1'), /^stdin:13: .*not valid UTF-8/],
  ['', /^stdin:1: /],
  ['<html/>', /Expected a SOAP Envelope, got <html>/],
  [request.replace('</soap:Body>', '$&\n<soap:Body/>'), /^stdin:\d\d: Envelope: .*a second Body\n/],
  [envelope('\n<GetOrder/>'), /^stdin:2: Body: expected <\{urn:example:orders\}GetOrder>, got <GetOrder>/],
  [envelope('<Other/>'), /expected an operation's request or response, got <Other>/],
  [fault.replace('id>1<', 'id>x<'), /OrderNotFound\/id: expected xs:long/],
  [fault.replaceAll('faultcode', 'code'), /Fault: expected <faultcode>, got none/],
  ['<GetOrder xmlns="urn:example:orders">\n<id/></GetOrder>', /^stdin:2: GetOrder\/id: /],
])('refuses a wrong message (%#)', async ([xml, problem]) => {
  expect(await validate(xml)).toMatchObject({ code: 4, stdout: expect.stringMatching(problem) });
});

test('--operation and --wsdl-port narrow what is accepted', async () => {
  expect((await validate(request, ORDERS_WSDL, '--operation', 'GetOrder')).stdout).toMatch(
    /expected <.*GetOrder> or <.*GetOrderResponse>, got <.*EchoOrder>/,
  );
  expect((await validate(request, ORDERS_WSDL, '--wsdl-port', 'OrdersSoap12')).stdout).toContain(
    'expected SOAP 1.2, got SOAP 1.1',
  );
});

const element = (name, text) => `\n<${name} xmlns="urn:t">${text}</${name}>`;
const encoded = await sampleXml(await loadWsdl({ xml: VARIED }), 'Sort');

test.for([
  [
    'Balance',
    envelope(element('account', 'a'), { header: element('ticket', 'x') + element('ticket', 1) }),
    ['2 ticket', '3 Header'],
  ],
  [
    'Swap',
    envelope(element('left', 'x') + element('right', 'y') + element('more', '')),
    ['2 left', '3 right', '4 Body'],
  ],
  ['Sort', encoded, []],
  ['Sort', encoded.replace('>1<', '>x<'), [expect.stringMatching(/^6 Sort\/numbers/)]],
])('checks headers, parts and SOAP encoding: %s (%#)', async ([operation, xml, places]) => {
  const verdict = JSON.parse((await validate(xml, fileOf(VARIED), '--json')).stdout);
  expect(verdict).toMatchObject({ valid: places.length === 0, kind: 'request', operation });
  expect(verdict.problems.map(({ line, path }) => `${line} ${path}`)).toEqual(places);
});

test('checks identity constraints', async () => {
  const wsdl = echoWsdl(`<xs:element name="root">
    <xs:complexType><xs:sequence><xs:element name="id" type="xs:int" maxOccurs="9"/></xs:sequence></xs:complexType>
    <xs:unique name="once"><xs:selector xpath="t:id"/><xs:field xpath="."/></xs:unique></xs:element>`);
  const verdict = (second) => validate(envelope(element('root', `<id>1</id>\n<id>${second}</id>`)), wsdl);
  expect(await verdict('01')).toMatchObject({ code: 4, stdout: expect.stringMatching(/^stdin:3: root\/id\[2\]: /) });
  expect((await verdict('2')).code).toBe(0);
});

test("with a WSDL alone it lists the contract's warnings, which describe counts", async () => {
  const wsdl = echoWsdl('<xs:element name="root" type="xs:int"/>\n<xs:elemnt name="other"/>');
  const { code, stdout, stderr } = await soapwright(['validate', wsdl]);
  expect(stdout.replace(wsdl, 'FILE')).toMatch(/^FILE:5: .*elemnt.*\n$/);
  expect([code, stderr]).toEqual([4, 'soapwright: The contract S has 1 warning.\n']);
  expect((await soapwright(['describe', wsdl])).stdout).toContain('The contract has 1 warning.');
  const clean = await soapwright(['validate', ORDERS_WSDL, '--json']);
  expect([clean.code, JSON.parse(clean.stdout)]).toEqual([0, { valid: true, kind: 'contract', warnings: [] }]);
});

test('a missing file or a defective contract is a failure, not a verdict', async () => {
  expect(await soapwright(['validate', ORDERS_WSDL, 'absent.xml'])).toMatchObject({ code: 1, stdout: '' });
  expect(await validate(envelope(element('broken', '')), fileOf(VARIED))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Missing'),
  });
});
