import { getEventListeners, setMaxListeners } from 'node:events';
import { TransportError } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../support/raw-server.js';

const LARGE = 3_000_000;

export async function textOf(content) {
  if (typeof content === 'string' || content instanceof Uint8Array) return String(Buffer.from(content));
  const chunks = [];
  for await (const chunk of content) chunks.push(chunk);
  return String(Buffer.concat(chunks));
}

/** A stream of these pieces. One that is `endless` is then silent. `closed` tells if its reader has ended it. */
export function streamOf(pieces, { endless = false } = {}) {
  const left = [...pieces];
  const stream = {
    closed: false,
    reads: 0,
    [Symbol.asyncIterator]: () => stream,
    async next() {
      stream.reads++;
      const piece = left.shift();
      if (piece instanceof Error) throw piece;
      if (piece === undefined && endless) await new Promise(() => undefined);
      return piece === undefined ? { done: true } : { done: false, value: Buffer.from(piece) };
    },
    async return() {
      stream.closed = true;
      return { done: true };
    },
  };
  return stream;
}

/**
 * What every client transport must do. `open(answer)` starts a service, and gives `{ transport, url, options, busy }`.
 * `answer(text)` is given each request, and gives the response's text, a stream of it, or a promise that never ends.
 * `busy()` counts what the service still has open for calls. `unreachable()` gives the same for a service that is down.
 * A `oneWay` transport brings no answers back.
 */
export function clientTransportSuite(name, { open, unreachable, oneWay = false }) {
  async function start(answer, opener = open) {
    const { transport, url, options = {}, busy } = await opener(answer);
    const controller = new AbortController();
    const { signal } = controller;
    setMaxListeners(0, signal);
    onTestFinished(() => controller.abort());
    const headers = { 'content-type': 'text/xml; charset=utf-8', soapaction: '"urn:a"' };
    return {
      send: (content, more) => transport.send({ url, headers, content, signal, confidential: false, options, ...more }),
      abort: () => controller.abort(),
      /** Nothing waits for the signal, and closing leaves nothing open. */
      async expectReleased() {
        await transport.close?.();
        await vi.waitFor(() => expect([busy(), getEventListeners(signal, 'abort').length]).toEqual([0, 0]), 10_000);
      },
    };
  }
  const stalling = () => streamOf([`<a>${'x'.repeat(LARGE)}`], { endless: true });

  describe(`${name} as a client transport`, () => {
    test.for([
      ['text', () => '<a>é</a>'],
      ['bytes', () => new TextEncoder().encode('<a>é</a>')],
      ['a stream', () => streamOf(['<a>', '', 'é</a>'])],
    ])('sends %s, and then holds nothing', async ([, content]) => {
      const seen = [];
      const { send, expectReleased } = await start((text) => (seen.push(text), '<b>è</b>'));
      const { status, content: answer } = await send(content());
      expect([status, await textOf(answer), seen]).toEqual([...(oneWay ? [202, ''] : [200, '<b>è</b>']), ['<a>é</a>']]);
      await expectReleased();
    });

    test('works again after close(), which may be called twice', async () => {
      const seen = [];
      const { send, expectReleased } = await start((text) => (seen.push(text), '<b/>'));
      for (const text of ['<a>1</a>', '<a>2</a>']) {
        await textOf((await send(text)).content);
        await Promise.all([expectReleased(), expectReleased()]);
      }
      expect(seen).toEqual(['<a>1</a>', '<a>2</a>']);
    });

    test('gives up a silent service when the signal aborts', async () => {
      const answer = vi.fn(() => new Promise(() => undefined));
      const { send, abort, expectReleased } = await start(answer);
      const failure = failureOf(send('<a/>').then(({ content }) => textOf(content)));
      await vi.waitFor(() => expect(answer).toHaveBeenCalled(), 10_000);
      abort();
      expect(await failure).toMatchObject({ constructor: TransportError, mayHaveArrived: true });
      await expectReleased();
    });

    test("closes the request's stream when the signal aborts", async () => {
      const { send, abort, expectReleased } = await start(() => '<b/>');
      const content = streamOf(['<a>'], { endless: true });
      const failure = failureOf(send(content).then((response) => textOf(response.content)));
      await vi.waitFor(() => expect(content.reads).toBe(2), 10_000);
      abort();
      expect(await failure).toBeInstanceOf(TransportError);
      await vi.waitFor(() => expect(content.closed).toBe(true));
      await expectReleased();
    });

    test("fails when the request's stream does", async () => {
      const { send, expectReleased } = await start(() => '<b/>');
      const sending = send(streamOf(['<a>', new Error('The disk is gone')]));
      await expect(sending.then(({ content }) => textOf(content))).rejects.toThrow('The disk is gone');
      await expectReleased();
    });

    if (unreachable) {
      test('knows that a service which is down has not had the request', async () => {
        const { send, expectReleased } = await start(undefined, unreachable);
        const expected = { constructor: TransportError, code: 'ECONNREFUSED', mayHaveArrived: false };
        expect(await failureOf(send('<a/>'))).toMatchObject(expected);
        await expectReleased();
      });
    }
    if (oneWay) return;

    test('keeps calls at the same time apart, whatever their size', async () => {
      const { send, expectReleased } = await start((text) => text);
      const texts = [0, 1, 262_136, 262_137, 262_138, LARGE].map((size, i) => `<a>${String(i).repeat(size)}</a>`);
      const answers = await Promise.all(texts.map(async (text) => textOf((await send(text)).content)));
      expect(answers.map((answer, i) => answer === texts[i])).toEqual(texts.map(() => true));
      await expectReleased();
    });

    test.for(['before a read', 'after a read', 'during a read'])('releases a response ended %s', async (when) => {
      const { send, expectReleased } = await start(stalling);
      const chunks = (await send('<a/>')).content[Symbol.asyncIterator]();
      if (when === 'after a read') await chunks.next();
      if (when === 'during a read') {
        for (let size = 0; size < LARGE + 3;) size += (await chunks.next()).value.length;
        chunks.next().catch(() => undefined);
      }
      await chunks.return();
      await expectReleased();
    });

    test('releases an unread response when the signal aborts, and does not pass it off as whole', async () => {
      const { send, abort, expectReleased } = await start(stalling);
      const { content } = await send('<a/>');
      abort();
      await expectReleased();
      expect(await failureOf(textOf(content))).toBeInstanceOf(TransportError);
    });
  });
}
