import { createServer, SoapSerializer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../../support/contractless.js';
import { echoValue, encodedContract } from '../../support/encoded.js';
import { bodyOf, envelope, faultOf, post } from '../../support/soap.js';

const VERSIONS = ['1.1', '1.2'];
const handlers = { echo: ({ arg0 }) => arg0 };
const echo = (value, version = '1.1', options = {}) => {
  const serializer = new SoapSerializer(options);
  return pair({ handlers, serializer }, { version, serializer }).client.call('echo', [value]);
};

describe.for(VERSIONS)('with no contract, in SOAP %s', (version) => {
  test.for([
    ['007', 'xsd:string'],
    ['', 'xsd:string'],
    [' a\r\n<&> ', 'xsd:string'],
    [7, 'xsd:int'],
    [2 ** 31, 'xsd:double'],
    [0.1, 'xsd:double'],
    [-0, 'xsd:double'],
    [NaN, 'xsd:double'],
    [7n, 'xsd:long'],
    [2n ** 64n, 'xsd:integer'],
    [false, 'xsd:boolean'],
    [Buffer.from([0, 255]), 'xsd:base64Binary'],
    [[], 'soapenc:Array'],
    [[[1], [], [null, 'a']], 'soapenc:Array'],
    [{}, 'soapenc:Struct'],
  ])('%o goes as %s, and comes back', async ([value, type]) => {
    const reply = await echo(value, version);
    expect(reply.requestXml).toMatch(new RegExp(`<arg0[^>]* xsi:type="${type}"`));
    expect(reply.value).toStrictEqual(value);
  });

  test('null, dates, sets, maps and typed structs', async () => {
    const map = new Map([[1, { $type: '{urn:t}Size', '@unit': 'cm', width: 2 }]]);
    const { value } = await echo({ none: null, absent: undefined, at: new Date(0), set: new Set([1]), map }, version);
    expect(value).toStrictEqual({ none: null, at: expect.stringMatching(/^1970-01-01T00:00:00/), set: [1], map });
  });

  test('an object whose keys are not XML names goes as a map', async () =>
    expect((await echo({ 'two words': 1 }, version)).value).toEqual(new Map([['two words', 1]])));

  test.for(['separate', 'inline'])('shared and cyclic values keep their identity, %s', async (references) => {
    const shared = { list: [] };
    shared.list.push(shared, shared.list);
    const { value, xml } = await echo({ a: shared, b: shared }, version, { references });
    expect(value.b).toBe(value.a);
    expect(value.a.list[0]).toBe(value.a);
    expect(value.a.list[1]).toBe(value.a.list);
    const apart = references === 'separate' && version === '1.1' ? ['multiRef', 'multiRef'] : [];
    expect(bodyOf(xml).map(({ name }) => name)).toEqual(['echoResponse', ...apart]);
  });

  test('a web of references is written once', async () => {
    let value = {};
    for (let i = 0; i < 100; i++) value = { a: value, b: value };
    expect((await echo(value, version)).xml.length).toBeLessThan(30_000);
  });
});

test('an array says what it holds', async () => {
  expect((await echo([1, null])).xml).toContain('soapenc:arrayType="xsd:int[2]"');
  expect((await echo([1, 'a'])).xml).toContain('soapenc:arrayType="xsd:anyType[2]"');
  expect((await echo([1, 2], '1.2')).xml).toContain('soapenc:itemType="xsd:int" soapenc:arraySize="2"');
});

test('holes are left out in SOAP 1.1, and nil in 1.2', async () => {
  const sparse = Object.assign(new Array(3), { 1: 'a' });
  expect((await echo(sparse)).value).toStrictEqual(sparse);
  expect((await echo(sparse, '1.2')).value).toStrictEqual([null, 'a', null]);
});

test('a list deeper than the limit goes on in separate elements, or is refused where it cannot', async () => {
  let list = null;
  for (let i = 0; i < 5000; i++) list = { next: list };
  let length = 0;
  for (let node = (await echo(list)).value; node; node = node.next) length++;
  expect(length).toBe(5000);
  await expect(echo(list, '1.2')).rejects.toThrow('deeper than limits.depth');
});

test('SOAP 1.2 names its result', async () =>
  expect((await echo(1, '1.2')).xml).toMatch(/<rpc:result [^>]*>return<\/rpc:result>/));

test.for(['<a xsi:type="xsd:int">1</a>', '<a><b><c xsi:type="xsd:int">1</c></b></a>'])(
  'a caller in a draft of XML Schema is answered in it: %s',
  async (parameter) => {
    const server = createServer({ handlers: { now: () => [new Date(0), null] } });
    const request = envelope(`<m:now xmlns:m="urn:t">${parameter}</m:now>`, { encoded: true }).replaceAll(
      '2001',
      '1999',
    );
    const { text } = await post(server, request);
    expect(text).toContain('xmlns:xsd="http://www.w3.org/1999/XMLSchema"');
    expect(text).toMatch(/xsi:type="xsd:timeInstant".*xsi:null="1"/);
    expect(text).not.toContain('2001/XMLSchema');
  },
);

describe.for(VERSIONS)('with a contract, in SOAP %s', async (version) => {
  const contract = await encodedContract(version);
  const { client, server } = pair({ contract, handlers: echoValue }, { contract, namespace: undefined });
  const send = (name, value) => client.call(name, { value });
  const ada = { name: 'Ada', age: 36, friend: null };
  const row = [1, 2, 3];

  test.for([
    ['person', ada],
    ['people', [ada, { ...ada, $type: 'Employee', salary: '1.50' }, null]],
    ['strings', ['1', '']],
    ['strings', []],
    ['grid', [row, row]],
    ['rows', [[1], [], row]],
    ['map', new Map([['a', [1]]])],
    ['any', { a: [1] }],
    ['any', { ...ada, $type: 'Person' }],
    ['long', 2n ** 62n],
    ['long', null],
    ['person', null],
  ])('%s comes back as it went', async ([name, value]) =>
    expect((await send(name, value)).value).toEqual({ return: value }),
  );

  test('an array has the dimensions of its type', async () =>
    expect((await send('grid', [row, row])).xml).toContain(version === '1.1' ? '"xsd:int[2,3]"' : 'arraySize="2 3"'));

  test('a cycle keeps its identity', async () => {
    const person = { ...ada };
    person.friend = person;
    const [first, second] = (await send('people', [person, person])).value.return;
    expect(second).toBe(first);
    expect(first.friend).toBe(first);
  });

  test.for([
    ['person', { ...ada, age: 'old' }, 'person/value/age: expected xs:int'],
    ['person', { ...ada, nmae: 1 }, 'nmae'],
    ['person', { age: 1 }, 'name'],
    ['person', { ...ada, $type: 'Grid' }, 'expected a type derived from Person'],
    ['strings', 'a', 'strings/value: expected an array'],
    ['grid', [[1], []], 'expected rows of one length'],
  ])('%s refuses to write %j', ([name, value, reason]) => expect(send(name, value)).rejects.toThrow(reason));

  const answer = async (name, content) =>
    (await post(server, envelope(`<m:${name} xmlns:m="urn:t">${content}</m:${name}>`, { version, encoded: true })))
      .text;

  test('a peer may make up names, guess types, and order fields at will', async () => {
    const text = await answer('person', '<gensym3><age>1</age><name xsi:type="xsd:int">007</name></gensym3>');
    expect(text).toContain('<name xsi:type="xsd:string">007</name><age xsi:type="xsd:int">1</age>');
  });

  test.for([
    ['person', '<value><age>1</age></value>', 'person/value: expected <name>, got none'],
    ['person', '<value><name>a</name><hat/></value>', 'person/value: expected no <hat>'],
    ['grid', '<value enc:arrayType="xsd:int[1]"><i>1</i></value>', 'expected an array of 2 dimensions, got 1'],
    ['grid', '<value enc:arrayType="xsd:int[2]"/>', 'expected an array of 2 dimensions, got 1'],
    ['strings', '<value enc:arrayType="xsd:string[2,0]"/>', 'expected an array of 1 dimension, got 2'],
    ['long', '<value href="cid:elsewhere"/>', 'expected a reference within the message'],
  ])('%s refuses to read %s', async ([name, content, reason]) =>
    expect(faultOf(await answer(name, content)).message).toContain(reason),
  );
});
