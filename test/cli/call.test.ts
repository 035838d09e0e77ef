import { Attachment, SoapFault } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { handlers, orders, ORDERS_WSDL } from '../support/orders.js';
import { freePort } from '../support/peers.js';
import { bodyOf, contractOf, faultOf, listen } from '../support/soap.js';
import { caller } from './caller.js';
import { soapwright } from './command.js';
import { echoWsdl, fileOf, VARIED } from './contracts.js';
import { root } from './schemas.js';

const optional = (types) =>
  root(
    Object.entries(types)
      .map(([name, type]) => `<xs:element name="${name}" type="xs:${type}" minOccurs="0"/>`)
      .join(''),
  );
const SCALARS = optional({
  ...{ long: 'long', integer: 'integer', decimal: 'decimal', int: 'int', double: 'double' },
  ...{ text: 'string', base64: 'base64Binary', hex: 'hexBinary', any: 'anyType' },
});
const echoing = () => caller(echoWsdl(SCALARS), { Echo: (value) => value });

test("calls the address in a served WSDL, and prints the answer's value", async () => {
  const { url } = await listen({ contract: orders, handlers });
  const { code, stdout, stderr } = await soapwright(['call', `${url}?wsdl`, 'GetOrder', '{"id": 4711}']);
  expect([code, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout).order).toMatchObject({ id: '4711', line: [{ quantity: 2, price: '4.95', gift: false }] });
});

test.for([
  [
    '{"long": 9007199254740993, "integer": 1.5e30, "decimal": 12345678901234567890.10, "int": 2.0, "double": 1e-7}',
    {
      long: '9007199254740993',
      integer: `15${'0'.repeat(29)}`,
      decimal: '12345678901234567890.10',
      int: 2,
      double: 1e-7,
    },
  ],
  [
    '{"long": "-9223372036854775808", "decimal": -1.25e-3, "double": "-INF", "text": "1e3 \\"007\\" \\\\"}',
    { long: '-9223372036854775808', decimal: '-0.00125', double: '-INF', text: '1e3 "007" \\' },
  ],
  [
    '{"base64": "3q2+7w==", "hex": "deadbeef", "any": 0.10000000000000000001}',
    { base64: '3q2+7w==', hex: 'DEADBEEF', any: { $type: 'xs:decimal', $value: '0.10000000000000000001' } },
  ],
  ['{"int": "-7", "double": "2.5", "text": "7"}', { int: -7, double: 2.5, text: '7' }],
  ['{"any": {"$any": ["<a>1</a>"]}}', { any: { $any: [expect.stringMatching(/^<a\b.*>1<\/a>$/)] } }],
  ['{"any": {"$type": "xs:hexBinary", "$value": "00FF"}}', { any: { $type: 'xs:hexBinary', $value: '00FF' } }],
])('loses no digit and no byte, and takes its own output back (%#)', async ([input, output]) => {
  const { call, seen } = await echoing();
  const { stdout } = await call(['Echo', input]);
  expect(JSON.parse(stdout)).toEqual(output);
  await call(['Echo'], { input: stdout });
  expect(seen[1].xml).toBe(seen[0].xml);
});

test.for([
  ['{"int": 1.00000000000000000001}', 'root/int: expected xs:int, got "1.00000000000000000001"'],
  ['{"double": 1e999}', 'root/double: expected xs:double'],
  ['{"text": 7}', 'root/text: expected xs:string, got 7'],
  ['{"base64": "not base64!"}', 'root/base64: expected xs:base64Binary'],
  ['{"int": true, "text": 7}', 'got true\n  root/text: expected xs:string, got 7'],
  ['{"txet": ""}', 'Did you mean "text"?'],
  ['{"int": "1.5"}', 'root/int: expected xs:int, got "1.5"'],
  ['{\n"int": 1,\n}', 'at line 3, column 1'],
  ['{\n"int": 1,\n"double": NaN\n}', 'Unexpected "N" at line 3, column 11\n'],
  ['-', 'standard input as JSON: it is empty'],
])('sends nothing for %s', async ([input, message]) => {
  const { call, seen } = await echoing();
  expect(await call(['Echo', input])).toEqual({ code: 4, stdout: '', stderr: expect.stringContaining(message) });
  expect(seen).toEqual([]);
});

describe('a file of JSON', () => {
  const text = '\uFEFF{\r\n"text": "Crème"\r\n}\r\n';

  test.for([
    ['UTF-8', Buffer.from(text)],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
  ])('may be %s with a BOM', async ([, bytes]) => {
    const { stdout } = await (await echoing()).call(['Echo', fileOf(bytes, 'in.json')]);
    expect(JSON.parse(stdout)).toEqual({ text: 'Crème' });
  });

  test('is not guessed at in a code page', async () => {
    const { stderr } = await (await echoing()).call(['Echo', fileOf(Buffer.from(text.slice(1), 'latin1'), 'in.json')]);
    expect(stderr).toContain('line 2 is not valid UTF-8; save it as UTF-8');
  });
});

test('a fault is JSON on stdout, and exit code 3', async () => {
  const { call } = await caller(ORDERS_WSDL, handlers);
  const { code, stdout, stderr } = await call(['GetOrder', '{"id": 1}', '--soap', '1.2']);
  expect([code, stderr]).toEqual([3, 'soapwright: The service answered with a Client fault: No such order\n']);
  expect(JSON.parse(stdout)).toEqual({
    fault: { code: 'Client', subcodes: [], message: 'No such order', detail: { OrderNotFound: { id: '1' } } },
  });
});

test('a service that is not there, or breaks its contract, is exit code 1', async () => {
  const wsdl = echoWsdl(optional({ v: 'int' }));
  const absent = await soapwright(['call', wsdl, 'Echo', '--endpoint', `http://127.0.0.1:${await freePort()}/`]);
  expect(absent).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/^soapwright: .*127\.0\.0\.1.*\n$/) });
  const { call } = await caller(wsdl, () => ({ v: 'two' }), { contract: await contractOf(optional({ v: 'string' })) });
  expect(await call(['Echo'])).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/answered, but .*"two"/) });
});

test('--xml prints the envelope, of a fault too', async () => {
  const { call, seen } = await caller(ORDERS_WSDL, handlers);
  expect(bodyOf((await call(['GetOrder', '{"id": 4711}', '--xml'])).stdout)[0].name).toBe('GetOrderResponse');
  const { code, stdout } = await call(['GetOrder', '{"id": 1}', '--xml', '--soap', '1.2']);
  expect([code, faultOf(stdout).code, seen[1].version]).toEqual([3, 'Sender', '1.2']);
});

test('sends credentials, which --trace masks', async () => {
  const { call, seen } = await caller(ORDERS_WSDL, handlers);
  const { stderr } = await call(['GetOrder', '{"id": 4711}', '--bearer', 'sesame', '-H', 'X-Tenant: a:b', '--trace']);
  await call(['GetOrder', '{"id": 4711}'], { env: { ...process.env, SOAPWRIGHT_USER: 'clerk:open:sesame' } });
  expect(seen.map(({ request }) => request.header('authorization'))).toEqual([
    'Bearer sesame',
    `Basic ${btoa('clerk:open:sesame')}`,
  ]);
  expect(seen[0].request.header('x-tenant')).toBe('a:b');
  expect(stderr).toMatch(/request[^]*id>4711<[^]*response[^]*Lavender/);
  expect(stderr).not.toContain('sesame');
});

describe('with the varied contract', () => {
  const varied = () =>
    caller(fileOf(VARIED), {
      Balance(account, { headers, responseHeaders }) {
        if (account !== 'petty cash') throw new SoapFault({ message: account });
        responseHeaders.quota = headers.ticket + 1n;
        return 5n;
      },
      Notify() {},
      Sort: ({ numbers }) => ({ numbers: numbers.toReversed() }),
      Follow({ link }) {
        link.next = link;
        return { link };
      },
      Scan(_, { responseAttachments }) {
        responseAttachments.push(new Attachment({ part: 'picture', contentType: 'image/png', content: 'bytes' }));
        return 1n;
      },
    });

  test.for([
    [
      ['Balance', '"petty cash"', '--soap-headers', '{"ticket": 9007199254740992}', '--full'],
      { value: '5', headers: { quota: '9007199254740993' }, attachments: [] },
    ],
    [['Notify', '"done"'], null],
    [['Sort', '{"numbers": [9007199254740993, 1]}'], { numbers: ['1', '9007199254740993'] }],
    [['Follow', '{"link": {"next": null}}'], { link: { next: { $ref: '#/link' } } }],
    [
      ['Scan', '"page"', '--full'],
      { value: '1', headers: {}, attachments: [expect.objectContaining({ part: 'picture', content: btoa('bytes') })] },
    ],
  ])('prints the answer to %j', async ([args, json]) => {
    const { stdout, stderr } = await (await varied()).call(args);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual(json);
  });
});
