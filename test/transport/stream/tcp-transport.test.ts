import { once } from 'node:events';
import { createServer as createNetServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { createClient, SoapFault, TcpTransport, TransportError } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { handlers, order, orders } from '../../support/orders.js';
import { freePort } from '../../support/peers.js';
import { faultOf } from '../../support/soap.js';
import { connectTo, sendTcp, started } from '../drivers.js';
import { echo, echoed, echoing, gate, oneWay, transportSuite } from '../suite.js';

const { ca, issue } = await createAuthority();
const pair = ({ key, cert }) => ({ key, cert });
const [service, till] = [pair(await issue('service')), pair(await issue('till'))];

async function serve(options, own = {}) {
  const transport = new TcpTransport({ port: 0, ...own });
  const server = await started(options, transport);
  onTestFinished(() => server.stop());
  const { url } = transport;
  return { url, server, send: (chunks) => sendTcp(url, chunks, own.tls && { ca }), stop: () => server.stop() };
}

transportSuite('TcpTransport', serve, { carries: 'envelope' });
transportSuite('TcpTransport with TLS', (options) => serve(options, { tls: service }), { carries: 'envelope' });

describe.for([
  ['tcp', undefined, undefined],
  ['tls', service, { ca }],
  ['tls', { ...service, maxVersion: 'TLSv1.2' }, { ca }],
])('over %s (%#)', ([scheme, tls, trust]) => {
  const clientOf = (contract, endpoint, more?) => createClient({ contract, endpoint, tls: trust, ...more }).operations;

  test('the client gets values and faults', async () => {
    const { url } = await serve({ contract: orders, handlers }, { tls });
    expect(url).toMatch(RegExp(`^${scheme}://127.0.0.1:\\d+$`));
    const { EchoOrder, GetOrder } = clientOf(orders, url);
    expect(await EchoOrder({ order })).toEqual({ order });
    await expect(GetOrder({ id: 1 })).rejects.toMatchObject({
      constructor: SoapFault,
      detail: { OrderNotFound: { id: 1n } },
    });
  });

  test('the client makes a one-way call', async () => {
    const Echo = vi.fn();
    const { url } = await serve({ contract: oneWay, handlers: { Echo } }, { tls });
    expect(await clientOf(oneWay, url).Echo({ text: 'a' })).toBeUndefined();
    expect(Echo).toHaveBeenCalledOnce();
  });

  test('the client reads a refusal that comes while it is sending', async () => {
    const { url } = await serve({ ...echoing, limits: { xmlBytes: 1000 } }, { tls });
    await expect(clientOf(echoing.contract, url).Echo({ text: 'x'.repeat(20e6) })).rejects.toThrow(
      'limits.xmlBytes is 1000',
    );
  });

  test('the client limits the answer', async () => {
    const { url } = await serve(echoing, { tls });
    const call = clientOf(echoing.contract, url, { limits: { xmlBytes: 999 } }).Echo({ text: 'x'.repeat(1e6) });
    await expect(call).rejects.toThrow('limits.xmlBytes is 999');
  });

  test('a silent connection gets a fault at limits.receiveTime', async () => {
    const { url } = await serve({ ...echoing, limits: { receiveTime: 1500 } }, { tls });
    expect(faultOf(await text(connectTo(url, trust))).message).toContain('limits.receiveTime');
  });

  test('stop does not wait for silent connections, and takes no new ones', async () => {
    const { url, stop, send } = await serve(echoing, { tls });
    const sockets = [connectTo(url), connectTo(url, trust)].map((socket) =>
      socket.on('error', () => undefined).resume(),
    );
    await send([echo('after the others were accepted')]);
    await stop();
    await expect(send([echo('')])).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    for (const socket of sockets) socket.destroy();
  });

  test('a caller that never reads is dropped at idleTimeout', async () => {
    const [entered, onError] = [gate(), vi.fn()];
    const Echo = () => (entered.open(), { text: 'x'.repeat(30e6) });
    const { url, stop } = await serve({ ...echoing, handlers: { Echo }, onError }, { tls, idleTimeout: 100 });
    const socket = connectTo(url, trust)
      .on('error', () => undefined)
      .end(echo(''));
    await entered;
    await stop();
    socket.destroy();
    expect(onError).not.toHaveBeenCalled();
  });
});

test('a caller that resets mid-request is no error of the server', async () => {
  const onError = vi.fn();
  const { url, send, stop } = await serve({ ...echoing, onError });
  const socket = connectTo(url);
  await new Promise((resolve) => socket.write(echo('').slice(0, 50), resolve));
  socket.resetAndDestroy();
  expect(echoed(String((await send([echo('next')])).bytes))).toBe('next');
  await stop();
  expect(onError).not.toHaveBeenCalled();
});

test('a handler sees a client certificate only if it was verified', async () => {
  const Echo = (_, { request }) => ({ text: `${request.certificate?.subject.CN} at ${request.remoteAddress}` });
  const tls = { ...service, ca, requestCert: true, rejectUnauthorized: false };
  const { url } = await serve({ ...echoing, handlers: { Echo } }, { tls });
  const call = (own) =>
    createClient({ contract: echoing.contract, endpoint: url, tls: { ca, ...own } }).operations.Echo({ text: '' });
  expect(await call(till)).toEqual({ text: 'till at 127.0.0.1' });
  expect(await call(pair(await (await createAuthority()).issue('till')))).toEqual({ text: 'undefined at 127.0.0.1' });
});

describe('the client', () => {
  const call = (endpoint, more?) =>
    createClient({ contract: echoing.contract, endpoint, ...more }).operations.Echo({ text: 'a' });
  async function rawService(accept) {
    const server = createNetServer({ allowHalfOpen: true }, accept).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    return `tcp://127.0.0.1:${server.address().port}`;
  }

  test('fails over from an endpoint that cannot have had the request', async () => {
    const closed = `tcp://127.0.0.1:${await freePort()}`;
    await expect(call(closed)).rejects.toMatchObject({
      constructor: TransportError,
      code: 'ECONNREFUSED',
      mayHaveArrived: false,
    });
    expect(await call([closed, (await serve(echoing)).url])).toEqual({ text: 'a' });
  });

  test('refuses a certificate that it does not trust', async () => {
    await expect(call((await serve(echoing, { tls: service })).url)).rejects.toMatchObject({
      message: expect.stringContaining('certificate'),
      mayHaveArrived: false,
    });
  });

  test('times out, and closes its connection', async () => {
    const closed = gate();
    const url = await rawService((socket) => {
      const timer = setInterval(() => socket.write(' '), 20);
      socket
        .on('error', () => undefined)
        .on('close', () => closed.open(clearInterval(timer)))
        .resume();
    });
    await expect(call(url, { timeout: 1000 })).rejects.toMatchObject({ code: 'ETIMEDOUT', mayHaveArrived: true });
    await closed;
  });

  test.for([
    ['closes', (socket) => socket.resume().end(), /empty/],
    ['resets', (socket) => socket.once('data', () => socket.resetAndDestroy()), /ECONNRESET|EPIPE|ENOTCONN|empty/],
    ['speaks no SOAP', (socket) => socket.resume().end('220 ready'), /220 ready/],
  ])('fails when the service %s', async ([, accept, message]) => {
    await expect(call(await rawService(accept))).rejects.toMatchObject({
      constructor: TransportError,
      message: expect.stringMatching(message),
      mayHaveArrived: true,
    });
  });

  test('refuses an endpoint with no port, and "tls" that would do nothing', async () => {
    await expect(call('tcp://127.0.0.1')).rejects.toThrow('a host and a port');
    await expect(call((await serve(echoing)).url, { tls: { ca } })).rejects.toThrow('Write the endpoint with tls://');
  });
});

test('options that cannot work are refused', async () => {
  expect(() => new TcpTransport()).toThrow('"port" must be a number');
  expect(() => new TcpTransport({ port: 0, hots: '' })).toThrow('"host"');
  expect(() => new TcpTransport({ port: 0 }).url).toThrow('server.start()');
  const port = Number(new URL((await serve(echoing)).url).port);
  await expect(serve(echoing, { port })).rejects.toThrow('it is in use');
});
