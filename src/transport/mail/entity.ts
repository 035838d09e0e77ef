import { quote } from '../../support/quote.js';
import { parseHeaders } from '../stream/bare-message.js';

/** A mail, or one part of it. */
export interface Entity {
  readonly bytes: Buffer;
  readonly headers: ReadonlyMap<string, string>;
  readonly body: Buffer;
}

/** Well above the 100 KB that Postfix lets through. */
const LONGEST_HEAD = 256 * 1024;
const LONGEST_PADDING = 80;

export function parseEntity(bytes: Buffer): Entity {
  const headless = bytes[0] === 0x0d && bytes[1] === 0x0a;
  const gap = headless ? -2 : bytes.indexOf('\r\n\r\n');
  const end = gap === -1 ? bytes.length : gap + 2;
  if (end > LONGEST_HEAD) throw new Error(`It has over ${LONGEST_HEAD} bytes of headers`);
  return { bytes, headers: parseHeaders(bytes.toString('utf8', 0, end)), body: bytes.subarray(end + 2) };
}

/** The parts of a multipart body, each with its headers. */
export function* partsOf(body: Buffer, boundary: string): Generator<Buffer> {
  const delimiter = Buffer.from(`--${boundary}`);
  let start: number | undefined;
  for (let at = -1; (at = body.indexOf(delimiter, at + 1)) >= 0;) {
    if (at > 0 && body[at - 1] !== 0x0a) continue;
    const after = at + delimiter.length;
    const ending = /^(?:--|[ \t]*\r\n)/.exec(body.toString('latin1', after, after + LONGEST_PADDING))?.[0];
    if (ending === undefined) continue;
    if (start !== undefined) yield body.subarray(start, at - 2);
    if (ending === '--') return;
    start = after + ending.length;
  }
  throw new Error(`It is cut short: the closing boundary ${quote(boundary)} is missing`);
}
