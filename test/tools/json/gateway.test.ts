import {
  Attachment,
  bearerAuth,
  defineService,
  loadWsdl,
  LocalTransport,
  createServer,
  MtomPackager,
  SoapFault,
  xs,
} from 'soapwright';
import { createGateway, toOpenApi } from 'soapwright/json';
import { wsSecurity } from 'soapwright/security';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { echoValue, encodedContract } from '../../support/encoded.js';
import { postJson } from '../../support/json.js';
import { freePort } from '../../support/peers.js';
import { answering, rawServer } from '../../support/raw-server.js';
import { envelope, listen, wsdlOf } from '../../support/soap.js';

const fields = { id: xs.long, amount: xs.decimal.optional(), scan: xs.base64Binary.optional() };
const session = { Session: { user: xs.string } };
const contract = defineService({
  name: 'Ledger',
  namespace: 'urn:t',
  address: 'http://127.0.0.1:9/hidden',
  operations: {
    Book: {
      input: fields,
      output: fields,
      faults: { Overdrawn: { id: xs.long } },
      headers: session,
      responseHeaders: session,
    },
    Remark: { input: { text: xs.string } },
  },
});
const BOOKED = envelope('<BookResponse xmlns="urn:t"><id>7</id></BookResponse>');
const faultWith = (code, message) =>
  envelope(`<s:Fault><faultcode>${code}</faultcode><faultstring>${message}</faultstring></s:Fault>`);

function gatewayTo(endpoint, { client = {}, ...options } = {}) {
  const errors = [];
  const onError = (error, { id }) => errors.push({ error, id });
  const gateway = createGateway({ contract, onError, ...options, client: { endpoint, proxy: false, ...client } });
  onTestFinished(() => gateway.stop());
  return { gateway, errors, book: (body = { id: 7 }, headers?) => postJson(gateway, '/Book', body, headers) };
}

const before = async (handlers, options?) => gatewayTo((await listen({ contract, handlers })).url, options);

test('loses no digit on the way to the service or back', async () => {
  const Book = vi.fn((input) => input);
  const { book } = await before({ Book });
  const { json } = await book('{"id": 9223372036854775807, "amount": 12345678901234567890.10, "scan": "AP+A"}');
  expect(Book.mock.calls[0][0]).toEqual({
    id: 2n ** 63n - 1n,
    amount: '12345678901234567890.10',
    scan: Buffer.of(0, 255, 128),
  });
  expect(json).toEqual({ id: '9223372036854775807', amount: '12345678901234567890.10', scan: 'AP+A' });
});

test('sends the WS-Addressing headers that the contract demands', async () => {
  const demand = '<UsingAddressing xmlns="http://www.w3.org/2006/05/addressing/wsdl" w:required="true"/>$&';
  const xml = wsdlOf('<xs:element name="root" type="xs:long"/>').replace('<soap:binding', demand);
  const addressed = await loadWsdl({ xml });
  const { url } = await listen({ contract: addressed, handlers: { Echo: (value) => value + 1n } });
  expect((await postJson(gatewayTo(url, { contract: addressed }).gateway, '/Echo', '7')).text).toBe('"8"');
});

test('answers a one-way operation with 202', async () => {
  const Remark = vi.fn();
  const { gateway } = await before({ Remark });
  expect(await postJson(gateway, '/Remark', { text: 'a' })).toMatchObject({ status: 202, text: '' });
  expect(Remark).toHaveBeenCalledOnce();
});

test('sends nothing for a bad value, another type or an unknown operation', async () => {
  const { url, requests } = await rawServer();
  const { gateway, book } = gatewayTo(url);
  const answers = [
    await book({ id: 'seven', amount: 'much' }),
    await book('--a--', { 'content-type': 'multipart/related; boundary=a' }),
    await postJson(gateway, '/Erase', {}),
    await postJson(gateway, '/Book', '', { method: 'GET' }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([400, 415, 404, 405]);
  expect(answers[0].json.issues.map(({ path }) => path)).toEqual(['Book/id', 'Book/amount']);
  expect(requests).toEqual([]);
});

test('serves its OpenAPI document, without the address of the service', async () => {
  const { gateway } = gatewayTo('http://127.0.0.1:9/', { base: '/api' });
  const { json, text } = await postJson(gateway, '/api/openapi.json', '', { method: 'GET' });
  expect(json).toEqual(toOpenApi(contract, { url: '/api' }));
  expect(text).not.toMatch(/hidden|127\.0/);
  expect((await gateway.handle({ method: 'GET', url: '/api?wsdl', header: () => undefined, content: '' })).status).toBe(
    405,
  );
});

test("passes on none of the caller's headers, nor the service's", async () => {
  const { url, requests } = await rawServer(answering(BOOKED, 200, { 'set-cookie': 'session=abcdef' }));
  const { gateway } = gatewayTo(url, { client: { auth: { bearer: 'ours' } } });
  const headers = { authorization: 'Bearer theirs', cookie: 'a=theirs', soapaction: 'theirs', host: 'theirs' };
  const answer = await postJson(gateway, '/Book?endpoint=theirs', { id: 7 }, headers);
  expect([answer.json, Object.keys(answer.headers)]).toEqual([{ id: '7' }, ['content-type']]);
  expect(requests).toMatchObject([{ url: '/', headers: { authorization: 'Bearer ours' } }]);
  expect(JSON.stringify(requests)).not.toContain('theirs');
});

describe('a fault of the service', () => {
  test('is a 400 if it is a Client fault, with its detail', async () => {
    const detail = { Overdrawn: { id: 2n ** 60n } };
    const { book } = await before({
      Book: () => Promise.reject(new SoapFault({ code: 'Client', message: 'No', detail })),
    });
    const { status, headers, json } = await book();
    expect([status, headers['content-type'], json.detail]).toEqual([400, 'application/problem+json', 'No']);
    expect(json.fault).toEqual({ code: 'Client', subcodes: [], detail: { Overdrawn: { id: '1152921504606846976' } } });
  });

  test.for([
    ['s:Server', 500],
    ['s:MustUnderstand', 500],
    ['s:Server', 200],
    ['s:Client', 401],
  ])('is a 502 if it is %s with the status %i', async ([code, status]) => {
    const { url } = await rawServer(answering(faultWith(code, 'No'), status));
    expect((await gatewayTo(url).book()).json).toMatchObject({ status: 502, detail: 'No' });
  });

  test('that quotes the request shows no credential', async () => {
    const { url, requests } = await rawServer((request, response) => {
      const { url, headers, text } = requests[0];
      const quoted = `${url} ${JSON.stringify(headers)} ${text}`.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
      answering(faultWith('s:Client', quoted), 500)(request, response);
    });
    const client = {
      auth: { username: 'ann', password: 'hush-1' },
      httpHeaders: { 'X-Api-Key': 'hush-2' },
      middleware: [wsSecurity({ usernameToken: { username: 'ann', password: 'hush-3' } })],
    };
    const { json } = await gatewayTo(`${url}?token=hush-4`, { client }).book();
    expect(JSON.stringify(requests).match(/hush-\d/g)).toHaveLength(3);
    expect(json.detail).toContain('"authorization":"Basic ***"');
    expect(json.detail).not.toContain('hush');
  });

  test.for([
    ['Basic', async () => ({ username: 'ann', password: 'hush-1' })],
    ['Bearer', { bearer: () => 'hush-2\n' }],
    ['Negotiate', { scheme: 'negotiate', token: () => Buffer.from('hush-3') }],
  ])('that quotes the %s credentials from a function shows them nowhere', async ([scheme, auth]) => {
    const { url } = await rawServer((request, response) => {
      const { authorization } = request.headers;
      const fault = faultWith('s:Client', authorization).replace('</s:Fault>', `<detail>${authorization}</detail>$&`);
      answering(fault, 500)(request, response);
    });
    const { json } = await gatewayTo(url, { client: { auth } }).book();
    expect([json.detail, json.fault.detail]).toEqual([`${scheme} ***`, `${scheme} ***`]);
  });
});

describe('a service that fails', () => {
  test.for([
    ['is down', undefined, 502],
    ['answers with a page', answering('<html>private</html>', 500, { 'content-type': 'text/html' }), 502],
    ['answers with a bad value', answering(BOOKED.replace('>7<', '>private<')), 502],
    ['hangs up', (request) => request.socket.destroy(), 502],
    ['is silent', () => undefined, 504],
  ])('and %s gives only a reference to the error', async ([, answer, status]) => {
    const url = answer ? (await rawServer(answer)).url : `http://127.0.0.1:${await freePort()}/`;
    const { book, errors } = gatewayTo(url, { client: status === 504 ? { timeout: 50 } : {} });
    const { json, text } = await book();
    expect(errors).toHaveLength(1);
    expect(json).toMatchObject({ status, detail: expect.stringContaining(errors[0].id) });
    expect(text).not.toMatch(/private|127\.0/);
  });

  test('to answer within limits.handlerTime is a 504, and its connection is closed', async () => {
    const sockets = [];
    const { url } = await rawServer((request) => sockets.push(request.socket));
    expect((await gatewayTo(url, { limits: { handlerTime: 500 } }).book()).status).toBe(504);
    await vi.waitFor(() => expect(sockets.filter(({ destroyed }) => !destroyed)).toEqual([]), 10_000);
  });
});

test('reads answers as its client is told to', async () => {
  const { url } = await rawServer(answering(BOOKED.replace('</id>', '</id><extra>1</extra>')));
  expect((await gatewayTo(url).book()).json).toEqual({ id: '7', $any: [expect.stringContaining('>1</extra>')] });
  expect((await gatewayTo(url, { client: { validation: 'strict' } }).book()).status).toBe(502);
});

test("sends what breaks the contract if its client has writing: 'lax'", async () => {
  const { url, requests } = await rawServer(answering(BOOKED));
  expect((await gatewayTo(url, { client: { writing: 'lax' } }).book({ amount: 1 })).status).toBe(200);
  expect(requests[0].text).not.toContain('id>');
});

test('runs middleware of its own, which reaches the SOAP headers', async () => {
  const Book = (input, { headers, responseHeaders }) => (
    (responseHeaders.Session = { user: `${headers.Session.user}!` }),
    input
  );
  const passUser = async (context, next) => {
    context.headers.Session = { user: context.principal.name };
    await next();
    context.responseHttpHeaders['x-user'] = context.responseHeaders.Session.user;
  };
  const { book } = await before(
    { Book },
    { middleware: [bearerAuth({ tokens: [{ name: 'shop', token: 't' }] }), passUser] },
  );
  expect((await book()).status).toBe(401);
  expect((await book({ id: 7 }, { authorization: 'Bearer t' })).headers['x-user']).toBe('shop!');
});

describe('attachments', () => {
  test.for([{}, { streamThreshold: 1 }])('under MTOM are base64 in the value, with %j', async (options) => {
    const scan = Buffer.alloc(2_000_000, 'scan').toString('base64');
    const { book } = await before({ Book: (input) => input }, { client: { packager: new MtomPackager(options) } });
    const { json } = await book({ id: 7, scan });
    expect(Object.keys(json)).toEqual(['id', 'scan']);
    expect(json.scan === scan).toBe(true);
  });

  test('beside the value go in $attachments, both ways', async () => {
    async function Book(input, { attachments, responseAttachments }) {
      const content = String(await Attachment.find(attachments, 'letter').bytes()).toUpperCase();
      responseAttachments.push(new Attachment({ content, contentId: 'copy', contentType: 'text/plain' }));
      return input;
    }
    const { book } = await before({ Book });
    const { json } = await book({ id: 7, $attachments: [{ contentId: 'letter', content: btoa('abc') }] });
    expect(json).toEqual({
      id: '7',
      $attachments: [{ contentId: 'copy', contentType: 'text/plain', content: btoa('ABC') }],
    });
    expect((await book({ id: 7, $attachments: [{ content: '?' }] })).json.issues).toEqual([
      { path: '$attachments[1]/content', reason: 'expected base64' },
    ]);
  });
});

describe('in SOAP encoding', async () => {
  const encoded = await encodedContract();
  const through = (handlers, limits?) => {
    const transport = new LocalTransport(createServer({ contract: encoded, handlers }));
    return createGateway({ contract: encoded, client: { transport }, limits, onError() {} });
  };

  test('a map is an object', async () => {
    const value = { name: 'Ann', age: 7 };
    expect((await postJson(through(echoValue), '/map', { value })).json).toEqual({ return: value });
  });

  test('a value that holds itself has a pointer', async () => {
    const ring = { name: 'a' };
    ring.next = ring;
    const { json } = await postJson(
      through(() => ({ return: ring })),
      '/any',
      { value: 1 },
    );
    expect(json).toEqual({ return: { name: 'a', next: { $ref: '#/return' } } });
  });

  test('a few references cannot make a vast answer', async () => {
    const tree = Array.from({ length: 40 }).reduce((inner) => ({ left: inner, right: inner }), {});
    const { json } = await postJson(
      through(() => ({ return: tree }), { elements: 1000 }),
      '/any',
      { value: 1 },
    );
    expect(json.status).toBe(502);
  });
});

test.for([
  [{}, 'needs a "contract"'],
  [{ contract, endpoint: 'http://127.0.0.1:9/' }, 'no option "endpoint"'],
  [{ contract, client: { scalars: {} } }, '"scalars" itself'],
  [{ contract, client: { timeuot: 1 } }, 'no option "timeuot"'],
  [
    { contract: await loadWsdl({ xml: wsdlOf('<xs:element name="root"/>').replace(/<w:service[^]*service>/, '') }) },
    'needs an endpoint',
  ],
])('a mistake in the options is refused at once (%#)', ([options, message]) => {
  expect(() => createGateway(options)).toThrow(message);
});
