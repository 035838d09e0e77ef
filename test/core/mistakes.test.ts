import { once } from 'node:events';
import { connect } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { ConfigurationError, createClient, createServer, HttpTransport, SoapFault, TcpTransport } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { BODIES, desk, deskHandlers } from '../support/desk.js';
import { answering, rawServer } from '../support/raw-server.js';
import { envelope, faultOf, listen, post } from '../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });
const failing = () => Promise.reject(new Error('boom'));
const throwing = (thrown) => ({
  Bare() {
    throw thrown;
  },
});

describe('an option of the wrong kind is refused at once', () => {
  test.for([
    { understands: '{urn:x}A' },
    { roles: 'urn:r' },
    { onError: 'log' },
    { wsdl: 'desk.wsdl' },
    { exposeErrors: 'true' },
    { container: {} },
    { limits: 5 },
  ])('by a server: %o', (options) => {
    expect(() => serverOf(options)).toThrow(`createServer: "${Object.keys(options)[0]}" must be`);
  });

  test.for([
    { idleTimeout: '5' },
    { idleTimeout: -1 },
    { host: '' },
    { tls: {} },
    { tls: { key: 'a.key', cert: 'a.pem' } },
  ])('by a transport: %o', (options) => {
    for (const Transport of [HttpTransport, TcpTransport])
      expect(() => new Transport({ port: 0, ...options })).toThrow(`Transport: "${Object.keys(options)[0]}"`);
  });

  test('and so are options that are no object', () => {
    expect(() => new HttpTransport(3000)).toThrow('takes an object of options, not 3000');
    expect(() => createServer(desk)).toThrow('write { contract }');
  });
});

describe('handlers', () => {
  class Scoped {
    static perRequest = true;
    calls = 0;
    Bare = () => `call ${++this.calls}`;
  }

  test.for([
    ['nested by service and port', { Desk: { soap11: deskHandlers } }],
    ["under a module's default", { default: deskHandlers }],
    [
      'static',
      class {
        static Bare() {}
      },
    ],
    ['perRequest, from a factory', { useFactory: () => new Scoped() }],
  ])('are refused when %s', ([, handlers]) => expect(() => serverOf({ handlers })).toThrow(ConfigurationError));

  test.for([Scoped, { useClass: Scoped }])(
    'of a perRequest class may be fields, and share no state',
    async (handlers) => {
      const server = serverOf({ handlers });
      for (let i = 0; i < 2; i++) expect((await post(server, BARE)).text).toContain('call 1');
      expect(faultOf((await post(server, envelope(BODIES.Wrapped))).text).message).toContain('not implemented');
    },
  );
});

// vitest fails the run on a rejection that nobody handles, as Node would end the process.
describe('middleware', () => {
  test.for([{ observe: failing }, { observe: () => failing }, { fault: failing }])(
    'whose watching hook rejects is reported: %o',
    async (hooks) => {
      const onError = vi.fn();
      const { text } = await post(serverOf({ middleware: [hooks], handlers: throwing('No'), onError }), BARE);
      expect(faultOf(text).message).toBe('No');
      expect(onError.mock.calls.map(([error]) => error.message)).toEqual(['boom']);
    },
  );

  test.for([
    ['Koa', async (_, next) => void (await next())],
    ['Express', (_, next) => void next()],
  ])('in the manner of %s leaves the value and the fault as they are', async ([, step]) => {
    expect((await post(serverOf({ middleware: [step] }), BARE)).text).toContain('bare 7');
    const { text } = await post(serverOf({ middleware: [step], handlers: throwing('No') }), BARE);
    expect(faultOf(text).message).toBe('No');
  });

  test('may swallow a failure', async () => {
    const middleware = [(_, next) => next().catch(() => undefined)];
    const server = serverOf({ middleware, handlers: { Notify: failing } });
    expect((await post(server, envelope(BODIES.Notify))).status).toBe(202);
  });

  test('is refused as a class, or with an async prepare', () => {
    expect(() => serverOf({ middleware: [class {}] })).toThrow('pass an instance');
    expect(() => serverOf({ middleware: [{ prepare: failing }] })).toThrow('cannot be async');
    expect(() => serverOf({ dispatcher: { prepare: failing, dispatch() {} } })).toThrow('cannot be async');
  });
});

test.for([
  [{ middleware: [{ send() {} }] }, 'send() must return the XML'],
  [{ serializer: { serialize: () => '<a/>' } }, 'must return { contentType, content }'],
  [{ handlers: throwing(Object.assign(new Error('boom'), { serialize: () => ({}) })) }, 'boom'],
  [{ handlers: throwing(Object.assign(new Error('boom'), { serialize: failing })) }, 'boom'],
])('a method that returns the wrong thing is an unexpected error: %#', async ([options, message]) => {
  const onError = vi.fn();
  const { status, text } = await post(serverOf({ ...options, onError }), BARE);
  expect([status, text]).toEqual([500, expect.stringContaining('reference')]);
  expect(onError.mock.calls[0][0].message).toContain(message);
});

describe('a fault', () => {
  test.for([{ faultstring: 'No' }, { message: 'No', status: 99 }, { message: 'No', status: 204 }])(
    'cannot be made of %o',
    (options) => expect(() => new SoapFault(options)).toThrow(TypeError),
  );

  test('takes one subcode as a whole', () => {
    expect(new SoapFault({ message: 'No', subcodes: 'Busy' }).subcodes).toEqual(['Busy']);
  });

  test.for([
    [200, 'Client', 'Client'],
    [401, 'Client', 'Client'],
    [500, 'MustUnderstand', 'Server'],
  ])("from another service leaves that one's status and headers behind: %o", async ([status, code, passed]) => {
    const fault = `<s:Fault><faultcode>s:${code}</faultcode><faultstring>No</faultstring></s:Fault>`;
    const { url } = await rawServer(answering(envelope(fault, { header: '<k xmlns="urn:x">s3cret</k>' }), status));
    const { Bare } = createClient({ contract: desk, endpoint: url }).operations;
    const answer = await post(serverOf({ handlers: { Bare: (count) => Bare(count) } }), BARE);
    expect([answer.status, faultOf(answer.text)]).toEqual([500, { code: passed, message: 'No' }]);
    expect(answer.text).not.toContain('s3cret');
  });
});

test("a request's content may be an ArrayBuffer", async () => {
  expect((await post(serverOf({}), new TextEncoder().encode(BARE).buffer)).text).toContain('bare 7');
});

test("a handler can neither break the answer's framing, nor log the caller's password by mistake", async () => {
  let logged;
  const Bare = (_, context) => {
    logged = inspect(context.request, { depth: 5 });
    context.responseHttpHeaders['Transfer-Encoding'] = 'chunked';
    return 'done';
  };
  const { url } = await listen({ contract: desk, handlers: { Bare } });
  expect(await createClient({ contract: desk, endpoint: url, auth: { bearer: 's3cret' } }).operations.Bare(1)).toBe(
    'done',
  );
  expect(logged).not.toContain('s3cret');
});

test('stop() does not wait for a caller that never starts its TLS handshake', async () => {
  const { key, cert } = await (await createAuthority()).issue('server');
  const { server, url } = await listen({}, { tls: { key, cert } });
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  await new Promise((resolve) => setTimeout(resolve, 20));
  await server.stop();
  await vi.waitFor(() => expect(socket.destroyed).toBe(true), 10_000);
});

test('stop() refuses new connections at once, and still answers on those that are open', async () => {
  const { server, url } = await listen({ contract: desk, handlers: deskHandlers });
  const open = () => connect(Number(new URL(url).port), '127.0.0.1');
  const request = `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: ${BARE.length}\r\n\r\n${BARE}`;
  // Time stands still, so that the grace cannot run out on a slow machine.
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const pool = [open(), open(), open()];
  await Promise.all(pool.map((socket) => once(socket, 'connect')));
  const stopped = server.stop();
  while (vi.getTimerCount() === 0) await setImmediate();
  await expect(once(open(), 'connect')).rejects.toThrow('ECONNREFUSED');
  for (const socket of pool) {
    socket.write(request);
    expect(await readText(socket)).toMatch(/Connection: close.*bare 7/s);
    vi.advanceTimersToNextTimer();
    await setImmediate();
  }
  await stopped;
});
