import { loadWsdl, wsAddressing } from 'soapwright';
import { sampleXml } from 'soapwright/tools';
import { expect, test } from 'vitest';
import { getOrder, handlers, orders, ORDERS_WSDL } from '../support/orders.js';
import { bodyOf, envelope } from '../support/soap.js';
import { caller } from './caller.js';
import { soapwright } from './command.js';
import { echoWsdl, fileOf, SAME_NAME_PORTS, VARIED } from './contracts.js';

const TEXT = echoWsdl.bind(undefined, '<xs:element name="root" type="xs:string"/>');
const written = envelope("\n<!-- kept --><root xmlns='urn:t'><![CDATA[<é>]]></root >");
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n${written}`;

test.for([
  ['UTF-8 with a BOM', Buffer.from(`\uFEFF${declared('utf-8')}`)],
  ['UTF-16', Buffer.from(`\uFEFF${declared('utf-16')}`, 'utf16le')],
  ['Latin-1', Buffer.from(declared('iso-8859-1'), 'latin1')],
])('an envelope in %s is sent as it is written', async ([, bytes]) => {
  const { call, seen } = await caller(TEXT(), { Echo: (text) => text });
  expect(await call(['Echo', fileOf(bytes, 'request.xml')])).toEqual({ code: 0, stdout: '"<é>"\n', stderr: '' });
  expect(seen[0].xml).toBe(declared('UTF-8'));
});

test('what sample prints can be piped in, and its SOAP version is used', async () => {
  const { call, seen } = await caller(ORDERS_WSDL, handlers);
  const { stdout: input } = await soapwright(['sample', ORDERS_WSDL, 'EchoOrder', '--soap', '1.2']);
  expect(JSON.parse((await call(['EchoOrder'], { input })).stdout).order.status).toBe('open');
  expect(seen[0].request.header('content-type')).toMatch(
    /^application\/soap\+xml.*action="urn:example:orders#EchoOrder"/,
  );
});

test("the body's element alone is put into an envelope, beside --soap-headers", async () => {
  const { call } = await caller(fileOf(VARIED), {
    Balance: (account, { headers }) => headers.ticket + BigInt(account),
  });
  const { stdout } = await call(['Balance', '<account xmlns="urn:t">1</account>', '--soap-headers', '{"ticket": 2}']);
  expect(stdout).toBe('"3"\n');
});

test("the answer to a file's own MessageID is taken", async () => {
  const using = '<a:UsingAddressing xmlns:a="http://www.w3.org/2006/05/addressing/wsdl" w:required="true"/>$&';
  const wsdl = fileOf(VARIED.replace('<soap:binding ', using));
  const { call } = await caller(wsdl, { Balance: () => 5 }, { middleware: [wsAddressing()] });
  const input = await sampleXml(await loadWsdl(wsdl), 'Balance');
  expect(await call(['Balance'], { input })).toEqual({ code: 0, stdout: '"5"\n', stderr: '' });
});

test.for([
  [getOrder('x'), [], 4, 'standard input:1: GetOrder/id: expected xs:long'],
  [await sampleXml(orders, 'EchoOrder'), [], 4, 'got <{urn:example:orders}EchoOrder>'],
  [await sampleXml(orders, 'GetOrder', { response: true }), [], 4, 'expected a request, got a response'],
  ['<a>\n<b></a>', ['--writing', 'lax'], 4, /Cannot read standard input as XML: .*line 2/],
  [getOrder(1), ['--soap', '1.2'], 2, 'leave --soap out'],
  [getOrder(1), ['--wsdl-port', 'OrdersSoap12'], 4, 'does not bind GetOrder to that version'],
  [getOrder(1), ['--soap-headers', '{}'], 2, 'leave --soap-headers out'],
])('nothing is sent for XML that does not fit (%#)', async ([input, flags, code, message]) => {
  const { call, seen } = await caller(ORDERS_WSDL, handlers);
  const ended = await call(['GetOrder', ...flags], { input });
  expect([ended.code, seen]).toEqual([code, []]);
  expect(ended.stderr).toMatch(message);
});

test.for([getOrder('x'), '{"id": "x"}'])('--writing lax sends what breaks the contract (%#)', async (input) => {
  const { call, seen } = await caller(ORDERS_WSDL, handlers);
  expect((await call(['GetOrder', '--writing', 'lax'], { input })).code).toBe(3);
  expect(seen[0].xml).toContain('>x<');
});

test('where ports share a name, XML chooses its port, and JSON takes the first with a warning', async () => {
  const { call, seen } = await caller(SAME_NAME_PORTS, { run() {} });
  expect((await call(['run', '<Cancel xmlns="urn:case"><seat>1</seat></Cancel>'])).stderr).toBe('');
  expect((await call(['run', '{"seat": "1"}', '--wsdl-port', 'Cancel'])).stderr).toBe('');
  const warning =
    'soapwright: warning: run differs between the ports Book, Cancel. Book was taken: choose one with --wsdl-port.\n';
  expect((await call(['run', '{"seat": "1"}'])).stderr).toBe(warning);
  expect((await soapwright(['sample', SAME_NAME_PORTS, 'run'])).stderr).toBe(warning);
  expect(seen.map(({ xml }) => bodyOf(xml)[0].name)).toEqual(['Cancel', 'Cancel', 'Book']);
});
