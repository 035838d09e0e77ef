import { getEventListeners } from 'node:events';
import { PassThrough } from 'node:stream';
import {
  Attachment,
  basicAuth,
  createClient,
  createServer,
  SoapActionDispatcher,
  WireSignatureDispatcher,
} from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { answeredBy, inPieces } from '../../support/cases.js';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { LABEL } from '../../support/raw-server.js';
import { envelope, post } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });
const never = () => new Promise(() => {});

test.for([
  ...['admit', 'rewrite', 'receive', 'around', 'send'].map((hook) => [hook, { middleware: [{ [hook]: never }] }]),
  ['a dispatcher', { dispatcher: never }],
  ['verify', { middleware: [basicAuth({ verify: never })] }],
  ['a deserializer', { deserializer: { deserialize: never } }],
  ['a serializer', { serializer: { serialize: never } }],
])('handlerTime answers a call that hangs in %s, and stop() ends', async ([, options]) => {
  const server = serverOf({ ...options, limits: { handlerTime: 20 } });
  const answer = post(server, BARE, { authorization: 'Basic YTpi' });
  await server.stop();
  expect((await answer).status).toBe(500);
});

test('a handler does not run after its caller was told that time is up', async () => {
  const Bare = vi.fn();
  let go;
  const waiting = (_, next) => new Promise((resolve) => (go = () => resolve(next().catch(() => {}))));
  await post(serverOf({ handlers: { Bare }, middleware: [waiting], limits: { handlerTime: 5 } }), BARE);
  go();
  expect(Bare).not.toHaveBeenCalled();
});

test("a long-lived request's signal keeps no listener", async () => {
  const { signal } = new AbortController();
  const server = serverOf({ handlers: { Bare: (_, context) => String(context.signal.aborted) } });
  expect(await (await server.handle({ header() {}, content: BARE, signal })).text()).toContain('false');
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('only a request that could fit is told to try again', async () => {
  let release;
  const server = serverOf({
    handlers: { Bare: () => new Promise((resolve) => (release = resolve)) },
    limits: { bytesInFlight: 600 },
  });
  const first = post(server, BARE);
  expect(await post(server, BARE)).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
  const large = await post(server, BARE + ' '.repeat(600));
  expect([large.status, large.headers['retry-after']]).toEqual([413, undefined]);
  release('');
  await first;
});

test('the warnings of every dispatcher are reported', () => {
  const onError = vi.fn();
  const warning = (text) => ({ dispatch() {}, prepare: () => [text] });
  serverOf({
    onError,
    dispatcher: [new SoapActionDispatcher(), warning('a'), warning('b'), new WireSignatureDispatcher()],
  });
  expect(onError.mock.calls.map(([error]) => error.message)).toEqual(['a', 'b']);
});

describe('the stream of an attachment that is never sent is closed', () => {
  const attach = () => {
    const content = new PassThrough();
    return [content, new Attachment({ content })];
  };

  test.for([
    ['after a fault', 'Bare', () => Promise.reject('No')],
    ['in a one-way call', 'Notify', () => undefined],
    ['in an invalid value', 'Bare', (attachment) => ({ deep: [attachment] })],
  ])('%s', async ([, name, finish]) => {
    const [[first, beside], [second, inside]] = [attach(), attach()];
    const handlers = (_, context) => (context.responseAttachments.push(beside), finish(inside));
    await post(serverOf({ handlers }), envelope(BODIES[name]));
    expect([first.destroyed, second.destroyed]).toEqual([true, finish.length === 1]);
  });

  test('when middleware fails after the handler', async () => {
    const [stream, attachment] = attach();
    const failing = async (_, next) => Promise.reject(await next().then(() => 'No'));
    await post(serverOf({ handlers: () => attachment, middleware: [failing] }), BARE);
    expect(stream.destroyed).toBe(true);
  });

  test('on a client', async () => {
    const [[first, beside], [second, inside]] = [attach(), attach()];
    await expect(
      answeredBy('').call('SaveItem', { item: { data: inside } }, { attachments: [beside] }),
    ).rejects.toThrow('expected');
    expect([first.destroyed, second.destroyed]).toEqual([true, true]);
  });
});

describe('a client', () => {
  test('that tries twice gives only the second reply, and disposes the first', async () => {
    const disposed = [];
    let count = 0;
    const unpack = async (payload) => {
      const name = String(++count);
      return {
        ...payload,
        attachments: [new Attachment({ content: name })],
        dispose: async () => void disposed.push(name),
      };
    };
    const replies = [LABEL.replace('<s:Body>', '<s:Header><h xmlns="urn:h"/></s:Header>$&'), LABEL];
    const twice = async (_, next) => (await next(), next());
    const packager = { unpack, pack: () => ({ finish: (written) => written }) };
    const reply = await answeredBy(() => replies.shift(), { contract: desk, packager, middleware: [twice] }).call(
      'Bare',
      1,
    );
    expect([reply.headers, reply.attachments.length, String(await reply.attachments[0].bytes()), disposed]).toEqual([
      {},
      1,
      '2',
      ['1'],
    ]);
  });

  test('that falls back to a copy of its first value gives the first reply', async () => {
    const replies = [
      envelope('<WrappedResponse xmlns="urn:desk"><text/></WrappedResponse>', { header: '<h xmlns="urn:h"/>' }),
      '<broken',
    ];
    const fallingBack = async (_, next) => {
      const first = await next();
      return next().catch(() => ({ ...first }));
    };
    const reply = await answeredBy(() => replies.shift(), { contract: desk, middleware: [fallingBack] }).call(
      'Wrapped',
      { text: '' },
    );
    expect(Object.keys(reply.headers)).toEqual(['{urn:h}h']);
  });

  test.for([10, 300_000])('refuses a multipart of %d bytes with no boundary, and lets go of it', async (size) => {
    const content = inPieces(Buffer.alloc(size, 'x'), 5000);
    const client = answeredBy(content, { contract: desk, status: 202, contentType: 'multipart/related' });
    await expect(client.call('Bare', 1)).rejects.toThrow('not a SOAP message');
    expect((await content.next()).done).toBe(true);
  });

  test('refuses a Content-Length above the limit before any content comes, and lets go of it', async () => {
    const content = new PassThrough();
    const send = async () => ({
      status: 200,
      content,
      header: (name) => (name === 'content-length' ? '1e9' : undefined),
    });
    await expect(createClient({ contract: desk, transport: { send } }).call('Bare', 1)).rejects.toThrow(
      'limits.xmlBytes',
    );
    await vi.waitFor(() => expect(content.destroyed).toBe(true));
  });

  test('takes an empty 202 for a response only in lax reading, with a warning', async () => {
    const call = (options) => answeredBy('', { contract: desk, status: 202, ...options }).call('Bare', 1);
    expect((await call({})).warnings).toHaveLength(1);
    await expect(call({ validation: 'strict' })).rejects.toThrow('it is empty');
  });

  test.for([{ contract: desk }, {}])('calls nothing when its operations are turned into text', (options) => {
    const send = vi.fn();
    const { operations } = createClient({ ...options, transport: { send } });
    expect([String(operations), JSON.stringify(operations), send.mock.calls]).toEqual([
      '[object Operations]',
      '{}',
      [],
    ]);
  });
});
