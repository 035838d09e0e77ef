import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Attachment, ConfigurationError, createClient, DimePackager, MimePackager, MtomPackager } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { pair } from '../support/contractless.js';
import { noise } from './support.js';

test.for([MimePackager, MtomPackager, DimePackager])('%o sends nothing that is no Attachment', async (packager) => {
  const get = (_, { responseAttachments }) => void responseAttachments.push(Buffer.from('a'));
  const { client, errors } = pair({ handlers: { get }, packager }, { packager });
  const sending = client.call('get', [], { attachments: [{ content: 'a' }] });
  await expect(sending).rejects.toThrow(ConfigurationError);
  await expect(sending).rejects.toThrow('must be made by new Attachment');
  await expect(client.call('get')).rejects.toMatchObject({ code: 'Server' });
  expect(String(errors)).toContain('must be made by new Attachment');
});

describe.for([MimePackager, MtomPackager, DimePackager])('a large message of %o', (packager) => {
  const LARGE = noise(1_200_000);

  /** Gives what `inspect` makes of the request, while its call is still open. */
  async function sending(options, inspect) {
    let outcome;
    const send = async (request) => {
      await (outcome = inspect(request)).catch(() => undefined);
      return { status: 202, content: '', header: () => undefined };
    };
    const client = createClient({ transport: { send }, namespace: 'urn:Demo', packager });
    await client.call('put', [], { attachments: [new Attachment(options)] });
    return outcome;
  }

  test.for([
    ['bytes', { content: LARGE }],
    ['a function with a size', { content: () => Readable.from([LARGE]), size: LARGE.length }],
  ])('with %s has its size, and is the same at each reading', ([, options]) =>
    sending(options, async ({ content, size }) => {
      const first = await buffer(content);
      expect([size, content.repeatable]).toEqual([first.length, true]);
      expect((await buffer(content)).equals(first)).toBe(true);
    }),
  );

  test.for([
    ['given directly', (stream) => stream],
    ['that a function gives twice', (stream) => () => stream],
  ])('with a stream %s fails at a second reading, and is not sent short', ([, wrap]) =>
    sending({ content: wrap(Readable.from([LARGE])) }, async ({ content, size }) => {
      expect(size).toBeUndefined();
      await buffer(content);
      await expect(buffer(content)).rejects.toThrow('has been read');
    }),
  );

  test('never reaches its size if a source has too much', () =>
    sending({ content: Readable.from([LARGE, 'more']), size: LARGE.length }, async ({ content, size }) => {
      let sent = 0;
      const reading = async () => {
        for await (const chunk of content) sent += chunk.length;
      };
      await expect(reading()).rejects.toThrow('but gave more bytes');
      expect([sent < size, content.repeatable]).toEqual([true, false]);
    }));

  test.for([
    ['Node', (closed) => Readable.from(['first']).pipe(new PassThrough(), { end: false }).on('close', closed)],
    ['web', (cancel) => new ReadableStream({ start: (source) => source.enqueue(Buffer.from('first')), cancel })],
  ])('that is given up closes a silent %s stream', ([, make]) => {
    const closed = vi.fn();
    return sending({ content: make(closed) }, async ({ content }) => {
      const chunks = content[Symbol.asyncIterator]();
      while (!Buffer.from((await chunks.next()).value).includes('first'));
      const rest = expect(buffer(chunks)).rejects.toThrow('closed before its end');
      await new Promise(setImmediate);
      await chunks.return();
      await rest;
      await vi.waitFor(() => expect(closed).toHaveBeenCalledOnce());
    });
  });
});
