import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import {
  Attachment,
  basicAuth,
  createClient,
  createServer,
  defineService,
  loadWsdl,
  LocalTransport,
  SoapFault,
  xs,
} from 'soapwright';
import { JsonSerializer, PathDispatcher } from 'soapwright/json';
import { describe, expect, test } from 'vitest';
import { jsonServer, postJson } from '../../support/json.js';
import { order, orders } from '../../support/orders.js';
import { wsdlOf } from '../../support/soap.js';

const ORDER = { ...order, id: String(order.id) };
const echoing = (options?) => jsonServer({ contract: orders, handlers: { EchoOrder: (value) => value }, ...options });

/** A server whose operation `Echo` takes and gives `{ value }` of one type. */
const serverOf = (type, Echo = (input) => input, options?) =>
  jsonServer({
    contract: defineService({
      name: 'T',
      namespace: 'urn:t',
      operations: { Echo: { input: { value: type }, output: { value: type }, faults: { Refused: { id: xs.long } } } },
    }),
    handlers: { Echo },
    ...options,
  });

test('a handler gets the same value from JSON as from SOAP', async () => {
  const seen = [];
  const options = { contract: orders, handlers: { EchoOrder: (value) => (seen.push(value), value) } };
  await createClient({ contract: orders, transport: new LocalTransport(createServer(options)) }).call('EchoOrder', {
    order,
  });
  const { status, headers, json } = await postJson(jsonServer(options), '/EchoOrder', { order: ORDER });
  expect(seen).toEqual([{ order }, { order }]);
  expect([status, headers['content-type'], json]).toEqual([200, 'application/json', { order: ORDER }]);
});

describe('a value', () => {
  test.for([
    ['long', '9223372036854775807', '"9223372036854775807"'],
    ['long', '"-9223372036854775808"', '"-9223372036854775808"'],
    ['long', '7', '"7"'],
    ['long', '9.007199254740993e15', '"9007199254740993"'],
    ['integer', '123456789012345678901234567890', '"123456789012345678901234567890"'],
    ['decimal', '12345678901234567890.10', '"12345678901234567890.10"'],
    ['decimal', '0.1000000000000000000001', '"0.1000000000000000000001"'],
    ['decimal', '1.10', '"1.10"'],
    ['decimal', '1e-7', '"0.0000001"'],
    ['decimal', '7', '"7"'],
    ['int', '7.0', '7'],
    ['int', '"7"', '7'],
    ['double', '1.5e-7', '1.5e-7'],
    ['double', '"-INF"', '"-INF"'],
    ['double', '"NaN"', '"NaN"'],
    ['base64Binary', '"AP+A"', '"AP+A"'],
    ['hexBinary', '"ABCD"', '"ABCD"'],
    ['hexBinary', '"AP+A"', '"AP+A"'],
    ['string', '"<a>&\\r\\n\\ud83e\\uddfc"', '"<a>&\\r\\n🧼"'],
  ])('of xs:%s, sent as %s, comes back as %s', async ([type, sent, answered]) => {
    expect((await postJson(serverOf(xs[type]), '/Echo', `{"value": ${sent}}`)).text).toBe(`{"value":${answered}}`);
  });

  test.for([
    ['long', '9223372036854775808'],
    ['long', '1.5'],
    ['long', '1.0000000000000000001'],
    ['int', '2147483647.0000000001'],
    ['double', '1e999'],
    ['string', '12345678901234567890'],
    ['string', '"\\u0000"'],
    ['string', 'null'],
    ['boolean', '[true]'],
    ['base64Binary', '"not base64!"'],
  ])('of xs:%s cannot be %s', async ([type, sent]) => {
    const { status, json } = await postJson(serverOf(xs[type]), '/Echo', `{"value": ${sent}}`);
    expect([status, json.issues]).toEqual([400, [{ path: 'Echo/value', reason: expect.any(String) }]]);
  });

  test('keeps its digits where a lax server takes a number for text', async () => {
    const { json } = await postJson(
      serverOf(xs.string, undefined, { validation: 'lax' }),
      '/Echo',
      '{"value": 12345678901234567890.10}',
    );
    expect(json).toEqual({ value: '12345678901234567890.10' });
  });

  test('keeps its digits in an array', async () => {
    const { json } = await postJson(serverOf(xs.long.array()), '/Echo', '{"value": [1, 9007199254740993]}');
    expect(json).toEqual({ value: ['1', '9007199254740993'] });
  });

  test("is mapped by the server's scalars for the handler only", async () => {
    const scalars = {
      decimal: { read: (text) => ({ cents: text.replace('.', '') }), write: ({ cents }) => `${cents}.0` },
    };
    const { json } = await postJson(serverOf(xs.decimal, undefined, { scalars }), '/Echo', { value: '1.25' });
    expect(json).toEqual({ value: '125.0' });
  });

  test('is answered in the form of its type', async () => {
    const server = serverOf(xs.date, () => ({ value: new Date('2026-03-01T00:00:00Z') }));
    expect((await postJson(server, '/Echo', { value: '2026-01-01' })).json.value).toMatch(/^2026-03-01Z?$/);
  });

  test('may be answered with an Attachment for bytes', async () => {
    const server = serverOf(xs.base64Binary, () => ({
      value: new Attachment({ content: Readable.from([Buffer.from('abc')]) }),
    }));
    expect((await postJson(server, '/Echo', { value: '' })).json).toEqual({ value: 'YWJj' });
  });
});

describe('a request', () => {
  test('with bad values gets a problem with every issue', async () => {
    const line = [ORDER.line[0], { ...ORDER.line[0], quantity: 'two' }];
    const { status, headers, json } = await postJson(echoing(), '/EchoOrder', {
      order: { ...ORDER, status: 'lost', line },
    });
    expect([status, headers['content-type']]).toEqual([400, 'application/problem+json']);
    expect(json).toMatchObject({ title: 'Bad Request', status: 400, fault: { code: 'Client' } });
    expect(json.issues.map(({ path }) => path)).toEqual(['EchoOrder/order/status', 'EchoOrder/order/line[2]/quantity']);
  });

  test.for([
    ['{\n "order": ]', 'Expected a value, got "]" at line 2, column 11'],
    ['{"order": 1, "order": 2}', 'This key is in its object twice at line 1, column 14'],
    ['{"order', 'got the end'],
    [Buffer.from('{"order": "Crème"}', 'latin1'), 'not valid UTF-8'],
    ['null', 'EchoOrder'],
    ['[]', 'EchoOrder'],
    ['', 'order'],
    ['{"__proto__": {"order": 1}}', 'EchoOrder'],
  ])('of %j is a 400', async ([body, said]) => {
    expect((await postJson(echoing(), '/EchoOrder', body)).json).toMatchObject({
      status: 400,
      detail: expect.stringContaining(said),
    });
  });

  const text = JSON.stringify({ value: 'Crème' });
  test.for([
    ['with a BOM', Buffer.from(`\uFEFF${text}`), {}],
    ['in UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le'), {}],
    [
      'in Latin-1 that says so',
      Buffer.from(text, 'latin1'),
      { 'content-type': 'Application/JSON; charset=ISO-8859-1' },
    ],
    ['in gzip', gzipSync(text), { 'content-encoding': 'gzip' }],
    ['a byte at a time', Readable.from([...Buffer.from(text)].map((byte) => Buffer.of(byte))), {}],
  ])('%s is read', async ([, body, headers]) => {
    expect((await postJson(serverOf(xs.string), '/Echo', body, headers)).text).toBe(text);
  });

  test.for([
    undefined,
    'text/plain',
    'application/x-www-form-urlencoded',
    'text/xml',
    'text/plain; a=application/json',
  ])('of the type %s is a 415', async (type) => {
    expect((await postJson(echoing(), '/EchoOrder', { order: ORDER }, { 'content-type': type })).status).toBe(415);
  });

  test.for(['/', '/Nothing', '/other/EchoOrder', '/EchoOrder/', '/constructor', '/%E0%A4%A'])(
    'for %s is a 404',
    async (url) => {
      expect((await postJson(echoing(), url, 'not JSON')).json).toMatchObject({ status: 404, title: 'Not Found' });
    },
  );

  test('is found under a base, whatever its query', async () => {
    const server = echoing({ dispatcher: new PathDispatcher({ base: '/api/' }) });
    expect((await postJson(server, 'http://localhost/api/Echo%4Frder?a=1', { order: ORDER })).status).toBe(200);
    expect((await postJson(server, '/EchoOrder', { order: ORDER })).status).toBe(404);
  });

  test.for([
    ['xmlBytes', 100, Readable.from([Buffer.alloc(200, ' ')]), 413],
    ['bytesInFlight', 1000, `[${'1,'.repeat(100)}1]`, 413],
    ['depth', 256, '['.repeat(100_000), 400],
    ['elements', 10, `[${'1,'.repeat(10)}1]`, 400],
    ['nameLength', 10, `{"${'a'.repeat(11)}": 1}`, 400],
    ['digits', 10, '{"value": 12345678901}', 400],
    ['digits', 10, '{"value": "12345678901"}', 400],
    ['digits', 10, '{"value": 1e11}', 400],
    ['parts', 1, '{"value": 1, "$attachments": [{"content": ""}, {"content": ""}]}', 400],
  ])('past limits.%s is refused', async ([limit, maximum, body, status]) => {
    const { json } = await postJson(serverOf(xs.integer, undefined, { limits: { [limit]: maximum } }), '/Echo', body);
    expect(json).toMatchObject({ status, detail: expect.stringContaining(`limits.${limit}`) });
  });

  test('passes the same authentication', async () => {
    const server = echoing({ middleware: [basicAuth({ users: { ann: { password: 'secret' } } })] });
    const refused = await postJson(server, '/EchoOrder', { order: ORDER });
    expect([refused.json.status, refused.headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Basic/)]);
    const authorization = `Basic ${btoa('ann:secret')}`;
    expect((await postJson(server, '/EchoOrder', { order: ORDER }, { authorization })).status).toBe(200);
  });

  test('is served by a contract that has only SOAP 1.2', async () => {
    const xml = wsdlOf('<xs:element name="root" type="xs:long"/>').replace('wsdl/soap/', 'wsdl/soap12/');
    const server = jsonServer({ contract: await loadWsdl({ xml }), handlers: { Echo: (value) => value + 1n } });
    expect((await postJson(server, '/Echo', '7')).text).toBe('"8"');
  });
});

describe('an answer', () => {
  const throwing = (thrown, options?) =>
    postJson(
      serverOf(xs.int, () => Promise.reject(thrown), options),
      '/Echo',
      { value: 1 },
    );

  test('that breaks the contract is a 500, and goes to onError', async () => {
    const errors = [];
    const server = serverOf(xs.int, () => ({ value: 'seven' }), { onError: (error) => errors.push(error.path) });
    const { json, text } = await postJson(server, '/Echo', { value: 1 });
    expect([json.status, json.issues, errors]).toEqual([500, undefined, ['EchoResponse/value']]);
    expect(text).not.toContain('seven');
  });

  test('is written as it is with check: false', async () => {
    const value = { big: 1n, bytes: Uint8Array.of(1), map: new Map([[1, NaN]]) };
    const server = serverOf(xs.int, () => value, { serializer: new JsonSerializer({ check: false }) });
    expect((await postJson(server, '/Echo', { value: 1 })).json).toEqual({
      big: '1',
      bytes: 'AQ==',
      map: [{ key: 1, value: 'NaN' }],
    });
  });

  test("has a declared fault's detail by its schema", async () => {
    const { json } = await throwing(
      new SoapFault({ code: 'Client.Closed', message: 'No', detail: { Refused: { id: 7 } } }),
    );
    expect(json).toEqual({
      type: 'about:blank',
      title: 'Bad Request',
      status: 400,
      detail: 'No',
      fault: { code: 'Client', subcodes: ['Closed'], detail: { Refused: { id: '7' } } },
    });
  });

  test.for([
    [new SoapFault({ message: 'Broken' }), 500],
    [new SoapFault({ code: 'Client', message: 'Taken', status: 409 }), 409],
    [new SoapFault({ code: 'Client', message: 'No', detail: { Refused: { id: 'seven' } } }), 500],
    [new Error('A bug'), 500],
  ])('to %s has the status %i', async ([thrown, status]) => {
    const response = await throwing(thrown, { onError() {} });
    expect([response.status, response.json.status]).toEqual([status, status]);
  });
});

test.for([
  [() => new PathDispatcher({ base: 'api' }), '"base" must be a path'],
  [() => new PathDispatcher({ bsae: '/api' }), 'no option "bsae"'],
  [() => new JsonSerializer({ check: 'no' }), '"check" must be true or false'],
  [() => jsonServer({}), 'needs a "contract"'],
])('a mistake in the options is refused at once (%#)', ([make, message]) => {
  expect(make).toThrow(message);
});
