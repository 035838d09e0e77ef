import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { createServer } from 'soapwright';
import { expect, test } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { bodyOf, contractOf, envelope, faultOf, post } from '../../support/soap.js';

const times = (count, piece) => Array.from({ length: count }, (_, i) => piece(i)).join('');
const untyped = (content) => envelope(`<Call xmlns="urn:t">${content}</Call>`);
const integers = await contractOf('<xs:element name="root" type="xs:integer"/>');

// Each gives a message that takes just this much of its limit. The Envelope, the Body and the call count too.
test.for([
  ['xmlBytes', 413, (size) => untyped('x'.repeat(size - untyped('').length))],
  ['depth', 500, (size) => untyped('<a>'.repeat(size - 3) + '</a>'.repeat(size - 3)), 100],
  ['elements', 500, (size) => untyped('<a/>'.repeat(size - 3))],
  ['attributes', 500, (size) => untyped(`<a${times(size, (i) => ` b${i}=""`)}/>`)],
  ['attributes', 500, (size) => untyped(`<a${times(size, (i) => ` xmlns:b${i}="urn:b"`)}/>`)],
  ['nameLength', 500, (size) => untyped(`<${'a'.repeat(size)}/>`)],
  ['digits', 500, (size) => envelope(`<root xmlns="urn:t">${'9'.repeat(size)}</root>`), 500, integers],
])('%s lets in just so much, and names itself past that (%#)', async ([limit, status, make, size = 500, contract]) => {
  const server = createServer({ contract, handlers: () => 1, limits: { [limit]: size } });
  expect((await post(server, make(size))).status).toBe(200);
  const refusal = await post(server, make(size + 1));
  expect([refusal.status, faultOf(refusal.text)]).toEqual([
    status,
    { code: 'Client', message: expect.stringMatching(RegExp(`${size}.*${limit}|${limit}.*${size}`)) },
  ]);
});

test('an endless request is given up at the limit', async () => {
  let sent = 0;
  async function* endless() {
    yield Buffer.from(untyped('|').split('|')[0]);
    for (; ; sent += 1000) yield Buffer.alloc(1000, 'x');
  }
  const server = createServer({ limits: { xmlBytes: 50_000 } });
  expect((await post(server, endless())).status).toBe(413);
  expect(sent).toBeLessThan(52_000);
});

test('bytes count after inflation', async () => {
  const server = createServer({ handlers: () => 1, limits: { xmlBytes: 50_000 } });
  const packed = gzipSync(untyped('x'.repeat(10_000_000)));
  expect(packed.length).toBeLessThan(50_000);
  expect((await post(server, packed, { 'content-encoding': 'gzip' })).status).toBe(413);
});

test('a silent request gets 408', async () => {
  const { status, text } = await post(createServer({ limits: { receiveTime: 20 } }), new Readable({ read() {} }));
  expect([status, faultOf(text).message]).toEqual([408, expect.stringContaining('receiveTime')]);
});

test('past the bytes in flight callers get 503, until the calls before them end', async () => {
  let finish, begin;
  const begun = new Promise((resolve) => (begin = resolve));
  const held = new Promise((resolve) => (finish = resolve));
  const Notify = () => (begin(), held);
  const server = createServer({ contract: desk, handlers: { Notify }, limits: { bytesInFlight: 150_000 } });
  const long = envelope(BODIES.Notify.replace('hello', 'x'.repeat(100_000)));
  const first = post(server, long);
  await begun;
  const busy = await post(server, long);
  expect([busy.status, busy.headers['retry-after'], faultOf(busy.text)]).toEqual([
    503,
    '1',
    { code: 'Server', message: expect.stringContaining('bytesInFlight') },
  ]);
  finish();
  expect([(await first).status, (await post(server, long)).status]).toEqual([202, 202]);
});

test.for([
  ['value', BODIES.Bare.replace('7', 'x'.repeat(100_000))],
  ['name', `<${'x'.repeat(1000)}/>`],
  ['entity', BODIES.Bare.replace('7', `&${'x'.repeat(100_000)};`)],
  ['end tag', BODIES.Bare.replace('</count', `</${'x'.repeat(100_000)}`)],
])('a fault quotes only the start of a bad %s', async ([, body]) => {
  const { text } = await post(createServer({ contract: desk, handlers: deskHandlers }), envelope(body));
  expect(faultOf(text).code).toBe('Client');
  expect(faultOf(text).message.length).toBeLessThan(400);
});

test('__proto__ is only a name', async () => {
  let seen;
  const server = createServer({ handlers: { Call: (input) => (seen = input) } });
  const { text } = await post(server, untyped('<__proto__><admin>yes</admin></__proto__>'));
  expect(Object.getOwnPropertyDescriptor(seen, '__proto__').value).toEqual({ admin: 'yes' });
  expect([seen.admin, {}.admin]).toEqual([undefined, undefined]);
  expect(bodyOf(text)[0].toString()).toContain('__proto__');
});
