// On a plain stream a message is its envelope alone. One with attachments needs a Content-Type to be read by, so it
// goes as a MIME entity: header lines, an empty line, and the body.
import type { Payload, SoapRequest, SoapResponse, TransportHost } from '../../public.js';
import { afterStream, type Chunks, chunksOf, type Content, withDeadline } from '../../support/content.js';
import { findBody, parseHeaders } from '../../support/mime/headers.js';
import { parseMediaType } from '../../support/mime/media-type.js';
import { prefixed } from '../streams.js';

const OPENINGS = ['mime-version:', 'content-type:'];
const LONGEST_HEAD = 16 * 1024;

/** Whether the text is, or may yet become, the start of a header block. */
const opensEntity = (text: string): boolean =>
  OPENINGS.some((opening) => opening.startsWith(text.slice(0, opening.length).toLowerCase()));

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
      const body = opensEntity(text) ? findBody(start.subarray(0, LONGEST_HEAD)) : -1;
      if (body < 0) continue;
      headers = parseHeaders(start.subarray(0, body));
      start = start.subarray(body);
      break;
    }
  } catch (error) {
    failure = { error };
  }
  async function* content(): AsyncGenerator<Uint8Array, void> {
    if (failure) throw failure.error;
    if (start.length > 0) yield start;
    yield* chunks;
  }
  return { header: (name) => headers.get(name.toLowerCase()), content: afterStream(content(), () => chunks.return()) };
}

/** The bytes of a message on a plain stream. */
export function writeBare(contentType: string | undefined, content: Content): Chunks {
  const packed = /^(multipart\/|application\/dime$)/.test(parseMediaType(contentType).type);
  return prefixed(packed ? `MIME-Version: 1.0\r\nContent-Type: ${contentType}\r\n\r\n` : '', content);
}

/** Has the server answer the one request that a plain stream holds. */
export async function handleBare(
  host: TransportHost,
  stream: AsyncIterable<Uint8Array>,
  caller?: Omit<SoapRequest, keyof Payload>,
): Promise<SoapResponse> {
  const chunks = withDeadline(stream, host.limits.receiveTime);
  try {
    return await host.handle({ ...caller, ...(await readBare(chunks)) });
  } finally {
    // The server may have answered without reading.
    await chunks.return();
  }
}
