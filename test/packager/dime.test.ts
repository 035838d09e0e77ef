import { Attachment, DimePackager } from 'soapwright';
import { expect, test } from 'vitest';
import { bytes, deliver, DIME, dimeRoot, echo, inChunks, noise, packed, record } from './support.js';

const PHOTO = { id: 'uuid:photo', type: 'image/png' };
const MESSAGE = bytes(
  dimeRoot(),
  record('C', 'abcde', { ...PHOTO, options: 'xyz' }),
  record('C', ''),
  record('', 'fg'),
  record('E', noise(9), { id: 'b\0', type: 'http://example.org/kind', format: 2 }),
);

test('records, chunks, options and padding are read, however the bytes arrive', async () => {
  for (const size of [1, 2, 3, 5, 13, 1000]) {
    const { input, parts } = await deliver(DIME, inChunks(MESSAGE, size));
    expect(input.name).toBe('é');
    expect(parts).toMatchObject([
      { contentId: 'uuid:photo', contentType: 'image/png', size: 7, bytes: bytes('abcdefg') },
      { contentId: 'b', contentType: 'http://example.org/kind', bytes: noise(9) },
    ]);
  }
});

test('the envelope may be chunked, in UTF-16, or typed with a charset', async () => {
  const wide = Buffer.from(`\uFEFF${echo()}`, 'utf16le');
  const chunked = bytes(dimeRoot(wide.subarray(0, 11), 'BC'), record('E', wide.subarray(11)));
  const latin = record('BE', Buffer.from(echo(), 'latin1'), { type: 'text/xml; charset=iso-8859-1' });
  for (const message of [chunked, latin]) expect((await deliver(DIME, message)).input.name).toBe('é');
});

test.for([
  ['cut short in part 2 ("uuid:photo")', bytes(dimeRoot(), record('E', 'abcdefgh', PHOTO)).subarray(0, -1)],
  ['cut short in the header of part 2', dimeRoot()],
  ['lacks its first record', dimeRoot(echo(), 'E')],
  ['lacks the last chunk of part 2', bytes(dimeRoot(), record('EC', 'a', PHOTO))],
  ['lacks the last chunk of part 2', bytes(dimeRoot(), record('C', 'a', PHOTO), record('E', 'b', PHOTO))],
  ['version 1 in the header of part 2, got 2', bytes(dimeRoot(), record('E', 'a', { version: 2 }))],
  ['control character', bytes(dimeRoot(), record('E', 'a', { id: 'a\r\nX-Evil: 1' }))],
])('a broken message is a Client fault: %s', async ([message, body]) => {
  expect((await deliver(DIME, body)).fault).toEqual({ code: 'Client', message: expect.stringContaining(message) });
});

test('a message that is cut anywhere is refused', async () => {
  for (let at = 0; at < MESSAGE.length; at++) {
    expect((await deliver(DIME, MESSAGE.subarray(0, at))).fault.message).toContain('cut short');
  }
});

test('a known size is written as one record, and a stream as chunks', async () => {
  const attachments = [
    new Attachment({ contentId: 'a', contentType: 'text/plain', content: 'hello' }),
    new Attachment({ contentId: 'b', contentType: 'urn:kind', content: inChunks(bytes('abc'), 3) }),
  ];
  const { body: sent } = await packed(DimePackager, { attachments });
  const tail = bytes(
    record('', 'hello', { id: 'a', type: 'text/plain' }),
    record('C', 'abc', { id: 'b', type: 'urn:kind', format: 2 }),
    record('E', ''),
  );
  expect(sent.subarray(0, 2)).toEqual(Buffer.of(0x0c, 0x20));
  expect(sent.subarray(-tail.length)).toEqual(tail);
});
