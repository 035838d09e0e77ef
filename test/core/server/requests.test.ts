import { inspect } from 'node:util';
import { createClient, createServer } from 'soapwright';
import { expect, test } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { envelope, listen, post } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });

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
