import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { Attachment, HttpClientTransport, loadWsdl, TransportError } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { answering, failureOf, LABEL, rawServer } from '../../support/raw-server.js';
import { streamOf } from '../client-suite.js';
import { clientOf, OK, serve, wireServer } from './servers.js';

const namesIn = ({ head }) => head.match(/^[\w-]+(?=:)/gm);

describe('headers', () => {
  test('go out in their usual spelling', async () => {
    const { url, requests } = await wireServer();
    await clientOf(url, { auth: { username: 'ann', password: 'sesame' } }).operations.Bare(1);
    expect(namesIn(requests[0]).join(' ')).toBe(
      'Host User-Agent Accept-Encoding Content-Type SOAPAction Authorization Content-Length Connection',
    );
  });

  test("of the user's go out in the user's spelling, and replace ours", async () => {
    const { url, requests } = await wireServer();
    const httpHeaders = { 'X-API-key': 'é', SoapAction: 'urn:bare', 'x-id': '1', HOST: 'desk.example' };
    await clientOf(url, { httpHeaders }).operations.Bare(1);
    for (const [name, value] of Object.entries(httpHeaders))
      expect(requests[0].head.match(new RegExp(`^${name}:.*`, 'gim'))).toEqual([`${name}: ${value}`]);
  });

  test('with a line break are refused before anything is sent, and not quoted', async () => {
    const { url, requests, open } = await wireServer();
    const error = await failureOf(clientOf(url, { httpHeaders: { 'X-Note': 'one\r\nX-Evil: 1' } }).operations.Bare(1));
    expect(error).toMatchObject({ mayHaveArrived: false, message: expect.stringContaining('X-Note') });
    expect(error.message).not.toContain('Evil');
    await vi.waitFor(() => expect([requests.length, open.size]).toEqual([0, 0]));
  });

  test("a 401 for a WSDL names the server's schemes", async () => {
    const offers = ['Negotiate', 'NTLM', 'Digest realm="a, Fake b", qop="auth,auth-int", Basic realm=c'];
    const { url } = await rawServer(answering('', 401, { 'www-authenticate': offers }));
    await expect(loadWsdl(url)).rejects.toThrow('HTTP 401 (it offers Negotiate, NTLM, Digest, Basic)');
    const auth = { username: 'shop', password: 'lavender' };
    await expect(loadWsdl(url, { auth })).rejects.toThrow('Digest, Basic), and refused the login');
  });
});

test.for([100, 1_000_000])("a WSDL's error page of %i bytes gives its status, whatever the limit", async (size) => {
  const { url } = await rawServer(answering('x'.repeat(size), 404));
  await expect(loadWsdl(url, { limits: { xmlBytes: 1000 } })).rejects.toThrow('HTTP 404');
});

describe('Content-Length', () => {
  test.for([
    ['a short envelope', (desk) => desk.Wrapped({ text: 'é' })],
    ['a long envelope', (desk) => desk.Wrapped({ text: 'é'.repeat(1_000_000) })],
    ['attachments', (desk) => desk.Bare(1, { attachments: [new Attachment({ content: Buffer.alloc(300_000) })] })],
    [
      'a stream of a stated size',
      (desk) => desk.Bare(1, { attachments: [new Attachment({ content: streamOf(['ab', 'c']), size: 3 })] }),
    ],
  ])('is sent with %s', async ([, call]) => {
    const { url, requests } = await wireServer();
    await call(clientOf(url).operations).catch(() => undefined);
    expect(requests[0].head).toContain(`Content-Length: ${requests[0].body.length}\r\n`);
    expect(requests[0].head).not.toMatch(/transfer-encoding/i);
  });

  test.for([
    [2, 'more'],
    [4, 'fewer'],
  ])('of %i for three bytes fails the request', async ([size, word]) => {
    const { url, requests } = await wireServer();
    const signal = new AbortController().signal;
    const request = { url, headers: {}, content: streamOf(['abc']), size, signal, options: {} };
    await expect(new HttpClientTransport().send(request)).rejects.toThrow(`${word} bytes than the ${size}`);
    expect(requests).toEqual([]);
  });
});

const HEAD = 'HTTP/1.0 200 OK\r\nContent-Type: text/xml\r\n\r\n';

test.for([
  ['an unasked 100 Continue', (socket) => socket.write(`HTTP/1.1 100 Continue\r\nServer: IIS\r\n\r\n${OK}`)],
  [
    'two of them and a 102',
    (socket) => socket.write(`${'HTTP/1.1 100 A\r\n\r\n'.repeat(2)}HTTP/1.1 102 B\r\n\r\n${OK}`),
  ],
  ['no length', (socket) => socket.end(HEAD + LABEL)],
  [
    'no length, and a reset',
    (socket) => socket.write(HEAD + LABEL, () => delay(50).then(() => socket.resetAndDestroy())),
  ],
  ['bytes after its length', (socket) => socket.write(`${OK}junk`)],
  ['an unannounced close', (socket) => socket.end(OK)],
])('a response with %s is read, call after call', async ([, answer]) => {
  const { operations } = clientOf((await wireServer(answer)).url);
  for (let i = 0; i < 4; i++) expect(await operations.Bare(i)).toBe('done');
});

test.for([100, 1_000_000])('a response cut short after %i bytes is an error', async (size) => {
  const cut = `HTTP/1.1 200 OK\r\nContent-Length: ${LABEL.length + size + 1}\r\n\r\n${LABEL}${' '.repeat(size)}`;
  const { url } = await wireServer((socket) => socket.end(cut));
  const expected = { constructor: TransportError, code: 'UND_ERR_SOCKET', status: 200, mayHaveArrived: true };
  expect(await failureOf(clientOf(url).operations.Bare(1))).toMatchObject(expected);
});

test.for([
  ['is not HTTP', 'SSH-2.0-OpenSSH\r\n'],
  ['changes the protocol', 'HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: other\r\n\r\n'],
])('an answer that %s is an error at once', async ([, text]) => {
  const { url, open } = await wireServer((socket) => socket.write(text));
  const error = await failureOf(clientOf(url, { timeout: 20_000 }).operations.Bare(1));
  expect([error.constructor, error.code === 'ETIMEDOUT']).toEqual([TransportError, false]);
  await vi.waitFor(() => expect(open.size).toBe(0));
});

test('an answer that comes before the request has ended is read, and the stream is closed', async () => {
  const { url, open } = await serve(createServer((_, response) => response.writeHead(413).end('Too large')));
  const content = streamOf(['a'], { endless: true });
  const error = await failureOf(clientOf(url).operations.Bare(1, { attachments: [new Attachment({ content })] }));
  expect(error.status).toBe(413);
  await vi.waitFor(() => expect([content.closed, open.size]).toEqual([true, 0]));
});

describe('a kept-alive connection', () => {
  /** A client with unused connections, which the server closes when they are next used. */
  async function withStaleConnections(options, close = (socket) => socket.destroy()) {
    const server = await wireServer((socket, turn) => (turn === 1 ? socket.write(OK) : close(socket)));
    const { operations } = clientOf(server.url, options);
    await Promise.all([operations.Bare(1), operations.Bare(2), operations.Bare(3)]);
    await delay(10);
    server.requests.length = 0;
    return { ...server, operations };
  }

  test.for(['destroy', 'resetAndDestroy'])('that went stale (%s) is replaced for an idempotent call', async (how) => {
    const { operations, requests } = await withStaleConnections({ idempotent: ['Bare'] }, (socket) => socket[how]());
    expect([await operations.Bare(4), requests.length]).toEqual(['done', 2]);
  });

  test('that went stale fails any other call, which is not sent again', async () => {
    const { operations, requests } = await withStaleConnections({});
    expect([(await failureOf(operations.Bare(4))).mayHaveArrived, requests.length]).toEqual([true, 1]);
  });

  test('that went stale may have carried the call, though no new one can be made', async () => {
    const { operations, server } = await withStaleConnections({ idempotent: true });
    server.close();
    expect(await failureOf(operations.Bare(4))).toMatchObject({ code: 'ECONNREFUSED', mayHaveArrived: true });
  });

  test('that began to answer was not stale', async () => {
    const { operations, requests } = await withStaleConnections({ idempotent: true }, (socket) => socket.end('HTTP/1'));
    expect([(await failureOf(operations.Bare(4))).mayHaveArrived, requests.length]).toEqual([true, 1]);
  });

  test('is not used by an idempotent call that cannot be sent twice', async () => {
    const { operations, requests } = await withStaleConnections({ idempotent: true });
    const attachments = [new Attachment({ content: streamOf(['abc']) })];
    expect([await operations.Bare(4, { attachments }), requests.length]).toEqual(['done', 1]);
  });

  test('on which the server says something unasked is dropped', async () => {
    const { url, all, open } = await wireServer();
    const { operations } = clientOf(url);
    await operations.Bare(1);
    all[0].write('HTTP/1.1 408 Request Timeout\r\nContent-Length: 0\r\n\r\n');
    await vi.waitFor(() => expect(open.size).toBe(0));
    expect(await operations.Bare(2)).toBe('done');
  });

  test('is not used again after a request that asked to close it, though the answer did not say so', async () => {
    const { operations, requests } = await withStaleConnections({ httpHeaders: { Connection: 'close' } });
    expect([await operations.Bare(4), requests.length]).toEqual(['done', 1]);
  });

  test('is closed before the time that the server names', async () => {
    const { url, open } = await wireServer((socket) =>
      socket.write(OK.replace('\r\n', '\r\nKeep-Alive: timeout=3\r\n')),
    );
    await clientOf(url).operations.Bare(1);
    await vi.waitFor(() => expect(open.size).toBe(0), 20_000);
  });
});

test('only the timeout limits connecting, and it leaves no socket', async () => {
  const { url, open, all } = await serve(
    createTcpServer((socket) => socket.resume()),
    'https',
  );
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  try {
    let error;
    const failing = failureOf(clientOf(url, { timeout: 60_000 }).operations.Bare(1)).then((found) => (error = found));
    while (all.length === 0) await delay(5);
    await vi.advanceTimersByTimeAsync(59_000);
    expect([error, open.size]).toEqual([undefined, 1]);
    await vi.advanceTimersByTimeAsync(1000);
    expect(await failing).toMatchObject({ code: 'ETIMEDOUT', mayHaveArrived: false });
  } finally {
    vi.useRealTimers();
  }
  await vi.waitFor(() => expect(open.size).toBe(0));
});
