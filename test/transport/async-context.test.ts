import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { Server } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { CgiTransport, HttpTransport, IoTransport, TcpTransport } from 'soapwright';
import { Pop3Transport } from 'soapwright/mail';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connectTo, httpRequest, sendHttp, sendTcp, started } from './drivers.js';
import { mailOf, pop3Server } from './mail/servers.js';
import { echo, echoing } from './suite.js';

const storage = new AsyncLocalStorage();
const CALL = Buffer.from(echo('a'));

async function serve(transport, options = {}) {
  const seen = [];
  const Echo = (input) => (seen.push([input.text, storage.getStore()]), input);
  const server = await storage.run('start', () => started({ ...echoing, handlers: { Echo }, ...options }, transport));
  onTestFinished(() => server.stop());
  return seen;
}

async function mailbox() {
  const box = await pop3Server();
  box.add(mailOf(echo('a')));
  return new Pop3Transport({ server: box.server, auth: { username: 'orders', password: 'secret' } });
}

const streams = () => ({ input: Readable.from([CALL]), output: new PassThrough().resume() });
const env = { REQUEST_METHOD: 'POST', CONTENT_LENGTH: `${CALL.length}` };

test.for([
  ['HttpTransport', () => new HttpTransport({ port: 0 }), (url) => sendHttp(url, [CALL])],
  ['TcpTransport', () => new TcpTransport({ port: 0 }), (url) => sendTcp(url, [CALL])],
  ['IoTransport', () => new IoTransport(streams())],
  ['CgiTransport', () => new CgiTransport({ env, ...streams() })],
  ['Pop3Transport', mailbox],
])('%s does not pass on the context of start()', async ([, make, send]) => {
  const transport = await make();
  const seen = await serve(transport);
  await send?.(transport.url);
  await vi.waitFor(() => expect(seen).toEqual([['a', undefined]]), 20_000);
});

test('requests that arrive together each keep the context that an instrumentation gave them', async () => {
  const { emit } = Server.prototype;
  Server.prototype.emit = function (name, ...values) {
    const run = () => emit.call(this, name, ...values);
    return name === 'request' ? storage.run(values[0].headers['x-trace'], run) : run();
  };
  onTestFinished(() => void delete Server.prototype.emit);
  const transport = new HttpTransport({ port: 0 });
  const seen = await serve(transport);
  const names = [...'abcdefgh'];
  const socket = connectTo(transport.url);
  await text(socket.end(names.map((name) => httpRequest(echo(name), `X-Trace: ${name}`)).join('')));
  expect(seen).toEqual(names.map((name) => [name, name]));
});

test('what one request enters is gone for the next on its connection', async () => {
  const transport = new HttpTransport({ port: 0 });
  const before = [];
  const admit = () => void (before.push(storage.getStore()), storage.enterWith('first caller'));
  await serve(transport, { middleware: [{ admit }] });
  const socket = connectTo(transport.url);
  for (let i = 0; i < 2; i++) {
    socket.write(httpRequest(echo('x'.repeat(100_000))).replace('<text>', '<oops>'));
    await once(socket, 'data');
  }
  socket.destroy();
  expect(before).toEqual([undefined, undefined]);
});
