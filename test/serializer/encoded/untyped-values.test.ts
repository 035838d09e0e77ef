import { Readable } from 'node:stream';
import { SoapData } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../../support/contractless.js';

describe.for(['encoded', 'literal'])('in %s XML with no schema', (use) => {
  const { client } = pair({ handlers: { echo: ({ v }) => ({ v }) } }, { use });

  test.for([
    [{ $value: [1, 2] }, 'expected a simple value in "$value"'],
    [{ $value: { a: 1 } }, 'expected a simple value in "$value"'],
    [{ $text: { a: 1 } }, 'expected a simple value in "$text"'],
    [{ $value: 'a', b: 1 }, 'expected only attributes beside "$value", got "b"'],
    [new String('ab'), 'cannot write this String'],
    [Readable.from(['a']), 'cannot write a stream, unless it is the content of an Attachment'],
  ])('what would be garbled or lost is refused (%#)', ([v, reason]) =>
    expect(client.call('echo', { v })).rejects.toThrow(`echo/v: ${reason}`),
  );

  test('a null beside attributes is nil', async () => {
    const { requestXml } = await client.call('echo', { v: { $value: null, '@unit': 'kg' } });
    expect(requestXml).toMatch(/<v unit="kg" xsi:nil="true"/);
  });

  test('text is written as XML Schema has it', async () => {
    const { requestXml } = await client.call('echo', { v: { $text: ['at ', new Date(0)], a: 1 } });
    expect(requestXml).toContain('>at 1970-01-01T00:00:00');
  });

  test('a list beside attributes is read as its text, and can be written back', async () => {
    const v = new SoapData({ type: 'NMTOKENS', value: 'a b', attributes: { unit: 'cm' } });
    const { value } = await client.call('echo', { v });
    expect(value.v).toEqual({ '@unit': 'cm', $value: 'a b' });
  });
});
