import {
  conform,
  createServer,
  fromXml,
  loadWsdl,
  SoapFault,
  toXml,
  TransportError,
  ValidationError,
} from 'soapwright';
import { checkValue } from 'soapwright/plugin';
import { expect, test } from 'vitest';
import { quirks } from '../support/cases.js';
import { desk } from '../support/desk.js';
import { failureOf } from '../support/raw-server.js';
import { contractOf, envelope, post } from '../support/soap.js';

const orders = await loadWsdl('examples/orders/orders.wsdl');
const BAD = { item: { id: 'x', nmae: 'Soap', state: 'lost', price: {} } };

test('a request and a response go to XML and back, with their headers', async () => {
  const xml = await toXml(desk, 'Wrapped', { text: 'é' }, { headers: { Session: { id: 7 } }, version: '1.2' });
  const request = {
    operation: 'Wrapped',
    response: false,
    value: { text: 'é' },
    headers: { Session: { id: 7n } },
    warnings: [],
  };
  expect(await fromXml(desk, xml)).toEqual(request);
  expect(await fromXml(desk, Buffer.from(`\uFEFF${xml}`, 'utf16le'))).toEqual(request);
  const sum = await toXml(desk, 'Add', { sum: 5 }, { response: true });
  expect(await fromXml(desk, sum, { scalars: { long: 'number' } })).toMatchObject({
    operation: 'Add',
    response: true,
    value: { sum: 5 },
  });
});

test('fromXml asks for the operation where it cannot tell', async () => {
  const xml = await toXml(desk, 'Lock', 'front');
  await expect(fromXml(desk, xml)).rejects.toThrow('the request of Lock and the request of Unlock');
  expect((await fromXml(desk, xml, { operation: 'Unlock' })).operation).toBe('Unlock');
  await expect(fromXml(desk, envelope('<other/>'))).rejects.toThrow('got <other>');
  await expect(fromXml(desk, '<html/>')).rejects.toThrow(ValidationError);
});

test('a fault is written, and rejects when it is read', async () => {
  const fault = new SoapFault({ code: 'Client', message: 'No', detail: { OrderNotFound: { id: 7n } } });
  const read = await failureOf(fromXml(orders, await toXml(orders, 'GetOrder', undefined, { fault })));
  expect(read).toMatchObject({ name: 'SoapFault', code: 'Client', detail: fault.detail });
});

test('conform gives a value as a handler would get it', () => {
  expect(conform(orders, 'GetOrder', { id: '7' })).toEqual({ id: 7n });
  expect(conform(quirks, 'GetItem', {}, { response: true })).toEqual({ item: [] });
  expect(conform(quirks, 'SaveItem', { item: { id: '7', name: '', data: 'AQI=' } }).item).toEqual({
    id: 7,
    name: '',
    data: Buffer.of(1, 2),
  });
  expect(conform(quirks, 'SaveItem', { item: { name: 5 } }, { validation: 'lax' })).toEqual({ item: { name: '5' } });
});

test('an invalid value or message tells all its issues at once, up to a cap', async () => {
  const paths = ['', '/id', '/name', '/price', '/state'].map((step) => `SaveItem/item${step}`);
  for (const attempt of [() => conform(quirks, 'SaveItem', BAD), () => toXml(quirks, 'SaveItem', BAD)]) {
    expect((await failureOf((async () => attempt())())).issues.map(({ path }) => path)).toEqual(paths);
  }
  const xml = await toXml(
    quirks,
    'GetItem',
    { item: new Array(300).fill({ id: 'x', name: '' }) },
    { response: true, validation: 'lax' },
  );
  const { issues } = await failureOf(fromXml(quirks, xml));
  expect([issues.length, issues[1]]).toEqual([
    100,
    { path: 'GetItemResponse/item[2]/id', reason: 'expected xs:int, got "x"', line: 1 },
  ]);
});

test('they keep to the limits, and refuse an unknown option', async () => {
  const xml = await toXml(orders, 'GetOrder', { id: 7 });
  await expect(fromXml(orders, xml, { limits: { depth: 3 } })).rejects.toThrow('limits.depth');
  await expect(toXml(orders, 'GetOrder', { id: 7 }, { limits: { xmlBytes: 20 } })).rejects.toThrow('limits.xmlBytes');
  expect(() => conform(orders, 'GetOrder', {}, { respones: true })).toThrow('Did you mean "response"?');
  await expect(toXml(desk, 'Notify', '', { response: true })).rejects.toThrow('one-way');
});

test("scalars: 'json' gives what JSON carries without loss, and takes it back", async () => {
  const fields = ['long', 'integer', 'decimal', 'double', 'float', 'base64Binary', 'hexBinary', 'int'];
  const elements = fields.map((name) => `<xs:element name="${name}" type="xs:${name}"/>`).join('');
  const contract = await contractOf(
    `<xs:element name="root"><xs:complexType><xs:sequence>${elements}</xs:sequence></xs:complexType></xs:element>`,
  );
  const bytes = Buffer.of(255);
  const value = {
    long: 2n ** 62n + 1n,
    integer: -(10n ** 50n),
    decimal: '0.10',
    double: -Infinity,
    float: 1.5,
    base64Binary: bytes,
    hexBinary: bytes,
    int: 1,
  };
  const xml = await toXml(contract, 'Echo', value);
  const json = JSON.stringify((await fromXml(contract, xml, { scalars: 'json', response: false })).value);
  expect(await toXml(contract, 'Echo', JSON.parse(json), { scalars: 'json' })).toBe(xml);
});

test('faults and errors survive JSON.stringify with their message', () => {
  const detail = { id: 7n, bytes: Buffer.of(1) };
  expect(JSON.parse(JSON.stringify(new SoapFault({ message: 'No', detail })))).toMatchObject({
    name: 'SoapFault',
    message: 'No',
    code: 'Server',
    detail: { id: '7', bytes: 'AQ==' },
  });
  expect(JSON.parse(JSON.stringify(new TransportError('Down', { status: 503 })))).toMatchObject({
    message: 'Down',
    status: 503,
  });
  expect(JSON.parse(JSON.stringify(new ValidationError('a', 'b')))).toMatchObject({
    message: 'a: b',
    issues: [{ path: 'a' }],
  });
});

test("a user's deserializer and serializer have the contract check their values", async () => {
  const deserializer = {
    deserialize: ({ content }, context) => ({
      body: [{ name: 'GetOrder', namespace: 'urn:example:orders' }],
      read: (definition) => checkValue(JSON.parse(content), definition, context),
    }),
  };
  const serializer = {
    serialize: ({ value, fault, definition }, context) => ({
      contentType: 'application/json',
      content: JSON.stringify(fault?.message ?? checkValue(value, definition.output, context, { to: 'json' })),
    }),
  };
  const GetOrder = ({ id }) => ({
    order: { id: id + 1n, placed: new Date(0), status: id > 0 ? 'open' : 'odd', customer: { name: 'a' } },
  });
  const server = createServer({ contract: orders, deserializer, serializer, handlers: { GetOrder }, onError() {} });
  expect(JSON.parse((await post(server, '{"id":"7"}')).text).order).toMatchObject({
    id: '8',
    placed: '1970-01-01T00:00:00Z',
    line: [],
  });
  expect((await post(server, '{"id":"x"}')).text).toContain('GetOrder/id: expected xs:long');
  expect((await post(server, '{"id":0}')).text).toContain('Internal server error');
});
