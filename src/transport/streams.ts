import type { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type Chunks, chunksOf, type Content, transformed } from '../support/content.js';

/** How long a caller may go on sending a request that has been refused, so that it gets to read the refusal. */
export const DRAIN_TIME = 5000;

/** The content, after a head. */
export const prefixed = (head: string, content: Content): Chunks =>
  transformed(content, async function* (chunks) {
    if (head) yield Buffer.from(head, 'latin1');
    yield* chunks;
  });

/** Reads the rest of a request, and throws it away. */
export function discardRest(request: Readable): void {
  // A read that was given up would pause the stream, now or when it cleans up later, unless something listens for data.
  request.removeAllListeners('readable');
  request.on('data', () => undefined).resume();
}

/**
 * Sends a streamed answer to a caller, and never rejects. `over` settles when the answer is out or the caller has gone.
 * If the content fails, the connection is cut and `report` gets the error; a caller that leaves is no error.
 */
export async function sendStream(
  content: AsyncIterable<Uint8Array>,
  caller: Writable,
  over: Promise<unknown>,
  report: (error: unknown) => void,
): Promise<void> {
  const chunks = chunksOf(content);
  let gone = false;
  let wake = (): void => undefined;
  const closed = over.then(() => {
    gone = true;
    wake();
    return chunks.return();
  });
  caller.on('drain', () => wake());
  try {
    for await (const chunk of chunks) {
      if (!gone && !caller.write(chunk)) await new Promise<void>((resolve) => (wake = resolve));
    }
    if (!gone) caller.end();
  } catch (error) {
    if (!gone && !caller.destroyed) report(error);
    caller.destroy();
  }
  await closed;
}

/** Writes it all, and ends the stream. Not so stdout and stderr, which may be a socket that other processes share. */
export async function writeOut(chunks: Chunks, target: Writable): Promise<void> {
  const end = target !== process.stdout && target !== process.stderr;
  // The pipeline would wait for a silent source before it noticed.
  const close = (): void =>
    void chunks.throw(target.errored ?? new Error('The output was closed')).catch(() => undefined);
  target.once('close', close);
  try {
    await pipeline(chunks, target, { end });
    if (!end) await new Promise((resolve) => target.write('', resolve));
  } finally {
    target.off('close', close);
    await chunks.return();
  }
}
