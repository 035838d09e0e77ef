import { cdata, conform, createServer, rawXml, SoapData, SoapSerializer, toXml } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../../support/contractless.js';
import { encodedContract } from '../../support/encoded.js';
import { bodyOf, envelope, post } from '../../support/soap.js';

const contract = await encodedContract();
const inner = (xml) => /<value.*<\/value>/s.exec(xml)?.[0] ?? '';
const written = async (operation, value, options?) => inner(await toXml(contract, operation, { value }, options));
const NIL = '<age xsi:nil="true"/><friend xsi:nil="true"/>';

describe('lax writing sends what strict writing refuses', () => {
  test.for([
    ['person', { age: 1 }, '"q0:Person"><age xsi:type="xsd:int">1</age>'],
    ['person', { name: 5, age: 'old' }, '<name xsi:type="xsd:string">5</name><age xsi:type="xsd:int">old</age>'],
    ['person', { name: '<', $any: ['<hat/>'] }, `&lt;</name>${NIL}<hat/>`],
    ['person', { $type: '{urn:t}Guest', name: 'a' }, 'xsi:type="q0:Guest"'],
    ['strings', 'one', 'arrayType="xsd:string[1]"><item xsi:type="xsd:string">one</item>'],
    ['people', { name: 'a' }, 'arrayType="q0:Person[1]"'],
  ])('%s: %j', async ([operation, value, expected]) => {
    await expect(written(operation, value)).rejects.toThrow('expected');
    expect(await written(operation, value, { validation: 'lax' })).toContain(expected);
  });

  test('but not a misspelt key', () =>
    expect(written('person', { nmae: 'a' }, { validation: 'lax' })).rejects.toThrow('Did you mean "name"'));

  test('and writes a valid value alike', async () =>
    expect(await written('any', [1, [2]], { validation: 'lax' })).toBe(await written('any', [1, [2]])));
});

test('one error has all the issues', async () => {
  const error = await written('people', [{ name: 1, age: 'x', hat: 1 }, {}]).catch((error) => error);
  expect(error.issues.map(({ path }) => path)).toEqual(
    ['item[1]', 'item[1]/name', 'item[1]/age', 'item[2]/name'].map((path) => `people/value/${path}`),
  );
  const many = await written('strings', Array(500).fill(1)).catch((error) => error);
  expect(many.issues).toHaveLength(100);
});

test('conform takes a simple value as its text', () => {
  expect(conform(contract, 'grid', { value: [['1', 2]] })).toEqual({ value: [[1, 2]] });
  expect(() => conform(contract, 'long', { value: 'x' })).toThrow('long/value: expected xs:long');
});

describe('verbatim values', () => {
  const RAW = "<a  b='1' ><!-- c --></a >";

  test.for([
    ['person', { name: cdata('<a>') }, '<name xsi:type="xsd:string"><![CDATA[<a>]]></name>'],
    ['person', { name: rawXml(RAW) }, `<name xsi:type="xsd:string">${RAW}</name>`],
    ['person', rawXml(RAW), `<value xsi:type="q0:Person">${RAW}</value>`],
    ['strings', rawXml(`<value n='1'>${RAW}</value>`), `<value n='1'>${RAW}</value>`],
    ['any', [cdata('x'), rawXml(RAW)], `<item xsi:type="xsd:string"><![CDATA[x]]></item><item>${RAW}</item>`],
    ['any', { $any: [rawXml(RAW)], $text: cdata('x') }, `<value>${RAW}<![CDATA[x]]></value>`],
    ['any', { $type: 'xs:int', $value: cdata('7') }, '<value xsi:type="xsd:int"><![CDATA[7]]></value>'],
  ])('stand in an encoded %s: %#', async ([operation, value, expected]) =>
    expect(await written(operation, value)).toContain(expected),
  );

  test('are checked', async () => {
    await expect(written('long', cdata('x'))).rejects.toThrow('long/value: expected xs:long, got "x"');
    await expect(written('person', rawXml('<a>'))).rejects.toThrow('person/value');
  });

  test.for(['encoded', 'literal'])('stand in a call with no contract, %s', async (use) => {
    const { client } = pair({ handlers: { call: () => cdata('<r>') } }, { use });
    const headers = { '{urn:h}Note': cdata('h') };
    const reply = await client.call('call', { a: rawXml(RAW), b: new SoapData({ value: cdata('x') }) }, { headers });
    for (const text of [`<a>${RAW}</a>`, '<![CDATA[x]]></b>', '<![CDATA[h]]>'])
      expect(reply.requestXml).toContain(text);
    expect([reply.value, reply.xml]).toEqual(['<r>', expect.stringContaining('<![CDATA[<r>]]>')]);
  });
});

describe('the shape of the output', () => {
  const XSD = 'http://www.w3.org/2001/XMLSchema';
  const prefixes = { 'urn:t': 't', 'urn:Demo': 'd', [XSD]: 'xs', 'http://schemas.xmlsoap.org/soap/envelope/': 'e' };
  const shaped = (options) =>
    toXml(contract, 'person', { value: { name: '' } }, { serializer: new SoapSerializer(options) });

  test('follows the options, with a contract', async () => {
    expect(await shaped({ prefixes, selfClosing: true })).toMatch(
      /<t:person e:encodingStyle="[^"]+"><value xsi:type="t:Person"><name xsi:type="xs:string"\/>/,
    );
    expect(await shaped({ prefix: 'm', selfClosing: false })).toMatch(/<m:person .*<age xsi:nil="true"><\/age>/);
    expect(await shaped({ prefix: '' })).toMatch(/<person xmlns="urn:t".*<value xmlns=""/);
  });

  test.for([
    ['encoded', '<a><b xsi:type="xs:int">1</b></a></d:call>'],
    ['literal', '<d:call><d:a><d:b>1</d:b></d:a></d:call>'],
  ])('keeps each name in its namespace with no contract, %s', async ([use, expected]) => {
    const { client } = pair({ handlers: { call() {} } }, { use, serializer: new SoapSerializer({ prefixes }) });
    expect((await client.call('call', { a: { b: 1 } })).requestXml).toContain(expected);
  });
});

test.for([
  [{ $type: 'Person', a: 1 }, '{http://namespaces.soaplite.com/perl}Person'],
  [new SoapData({ type: 'My::Counter', value: { a: 1 } }), '{http://namespaces.soaplite.com/perl}My__Counter'],
  [{ $type: '{}Person', a: 1 }, '{}Person'],
])('a type name with no namespace: %#', async ([value, $type]) =>
  expect(await pair({ handlers: { echo: ({ arg0 }) => arg0 } }).client.operations.echo(value)).toEqual({ $type, a: 1 }),
);

describe.for([true, false])('a large answer with no contract (encoded: %s)', (encoded) => {
  const rows = (count) => Array.from({ length: count }, (_, id) => ({ id, tags: [`a${id}`, `b${id}`], last: true }));
  const request = envelope('<call xmlns="urn:t"/>', { encoded });

  test('lets other work run while its tree is built', async () => {
    let turns = 0;
    let running = true;
    const count = () => running && setImmediate(() => (turns++, count()));
    const seen = new Set();
    const typeOf = (_, usual) => (seen.add(turns), usual);
    const server = createServer({
      serializer: new SoapSerializer({ typeOf }),
      handlers: { call: () => (count(), { row: rows(5000) }) },
    });
    await post(server, request);
    running = false;
    expect(seen.size).toBeGreaterThan(5);
  });

  test('keeps its order across the pauses', async () => {
    const server = createServer({ handlers: { call: () => ({ row: rows(3000), end: 'z' }) } });
    const textOf = (element) =>
      element.children.map((child) => (typeof child === 'string' ? child : textOf(child))).join(' ');
    const expected = rows(3000).map(({ id, tags }) => `${id} ${tags.join(' ')} true`);
    expect(textOf(bodyOf((await post(server, request)).text)[0])).toBe(`${expected.join(' ')} z`);
  });
});
