import { once } from 'node:events';
import { Agent, createServer as createHttpServer, request } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { PassThrough, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Attachment, FetchTransport, HttpTransport, ListenerTransport } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { noise } from '../../packager/support.js';
import { createAuthority } from '../../support/certificates.js';
import { connectTo, httpRequest, started } from '../drivers.js';
import { echo, echoing, gate } from '../suite.js';

const { key, cert } = await (await createAuthority()).issue('service');
const identity = { key, cert };

async function own(options, tls?) {
  const transport = new HttpTransport({ port: 0, tls });
  const server = await started({ ...echoing, ...options }, transport);
  onTestFinished(() => server.stop());
  return { server, url: transport.url };
}

async function mounted(options, tls?) {
  const transport = new ListenerTransport();
  const server = await started({ ...echoing, ...options }, transport);
  const listener = (request, response) =>
    request.url === '/' ? transport.listener(request, response) : setTimeout(() => response.end('other'), 100);
  const http = tls ? createHttpsServer(tls, listener) : createHttpServer(listener);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (http.close().closeAllConnections(), server.stop()));
  return { server, url: `http://127.0.0.1:${http.address().port}/` };
}

function open(url, tls?) {
  const socket = connectTo(url, tls && { rejectUnauthorized: false }).on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  return socket;
}

/** Options for a server whose answer has this content as its attachment. */
const attaching = (content, more = {}) => ({
  handlers: { Echo: (input, context) => (context.responseAttachments.push(new Attachment({ content })), input) },
  ...more,
});

const post = (url, body, options = {}) =>
  once(request(url, { method: 'POST', agent: false, ...options }).end(body), 'response').then(([one]) => one);

describe.for([
  ['HttpTransport', own],
  ['ListenerTransport', mounted],
])('%s', ([, serve]) => {
  describe.for(['HTTP', 'HTTPS'])('over %s', (scheme) => {
    const tls = () => (scheme === 'HTTPS' ? identity : undefined);

    test('a caller that half-closes gets the answers of a slow handler, whose signal stays quiet', async () => {
      const { url } = await serve({ handlers: { Echo: (input, { signal }) => delay(100, input, { signal }) } }, tls());
      const answers = await text(open(url, tls()).end(httpRequest(echo('one')) + httpRequest(echo('two'))));
      expect(answers).toMatch(/^HTTP\/1.1 200 OK\r\n[^]*>one<[^]*>HTTP\/1.1 200 OK\r\n[^]*>two<[^]*Envelope>$/);
    });

    test("a caller that closes altogether aborts the handler's signal", async () => {
      const [entered, aborted] = [gate(), gate()];
      const Echo = async (input, { signal }) => (entered.open(), aborted.open(await once(signal, 'abort')), input);
      const socket = open((await serve({ handlers: { Echo } }, tls())).url, tls());
      socket.resume().write(httpRequest(echo('')));
      await entered;
      socket.destroy();
      expect((await aborted)[0].target.reason.message).toBe('The caller has gone');
    });
  });

  test('a caller that half-closes gets all of a slow streamed answer', async () => {
    async function* slow() {
      yield 'first';
      yield await delay(1200, 'last');
    }
    const { url } = await serve(attaching(slow));
    expect(await text(open(url).end(httpRequest(echo(''))))).toMatch(/^HTTP\/1.1 200[^]*last[^]*\r\n0\r\n\r\n$/);
  });

  test.for([
    ['is too large', { limits: { xmlBytes: 1000 } }, (xml) => xml, 413],
    ['is no XML', {}, (xml) => `<<${xml}`, 500],
  ])('after a gzip request that %s, the connection carries the next call', async ([, options, spoil, status]) => {
    const { url } = await serve(options);
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    onTestFinished(() => agent.destroy());
    for (const size of [20_000, 300_000, 2_000_000]) {
      const body = gzipSync(spoil(echo(noise(size).toString('base64'))), { level: 1 });
      const refused = await post(url, body, { agent, headers: { 'content-encoding': 'gzip' } });
      const { socket } = refused;
      await buffer(refused);
      const next = await post(url, echo('next'), { agent });
      expect([refused.statusCode, next.socket === socket]).toEqual([status, true]);
      expect(await text(next)).toContain('>next<');
    }
  });

  test('stop() waits for a streamed answer', async () => {
    const source = new PassThrough();
    const { url, server } = await serve(attaching(source));
    const answer = text(await post(url, echo('')));
    const stopped = server.stop().then(() => 'stopped');
    expect(await Promise.race([stopped, delay(300, 'waiting')])).toBe('waiting');
    source.end('the rest');
    await stopped;
    expect(await answer).toMatch(/the rest\r\n--.*--\r\n$/);
  });

  test('a caller that leaves a silent answer closes its source, and that is no error', async () => {
    const [source, onError] = [new PassThrough(), vi.fn()];
    source.write('first');
    const socket = open((await serve(attaching(source, { onError }))).url);
    socket.on('data', (data) => data.includes('first') && socket.destroy()).write(httpRequest(echo('')));
    await vi.waitFor(() => expect(source.destroyed).toBe(true), 20_000);
    expect(onError).not.toHaveBeenCalled();
  });

  test('an answer that waits behind another is closed with its connection', async () => {
    const sources = [];
    const content = () => sources[sources.push(new PassThrough()) - 1];
    const socket = open((await serve(attaching(content))).url);
    socket.write(httpRequest(echo('')).repeat(2));
    await vi.waitFor(() => expect(sources).toHaveLength(2), 20_000);
    socket.resetAndDestroy();
    await vi.waitFor(() => expect(sources.map(({ destroyed }) => destroyed)).toEqual([true, true]), 20_000);
  });

  test.for([5, 50])("a packager's wrong size of %i cuts the answer, and is reported", async (size) => {
    const onError = vi.fn();
    const finish = () => ({ contentType: 'text/xml', content: Readable.from(['ab', 'cdefghij']), size });
    const { url } = await serve({ onError, packager: { unpack: () => undefined, pack: () => ({ finish }) } });
    await expect(post(url, echo(''), { agent: new Agent({ keepAlive: true }) }).then(text)).rejects.toThrow(
      /aborted|hang up/,
    );
    expect(onError.mock.calls.map(([{ code }]) => code)).toEqual(['ERR_HTTP_CONTENT_LENGTH_MISMATCH']);
  });

  test('a source that is reset cuts the answer, and is reported', async () => {
    const [source, onError] = [new PassThrough(), vi.fn()];
    const answer = await post((await serve(attaching(source, { onError }))).url, echo(''));
    source.destroy(Object.assign(new Error('upstream'), { code: 'ECONNRESET' }));
    await expect(text(answer)).rejects.toThrow('aborted');
    expect(onError.mock.calls.map(([{ message }]) => message)).toEqual(['upstream']);
  });
});

test("ListenerTransport leaves the half-close of the host's other routes as it was", async () => {
  const { url } = await mounted({});
  const other = httpRequest('').replace('/', '/other');
  expect(await text(open(url).end(httpRequest(echo('a'))))).toContain('>a<');
  const socket = open(url);
  socket.write(httpRequest(echo('a')));
  await once(socket, 'data');
  expect(await text(socket.end(other))).toBe('');
});

test('ListenerTransport cuts an answer that stands still, so that stop() ends', async () => {
  const source = new PassThrough();
  const { url, server } = await mounted(attaching(source, { limits: { handlerTime: 500 } }));
  const cut = expect(text(await post(url, echo('')))).rejects.toThrow('aborted');
  await server.stop();
  await cut;
  expect(source.destroyed).toBe(true);
});

describe('a streamed answer of FetchTransport', () => {
  async function fetched(options = {}, signal?) {
    const [transport, source] = [new FetchTransport(), new PassThrough()];
    const server = await started({ ...echoing, ...attaching(source, options) }, transport);
    const response = await transport.fetch(
      new Request('http://a/', { method: 'POST', body: Buffer.from(echo('')), signal }),
    );
    return { server, source, response };
  }

  test('holds up stop() until it is read', async () => {
    const { server, source, response } = await fetched();
    const answer = response.text();
    const stopped = server.stop().then(() => 'stopped');
    expect(await Promise.race([stopped, delay(200, 'waiting')])).toBe('waiting');
    source.end('the rest');
    await stopped;
    expect(await answer).toContain('the rest');
  });

  test('fails, and does not seem whole, if stop() has to cut it', async () => {
    const { server, response } = await fetched({ limits: { handlerTime: 500 } });
    await server.stop();
    await expect(response.text()).rejects.toThrow('The service has stopped');
  });

  test.for(['cancelled', 'aborted'])('closes its silent source when it is %s', async (how) => {
    const caller = new AbortController();
    const { server, source, response } = await fetched({}, caller.signal);
    const reader = response.body.getReader();
    source.write('first');
    while (!Buffer.from((await reader.read()).value).includes('first'));
    reader.read().catch(() => undefined);
    await (how === 'aborted' ? caller.abort() : reader.cancel());
    await server.stop();
    expect(source.destroyed).toBe(true);
  });
});
