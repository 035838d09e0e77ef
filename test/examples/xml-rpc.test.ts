import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SoapFault } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { deserializer } from '../../examples/xml-rpc/deserializer.js';
import { serializer } from '../../examples/xml-rpc/serializer.js';
import { deserializerSuite } from '../deserializer/suite.js';
import { serializerSuite } from '../serializer/suite.js';
import { pair } from '../support/contractless.js';
import { ROOT } from '../support/examples.js';
import { methodCall, XML_RPC } from '../support/formats.js';
import { post } from '../support/soap.js';
import { compile } from '../types/compile.js';

deserializerSuite(deserializer, XML_RPC);
serializerSuite(serializer, XML_RPC);

const handlers = {
  Echo: (parameters) => parameters,
  Throw: ([code]) => Promise.reject(new SoapFault({ code, message: '' })),
};
const { server, client } = pair({ deserializer, serializer, handlers }, { deserializer, serializer });

test('the plugins fit the public types, and import only the package', () => {
  const folder = join(ROOT, 'examples/xml-rpc');
  const names = readdirSync(folder).filter((name) => name.endsWith('.js') && name !== 'server.js');
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  const imports = Object.values(files).flatMap((code) => code.match(/(?<=from ')(?!\.\/)[^']+/g));
  expect(new Set(imports)).toEqual(new Set(['soapwright']));
  expect(Object.values(compile(files, { allowJs: true, checkJs: true, noImplicitAny: false })).flat()).toEqual([]);
});

describe('values', () => {
  test('come back as they went', async () => {
    const shared = { 'a <b>': [[], {}] };
    const values = [2 ** 31, -(2 ** 31), -0, 1e-300, -(2n ** 63n), false, null, new Date(1e12), Buffer.of(0, 255)];
    values.push([shared, shared], JSON.parse('{ "__proto__": { "admin": true } }'));
    expect(await client.operations.Echo(...values)).toEqual(values);
    expect((await client.call('Echo')).value).toEqual([]);
  });

  test.for([
    ['<int>2147483648</int>', 'params[1]: expected int, got "2147483648"'],
    ['<i8>1.0</i8>', 'expected i8'],
    ['<double>0x10</double>', 'expected double'],
    ['<double/>', 'expected double'],
    ['<boolean>true</boolean>', 'expected boolean'],
    ['<base64>a?==</base64>', 'expected base64'],
    ['<dateTime.iso8601>20260230T00:00:00</dateTime.iso8601>', 'expected dateTime.iso8601'],
    ['<constructor/>', 'expected a type of XML-RPC, got <constructor>'],
    ['<string>a<b/></string>', 'expected text in <string>'],
    ['<int>1</int><int>2</int>', 'expected one type'],
    ['<array><data><int>1</int></data></array>', 'expected <value>, got <int>'],
    ['<struct><member><name>a</name></member></struct>', 'params[1]/a: expected one <value>, got 0'],
  ])('%s is refused', async ([value, reason]) => {
    expect(XML_RPC.messageIn((await post(server, methodCall(value))).text)).toContain(reason);
  });

  const cycle = [];
  cycle.push(cycle);

  test.for([
    [NaN, 'NaN'],
    [2n ** 63n, '9223372036854775808'],
    [new Date(NaN), 'this Date'],
    [new Map(), 'this Map'],
    [cycle, 'a value that contains itself'],
  ])('XML-RPC cannot carry $1', async ([value, reason]) => {
    await expect(client.operations.Echo(1, { a: [value] })).rejects.toMatchObject({
      path: expect.stringContaining('params[2]/a[1]'),
      reason: `XML-RPC cannot carry ${reason}`,
    });
  });
});

test('each kind of fault has its code, and the status 200', async () => {
  const codes = { '-7': '-7', '0': '0', Client: '-32602', Server: '-32500', '4294967296': '-32500' };
  for (const [thrown, code] of Object.entries(codes)) {
    await expect(client.operations.Throw(thrown)).rejects.toMatchObject({ code, status: 200 });
  }
  await expect(client.operations.Missing()).rejects.toMatchObject({ code: '-32601' });
  expect(await post(server, '<methodCall/>')).toMatchObject({ status: 200, text: expect.stringContaining('-32600') });
});
