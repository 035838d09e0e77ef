import { describe, expect, test } from 'vitest';
import { contractOf } from '../support/soap.js';
import { CASES } from './cases/index.js';
import { codecFor, expectSame, message } from './codec.js';

describe.each(CASES)('$name', ({ schema, options, valid, invalid, unwritable }) => {
  const codec = async (settings?) => codecFor(await contractOf(schema, options), settings);

  test('is read, strictly or laxly, and written back', async () => {
    const [strict, lax] = [await codec(), await codec({ validation: 'lax' })];
    for (const [content, value] of valid) {
      expectSame(await strict.read(message(content)), value, content);
      expectSame(await lax.read(message(content)), value, content);
      const written = await strict.write(value);
      expectSame(await strict.read(written), value, written);
    }
  });

  if (invalid.length > 0) {
    test('is refused where it is invalid', async () => {
      const { read } = await codec();
      for (const [content, reason] of invalid) {
        const reading = read(message(content));
        await expect(reading, content).rejects.toThrow(reason);
        await expect(reading).rejects.toHaveProperty('code', 'Client');
      }
    });
  }

  if (unwritable.length > 0) {
    test('is not written from a value that does not fit', async () => {
      const { write } = await codec();
      for (const [value, reason] of unwritable) await expect(write(value)).rejects.toThrow(reason);
    });
  }
});
