import { createServer as createHttpsServer } from 'node:https';
import { inspect } from 'node:util';
import { ConfigurationError } from 'soapwright';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { answering, failureOf, rawServer } from '../../support/raw-server.js';
import { clientOf, serve, tunnelProxy, wireServer } from './servers.js';

const [own, proxies] = [await createAuthority(), await createAuthority()];
const [serviceKeys, proxyKeys] = [await own.issue('service'), await proxies.issue('proxy')];
const secureService = () => serve(createHttpsServer(serviceKeys, answering()), 'https');

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

test('a proxy that never answers CONNECT is left at the timeout, and close() ends', async () => {
  const [proxy, service] = [await wireServer(() => undefined), await secureService()];
  const client = clientOf(service.url, { proxy: proxy.url, timeout: 300 });
  expect(await failureOf(client.operations.Bare(1))).toMatchObject({ code: 'ETIMEDOUT', mayHaveArrived: false });
  await client.close();
  await vi.waitFor(() => expect([proxy.all.length, proxy.open.size]).toEqual([1, 0]));
});

test.for([
  ['refuses', (socket) => socket.write('HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n'), /tunnel .* HTTP 407/],
  ['hangs up on', (socket) => socket.end(), /opened no tunnel/],
  ['talks nonsense to', (socket) => socket.write('nonsense\r\n\r\n'), /opened no tunnel/],
])('when a proxy %s CONNECT, the service has not had the call', async ([, answer, message]) => {
  const [proxy, service] = [await wireServer(answer), await secureService()];
  const error = await failureOf(clientOf(service.url, { proxy: proxy.url }).operations.Bare(1));
  expect(error).toMatchObject({ message: expect.stringMatching(message), mayHaveArrived: false });
  await vi.waitFor(() => expect(proxy.open.size).toBe(0));
});

test('an HTTPS proxy has its own authority, which does not vouch for the service', async () => {
  const [proxy, service] = [await tunnelProxy(createHttpsServer(proxyKeys), 'https'), await secureService()];
  const call = (tls, proxyTls) => clientOf(service.url, { proxy: proxy.url, tls, proxyTls }).operations.Bare(1);
  expect(await call({ ca: own.ca }, { ca: proxies.ca })).toBe('done');
  await expect(call({ ca: [own.ca, proxies.ca] }, undefined)).rejects.toThrow(/certificate/);
  await expect(call(undefined, { ca: [own.ca, proxies.ca] })).rejects.toThrow(/certificate/);
  expect(() => call(undefined, { ca: 'proxy.pem' })).toThrow('"proxyTls" must be');
});

test('plain HTTP goes through an HTTPS proxy too', async () => {
  const [proxy, service] = [await serve(createHttpsServer(proxyKeys, answering()), 'https'), await rawServer()];
  expect(await clientOf(service.url, { proxy: proxy.url, proxyTls: { ca: proxies.ca } }).operations.Bare(1)).toBe(
    'done',
  );
  expect(service.requests).toEqual([]);
});

test("SOAP::Lite's variables give the proxy and its login, which no error shows", async () => {
  const proxy = await rawServer((request, response) =>
    response.writeHead(407).end(`No p@ss-word ${request.rawHeaders}`),
  );
  vi.stubEnv('HTTP_proxy', proxy.url).stubEnv('HTTP_proxy_user', 'ann').stubEnv('HTTP_proxy_pass', 'p@ss-word');
  const error = await failureOf(clientOf((await rawServer()).url).operations.Bare(1));
  expect(proxy.requests[0].headers['proxy-authorization']).toBe(`Basic ${btoa('ann:p@ss-word')}`);
  expect(inspect(error)).not.toMatch(new RegExp(`p@ss-word|${btoa('ann:p@ss-word')}`));
});

test.for([
  ['HTTP_PROXY', 0],
  ['HTTP_proxy', 0],
  ['http_proxy', 1],
])('under CGI, a proxy in %s gets %i calls', async ([name, count]) => {
  const [proxy, service] = [await rawServer(), await rawServer()];
  vi.stubEnv('REQUEST_METHOD', 'POST').stubEnv(name, proxy.url).stubEnv('HTTP_proxy_user', 'ann');
  await clientOf(service.url).operations.Bare(1);
  expect(proxy.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual(Array(count).fill(undefined));
});

test('an ALL_PROXY that cannot be used is named, unless it is not needed', async () => {
  const { url } = await rawServer();
  vi.stubEnv('ALL_PROXY', 'socks5://ann:sesame@127.0.0.1:9');
  const error = await failureOf(clientOf(url).operations.Bare(1));
  expect(error).toMatchObject({ constructor: ConfigurationError, message: expect.stringMatching(/ALL_PROXY.*SOCKS/) });
  expect(error.message).not.toContain('sesame');
  expect(await clientOf(url, { proxy: false }).operations.Bare(1)).toBe('done');
  vi.stubEnv('NO_PROXY', '127.0.0.1');
  expect(await clientOf(url).operations.Bare(1)).toBe('done');
});
