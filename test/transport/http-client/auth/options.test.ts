import { inspect } from 'node:util';
import { ConfigurationError, createServer, HttpClientTransport, loadWsdl, LocalTransport } from 'soapwright';
import { requestHeaders } from 'soapwright/plugin';
import { expect, test } from 'vitest';
import { desk, deskHandlers } from '../../../support/desk.js';
import { answering, failureOf, rawServer } from '../../../support/raw-server.js';
import { clientOf } from '../servers.js';

const login = { username: 'ann', password: 'sesame-1' };

test('Basic credentials are asked of a function at each call', async () => {
  const { url, requests } = await rawServer();
  let count = 0;
  const { operations } = clientOf(url, { auth: async () => ({ username: 'ann', password: `p${++count}` }) });
  for (let i = 0; i < 2; i++) await operations.Bare(i);
  expect(requests.map(({ headers }) => atob(headers.authorization.slice(6)))).toEqual(['ann:p1', 'ann:p2']);
});

test('each request has its own Kerberos token, and another origin has none', async () => {
  const other = await rawServer();
  const { url, requests } = await rawServer((request, response) =>
    answering('', 307, { location: request.url === '/' ? '/new' : other.url })(request, response),
  );
  const asked = [];
  const token = (target) => (asked.push(target) === 1 ? Buffer.from('one') : `${btoa('two')}\n`);
  await clientOf(url, { auth: { scheme: 'negotiate', token } }).operations.Bare(1);
  expect(asked).toEqual([url, `${url}new`].map((one) => ({ url: one, host: '127.0.0.1' })));
  expect([...requests, ...other.requests].map(({ headers }) => headers.authorization)).toEqual([
    `Negotiate ${btoa('one')}`,
    `Negotiate ${btoa('two')}`,
    undefined,
  ]);
});

test("a connection that has carried a Kerberos token carries no other user's call", async () => {
  const { url, requests } = await rawServer();
  const { operations } = clientOf(url);
  const [ann, bob] = ['YW5u', 'Ym9i'].map((token) => ({ scheme: 'negotiate', token: () => token }));
  for (const auth of [ann, bob, undefined, ann]) await operations.Bare(1, { auth });
  const ports = requests.map(({ port }) => port);
  expect(ports.map((port) => ports.indexOf(port))).toEqual([0, 1, 2, 0]);
});

test.for([
  ['a function', () => login],
  ['Kerberos', { scheme: 'negotiate', token: () => 'sesame-1' }],
  ['Digest', { scheme: 'digest', ...login }],
])('the secret of %s is in no error, through a wrapped transport too', async ([, auth]) => {
  const { url } = await rawServer((request, response) => response.writeHead(403).end(`sesame-1 ${request.rawHeaders}`));
  const http = new HttpClientTransport();
  const transport = { send: (request) => http.send({ ...request }), close: () => http.close() };
  const error = await failureOf(clientOf(url, { auth, transport }).operations.Bare(1));
  expect(error.status).toBe(403);
  expect(inspect(error, { depth: null })).not.toMatch(new RegExp(`sesame-1|${btoa('ann:sesame-1')}`));
});

test.for([
  ['NTLM', { scheme: 'ntlm', ...login }],
  ['Digest', { scheme: 'digest', ...login }],
  ['Kerberos', { scheme: 'negotiate', token: () => 'sesame-1' }],
  ['a function', () => login],
])('a transport that reads auth itself gets no password of %s', async ([, auth]) => {
  let copies;
  const send = async ({ options }) => {
    copies = inspect([options, { ...options.auth }, JSON.stringify(options.auth)], { depth: null, showHidden: true });
    throw new Error(`Sent ${options.auth.username}:${options.auth.password}`);
  };
  const call = clientOf('http://127.0.0.1/', { auth, transport: { send } }).operations.Bare(1);
  await expect(call).rejects.toThrow(/reads "auth" itself/);
  expect(copies).not.toContain('sesame-1');
});

test('Digest works through a wrapper that copies the request, its options and their auth', async () => {
  const challenge = answering('', 401, { 'www-authenticate': 'Digest realm="r", nonce="n"' });
  const { url, requests } = await rawServer((request, response) =>
    (request.headers.authorization ? answering('', 202) : challenge)(request, response),
  );
  const http = new HttpClientTransport();
  const send = ({ options, ...rest }) => http.send({ ...rest, options: { ...options, auth: { ...options.auth } } });
  await clientOf(url, { auth: { scheme: 'digest', ...login }, transport: { send } }).operations.Bare(1);
  await http.close();
  expect(requests.at(-1).headers.authorization).toMatch(/^Digest username="ann"/);
});

test.for([
  ['a function', () => new Promise(() => undefined)],
  ['Kerberos', { scheme: 'negotiate', token: () => new Promise(() => undefined) }],
])('%s that never answers ends at the timeout, with nothing sent', async ([, auth]) => {
  const client = clientOf((await rawServer()).url, { auth, timeout: 50 });
  expect(await failureOf(client.operations.Bare(1))).toMatchObject({ code: 'ETIMEDOUT', mayHaveArrived: false });
  await client.close();
});

test.for([
  [() => 'token', 'must give { username, password }'],
  [() => ({ scheme: 'ntlm', ...login }), 'for Basic'],
  [{ scheme: 'negotiate', token: () => undefined }, '"auth.token" must give a token'],
])('a function that gives something else is an error (%#)', async ([auth, message]) => {
  const { url, requests } = await rawServer();
  await expect(clientOf(url, { auth }).operations.Bare(1)).rejects.toThrow(message);
  expect(requests).toEqual([]);
});

test.for([
  [{ scheme: 'kerberos', ...login }, '"negotiate" (for Kerberos), not "kerberos"'],
  [{ type: 'ntlm', ...login }, 'no option "type". Did you mean "scheme"?'],
  [{ scheme: 'ntlm', username: 'ann' }, 'needs "password"'],
  [{ scheme: 'ntlm', domian: 'A', ...login }, '"domain"'],
  [{ domain: 'A', ...login }, '"auth.domain" is for NTLM'],
  [{ scheme: 'digest', domain: 'A', ...login }, 'no option "domain"'],
  [{ scheme: 'negotiate', ...login }, 'use the scheme "ntlm"'],
  [{ scheme: 'negotiate', token: 'sesame-1' }, '"token" must be a function'],
])('%j is refused', async ([auth, message]) => {
  expect(() => clientOf('http://127.0.0.1:9/', { auth })).toThrow(message);
  await expect(loadWsdl({ xml: '' }, { auth })).rejects.toThrow(message);
});

test.for(['ntlm', 'digest'])('a transport that cannot do %s says so', async (scheme) => {
  const own = { send: async (request) => ({ status: 200, headers: await requestHeaders(request) }) };
  for (const options of [
    { transport: own },
    { transport: new LocalTransport(createServer({ contract: desk, handlers: deskHandlers })) },
    { endpoint: 'tcp://127.0.0.1:9' },
    { endpoint: 'mailto:a@example.org?from=b@example.org&smtp=127.0.0.1:9' },
  ]) {
    const error = await failureOf(clientOf(undefined, { auth: { scheme, ...login }, ...options }).operations.Bare(1));
    expect(error).toMatchObject({ constructor: ConfigurationError, message: expect.stringContaining(scheme) });
  }
});
