import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { deflateRawSync, deflateSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib';
import { createClient, createServer, LimitError, TransportError } from 'soapwright';
import { describe, expect, onTestFinished, test } from 'vitest';
import { faultOf, listen, post } from '../../support/soap.js';
import { sendHttp } from '../../transport/drivers.js';
import { echo, echoed, echoing } from '../../transport/suite.js';

const LONG = 'Crème soap '.repeat(200);
const CODINGS = [
  ['gzip', gzipSync],
  ['X-Gzip', gzipSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['identity', Buffer.from],
];
/** 256 MB of text inside an element, in 256 KB. Members of a gzip file are read as one stream. */
const bomb = () =>
  Buffer.concat([gzipSync(echo('|').split('|')[0]), ...Array(256).fill(gzipSync('x'.repeat(2 ** 20)))]);

describe('a server', () => {
  const answerTo = (text, accepted, options?) =>
    createServer({ ...echoing, ...options }).handle({
      content: echo(text),
      header: (name) => ({ 'content-type': 'text/xml', 'accept-encoding': accepted })[name],
    });

  test.for([
    ['gzip', 'gzip'],
    ['deflate', 'deflate'],
    ['deflate, gzip, br', 'gzip'],
    ['GZIP ; Q=0.5, deflate;q=0.8', 'deflate'],
    ['gzip;q=0, *', 'deflate'],
    ['*', 'gzip'],
    ['gzip;q=0', undefined],
    ['gzip;q=0.5, identity', undefined],
    ['br, zstd', undefined],
    ['', undefined],
    [undefined, undefined],
  ])('answers Accept-Encoding: %s with %s', async ([accepted, coding]) => {
    const { headers, content } = await answerTo(LONG, accepted);
    expect(headers['content-encoding']).toBe(coding);
    if (coding) expect(headers.vary).toBe('Accept-Encoding');
    const inflate = { gzip: gunzipSync, deflate: inflateSync }[coding] ?? Buffer.from;
    expect(echoed(String(inflate(content)))).toBe(LONG);
  });

  test('compresses from its threshold on, which is 1 KiB unless it is set', async () => {
    const empty = (await answerTo('x')).content.length - 1;
    const coding = async (size, compression?) =>
      (await answerTo('x'.repeat(size - empty), 'gzip', { compression })).headers['content-encoding'];
    expect([await coding(1023), await coding(1024)]).toEqual([undefined, 'gzip']);
    expect([await coding(499, { threshold: 500 }), await coding(500, { threshold: 500 })]).toEqual([undefined, 'gzip']);
    expect(await coding(100_000, false)).toBeUndefined();
  });

  test("keeps a handler's own Vary", async () => {
    const Echo = (input, context) => ((context.responseHttpHeaders.Vary = 'Origin'), input);
    expect((await answerTo(LONG, 'gzip', { handlers: { Echo } })).headers.vary).toBe('Origin, Accept-Encoding');
  });

  test.for(CODINGS)('reads %s, whole or a byte at a time (%#)', async ([coding, compress]) => {
    const bytes = compress(echo('è'));
    for (const content of [bytes, Readable.from([...bytes].map((byte) => Buffer.of(byte)))]) {
      expect(echoed((await post(createServer(echoing), content, { 'content-encoding': coding })).text)).toBe('è');
    }
  });

  test.for(['br', 'gzip, gzip'])('answers the coding %s with 415, and names those that it has', async (coding) => {
    const { status, headers, text } = await post(createServer(echoing), 'x', { 'content-encoding': coding });
    expect([status, headers['accept-encoding']]).toEqual([415, 'gzip, deflate']);
    expect(faultOf(text)).toEqual({ code: 'Client', message: expect.stringContaining(`"${coding}"`) });
  });

  test.for([
    ['that is not gzip', Buffer.from(echo('a'))],
    ['that is cut short', gzipSync(echo('a')).subarray(0, -4)],
    ['with a wrong checksum', Buffer.concat([gzipSync(echo('a')).subarray(0, -8), Buffer.alloc(8)])],
  ])('answers content %s with a Client fault', async ([, content]) => {
    const { text } = await post(createServer(echoing), content, { 'content-encoding': 'gzip' });
    expect(faultOf(text)).toEqual({ code: 'Client', message: expect.stringContaining('not valid gzip') });
  });

  test('counts inflated bytes against the limit, to the byte', async () => {
    const request = echo('x'.repeat(5000));
    const status = async (xmlBytes) =>
      (
        await post(createServer({ ...echoing, limits: { xmlBytes } }), gzipSync(request), {
          'content-encoding': 'gzip',
        })
      ).status;
    expect([await status(request.length), await status(request.length - 1)]).toEqual([200, 413]);
  });

  test('refuses a bomb over HTTP, and lives on', async () => {
    const { url } = await listen({ ...echoing, limits: { xmlBytes: 1e6 } });
    const headers = { 'content-type': 'text/xml', 'content-encoding': 'gzip' };
    const { status, bytes } = await sendHttp(url, [bomb()], { headers });
    expect([status, faultOf(String(bytes)).message]).toEqual([413, 'Limit exceeded: limits.xmlBytes is 1000000']);
    expect((await sendHttp(url, [gzipSync(echo('a'))], { headers })).status).toBe(200);
  });
});

describe('a client', () => {
  /** A plain HTTP server. `answer` gives the status, headers and body for a request's headers. */
  async function peer(answer = (_headers) => [200, {}, echo('fine')]) {
    const requests = [];
    const server = createHttpServer(async (request, response) => {
      requests.push({ headers: request.headers, body: await buffer(request) });
      const [status, headers, body] = answer(request.headers);
      response.writeHead(status, { 'content-type': 'text/xml', ...headers }).end(body);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const codings = () => requests.map(({ headers }) => headers['content-encoding']);
    return { endpoint: `http://127.0.0.1:${server.address().port}/`, requests, codings };
  }
  const echoOf = (options) => createClient({ contract: echoing.contract, ...options }).operations.Echo;

  test('compresses only when asked, and from its threshold on', async () => {
    const { endpoint, requests, codings } = await peer();
    await echoOf({ endpoint })({ text: LONG });
    await echoOf({ endpoint, compression: true })({ text: 'short' });
    await echoOf({ endpoint, compression: true })({ text: LONG });
    await echoOf({ endpoint, compression: { threshold: 10 } })({ text: 'short' });
    expect(codings()).toEqual([undefined, undefined, 'gzip', 'gzip']);
    expect(echoed(String(gunzipSync(requests[2].body)))).toBe(LONG);
  });

  test.for(CODINGS)('accepts and reads %s (%#)', async ([coding, compress]) => {
    const { endpoint, requests } = await peer(() => [200, { 'content-encoding': coding }, compress(echo(LONG))]);
    expect(await echoOf({ endpoint })({ text: '' })).toEqual({ text: LONG });
    expect(requests[0].headers['accept-encoding']).toBe('gzip, deflate');
  });

  test('sends again uncompressed after 415, and remembers that for this origin alone', async () => {
    const plain = await peer((headers) => (headers['content-encoding'] ? [415, {}, ''] : [200, {}, echo('fine')]));
    const other = await peer();
    const Echo = echoOf({ endpoint: plain.endpoint, compression: true });
    expect([await Echo({ text: LONG }), await Echo({ text: LONG })]).toEqual([{ text: 'fine' }, { text: 'fine' }]);
    await Echo({ text: LONG }, { endpoint: other.endpoint });
    expect([plain.codings(), other.codings()]).toEqual([['gzip', undefined, undefined], ['gzip']]);
    expect(echoed(String(plain.requests[1].body))).toBe(LONG);
  });

  test('gives up on a 415 that has another cause', async () => {
    const { endpoint, codings } = await peer(() => [415, {}, 'Wrong type']);
    await expect(echoOf({ endpoint, compression: true })({ text: LONG })).rejects.toMatchObject({ status: 415 });
    expect(codings()).toEqual(['gzip', undefined]);
  });

  test('counts inflated bytes against the limit', async () => {
    const { endpoint } = await peer(() => [200, { 'content-encoding': 'gzip' }, bomb()]);
    await expect(echoOf({ endpoint, limits: { xmlBytes: 1e6 } })({ text: '' })).rejects.toMatchObject({
      constructor: LimitError,
      limit: 'xmlBytes',
    });
  });

  test.for([
    ['gzip', gzipSync(echo(LONG)).subarray(0, 40), 'not valid gzip'],
    ['br', 'x', '"br"'],
  ])('names what is wrong with an answer in %s that it cannot inflate', async ([coding, body, message]) => {
    const { endpoint } = await peer(() => [200, { 'content-encoding': coding }, body]);
    await expect(echoOf({ endpoint })({ text: '' })).rejects.toMatchObject({
      constructor: TransportError,
      message: expect.stringContaining(message),
    });
  });
});

test.for(['gzip', { treshold: 5 }, { threshold: -1 }, 1024])(
  '"compression": %o is refused on both sides',
  (compression) => {
    expect(() => createServer({ compression })).toThrow('"compression" must be');
    expect(() => createClient({ contract: echoing.contract, compression })).toThrow('"compression" must be');
  },
);
