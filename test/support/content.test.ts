import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { inflate } from '../../src/support/compression.js';
import { afterStream, chunksOf, withDeadline } from '../../src/support/content.js';

/** A source that gives one chunk, and then never answers again, not even to `return`. */
function silent() {
  const never = new Promise(() => undefined);
  const next = vi.fn(() => never).mockResolvedValueOnce({ value: gzipSync('a'.repeat(1000)).subarray(0, -8) });
  const close = vi.fn(() => (next.mock.calls.length > 1 ? never : Promise.resolve({ done: true })));
  return { next, close, [Symbol.asyncIterator]: () => ({ next, return: close }) };
}

describe.for([
  ['chunksOf', chunksOf],
  ['afterStream', (source) => afterStream(source, () => undefined)],
  ['withDeadline', (source) => withDeadline(source, 60_000)],
  ['inflate', (source) => inflate(source, 'gzip')],
])('closing %s closes its source', ([, wrap]) => {
  test('before the first read', async () => {
    const source = silent();
    await wrap(source).return();
    expect([source.next.mock.calls.length, source.close.mock.calls.length]).toEqual([0, 1]);
  });

  test('while a read is waiting, which fails', async () => {
    const source = silent();
    const chunks = wrap(source);
    await chunks.next();
    const waiting = expect(chunks.next()).rejects.toThrow('closed before its end');
    await vi.waitFor(() => expect(source.next).toHaveBeenCalledTimes(2));
    await chunks.return();
    await waiting;
    expect(source.close).toHaveBeenCalledOnce();
  });
});

test('a deadline that passes between two reads fails the second, and is not taken for the end', async () => {
  const chunks = withDeadline(silent(), 10);
  await chunks.next();
  await new Promise((resolve) => setTimeout(resolve, 30));
  await expect(chunks.next()).rejects.toThrow('receiveTime');
});
