import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { createClient, createServer, loadWsdl, LocalTransport, TransportError } from 'soapwright';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { desk } from '../../support/desk.js';
import { ORDERS_WSDL } from '../../support/orders.js';
import { freePort } from '../../support/peers.js';
import { answering, failureOf, LABEL, rawServer } from '../../support/raw-server.js';
import { listen } from '../../support/soap.js';

const clientOf = (endpoint, options = {}) => createClient({ contract: desk, endpoint, ...options });
const closedPort = async () => `http://127.0.0.1:${await freePort()}/`;
const silent = () => undefined;
const redirecting = (location, status = 307) => answering('', status, { location });
const basic = (text) => `Basic ${btoa(text)}`;

afterEach(() => vi.unstubAllEnvs());

test('calls in turn share a kept-alive connection', async () => {
  const { url, requests } = await rawServer();
  const client = clientOf(url);
  for (let i = 0; i < 10; i++) await client.operations.Bare(i);
  expect(new Set(requests.map(({ port }) => port)).size).toBeLessThanOrEqual(2);
  await client.close();
});

describe('a call ends', () => {
  test.for([
    ['the client', { timeout: 50 }, {}],
    ['the call', { timeout: 60_000 }, { timeout: 50 }],
  ])('at the timeout of %s', async ([, defaults, own]) => {
    const { url } = await rawServer(silent);
    const error = await failureOf(clientOf(url, defaults).operations.Bare(1, own));
    expect(error).toBeInstanceOf(TransportError);
    expect(error).toMatchObject({ code: 'ETIMEDOUT', message: expect.stringContaining('50 ms') });
  });

  test('at the timeout when the response stalls halfway', async () => {
    const { url } = await rawServer((_, response) => response.write(LABEL.replace(/done.*/, 'x'.repeat(600_000))));
    expect(await failureOf(clientOf(url, { timeout: 500 }).operations.Bare(1))).toMatchObject({ code: 'ETIMEDOUT' });
  });

  test.for(['client', 'call'])("with the signal of the %s, and that signal's reason", async (owner) => {
    const controller = new AbortController();
    const reason = new Error('Enough');
    const { url } = await rawServer(() => controller.abort(reason));
    const [defaults, own] = owner === 'client' ? [{ signal: controller.signal }] : [{}, { signal: controller.signal }];
    expect(await failureOf(clientOf(url, defaults).operations.Bare(1, own))).toBe(reason);
  });

  test("with the client's signal though the call has its own", async () => {
    const controller = new AbortController();
    const { url } = await rawServer(() => controller.abort('closing'));
    const client = clientOf(url, { signal: controller.signal, timeout: 5000 });
    expect(await failureOf(client.operations.Bare(1, { signal: new AbortController().signal }))).toBe('closing');
  });

  test('before it is sent, if its signal has aborted', async () => {
    const { url, requests } = await rawServer();
    expect(await failureOf(clientOf(url).operations.Bare(1, { signal: AbortSignal.abort('early') }))).toBe('early');
    expect(requests).toEqual([]);
  });
});

describe('credentials', () => {
  test.for([
    [{ username: 'ann', password: 'pä:ss' }, `Basic ${Buffer.from('ann:pä:ss').toString('base64')}`],
    [{ bearer: 'token' }, 'Bearer token'],
    [{ bearer: async () => 'fresh' }, 'Bearer fresh'],
  ])('are sent (%#)', async ([auth, header]) => {
    const { url, requests } = await rawServer();
    await clientOf(url, { auth }).operations.Bare(1);
    expect(requests[0].headers.authorization).toBe(header);
  });

  test.for([
    ['a password', (url) => [url, { auth: { username: 'ann', password: 'sesame-1' } }]],
    ['a token', (url) => [url, { auth: { bearer: 'sesame-1' } }]],
    ['a token from a function', (url) => [url, { auth: { bearer: () => 'sesame-1' } }]],
    ['a password in the URL', (url) => [url.replace('//', '//ann:sesame-1@'), {}]],
    ['a header of the caller', (url) => [url, { httpHeaders: { authorization: 'Key sesame-1' } }]],
    ["a proxy's password", (url) => [url, { proxy: url.replace('//', '//ann:sesame-1@') }]],
  ])('%s is in no error, though the other side repeats it', async ([, given]) => {
    const echo = await rawServer((request, response) => response.writeHead(403).end(JSON.stringify(request.headers)));
    for (const url of [echo.url, await closedPort()]) {
      const client = clientOf(...given(url));
      const error = await failureOf(client.operations.Bare(1));
      expect(error).toBeInstanceOf(TransportError);
      for (const secret of ['sesame-1', btoa('ann:sesame-1')])
        expect(inspect([error, client], { depth: null, showHidden: true })).not.toContain(secret);
    }
  });
});

describe('TLS', () => {
  let authority, own, caller;
  beforeAll(async () => {
    authority = await createAuthority();
    [own, caller] = [await authority.issue('service'), await authority.issue('caller')];
  });
  const secure = (more = {}) =>
    listen(
      { contract: desk, handlers: { Bare: (_, { request }) => request.certificate?.subject.CN ?? 'nobody' } },
      { tls: { key: own.key, cert: own.cert, ...more } },
    );

  test('an unknown authority is refused, and our own is trusted', async () => {
    const { url } = await secure();
    expect(await failureOf(clientOf(url).operations.Bare(1))).toMatchObject({
      message: expect.stringMatching(/certificate/),
      mayHaveArrived: false,
    });
    expect(await clientOf(url, { tls: { ca: authority.ca } }).operations.Bare(1)).toBe('nobody');
  });

  test('a client certificate is shown, for calls and for the WSDL', async () => {
    const { url } = await secure({ ca: authority.ca, requestCert: true });
    const tls = { ca: authority.ca, key: caller.key, cert: caller.cert };
    await expect(loadWsdl(`${url}?wsdl`, { tls: { ca: authority.ca } })).rejects.toThrow();
    const contract = await loadWsdl(`${url}?wsdl`, { tls });
    expect(await createClient({ contract, tls }).operations.Bare(1)).toBe('caller');
  });
});

describe('a proxy', () => {
  test('from the options gets the whole URL and its credentials', async () => {
    const [proxy, url] = [await rawServer(), await closedPort()];
    await clientOf(url, { proxy: proxy.url.replace('//', '//ann:p%40ss@') }).operations.Bare(1);
    expect(proxy.requests).toMatchObject([{ url, headers: { 'proxy-authorization': basic('ann:p@ss') } }]);
  });

  test.for([
    ['', {}, 1],
    ['example.org, 127.0.0.1', {}, 0],
    ['*', {}, 0],
    ['127.0.0.1:1', {}, 1],
    ['', { proxy: false }, 0],
  ])('from the environment, with no_proxy=%j and %j, gets %i calls', async ([bypass, options, count]) => {
    const [proxy, service] = [await rawServer(), await rawServer()];
    for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, bypass);
    vi.stubEnv('http_proxy', proxy.url);
    await clientOf(service.url, options).operations.Bare(1);
    expect([proxy.requests.length, service.requests.length]).toEqual([count, 1 - count]);
  });
});

test('cookies are kept on request, and a client with other credentials has its own', async () => {
  const { url, requests } = await rawServer(answering(LABEL, 200, { 'set-cookie': ['id=1', 'far=1; Path=/other'] }));
  const [plain, keeping] = [clientOf(url), clientOf(url, { cookies: true })];
  for (const client of [plain, plain, keeping, keeping, keeping.with({ auth: { bearer: 'other' } })])
    await client.operations.Bare(1);
  expect(requests.map(({ headers }) => headers.cookie)).toEqual([undefined, undefined, undefined, 'id=1', undefined]);
});

test("a call with its own credentials does not share the client's cookies", async () => {
  const { url, requests } = await rawServer((request, response) =>
    answering(LABEL, 200, { 'set-cookie': `id=${request.headers.authorization.slice(7)}` })(request, response),
  );
  const client = clientOf(url, { cookies: true, auth: { bearer: 'ann' } });
  await client.operations.Bare(1);
  await client.operations.Bare(1, { auth: { bearer: 'bob' } });
  await client.operations.Bare(1);
  expect(requests.map(({ headers }) => headers.cookie)).toEqual([undefined, undefined, 'id=ann']);
});

describe('a redirect', () => {
  const secrets = { auth: { bearer: 'token' }, httpHeaders: { 'x-api-key': 'key' } };

  test.for([301, 302, 307, 308])('%i within the origin repeats the POST, with its credentials', async (status) => {
    const { url, requests } = await rawServer((request, response) =>
      (request.url === '/' ? redirecting('/new', status) : answering())(request, response),
    );
    expect(await clientOf(url, secrets).operations.Bare(1)).toBe('done');
    const { text, headers } = requests[0];
    expect(requests[1]).toMatchObject({ method: 'POST', url: '/new', text, headers });
  });

  test('to another origin carries no credential', async () => {
    const other = await rawServer();
    const { url } = await rawServer(redirecting(other.url));
    expect(await clientOf(url, secrets).operations.Bare(1)).toBe('done');
    expect(JSON.stringify(other.requests[0].headers)).not.toMatch(/token|key/);
  });

  test('to another origin is not followed by a request with SOAP headers', async () => {
    const other = await rawServer();
    const { url } = await rawServer(redirecting(other.url));
    const call = clientOf(url).operations.Wrapped({ text: '' }, { headers: { Session: { id: 1 } } });
    await expect(call).rejects.toThrow(/may hold credentials/);
    expect(other.requests).toEqual([]);
  });

  test.for([
    ['/', /maxRedirects is 5/],
    ['file:///orders.wsdl', /HTTP URL/],
  ])('to %s ends in an error', async ([location, message]) => {
    const { url } = await rawServer(redirecting(location));
    await expect(clientOf(url).operations.Bare(1)).rejects.toThrow(message);
  });

  test('of a WSDL is followed, and leaves the credentials behind', async () => {
    const other = await rawServer(answering(readFileSync(ORDERS_WSDL)));
    const first = await rawServer(redirecting(other.url, 302));
    expect((await loadWsdl(first.url, secrets)).operation('GetOrder').name).toBe('GetOrder');
    expect([first, other].map(({ requests }) => requests[0].headers.authorization)).toEqual([
      'Bearer token',
      undefined,
    ]);
  });
});

describe('with a list of endpoints', () => {
  const dropping = (request) => request.socket.destroy();

  test('the next takes over from one that cannot be reached, and is kept', async () => {
    const [port, second] = [await freePort(), await rawServer()];
    const client = clientOf([`http://127.0.0.1:${port}/`, second.url]);
    expect(await client.operations.Bare(1)).toBe('done');
    const first = await rawServer(undefined, port);
    await client.operations.Bare(2);
    expect([first.requests.length, second.requests.length]).toEqual([0, 2]);
  });

  test.for([
    ['drops the connection', dropping, undefined, 0],
    ['answers 502', answering('Bad gateway', 502), ['Add'], 0],
    ['drops the connection', dropping, true, 1],
    ['answers 502', answering('Bad gateway', 502), ['Bare'], 1],
  ])('when the first %s, only an idempotent call is sent again (%#)', async ([, answer, idempotent, repeats]) => {
    const [first, second] = [await rawServer(answer), await rawServer()];
    const outcome = await clientOf([first.url, second.url], { idempotent })
      .operations.Bare(1)
      .catch((error) => error.mayHaveArrived);
    expect([outcome, first.requests.length, second.requests.length]).toEqual([repeats ? 'done' : true, 1, repeats]);
  });

  test('when all fail the error names each', async () => {
    const urls = [await closedPort(), await closedPort()];
    const error = await failureOf(clientOf(urls).operations.Bare(1));
    expect(error).toMatchObject({ code: 'ECONNREFUSED', mayHaveArrived: false });
    for (const url of urls) expect(error.message).toContain(url);
  });
});

test("a fault's message loses the password that it quotes, and nothing else", async () => {
  const server = createServer({ handlers: () => Promise.reject('Basic authentication failed for hunter22') });
  const auth = { username: 'shop', password: 'hunter22' };
  const client = createClient({ transport: new LocalTransport(server), namespace: 'urn:Demo', auth });
  const fault = await client.call('login').catch((error) => error);
  expect(fault.message).toBe('Basic authentication failed for ***');
  expect(inspect(fault)).not.toContain('hunter22');
});
