import { createServer, SoapData, XmlElement } from 'soapwright';
import { afterEach, expect, test, vi } from 'vitest';
import { pair } from '../../support/contractless.js';
import { encodedContract, readCall } from '../../support/encoded.js';
import { envelope, post } from '../../support/soap.js';

const MAP = 'xmlns:a="http://xml.apache.org/xml-soap" xsi:type="a:Map"';
const REFERENCE = '<i href="#x"/>';
const times = (count, write) => Array.from({ length: count }, (_, i) => write(i)).join('');
const contract = await encodedContract();

afterEach(() => vi.restoreAllMocks());

/** What an echo costs, without a clock: the children and attributes that are looked at, and the answer's length. */
async function costOf([operation, items, after]) {
  let looks = 0;
  const { prototype } = XmlElement;
  for (const name of ['text', 'elements', 'attribute', 'resolve']) {
    const { get, value = get } = Object.getOwnPropertyDescriptor(prototype, name);
    vi.spyOn(prototype, name, get && 'get').mockImplementation(function (...parameters) {
      looks += 1 + this.children.length + this.attributes.length;
      return value.apply(this, parameters);
    });
  }
  const server = createServer({ contract, handlers: ({ value }) => ({ return: value }) });
  const call = `<m:${operation} xmlns:m="urn:t"><value xsi:type="enc:Array">${items}</value></m:${operation}>`;
  const { status, text } = await post(server, envelope(call + after, { encoded: true }));
  vi.restoreAllMocks();
  expect(status, text).toBe(200);
  return { looks, length: text.length };
}

test.for(
  Object.entries({
    'references that double at each level': (n) => [
      'any',
      '<i href="#n0"/>',
      `${times(n, (i) => `<r id="n${i}"><a href="#n${i + 1}"/><b href="#n${i + 1}"/></r>`)}<r id="n${n}"/>`,
    ],
    'a reference to each link of a chain': (n) => [
      'any',
      times(n, (i) => `<i href="#n${i}"/>`),
      `${times(n, (i) => `<r id="n${i}" href="#n${i + 1}"/>`)}<r id="n${n}"/>`,
    ],
    'references to one wide struct': (n) => ['any', REFERENCE.repeat(n), `<r id="x">${'<a/>'.repeat(n)}</r>`],
    'references to a nil with content': (n) => [
      'strings',
      REFERENCE.repeat(n),
      `<r id="x" xsi:nil="1">${'<a/>'.repeat(n)}</r>`,
    ],
    'references through a link with many attributes': (n) => [
      'any',
      REFERENCE.repeat(n),
      `<r id="x" href="#y" ${times(n, (i) => `a${i}="" `)}/><r id="y"/>`,
    ],
    'maps that share an item': (n) => [
      'any',
      `<i ${MAP}>${REFERENCE}</i>`.repeat(n),
      `<r id="x"><key>k</key><value>${'<a/>'.repeat(n)}</value></r>`,
    ],
    'maps for structs that share an item': (n) => [
      'people',
      `<i ${MAP}><i><key>name</key><value/></i>${REFERENCE}</i>`.repeat(n),
      `<r id="x"><key>friend</key><value>${'<name/><friend>'.repeat(n / 4)}<name/>${'</friend>'.repeat(n / 4)}</value></r>`,
    ],
    'sparse arrays': (n) => ['any', '<i enc:arrayType="xsd:int[3,3]"><i enc:position="[1,1]">1</i></i>'.repeat(n), ''],
  }),
)('four times as many %s cost four times as much', async ([, make]) => {
  const [small, large] = [await costOf(make(100)), await costOf(make(400))];
  expect(large.looks / small.looks).toBeLessThan(4.5);
  expect(large.length / small.length).toBeLessThan(4.5);
});

test('text that maps repeat by sharing an item counts as sent', () => {
  const after = `<r id="x"><key>k</key><value>${'x'.repeat(1000)}</value></r>`;
  const reading = readCall(`<v ${MAP}>${REFERENCE}</v>`.repeat(100), { after, limits: { xmlBytes: 50_000 } });
  return expect(reading).rejects.toThrow('xmlBytes');
});

test("a type's name, which every item of an array repeats, is limited as any name is", () =>
  expect(readCall(`<v enc:arrayType="xsd:${'a'.repeat(2000)}[1]"><i/></v>`)).rejects.toThrow('nameLength'));

test('more namespaces than one element may declare are written, and read back', async () => {
  const value = Array.from({ length: 1100 }, (_, i) => ({ $type: `{urn:${i}}T`, [`@{urn:a${i}}a`]: 'x', n: i }));
  const { client } = pair({ handlers: { echo: ({ arg0 }) => arg0 } });
  expect(await client.operations.echo(value)).toEqual(value);
});

test('an attribute that is set twice is written once', async () => {
  const data = new SoapData({ name: 'v', attributes: { a: 1, b: 1 }, value: { '@a': 2, n: 1 } });
  const { client } = pair({ handlers: { echo: ({ v }) => v } });
  expect(await client.operations.echo(data)).toEqual({ '@a': '2', '@b': '1', n: 1 });
});

test('a trace shows a shared value once', async () => {
  let value = { leaf: true };
  for (let level = 0; level < 5; level++) value = { a: value, b: value, c: value };
  const texts = [];
  const { client } = pair({ handlers: { take: () => null }, trace: { parameters: ({ text }) => texts.push(text) } });
  await client.operations.take(value);
  expect(texts.join().match(/leaf/g)).toHaveLength(1);
});

test.for([
  ['1.1', 'enc:arrayType="xsd:int[N]"'],
  ['1.1', 'enc:arrayType="xsd:int[N,0]"'],
  ['1.1', 'enc:arrayType="xsd:int[N,1,1,1]"'],
  ['1.2', 'enc:arraySize="N"'],
  ['1.2', 'enc:arraySize="N 1"'],
])('in SOAP %s, the echo of %s has at most a tenth of the elements that could be sent', async ([version, size]) => {
  const server = createServer({ handlers: (input) => input, limits: { untypedNodes: 10_000 } });
  const counts = [];
  for (let n = 10; n < 20_000; n *= 2) {
    const call = `<m:call xmlns:m="urn:t">${`<v ${size.replace('N', n)}/>`.repeat(2)}</m:call>`;
    const { status, text } = await post(server, envelope(call, { version, encoded: true }));
    if (status === 200) counts.push(text.split('<item').length);
    else expect(text).toContain('untypedNodes');
  }
  expect(counts.length).toBeGreaterThan(0);
  expect(Math.max(...counts)).toBeLessThan(1000);
});

test('the rows of a full matrix are paid for by its items', async () => {
  const reading = readCall(`<v enc:arrayType="xsd:int[1000,2]">${'<i>1</i>'.repeat(2000)}</v>`, {
    limits: { untypedNodes: 5000 },
  });
  expect((await reading).v[999]).toEqual([1, 1]);
});

test('holes are not counted again at each search of a reply', async () => {
  const { client } = pair({ handlers: { get: () => new Array(60_000) } });
  const reply = await client.call('get');
  for (let i = 0; i < 3; i++) expect(reply.select('//return')[0]).toHaveLength(60_000);
});

test('more arrays than a reader would take are not written', async () => {
  const { client } = pair({ handlers: { take: () => null } }, { limits: { untypedNodes: 1000 } });
  await expect(client.operations.take(Array.from({ length: 500 }, () => []))).rejects.toThrow('untypedNodes');
});
