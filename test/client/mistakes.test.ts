import { inspect } from 'node:util';
import { ConfigurationError, createClient, loadWsdl, SoapHeader } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { desk } from '../support/desk.js';
import { answering, failureOf, rawServer } from '../support/raw-server.js';
import { envelope, wsdlOf } from '../support/soap.js';

const clientOf = (endpoint, options = {}) => createClient({ contract: desk, endpoint, ...options });
const withLogin = (url, login) => url.replace('//', `//${login}@`);

test.for([
  { signal: new AbortController() },
  { cookies: 'a=1' },
  { proxy: true },
  { httpHeaders: new Headers() },
  { headers: '<a/>' },
  { idempotent: 'Bare' },
  { maxRedirects: 'none' },
  { onFault: 'ignore' },
  { action: 5 },
  { attachments: {} },
  { tls: { ca: 'ca.pem' } },
  { auth: { bearer: Promise.resolve('a') } },
])('an option of the wrong kind is refused by name: %#', (options) => {
  expect(() => createClient({ contract: desk, ...options })).toThrow(`"${Object.keys(options)[0]}" must be`);
});

test('a callback, a mistyped idempotent operation and an action that is no string are refused', async () => {
  const { url, requests } = await rawServer();
  expect(() => clientOf(url, { idempotent: ['Bear'] })).toThrow('no operation "Bear"');
  await expect(clientOf(url).operations.Bare(1, () => undefined)).rejects.toThrow('not a function');
  await expect(clientOf(url, { action() {} }).operations.Bare(1)).rejects.toThrow(ConfigurationError);
  expect(requests).toEqual([]);
});

test('an operation may be given to map, and one SOAP header needs no list', async () => {
  const { url, requests } = await rawServer();
  const { Bare } = clientOf(url, {
    headers: new SoapHeader({ name: 'k', namespace: 'urn:x', value: 'v1' }),
  }).operations;
  expect(await Promise.all([1, 2].map(Bare))).toEqual(['done', 'done']);
  expect(requests[0].text).toContain('>v1<');
});

describe('credentials', () => {
  test.for([
    [{ auth: { bearer: 'abc\n' } }, {}, 'Bearer abc'],
    [{ auth: { bearer: undefined, username: 'u', password: 'p' } }, {}, `Basic ${btoa('u:p')}`],
    [{ auth: { bearer: 'abc' }, httpHeaders: { authorization: undefined } }, {}, 'Bearer abc'],
    [{ httpHeaders: { Authorization: 'Bearer parent' } }, { auth: { bearer: 'own' } }, 'Bearer own'],
  ])('are sent as meant: %j %j', async ([defaults, own, sent]) => {
    const { url, requests } = await rawServer();
    await clientOf(url, defaults).with(own).operations.Bare(1);
    expect(requests[0].headers.authorization).toBe(sent);
  });

  test('are not made of a token that is missing', async () => {
    const { url } = await rawServer();
    await expect(clientOf(url, { auth: { bearer() {} } }).operations.Bare(1)).rejects.toThrow('must give a string');
  });

  test('in a URL may hold a bare percent sign', async () => {
    const { url, requests } = await rawServer();
    await clientOf(withLogin(url, 'u:100%'), { proxy: withLogin(url, 'p:5%z') }).operations.Bare(1);
    expect(requests[0].headers).toMatchObject({
      authorization: `Basic ${btoa('u:100%')}`,
      'proxy-authorization': `Basic ${btoa('p:5%z')}`,
    });
  });

  test("in a WSDL's URL go with its imports from the same origin", async () => {
    const root = () =>
      `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"><import namespace="urn:t" location="${url}part"/></definitions>`;
    const part = wsdlOf('<xs:element name="root" type="xs:int"/>');
    const { url, requests } = await rawServer((request, response) => response.end(request.url === '/' ? root() : part));
    await loadWsdl(withLogin(url, 'u:p'));
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(Array(2).fill(`Basic ${btoa('u:p')}`));
  });

  test.for([
    ['a bearer function', '', { auth: { bearer: () => 's3cret-word' } }],
    ['auth', '', { auth: { username: 'u', password: 's3cret-word' } }],
    ['a header', '', { httpHeaders: { Authorization: 'Token s3cret-word' } }],
    ['the URL', 'u:s3cret-word', {}],
    ['the URL, with a space', 'u:s3cret word', {}],
  ])('from %s are in no error, trace or logged context', async ([, login, options]) => {
    const { url, requests } = await rawServer(({ headers }, response) => {
      const [scheme, token] = headers.authorization.split(' ');
      response.writeHead(401).end(`Bad ${token} ${scheme === 'Basic' ? atob(token) : ''}`);
    });
    const log = [];
    const middleware = [(context, next) => (log.push(inspect(context, { depth: 5 })), next())];
    const trace = { all: ({ text }) => log.push(text) };
    log.push(
      await failureOf(clientOf(login ? withLogin(url, login) : url, { ...options, middleware, trace }).call('Bare', 1)),
    );
    const shown = inspect(log, { maxStringLength: null });
    expect(shown).toContain('Bad ***');
    expect(shown).not.toContain('s3cret');
    expect(shown).not.toContain(requests[0].headers.authorization.split(' ')[1]);
  });
});

describe('an answer', () => {
  const fault = '<faultcode>s:Server</faultcode><faultstring>The real cause</faultstring>';

  test('to a one-way call may have text beside its 202, but a page under 200 is no receipt', async () => {
    const notify = async (status) => clientOf((await rawServer(answering('Accepted', status))).url).call('Notify', 'a');
    expect((await notify(202)).status).toBe(202);
    await expect(notify(200)).rejects.toThrow('not a SOAP message');
  });

  test('that is a fault is not hidden by a bad header', async () => {
    const header = '<Quota xmlns="urn:desk"><left>many</left></Quota>';
    const { url } = await rawServer(answering(envelope(`<s:Fault>${fault}</s:Fault>`, { header }), 500));
    await expect(clientOf(url).call('Wrapped', { text: 'a' })).rejects.toThrow('The real cause');
  });

  test('with an error status and no proper fault shows its body', async () => {
    const { url } = await rawServer(answering(envelope(`<Fault>${fault}</Fault>`), 500));
    const error = await failureOf(clientOf(url).call('Bare', 1));
    expect(error).toMatchObject({ status: 500, body: expect.stringContaining('The real cause') });
  });
});
