// On a plain stream a message is its envelope alone. One with attachments needs a Content-Type to be read by, so it
// goes as a MIME entity: header lines, an empty line, and the body.
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Payload, SoapRequest, SoapResponse, TransportHost } from '../../public.js';
import { chunksOf, type Content, withDeadline } from '../../support/content.js';
import { parseMediaType } from '../../support/media-type.js';

const OPENINGS = ['mime-version:', 'content-type:'];
const LONGEST_HEAD = 16 * 1024;

/** Whether the text is, or may yet become, the start of a header block. */
const opensEntity = (text: string): boolean =>
  OPENINGS.some((opening) => opening.startsWith(text.slice(0, opening.length).toLowerCase()));

/** The header lines of a MIME entity, by their names in lower case. */
export const parseHeaders = (head: string): Map<string, string> =>
  new Map(
    [...head.replace(/\r?\n(?=[ \t])/g, '').matchAll(/^([^:\s]+):(.*)/gm)].map(([, name, value]) => [
      name!.toLowerCase(),
      value!.trim(),
    ]),
  );

/** Reads as far as it takes to know the headers. If the stream fails on the way, its content fails. */
export async function readBare(stream: AsyncIterable<Uint8Array>): Promise<Payload> {
  const chunks = chunksOf(stream);
  let start: Buffer = Buffer.alloc(0);
  let headers = new Map<string, string>();
  let failure: { error: unknown } | undefined;
  try {
    for (let text = ''; opensEntity(text) && text.length < LONGEST_HEAD;) {
      const next = await chunks.next();
      if (next.done) break;
      start = Buffer.concat([start, next.value]);
      text = start.toString('latin1', 0, LONGEST_HEAD);
      const end = opensEntity(text) && /\r?\n\r?\n/.exec(text);
      if (!end) continue;
      headers = parseHeaders(text.slice(0, end.index));
      start = start.subarray(end.index + end[0].length);
      break;
    }
  } catch (error) {
    failure = { error };
  }
  async function* content(): AsyncGenerator<Uint8Array, void> {
    try {
      if (failure) throw failure.error;
      if (start.length > 0) yield start;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return { header: (name) => headers.get(name.toLowerCase()), content: content() };
}

/** The bytes of a message on a plain stream. */
export function writeBare(contentType: string | undefined, content: Content): AsyncIterable<Uint8Array> {
  const packed = /^(multipart\/|application\/dime$)/.test(parseMediaType(contentType).type);
  return prefixed(packed ? `MIME-Version: 1.0\r\nContent-Type: ${contentType}\r\n\r\n` : '', content);
}

/** The content, after a head. */
export async function* prefixed(head: string, content: Content): AsyncGenerator<Uint8Array, void> {
  if (head) yield Buffer.from(head, 'latin1');
  yield* chunksOf(content);
}

/** Has the server answer the one request that a plain stream holds. */
export async function handleBare(
  host: TransportHost,
  stream: AsyncIterable<Uint8Array>,
  caller?: Omit<SoapRequest, keyof Payload>,
): Promise<SoapResponse> {
  return host.handle({ ...caller, ...(await readBare(withDeadline(stream, host.limits.receiveTime))) });
}

/** Writes it all, and ends the stream. Not so stdout and stderr, which may be a socket that other processes share. */
export async function writeOut(content: AsyncIterable<Uint8Array>, target: Writable): Promise<void> {
  const end = target !== process.stdout && target !== process.stderr;
  await pipeline(content, target, { end });
  if (!end) await new Promise((resolve) => target.write('', resolve));
}
