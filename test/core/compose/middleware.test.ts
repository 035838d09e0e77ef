import { createServer } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { envelope, faultOf, post } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });
const failing = () => Promise.reject(new Error('boom'));
const throwing = (thrown) => ({
  Bare() {
    throw thrown;
  },
});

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

  test('is refused with no hooks, or with an async prepare', () => {
    expect(() => serverOf({ middleware: [class {}] })).toThrow(/or have hooks.*receive, around/);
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
