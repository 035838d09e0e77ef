import { Attachment, Contract, createClient, createServer, defineService, loadWsdl, parseXml, xs } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { typesOf } from '../../../src/cli/generate/file.js';
import { envelope, faultOf, listen, post } from '../../support/soap.js';
import { AWKWARD, BUILT_IN, handlers, order, SHOP, shop, wsdlOf } from './shop.js';

const echoing = (fields, more = {}) =>
  defineService({ name: 'S', namespace: 'urn:t', operations: { Echo: { input: fields, output: fields } }, ...more });

describe.each(['1.1', '1.2'])('over SOAP %s', (version) => {
  const connect = async (more = {}) => {
    const { url } = await listen({ contract: shop, handlers: { ...handlers, ...more } });
    return createClient({ contract: shop, endpoint: url, version });
  };

  test('values and headers go there and back', async () => {
    const reply = await (await connect()).call('Place', { order }, { headers: { Session: { token: 'ann' } } });
    expect(reply.value).toEqual({ order, buyer: 'ann' });
    expect(reply.headers).toEqual({ Quota: 99 });
  });

  test('a declared fault is typed, and a response may be empty or a simple value', async () => {
    const { operations } = await connect();
    await expect(operations.Cancel({ id: 2 })).rejects.toMatchObject({ detail: { NotFound: { id: 2n } } });
    expect(await operations.Cancel({ id: 1 })).toEqual({});
    expect(await operations.Shout('hey')).toBe('HEY');
  });

  test('an attachment stands for base64', async () => {
    const { operations } = await connect();
    const reply = await operations.Place({ order: { ...order, label: new Attachment({ content: 'fragile' }) } });
    expect(reply.order.label).toEqual(Buffer.from('fragile'));
  });

  test('an operation with no output is one-way', async () => {
    const { promise, resolve } = deferred();
    const reply = await (await connect({ Notify: resolve })).call('Notify', { text: 'x' });
    expect([reply.status, reply.value, await promise]).toEqual([202, undefined, { text: 'x' }]);
  });
});

function deferred() {
  let resolve;
  return { promise: new Promise((settle) => (resolve = settle)), resolve };
}

test('it is the contract that loadWsdl makes of the served WSDL', async () => {
  const { url } = await listen({ contract: shop, handlers });
  const loaded = await loadWsdl(`${url}?wsdl`);
  expect(shop).toBeInstanceOf(Contract);
  expect(typesOf(loaded)).toBe(typesOf(shop));
  expect(loaded.ports.map(({ name, version, address }) => [name, version, address])).toEqual([
    ['ShopSoap11', '1.1', url],
    ['ShopSoap12', '1.2', url],
  ]);
  expect((await createClient({ contract: loaded }).operations.Place({ order })).order).toEqual(order);
});

test('by default it has one SOAP 1.1 port with no address, and actions from the namespace', async () => {
  const contract = defineService(SHOP);
  expect(contract.ports).toMatchObject([{ name: 'ShopSoap11', service: 'Shop', address: undefined }]);
  expect(contract.operation('Place').action).toBe('urn:example:shop:Place');
  expect(contract.operation('Notify').action).toBe('urn:example:notify');
  await expect(async () => createClient({ contract }).operations.Shout('')).rejects.toThrow(/endpoint/);
});

test('a client calls the address of the definition', async () => {
  const { url } = await listen({ contract: shop, handlers });
  const contract = defineService({ ...SHOP, address: new URL('shop?a=1&b=2', url) });
  expect(contract.ports[0].address).toBe(`${url}shop?a=1&b=2`);
  expect(await createClient({ contract }).operations.Shout('a')).toBe('A');
});

test('each built-in type is the one of its name', () => {
  const contract = echoing(BUILT_IN);
  const { elements } = contract.schema.fields(contract.operation('Echo').input.body[0].element.type);
  expect(elements.length).toBeGreaterThan(30);
  expect(elements.map(({ element }) => element.type.builtIn)).toEqual(Object.keys(BUILT_IN));
});

test.for([
  [xs.int, '<v>1</v>', '', /v/],
  [xs.int.optional(), '', '<v>1</v><v>1</v>', /v/],
  [xs.int.nillable().optional(), '<v xsi:nil="true"/>', '<v/>', /xs:int/],
  [xs.int.nillable().array(), '<v xsi:nil="true"/><v>1</v>', '<v>x</v>', /v\[1\]/],
  [xs.int.array({ min: 2 }), '<v>1</v><v>1</v>', '<v>1</v>', /v/],
  [xs.int.array({ max: 2 }), '<v>1</v><v>1</v>', '<v>1</v><v>1</v><v>1</v>', /v/],
  [xs.int.restrict({ minExclusive: 0, maxInclusive: 5 }), '<v>5</v>', '<v>0</v>', /more than 0/],
  [xs.long.restrict({ maxExclusive: 2n ** 60n }), '<v>1152921504606846975</v>', '<v>1152921504606846976</v>', /less/],
  [xs.decimal.restrict({ totalDigits: 3, fractionDigits: 1 }), '<v>12.3</v>', '<v>1.23</v>', /1 fraction digit/],
  [xs.date.restrict({ minInclusive: new Date(0) }), '<v>1970-01-01</v>', '<v>1969-12-31</v>', /at least 1970-01-01/],
  [xs.hexBinary.restrict({ length: 1 }), '<v>00</v>', '<v>0000</v>', /length of 1/],
  [xs.string.restrict({ pattern: '\\^["<&]\\d[$]' }), '<v>^&lt;1$</v>', '<v>1</v>', /matches/],
  [xs.enumeration('E', [' a\t"<&\r\n', '']), '<v> a\t"&lt;&amp;&#13;\n</v>', '<v>a</v>', /one of/],
  [xs.choice('C', { a: xs.int, b: xs.int }), '<v><b>1</b></v>', '<v><a>1</a><b>1</b></v>', /b/],
  [xs.sequence('A', { a: xs.int.attribute() }), '<v a="1"/>', '<v/>', /@a/],
  [xs.sequence('A', { a: xs.int.optional().attribute() }), '<v/>', '<v a="x"/>', /@a/],
])('field %# takes what it says, and no more', async ([v, right, wrong, reason]) => {
  const server = createServer({ contract: echoing({ v }), handlers: (input) => input });
  const send = (xml) => post(server, envelope(`<Echo xmlns="urn:t">${xml}</Echo>`));
  expect(await send(right)).toMatchObject({ status: 200 });
  expect(faultOf((await send(wrong)).text)).toEqual({ code: 'Client', message: expect.stringMatching(reason) });
});

test('using a type one way leaves its other uses alone', () => {
  const Pair = xs.sequence('Pair', { a: xs.int });
  const contract = echoing({ many: Pair.nillable().describe('Many').array(), one: Pair });
  const { elements } = contract.schema.fields(contract.operation('Echo').input.body[0].element.type);
  expect(elements.map(({ min, max, element }) => [min, max, element.nillable, element.documentation])).toEqual([
    [0, Infinity, true, 'Many'],
    [1, 1, false, undefined],
  ]);
  expect(elements[0].element.type).toBe(elements[1].element.type);
});

test('types may refer to each other', async () => {
  const Hen = xs.sequence('Hen', { egg: xs.lazy(() => Egg).array() });
  const Egg = xs.choice('Egg', { hen: Hen, omelette: xs.boolean });
  const contract = echoing(Hen);
  const { url } = await listen({ contract, handlers: (input) => input });
  const value = { egg: [{ hen: { egg: [{ omelette: true }] } }] };
  expect(await createClient({ contract, endpoint: url }).operations.Echo(value)).toEqual(value);
});

test('names may be any XML names, those of every object too', async () => {
  const fields = { constructor: xs.int, ['__proto__']: xs.int, 'a-b.c': xs.int, types: xs.int, größe: xs.int };
  const operations = { 注文: { input: fields, output: fields }, toString: { output: {} } };
  const contract = defineService({ name: 'Läden', namespace: 'http://example.org/a?b=1&c=2', operations });
  const { url } = await listen({ contract, handlers: (input) => input });
  const client = createClient({ contract, endpoint: url });
  const value = Object.fromEntries(Object.keys(fields).map((key, i) => [key, i]));
  expect(Object.entries((await client.call('注文', value)).value)).toEqual(Object.entries(value));
  expect((await client.call('toString')).value).toEqual({});
});

test('documentation stays text', () => {
  const { schema } = shop;
  const type = (name) => schema.type({ name, namespace: SHOP.namespace });
  const [sku] = schema.fields(type('Line')).elements;
  const documented = [shop, shop.operation('Place'), type('Order'), sku.element];
  expect(documented.map(({ documentation }) => documentation)).toEqual(documented.map(() => AWKWARD));
  expect(wsdlOf(shop)).not.toContain('<b>');
});

test('the WSDL keeps to the WS-I Basic Profile', () => {
  const root = parseXml(wsdlOf(shop, 'http://127.0.0.1/'));
  const below = (node) => node.elements().flatMap((child) => [child, ...below(child)]);
  const values = (nodes, attribute) => nodes.map((node) => node.attribute(attribute));
  const named = (node, name) => below(node).filter((child) => child.name === name);
  const [portType] = root.elements('portType');

  // R2023 and R2105: the types come first, with a target namespace.
  expect(values(root.elements()[0].elements('schema'), 'targetNamespace')).toEqual([SHOP.namespace]);
  // R2204, R2205, R2206 and R2210: one part a message, which names a global element.
  const globals = values(named(root, 'schema')[0].elements('element'), 'name').map((name) => `tns:${name}`);
  for (const message of root.elements('message')) {
    expect(values(message.elements('part'), 'element')).toEqual([expect.toBeOneOf(globals)]);
  }
  // R2710: no two operations look the same on the wire.
  expect(new Set(shop.ports[0].operations.map(({ input }) => input.body[0].element.name)).size).toBe(4);
  for (const binding of root.elements('binding')) {
    // R2701, R2702 and R2718.
    expect(values(binding.elements('binding'), 'transport')).toEqual(['http://schemas.xmlsoap.org/soap/http']);
    expect(values(binding.elements('operation'), 'name')).toEqual(values(portType.elements(), 'name'));
    // R2706 and R2716: literal, with no namespace.
    const uses = below(binding).filter((node) => node.prefix !== 'wsdl' && /^(body|header|fault)$/.test(node.name));
    expect(uses.map((node) => [node.attribute('use'), node.attribute('namespace')])).toEqual(
      new Array(11).fill(['literal', undefined]),
    );
    // R2720, R2721 and R2754.
    expect(values(named(binding, 'header'), 'part')).toEqual(['Session', 'Quota', 'Session']);
    expect(values(named(binding, 'fault'), 'name')).toEqual(['NotFound', 'NotFound']);
  }
});
