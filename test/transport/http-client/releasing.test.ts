import { getEventListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { LimitError, loadWsdl } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { run } from '../../support/peers.js';
import { answering, failureOf, LABEL, rawServer } from '../../support/raw-server.js';
import { clientOf, OK, serve, wireServer } from './servers.js';

test.for([
  ['is too long', 'Content-Length: 900000000', LimitError],
  ['is in an unknown coding', 'Content-Length: 900000\r\nContent-Encoding: other', Error],
])('a reply that %s, and is never read, keeps no socket', async ([, headers, kind]) => {
  const head = `HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n${headers}\r\n\r\n`;
  const { url, open } = await wireServer((socket) => socket.write(head + 'x'.repeat(300_000)));
  const client = clientOf(url);
  expect(await failureOf(client.operations.Bare(1))).toBeInstanceOf(kind);
  await client.close();
  await expect(loadWsdl(url, { limits: { xmlBytes: 1000 } })).rejects.toThrow();
  await vi.waitFor(() => expect(open.size).toBe(0));
});

test('close() lets a call under way end, with its redirect', async () => {
  let closed;
  const { url, open } = await serve(
    createServer((request, response) => {
      closed ??= client.close();
      (request.url === '/' ? answering('', 307, { location: '/new' }) : answering())(request, response);
    }),
  );
  const client = clientOf(url);
  expect(await client.operations.Bare(1)).toBe('done');
  await closed;
  await vi.waitFor(() => expect(open.size).toBe(0));
});

test('a request that a middleware has stopped waiting for is given up', async () => {
  let giveUp;
  const { url, open } = await wireServer(() => giveUp(new Error('Too slow')));
  const middleware = (_, next) => Promise.race([next(), new Promise((_, reject) => (giveUp = reject))]);
  await expect(clientOf(url, { middleware }).operations.Bare(1)).rejects.toThrow('Too slow');
  await vi.waitFor(() => expect(open.size).toBe(0));
});

test('calls that share a signal share one listener, and leave none', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const listeners = [];
  const { url } = await rawServer((request, response) => {
    listeners.push(getEventListeners(signal, 'abort').length);
    if (listeners.length <= 20) answering(LABEL, listeners.length % 2 ? 200 : 500)(request, response);
    if (listeners.length === 40) controller.abort('closing');
  });
  const { operations } = clientOf(url, { signal });
  const calls = () => Promise.allSettled(Array.from({ length: 20 }, () => operations.Bare(1, { signal })));
  await calls();
  expect(getEventListeners(signal, 'abort')).toEqual([]);
  expect((await calls()).map(({ reason }) => reason)).toEqual(Array(20).fill('closing'));
  expect([listeners, getEventListeners(signal, 'abort')]).toEqual([Array(40).fill(1), []]);
});

describe('TLS options', async () => {
  const { ca, caFile, issue } = await createAuthority();
  const [service, ann, bob] = [await issue('service'), await issue('ann'), await issue('bob')];
  const naming = () =>
    serve(
      createHttpsServer({ ...service, ca, requestCert: true }, (request, response) =>
        answering(LABEL.replace('done', request.socket.getPeerCertificate().subject.CN))(request, response),
      ),
      'https',
    );

  test('that are made for each call share connections if they are equal, and only then', async () => {
    const { url, all } = await naming();
    const { operations } = clientOf(url);
    for (let i = 0; i < 20; i++) {
      const { key, cert } = i % 2 ? ann : bob;
      expect(await operations.Bare(1, { tls: { ca: [ca], key, cert: Buffer.from(cert) } })).toBe(i % 2 ? 'ann' : 'bob');
    }
    expect(all).toHaveLength(2);
  });

  test('that differ for each call do not keep a connection each', async () => {
    const { url, open } = await wireServer((socket) =>
      socket.write(OK.replace('\r\n', '\r\nKeep-Alive: timeout=600\r\n')),
    );
    const { operations } = clientOf(url);
    for (let i = 0; i < 200; i++) await operations.Bare(1, { tls: { checkServerIdentity: () => undefined } });
    await vi.waitFor(() => expect(open.size).toBe(128), 10_000);
  });

  test.for([[[]], [['-legacy']]])('take a PKCS#12 file made with %j', async ([flags]) => {
    const file = `${ann.keyFile}.p12`;
    const inputs = ['-inkey', ann.keyFile, '-in', ann.certFile, '-certfile', caFile];
    await run('openssl', ['pkcs12', '-export', ...flags, ...inputs, '-passout', 'pass:sesame-1', '-out', file]);
    const [pfx, { operations }] = [readFileSync(file), clientOf((await naming()).url)];
    expect(await operations.Bare(1, { tls: { ca, pfx, passphrase: 'sesame-1' } })).toBe('ann');
    expect(await operations.Bare(1, { tls: { ca, pfx: [{ buf: pfx, passphrase: 'sesame-1' }] } })).toBe('ann');
    await expect(operations.Bare(1, { tls: { ca, pfx, passphrase: 'wrong' } })).rejects.toThrow(/passphrase/);
  });
});

describe('the jar of cookies: true', () => {
  /** Gives a new session to each request that has none. */
  function sessions() {
    let count = 0;
    return rawServer((request, response) => {
      const id = request.headers.cookie?.match(/id=(\d+)/)?.[1] ?? String(++count);
      answering(LABEL.replace('done', id), 200, { 'set-cookie': `id=${id}` })(request, response);
    });
  }
  let user;
  const fromFunction = () => ({ username: user, password: 'p' });

  test.for([
    ['a login in the URL', (name, url) => ({ endpoint: url.replace('//', `//${name}:p@`) })],
    ['an Authorization header', (name) => ({ httpHeaders: { Authorization: `Key ${name}` } })],
    ['an API key', (name) => ({ httpHeaders: { 'X-API-Key': name } })],
    ['a cookie of their own', (name) => ({ httpHeaders: { cookie: `user=${name}` } })],
    ['a client certificate', (name) => ({ tls: { cert: `-----BEGIN ${name}` } })],
    ['one function', (name) => ((user = name), { auth: fromFunction })],
  ])('is not shared by users who differ in %s', async ([, optionsOf]) => {
    const { url } = await sessions();
    const { operations } = clientOf(url, { cookies: true });
    const ids = [];
    for (const name of ['ann', 'bob', '', 'ann', 'bob'])
      ids.push(await operations.Bare(1, name ? optionsOf(name, url) : {}));
    expect(ids).toEqual(['1', '2', '3', '1', '2']);
  });

  test('is not shared after a redirect to another origin', async () => {
    const other = await sessions();
    const { url } = await rawServer(answering('', 307, { location: other.url }));
    const { operations } = clientOf(url, { cookies: true });
    const [ann, bob] = [{ auth: { bearer: 'ann' } }, { auth: { bearer: 'bob' } }];
    const ids = [];
    for (const options of [ann, bob, ann]) ids.push(await operations.Bare(1, options));
    expect(ids).toEqual(['1', '2', '1']);
  });

  test('outlasts a new token, and headers that are no login', async () => {
    let count = 0;
    const { operations } = clientOf((await sessions()).url, { cookies: true, auth: { bearer: () => `t${++count}` } });
    for (const id of ['a', 'b'])
      expect(await operations.Bare(1, { httpHeaders: { 'X-Request-Id': id, 'X-CSRF-Token': id } })).toBe('1');
  });
});
