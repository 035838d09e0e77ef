import { createClient, HttpClientTransport } from 'soapwright';
import { expect, onTestFinished, test } from 'vitest';
import { orders } from '../support/orders.js';
import { wireServer } from '../transport/http-client/servers.js';

/** Starts a call that is never answered, and waits until it has arrived. Its request passes through `change`. */
async function hangingCall(change, options = {}) {
  const server = await wireServer(() => undefined);
  const http = new HttpClientTransport();
  onTestFinished(() => http.close());
  const transport = { send: (request) => http.send(change(request)) };
  const client = createClient({ contract: orders, endpoint: server.url, transport, ...options });
  const failure = client.operations.GetOrder({ id: 1n }).catch((error) => error);
  await expect.poll(() => server.requests.length).toBe(1);
  return { server, failure };
}

test.each([
  ['as it is', (request) => request],
  ['copied', (request) => ({ ...request })],
  ['inherited from', (request) => Object.create(request)],
  ['behind a proxy', (request) => new Proxy(request, {})],
])('an abort closes the connection of a request that is passed on %s', async (_, change) => {
  const controller = new AbortController();
  const { server, failure } = await hangingCall(change, { signal: controller.signal });
  controller.abort('enough');
  expect(await failure).toBe('enough');
  await expect.poll(() => server.open.size).toBe(0);
});

test.each([
  ['a copy', (request, signal) => ({ ...request, signal })],
  ['the request itself', (request, signal) => Object.assign(request, { signal })],
  ['an heir', (request, signal) => Object.assign(Object.create(request), { signal })],
])("a wrapper's own signal counts, set on %s", async (_, replace) => {
  const controller = new AbortController();
  const { server, failure } = await hangingCall((request) => replace(request, controller.signal));
  controller.abort();
  expect(await failure).toMatchObject({ name: 'TransportError', mayHaveArrived: true });
  await expect.poll(() => server.open.size).toBe(0);
});

test('a signal that is first read after the abort has its reason, in the request and the context alike', async () => {
  const controller = new AbortController();
  const seen = [];
  const middleware = [(context, next) => (seen.push(context), next())];
  const { failure } = await hangingCall((request) => (seen.push(request), request), {
    signal: controller.signal,
    middleware,
  });
  controller.abort('enough');
  await failure;
  const [context, request] = seen.map((one) => ({ ...one }));
  expect(context.signal).toBeInstanceOf(AbortSignal);
  expect(context.signal.reason).toBe('enough');
  expect(request.signal).toBe(context.signal);
});
