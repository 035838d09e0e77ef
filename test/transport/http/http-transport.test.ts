import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { createClient, createServer, HttpTransport, loadWsdl } from 'soapwright';
import request from 'supertest';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { temporaryFolder } from '../../support/peers.js';
import { envelope, faultOf, listen, wsdlOf } from '../../support/soap.js';

const CALL = envelope(BODIES.Bare);
const serve = (options = {}, transport = {}) =>
  listen({ contract: desk, handlers: deskHandlers, ...options }, transport);
const send = (url, content = CALL) => request(url).post('').type('text/xml').send(content);
const head = (length) => `POST / HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: ${length}\r\n\r\n`;

async function open(url) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

describe('statuses', () => {
  test.for(['put', 'delete', 'get'])('%s gets 405, with the methods that work', async (method) => {
    const { url } = await serve();
    const response = await request(url)[method]('');
    expect([response.status, response.headers.allow]).toEqual([405, 'POST, GET, HEAD']);
  });

  test('JSON gets 415', async () => {
    const { url } = await serve();
    expect((await request(url).post('').send({ count: 7 })).status).toBe(415);
  });

  test('too many bytes get 413, which a caller that is still sending can read', async () => {
    const { url } = await serve({ limits: { xmlBytes: 1000 } });
    const response = await send(url, envelope(BODIES.Notify.replace('hello', 'x'.repeat(5_000_000))));
    expect([response.status, faultOf(response.text).message]).toEqual([413, expect.stringContaining('xmlBytes')]);
  });

  test('with a path, only that path answers', async () => {
    const { url } = await serve({}, { path: '/desk' });
    const statuses = [url, `${url}/`, `${url}?a=1`, `${url}s`, new URL('/', url).href].map((to) => send(to));
    expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 200, 200, 404, 404]);
  });
});

describe('?wsdl', () => {
  test.for(['?wsdl', '?WSDL', '?Wsdl='])('%s gives the contract with the real address', async (query) => {
    const { url } = await serve();
    expect((await request(url).get(`any/path${query}`)).text).toContain(`location="${url}any/path"`);
  });

  test('a public URL replaces the address', async () => {
    const { url } = await serve({ publicUrl: 'https://example.org/desk?a=1&b=2' });
    expect((await request(url).get('?wsdl')).text).toContain('location="https://example.org/desk?a=1&amp;b=2"');
  });

  test('a Host header cannot put markup in it', async () => {
    const { url } = await serve();
    expect((await request(url).get('?wsdl').set('host', 'a"><b')).text).toContain(`location="${url}"`);
  });

  test('it can be turned off', async () => {
    const { url } = await serve({ wsdl: false });
    expect((await request(url).get('?wsdl')).status).toBe(405);
  });

  test('its imports are served, and no other file', async () => {
    const folder = temporaryFolder();
    const schema = (content) =>
      `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t">${content}</schema>`;
    mkdirSync(join(folder, 'types'));
    writeFileSync(join(folder, 'main.wsdl'), wsdlOf('<xs:include schemaLocation="types/a.xsd"/>'));
    writeFileSync(join(folder, 'types/a.xsd'), schema('<include schemaLocation="b.xsd"/>'));
    writeFileSync(join(folder, 'types/b.xsd'), schema('<element name="root" type="long"/>'));
    writeFileSync(join(folder, 'private.xsd'), schema(''));
    const contract = await loadWsdl(join(folder, 'main.wsdl'));
    const { url } = await listen({ contract, handlers: { Echo: (value) => value + 1n } });
    expect(await createClient({ contract: await loadWsdl(`${url}?wsdl`) }).operations.Echo(1)).toBe(2n);
    for (const query of ['?xsd=private.xsd', '?xsd=../main.wsdl', '?xsd=9', '?xsd=length', '?wsdl=1'])
      expect((await request(url).get(query)).status).toBe(404);
  });
});

describe('a connection', () => {
  test('carries calls in a row, answered in order', async () => {
    const socket = await open((await serve()).url);
    const second = CALL.replace('>7<', '>8<');
    socket.write(head(CALL.length) + CALL + head(second.length).replace('Host', 'Connection: close\r\nHost') + second);
    expect((await text(socket)).match(/bare \d/g)).toEqual(['bare 7', 'bare 8']);
  });

  test.for([
    ['that never speaks', ''],
    ['that stops in its body', head(1000) + CALL.slice(0, 20)],
    ['that is idle after a call', head(CALL.length) + CALL],
  ])('%s is closed', async ([, sent]) => {
    const socket = await open((await serve({}, { idleTimeout: 100 })).url);
    socket.resume().write(sent);
    await once(socket, 'close');
    expect(socket.readableEnded).toBe(true);
  });

  test('stays open while a slow handler works', async () => {
    const { url } = await serve({ handlers: { Bare: () => delay(900, 'late') } }, { idleTimeout: 300 });
    expect((await send(url)).text).toContain('late');
  });

  test('that trickles gets 408 at receiveTime', async () => {
    const socket = await open((await serve({ limits: { receiveTime: 300 } })).url);
    socket.write(head(100_000) + CALL.slice(0, 20));
    const timer = setInterval(() => socket.write(' '), 20);
    const [answer] = await once(socket, 'data').finally(() => clearInterval(timer));
    expect(String(answer)).toMatch(/^HTTP\/1.1 408[^]*receiveTime/);
  });
});

describe('the server lives on after a caller that', () => {
  test('leaves in the middle of its request, whose bytes are given back', async () => {
    const onError = vi.fn();
    const { url } = await serve({ onError, limits: { bytesInFlight: 300_000 } });
    const long = envelope(BODIES.Notify.replace('hello', 'x'.repeat(200_000)));
    const socket = await open(url);
    socket.write(head(long.length) + long.slice(0, -100));
    await vi.waitFor(async () => expect((await send(url, long)).status).toBe(503), 20_000);
    socket.destroy();
    await vi.waitFor(async () => expect((await send(url, long)).status).toBe(202), 20_000);
    expect(onError).not.toHaveBeenCalled();
  });

  test('leaves while the handler works, whose signal aborts', async () => {
    let socket;
    const aborted = vi.fn();
    const Bare = async (_, { signal }) => {
      socket.destroy();
      await once(signal, 'abort');
      aborted(signal.reason.name);
      return 'too late';
    };
    const { url } = await serve({ handlers: { ...deskHandlers, Bare } });
    (socket = await open(url)).write(head(CALL.length) + CALL);
    await vi.waitFor(() => expect(aborted).toHaveBeenCalledWith('AbortError'), 20_000);
    expect((await send(url, envelope(BODIES.Add))).status).toBe(200);
  });

  test.for([
    ['with the reason', (signal) => once(signal, 'abort').then(() => signal.throwIfAborted()), 0],
    ["by one of Node's functions", (signal) => once(new EventTarget(), 'never', { signal }), 0],
    ['with an error of its own', (signal) => once(signal, 'abort').then(() => Promise.reject(new Error('bug'))), 1],
  ])('leaves, and the handler gives up %s', async ([, wait, reported]) => {
    let socket;
    const onError = vi.fn();
    const Bare = vi.fn((_, { signal }) => (socket.destroy(), wait(signal)));
    const { url, server } = await serve({ handlers: { ...deskHandlers, Bare }, onError });
    (socket = await open(url)).write(head(CALL.length) + CALL);
    await vi.waitFor(() => expect(Bare.mock.settledResults).toMatchObject([{ type: 'rejected' }]), 20_000);
    await server.stop();
    expect(onError).toHaveBeenCalledTimes(reported);
  });

  test('never reads, and so cannot hold up stop()', async () => {
    const Bare = vi.fn(() => 'x'.repeat(20_000_000));
    const { url, server } = await serve({ handlers: { ...deskHandlers, Bare } }, { idleTimeout: 500 });
    const socket = await open(url);
    socket.write(head(CALL.length) + CALL);
    await vi.waitFor(() => expect(Bare).toHaveBeenCalled(), 20_000);
    expect((await send(url, envelope(BODIES.Add))).status).toBe(200);
    await server.stop();
  });

  test('speaks no HTTP', async () => {
    const { url } = await serve();
    expect(await text((await open(url)).end('\x16\x03\x01 hello\r\n\r\n'))).toMatch(/^HTTP\/1.1 400/);
    expect((await send(url)).status).toBe(200);
  });
});

test('a port that is in use is named, with the mend', async () => {
  const port = Number(new URL((await serve()).url).port);
  const second = createServer({ transport: new HttpTransport({ port }) });
  await expect(second.start()).rejects.toThrow(`127.0.0.1:${port}: it is in use`);
});

test('a server that has stopped can start again', async () => {
  const transport = new HttpTransport({ port: 0 });
  const server = createServer({ contract: desk, handlers: deskHandlers, transport });
  for (let round = 0; round < 2; round++) {
    await server.start();
    expect((await send(transport.url)).status).toBe(200);
    await server.stop();
    await expect(send(transport.url)).rejects.toThrow(/ECONNREFUSED/);
  }
});
