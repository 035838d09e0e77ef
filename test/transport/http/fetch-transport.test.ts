import { once } from 'node:events';
import { Hono } from 'hono';
import { FetchTransport } from 'soapwright';
import { expect, test, vi } from 'vitest';
import { started } from '../drivers.js';
import { echo, echoing, stalling, transportSuite } from '../suite.js';

const url = 'https://shop.example/api/orders';
const posting = (body, more?) =>
  new Request(url, { method: 'POST', body, duplex: 'half', headers: { 'content-type': 'text/xml' }, ...more });

transportSuite('FetchTransport in Hono', async (options) => {
  const transport = new FetchTransport();
  const server = await started(options, transport);
  const app = new Hono().basePath('/api').all('/orders', (context) => transport.fetch(context.req.raw));
  async function send(chunks, { method, query, headers }) {
    const body = /GET|HEAD/.test(method) ? undefined : ReadableStream.from(chunks);
    const response = await app.request(url + query, { method, headers, body, duplex: 'half' });
    const bytes = Buffer.from(await response.arrayBuffer());
    return { status: response.status, headers: Object.fromEntries(response.headers), bytes, url };
  }
  return { send, stop: () => server.stop() };
});

test("the Request's signal reaches the handler", async () => {
  const [transport, caller] = [new FetchTransport(), new AbortController()];
  const Echo = async (_, { signal }) => {
    setImmediate(() => caller.abort('gone'));
    await once(signal, 'abort');
    return { text: signal.reason };
  };
  await started({ ...echoing, handlers: { Echo } }, transport);
  const request = posting(echo(''), { signal: caller.signal });
  expect(await (await transport.fetch(request)).text()).toContain('>gone<');
  expect(request.signal.aborted).toBe(true);
});

test('a refused body is not cancelled, as its host might close the connection', async () => {
  const [transport, cancel] = [new FetchTransport(), vi.fn()];
  await started({ ...echoing, limits: { xmlBytes: 10 } }, transport);
  const body = new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from(echo(''))), cancel });
  expect((await transport.fetch(posting(body))).status).toBe(413);
  expect(cancel).not.toHaveBeenCalled();
});

test('a body that a middleware has read is reported', async () => {
  const [transport, onError] = [new FetchTransport(), vi.fn()];
  await started({ ...echoing, onError }, transport);
  const request = posting(echo(''));
  await request.text();
  expect((await transport.fetch(request)).status).toBe(500);
  expect(onError.mock.calls[0][0].message).toContain('clone()');
});

test('after stop it answers 503', async () => {
  const transport = new FetchTransport();
  await (await started(echoing, transport)).stop();
  expect((await transport.fetch(posting(ReadableStream.from(stalling(''))))).status).toBe(503);
});

test.for([
  ['a Request', {}, 'gzip'],
  ["Next.js's request, whose host would drop the Content-Encoding,", { nextUrl: new URL(url) }, null],
])('the answer to %s has the coding that can reach the caller', async ([, additions, coding]) => {
  const transport = new FetchTransport();
  await started(echoing, transport);
  const request = posting(Buffer.from(echo('a'.repeat(2000))), { headers: { 'accept-encoding': 'gzip' } });
  const { status, headers } = await transport.fetch(Object.assign(request, additions));
  expect([status, headers.get('content-encoding')]).toEqual([200, coding]);
});
