import { gzipSync } from 'node:zlib';
import {
  ConfigurationError,
  createClient,
  createServer,
  LimitError,
  LocalTransport,
  SoapFault,
  TransportError,
  ValidationError,
} from 'soapwright';
import { describe, expect, test } from 'vitest';
import { desk, deskHandlers, outline } from '../support/desk.js';
import { handlers, order, orders } from '../support/orders.js';
import { answering, failureOf, LABEL, rawServer } from '../support/raw-server.js';
import { bodyOf, ENVELOPE, envelope } from '../support/soap.js';

const local = (options = {}, served = {}) =>
  createClient({
    contract: desk,
    transport: new LocalTransport(createServer({ contract: desk, handlers: deskHandlers, ...served })),
    ...options,
  });

async function against(answer, options = {}) {
  const { url, requests } = await rawServer(answer);
  return { client: createClient({ contract: desk, endpoint: url, ...options }), requests };
}

const REFUSED = `<s:Fault><faultcode>s:Client.Locked</faultcode><faultstring>No</faultstring>
  <detail><Refused xmlns="urn:desk"><code>9007199254740993</code></Refused></detail></s:Fault>`;

describe.each(['1.1', '1.2'])('in SOAP %s', (version) => {
  test.for([
    ['Wrapped', { text: 'hello' }, { text: 'hello' }],
    ['Bare', 7, 'bare 7'],
    ['Pair', { count: 7, label: 'seven' }, { label: 'SEVEN', count: 8 }],
    ['Notify', 'hello', undefined],
    ['Unlock', 'front', 'unlocked front'],
    ['Add', { a: 2, b: 3 }, { sum: 5n }],
  ])('%s gives its value', async ([name, input, output]) => {
    expect(await local({ version }).operations[name](input)).toEqual(output);
  });

  test('the request has the envelope and the action of that version', async () => {
    const { client, requests } = await against(undefined, { version });
    await client.operations.Bare(7);
    const [{ headers, text }] = requests;
    expect(text).toContain(ENVELOPE[version]);
    expect(bodyOf(text).map(outline)).toEqual(['{urn:desk}count=7']);
    expect([headers['content-type'], headers.soapaction]).toEqual(
      version === '1.1'
        ? ['text/xml; charset=utf-8', '"urn:desk#Bare"']
        : ['application/soap+xml; charset=utf-8; action="urn:desk#Bare"', undefined],
    );
  });

  test('headers are typed both ways', async () => {
    const Wrapped = (_, { headers, responseHeaders }) => {
      responseHeaders.Quota = { left: 3 };
      return { text: `${typeof headers.Session.id} ${headers.Session.id}` };
    };
    const client = local({ version }, { handlers: { Wrapped } });
    const reply = await client.call('Wrapped', { text: '' }, { headers: { Session: { id: 9007199254740993n } } });
    expect(reply).toMatchObject({ value: { text: 'bigint 9007199254740993' }, headers: { Quota: { left: 3 } } });
  });

  test('a fault rejects with its subcodes, typed detail and headers', async () => {
    const thrown = { code: 'Client', subcodes: ['Locked'], message: 'No', detail: { Refused: { code: 7n } } };
    const Wrapped = () => Promise.reject(new SoapFault({ ...thrown, headers: { Quota: { left: 0 } } }));
    const client = local({ version }, { handlers: { Wrapped } });
    const fault = await failureOf(client.operations.Wrapped({ text: '' }));
    expect(client.isFault(fault, 'Wrapped')).toBe(true);
    expect(fault).toMatchObject({ ...thrown, headers: { Quota: { left: 0 } }, status: version === '1.1' ? 500 : 400 });
  });
});

test('an order comes back with no digit lost', async () => {
  const transport = new LocalTransport(createServer({ contract: orders, handlers }));
  expect(await createClient({ contract: orders, transport }).operations.EchoOrder({ order })).toEqual({ order });
});

test('both envelopes are kept only on request', async () => {
  const { client, requests } = await against(answering(LABEL, 200, { 'x-node': 'a' }));
  const reply = await client.call('Bare', 7, { keepXml: true });
  expect([reply.requestXml, reply.xml, reply.httpHeader('X-Node')]).toEqual([requests[0].text, LABEL, 'a']);
  expect(await client.call('Bare', 7)).toMatchObject({ xml: undefined, requestXml: undefined });
});

test('a fault under HTTP 200 is still a fault', async () => {
  const { client } = await against(answering(envelope(REFUSED)));
  const fault = await failureOf(client.operations.Wrapped({ text: '' }));
  expect(fault).toBeInstanceOf(SoapFault);
  expect(fault).toMatchObject({ status: 200, subcodes: ['Locked'], detail: { Refused: { code: 9007199254740993n } } });
});

test('an invalid value is refused with its path, and nothing is sent', async () => {
  const { client, requests } = await against();
  const error = await failureOf(client.operations.Add({ a: 1, b: 'two' }));
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.message).toBe('Add/b: expected xs:int, got "two"');
  expect(requests).toEqual([]);
});

test('an unknown element in a response is kept, unless validation is strict', async () => {
  const changed = answering(envelope('<WrappedResponse xmlns="urn:desk"><new>1</new><text>a</text></WrappedResponse>'));
  const { client } = await against(changed);
  const { text, $any } = await client.operations.Wrapped({ text: '' });
  expect([text, $any.map(outline)]).toEqual(['a', ['{urn:desk}new=1']]);
  await expect(client.with({ validation: 'strict' }).operations.Wrapped({ text: '' })).rejects.toThrow(/new/);
});

test.for([
  ['UTF-16', Buffer.from(`\ufeff${LABEL.replace('done', 'fär')}`, 'utf16le'), {}],
  ['Latin-1', Buffer.from(LABEL.replace('done', 'fär'), 'latin1'), { 'content-type': 'text/xml; charset=ISO-8859-1' }],
  ['gzip', gzipSync(LABEL.replace('done', 'fär')), { 'content-encoding': 'gzip' }],
])('a response in %s is read', async ([, content, headers]) => {
  const { client } = await against(answering(content, 200, headers));
  expect(await client.operations.Bare(1)).toBe('fär');
});

test.for([
  [502, '<html><body>Bad gateway</body></html>', /HTTP 502: <html><body>Bad gateway/],
  [200, '<html><body>Log in</body></html>', /HTTP 200, but it is not a SOAP message/],
  [200, '', /HTTP 200, but it is empty/],
  [401, '', /HTTP 401/],
  [500, LABEL, /HTTP 500/],
  [200, LABEL.slice(0, -9), /not a SOAP message/],
])('HTTP %i with no usable envelope is a TransportError (%#)', async ([status, content, message]) => {
  const { client } = await against(answering(content, status));
  const error = await failureOf(client.operations.Bare(1));
  expect(error).toBeInstanceOf(TransportError);
  expect(error).toMatchObject({ status, mayHaveArrived: true, message: expect.stringMatching(message) });
  if (content !== LABEL) expect(error.body).toBe(content);
});

test.for([
  ['as sent', (text) => text, {}],
  ['once inflated', gzipSync, { 'content-encoding': 'gzip' }],
])('a response that is too large %s is refused', async ([, encode, headers]) => {
  const content = encode(LABEL.replace('done', 'x'.repeat(2_000_000)));
  const { client } = await against(answering(content, 200, headers), { limits: { xmlBytes: 500_000 } });
  const error = await failureOf(client.operations.Bare(1));
  expect(error).toBeInstanceOf(LimitError);
  expect(error.limit).toBe('xmlBytes');
});

test('a derived client overrides some defaults, and leaves its parent as it was', async () => {
  const { client, requests } = await against(undefined, { httpHeaders: { 'x-a': '1', 'x-b': '1' } });
  await client.with({ httpHeaders: { 'x-b': '2' } }).operations.Bare(1, { httpHeaders: { 'x-c': '3' } });
  await client.operations.Bare(1);
  expect(requests.map(({ headers }) => ['x-a', 'x-b', 'x-c'].map((name) => headers[name]))).toEqual([
    ['1', '2', '3'],
    ['1', '1', undefined],
  ]);
});

test("a client's SOAP header goes only to the operations that declare it", async () => {
  const client = local({ headers: { Session: { id: 5 } }, keepXml: true });
  expect((await client.call('Wrapped', { text: '' })).requestXml).toContain('Session');
  expect((await client.call('Bare', 1)).requestXml).not.toContain('Session');
});

test('a hook rewrites the action', async () => {
  const { client, requests } = await against(undefined, {
    action: ({ namespace, operation }) => `${namespace}/${operation}`,
  });
  await client.operations.Bare(1);
  expect(requests[0].headers.soapaction).toBe('"urn:desk/Bare"');
});

test('a hook sees each fault, and may give a value or another error', async () => {
  const { client } = await against(answering(envelope(REFUSED), 500));
  const call = (onFault) => client.operations.Bare(1, { onFault });
  expect(await call((fault, { operation }) => `${operation}: ${fault.message}`)).toBe('Bare: No');
  await expect(call(() => Promise.reject(new RangeError('mine')))).rejects.toThrow(RangeError);
  await expect(call(() => undefined)).rejects.toThrow(SoapFault);
});

test('one middleware serves on both sides', async () => {
  const seen = [];
  const note = async (context, next) => {
    const value = await next();
    seen.push([context.side, context.operation, context.input, value]);
    return value;
  };
  await local({ middleware: [note] }, { middleware: [note] }).operations.Bare(7);
  expect(seen).toEqual([
    ['server', 'Bare', 7, 'bare 7'],
    ['client', 'Bare', 7, 'bare 7'],
  ]);
});

test('a mistyped operation suggests the nearest', async () => {
  await expect(local().operations.Wraped({})).rejects.toThrow(/Did you mean "?Wrapped/);
});

test.for([
  [{}, /needs a "contract", or an "endpoint"/],
  [{ contract: 'orders.wsdl' }, /await loadWsdl/],
  [{ contract: desk, timout: 1 }, /timeout/],
  [{ contract: desk, timeout: 0 }, /above 0/],
  [{ contract: desk, version: 1.2 }, /as a string/],
  [{ contract: desk, endpoint: '/orders' }, /whole URL/],
  [{ contract: desk, auth: { user: 'a' } }, /username, password/],
])('options that cannot work are refused at once (%#)', ([options, message]) => {
  expect(() => createClient(options)).toThrow(ConfigurationError);
  expect(() => createClient(options)).toThrow(message);
});
