import { gzipSync } from 'node:zlib';
import { createServer, MtomPackager } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { envelope, post } from '../support/soap.js';
import { bytes, contract, deliver, DIME, dimeRoot, echo, include, MTOM, multipart } from './support.js';
import { noise, record, root, SWA, xopRoot } from './support.js';

const FORMATS = [
  { type: SWA, pack: (contents) => multipart([root(), ...contents.map((content) => [content])]) },
  {
    type: DIME,
    pack: (contents) =>
      bytes(dimeRoot(), ...contents.map((content, i) => record(i === contents.length - 1 ? 'E' : '', content))),
  },
];

async function* endless(start, again) {
  yield Buffer.from(start);
  for (;;) yield Buffer.from(again);
}

describe.for(FORMATS)('$type', ({ type, pack }) => {
  test('parts counts the envelope too, and is 1,000 by default', async () => {
    expect((await deliver(type, pack(Array(999).fill('a')))).parts).toHaveLength(999);
    expect((await deliver(type, pack(Array(1000).fill('a')))).fault.message).toContain('limits.parts is 1000');
  });

  test('attachmentBytes counts all attachments together, and not the envelope', async () => {
    const limits = { attachmentBytes: 10 };
    expect((await deliver(type, pack(['12345', '67890']), { limits })).status).toBe(200);
    const { status, fault } = await deliver(type, pack(['12345', '678901']), { limits });
    expect([status, fault]).toEqual([413, { code: 'Client', message: 'Limit exceeded: limits.attachmentBytes is 10' }]);
  });

  test('xmlBytes counts the envelope, and not the attachments', async () => {
    const size = Buffer.byteLength(echo());
    expect((await deliver(type, pack([noise(9000)]), { limits: { xmlBytes: size } })).status).toBe(200);
    expect((await deliver(type, pack(['']), { limits: { xmlBytes: size - 1 } })).fault.message).toContain('xmlBytes');
  });

  test('a large attachment counts little against bytesInFlight, but not nothing', async () => {
    const body = pack([noise(3e6)]);
    expect((await deliver(type, body, { limits: { bytesInFlight: 300_000 } })).status).toBe(200);
    expect((await deliver(type, body, { limits: { bytesInFlight: 100_000 } })).status).toBe(413);
  });

  test('the limit counts inflated bytes', async () => {
    const server = createServer({ contract, limits: { attachmentBytes: 1e6 } });
    const headers = { 'content-type': type, 'content-encoding': 'gzip' };
    expect((await post(server, gzipSync(pack([Buffer.alloc(2e6)])), headers)).status).toBe(413);
  });
});

const OPENED = `--b\r\n\r\n${echo()}\r\n--b\r\n`;

test.for([
  ['does not begin with its boundary', SWA, '', 'x'.repeat(999)],
  ['over 16384 bytes in the headers of part 2', SWA, OPENED, 'X: y\r\n'],
  ['limits.parts', SWA, OPENED, '\r\n\r\n--b\r\n'],
  ['limits.attachmentBytes', SWA, `${OPENED}\r\n`, '\n--bx'.repeat(999)],
  ['limits.xmlBytes', SWA, '--b\r\n\r\n', ' '.repeat(999)],
  ['more padding than content', SWA, `${OPENED}Content-Transfer-Encoding: base64\r\n\r\n`, ' '.repeat(999)],
  [
    'more padding than content',
    SWA,
    `${OPENED}Content-Transfer-Encoding: quoted-printable\r\n\r\n`,
    '=\r\n'.repeat(99),
  ],
  ['more padding than content', DIME, dimeRoot('', 'BC'), record('C', '')],
])('a message with no end is refused: %s', async ([message, type, start, again]) => {
  const { fault } = await deliver(type, endless(start, again), { limits: { attachmentBytes: 1e6, xmlBytes: 1e6 } });
  expect(fault).toEqual({ code: 'Client', message: expect.stringContaining(message) });
});

test('an epilogue with no end is left unread', async () => {
  expect((await deliver(SWA, endless(multipart([root()]), 'x'.repeat(999)))).status).toBe(200);
});

describe('an MTOM value', () => {
  const message = (references) =>
    multipart([xopRoot(echo(include('cid:a').repeat(references))), [noise(1e6), 'Content-ID: <a>']]);

  test('is held in memory, unless it is streamed', async () => {
    const send = (bytesInFlight, packager?) => deliver(MTOM, message(1), { limits: { bytesInFlight }, packager });
    expect((await send(1.5e6)).status).toBe(200);
    expect((await send(1.1e6)).status).toBe(413);
    expect(await send(0.5e6)).toMatchObject({
      status: 413,
      fault: { message: expect.stringMatching(/"cid:a" has 1000000 bytes.*limits.bytesInFlight/) },
    });
    expect((await send(0.5e6, new MtomPackager({ streamThreshold: 1e6 }))).status).toBe(200);
  });

  test('cannot be multiplied by references', async () => {
    const limits = { attachmentBytes: 3e6 };
    expect((await deliver(MTOM, message(3), { limits })).input.data).toHaveLength(3);
    expect((await deliver(MTOM, message(1000), { limits })).fault.message).toContain('limits.attachmentBytes');
  });
});

test.for([
  ['directly', '<i href="cid:a"/>'],
  ['through a shared value', '<i href="#x"/>'],
])('a small part that is referred to %s cannot stand for a huge message', async ([, reference]) => {
  const server = createServer({ handlers: ({ i }) => i.length, limits: { xmlBytes: 50_000 } });
  const send = async (count) => {
    const xml = envelope(`<call>${reference.repeat(count)}</call><r id="x" href="cid:a"/>`, { encoded: true });
    return (await post(server, multipart([root(xml), [noise(10_000), 'Content-ID: <a>']]), { 'content-type': SWA }))
      .text;
  };
  expect(await send(3)).toContain('>3</return>');
  expect(await send(100)).toContain('limits.xmlBytes');
});
