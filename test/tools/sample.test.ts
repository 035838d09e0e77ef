import { createClient, createServer, LocalTransport } from 'soapwright';
import { sample } from 'soapwright/tools';
import { describe, expect, test } from 'vitest';
import { orders } from '../support/orders.js';
import { contractOf } from '../support/soap.js';
import { restricted, root, SIMPLE_TYPES, STRUCTURES } from '../cli/schemas.js';

/** What a strict server reads when a client sends it the sample. */
async function roundTrip(contract, form) {
  const { input } = sample(contract, 'Echo', { form });
  const server = createServer({ contract, handlers: (value) => value });
  const client = createClient({ contract, transport: new LocalTransport(server), validation: 'strict' });
  return { input, read: await client.operations.Echo(input) };
}

test('gives every message of an operation, in the form that it is read in', () => {
  expect(sample(orders, 'GetOrder')).toEqual({
    input: { id: 1n },
    output: {
      order: {
        id: 1n,
        placed: '2026-01-15T09:30:00Z',
        status: 'open',
        customer: { name: 'name', email: 'email' },
        note: 'note',
        line: [{ number: 1, sku: 'sku', description: 'description', quantity: 1, price: '1.5', gift: true }],
      },
    },
    headers: {},
    responseHeaders: {},
    faults: { OrderNotFound: { OrderNotFound: { id: 1n } } },
  });
});

test('the minimal form has only what is required', () => {
  expect(sample(orders, 'EchoOrder', { form: 'minimal' }).input).toEqual({
    order: { id: 1n, placed: '2026-01-15T09:30:00Z', status: 'open', customer: { name: 'name' }, line: [] },
  });
});

test.for(SIMPLE_TYPES)('fits %s', async (type) => {
  const { input, read } = await roundTrip(await contractOf(root(`<xs:element name="v">${type}</xs:element>`)), 'full');
  expect(Object.keys(input)).toEqual(['v']);
  expect(read).toEqual(input);
});

describe.each(['full', 'minimal'])('the %s form', (form) => {
  test.for(Object.keys(STRUCTURES))('survives a round trip with %s', async (name) => {
    const { input, read } = await roundTrip(await contractOf(STRUCTURES[name]), form);
    const plain = (value) => JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}n` : item));
    expect(JSON.parse(plain(read))).toEqual(JSON.parse(plain(input)));
  });
});

test('shows a type that holds itself once', async () => {
  expect(sample(await contractOf(STRUCTURES['optional recursion']), 'Echo').input).toEqual({
    node: { label: 'label', child: [{ label: 'label', child: [] }] },
  });
});

test('names the concrete type that stands for an abstract one', async () => {
  expect(sample(await contractOf(STRUCTURES['an abstract type']), 'Echo').input).toEqual({
    shape: { $type: 'Circle', radius: 1 },
  });
});

test.for([
  [
    root(`<xs:element name="v">${restricted('string', { pattern: 'a', minLength: 2 })}</xs:element>`),
    'root/v: no text was found',
  ],
  ...['string', 'base64Binary', 'NMTOKENS', 'language'].map((base) => [
    root(`<xs:element name="v">${restricted(base, { minLength: 1e12 })}</xs:element>`),
    'root/v: no text was found',
  ]),
  [root('<xs:element ref="t:root"/>'), 'root/root: it must contain itself'],
  [`${root('<xs:element name="v" type="t:A"/>')}<xs:complexType name="A" abstract="true"/>`, 'root/v: its type is abs'],
])('says where no value can be made (%#)', async ([schema, message]) => {
  const contract = await contractOf(schema);
  expect(() => sample(contract, 'Echo')).toThrow(message);
});

test('a strict wildcard holds a declared element, and what can hold none is left out', async () => {
  const box = (name, namespace, min) =>
    `<xs:element name="${name}" minOccurs="${min}"><xs:complexType><xs:sequence><xs:any namespace="${namespace}"/></xs:sequence></xs:complexType></xs:element>`;
  const contract = await contractOf(`${root(box('full', '##any', 1) + box('void', '##other', 0))}
    <xs:element name="loop"><xs:complexType><xs:sequence><xs:any/></xs:sequence></xs:complexType></xs:element>
    <xs:element name="broken" type="t:Missing"/><xs:element name="count" type="xs:int"/>`);
  expect(sample(contract, 'Echo').input).toEqual({
    full: { $any: [expect.objectContaining({ name: 'count', namespace: 'urn:t', children: ['1'] })] },
  });
});

test('an optional IDREF is there only if it has an ID to refer to', async () => {
  const optional = (name, type) => `<xs:element name="${name}" type="xs:${type}" minOccurs="0"/>`;
  const inputOf = async (content) =>
    sample(await contractOf(root(content, '<xs:attribute name="all" type="xs:IDREFS"/>')), 'Echo').input;
  expect(await inputOf(optional('to', 'IDREF'))).toEqual({});
  expect(await inputOf(optional('id', 'ID') + optional('to', 'IDREF'))).toEqual({ id: 'i1', to: 'i1' });
});

test('a group that is required endlessly, but may be empty, is left empty', async () => {
  const group = '<xs:choice minOccurs="99999999999999999999" maxOccurs="unbounded">';
  const contract = await contractOf(root(`${group}<xs:element name="v" type="xs:int" minOccurs="0"/></xs:choice>`));
  expect(sample(contract, 'Echo', { form: 'minimal' }).input).toEqual({ v: [] });
  expect(() => sample(contract, 'Echo')).not.toThrow();
});

test('refuses a mistyped operation or option', () => {
  expect(() => sample(orders, 'GetOrdr')).toThrow('Did you mean "GetOrder"?');
  expect(() => sample(orders, 'GetOrder', { full: true })).toThrow('no option "full"');
  expect(() => sample(orders, 'GetOrder', { form: 'short' })).toThrow('"full" or "minimal"');
});
