import { createClient, SoapData, SoapFault, SoapValues } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../support/contractless.js';
import { bodyOf, envelope, listen } from '../support/soap.js';

/** A client whose every call gets this envelope. */
const answeredWith = (content, options = {}) =>
  createClient({
    namespace: 'urn:t',
    transport: { send: async () => ({ status: 200, header: () => undefined, content }) },
    ...options,
  });

test('an endpoint and a namespace are enough, for any name', async () => {
  const { url } = await listen({ handlers: (input, { operation, action }) => ({ operation, action, input }) });
  const { operations } = createClient({ endpoint: url, namespace: 'urn:Demo' });
  expect(await operations.anyName(1, 'a')).toEqual({
    operation: 'anyName',
    action: 'urn:Demo#anyName',
    input: { arg0: 1, arg1: 'a' },
  });
  expect(await Promise.resolve(operations)).toBe(operations);
});

test('it can call as .NET wants: literal, qualified, with its form of action', async () => {
  const { client } = pair(
    { handlers: { Add: ({ a, b }, { action }) => ({ AddResult: `${action} ${a}${b}` }) } },
    { namespace: 'http://tempuri.org/', use: 'literal', action: ({ namespace, operation }) => namespace + operation },
  );
  expect(await client.operations.Add({ a: 1, b: 2 })).toBe('http://tempuri.org/Add 12');
  const { requestXml } = await client.call('Add', { a: 1, b: [2, 3] });
  expect(bodyOf(requestXml)[0].toString()).toBe('<Add xmlns="http://tempuri.org/"><a>1</a><b>2</b><b>3</b></Add>');
});

test('a fault rejects, with its detail', async () => {
  const fail = () => Promise.reject(new SoapFault({ code: 'Client.Odd', message: 'No', detail: { why: { n: [1] } } }));
  await expect(pair({ handlers: { fail } }).client.operations.fail()).rejects.toMatchObject({
    subcodes: ['Odd'],
    detail: { why: { n: [1] } },
  });
});

test('an in/out SoapData is updated, by position or by name', async () => {
  const bump = ({ count }) => new SoapValues('done', new SoapData({ name: 'count', value: count + 1 }));
  const { client } = pair({ handlers: { bump } });
  const [named, keyed] = [new SoapData({ name: 'count', value: 1 }), new SoapData({ value: 5 })];
  expect(await client.operations.bump(named)).toBe('done');
  await client.call('bump', { count: keyed });
  expect([named.value, keyed.value]).toEqual([2, 6]);
});

test('in SOAP 1.2 the result is the one that rpc:result names', async () => {
  const marker = '<rpc:result xmlns:rpc="http://www.w3.org/2003/05/soap-rpc">b</rpc:result>';
  const xml = envelope(`<r>${marker}<a>1</a><b>2</b></r>`, { version: '1.2', encoded: true });
  expect(await answeredWith(xml, { version: '1.2' }).call('r')).toMatchObject({ value: '2', outByName: { a: '1' } });
});

describe('look-up by path', async () => {
  const body =
    '<m:r xmlns:m="urn:t"><list><item>a</item><item>b</item><m:item>c</m:item></list><ring href="#x"/></m:r>' +
    '<multiRef id="x"><total xsi:type="xsd:int">5</total><next href="#x"/></multiRef>';
  const reply = await answeredWith(envelope(body, { encoded: true, header: '<h xmlns="urn:h">k</h>' })).call('r');

  test.for([
    ['//item', ['a', 'b', 'c']],
    ['list/item[2]', ['b']],
    ['//list/[>1]', ['b', 'c']],
    ['//list/*[!2]', ['a', 'c']],
    ['//{urn:t}item', ['c']],
    ['/Envelope/Header/h', ['k']],
    ['/Envelope/Body/[1]/ring/next/next/total', [5]],
    ['//total', [5]],
    ['/item', []],
  ])('%s', ([path, values]) => expect(reply.select(path)).toEqual(values));

  test.for(['//item[a]', '//item[<>1]', ''])('"%s" is refused', (path) =>
    expect(() => reply.select(path)).toThrow('is not a path'),
  );
});

test('a reply can be searched any number of times', async () => {
  const xml = envelope('<r><a><b>1</b></a></r>', { encoded: true });
  const reply = await answeredWith(xml, { limits: { elements: 20 } }).call('r');
  for (let i = 0; i < 100; i++) expect(reply.select('//a')).toEqual([{ b: '1' }]);
});
