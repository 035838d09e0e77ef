import { findBody, parseHeaders } from '../../support/mime/headers.js';

/** A mail, or one part of it. */
export interface Entity {
  readonly bytes: Buffer;
  readonly headers: ReadonlyMap<string, string>;
  readonly body: Buffer;
}

/** Well above the 100 KB that Postfix lets through. */
const LONGEST_HEAD = 256 * 1024;

/** An entity with no empty line is all headers. */
export function parseEntity(bytes: Buffer): Entity {
  const found = findBody(bytes);
  const body = found < 0 ? bytes.length : found;
  if (body > LONGEST_HEAD) throw new Error(`It has over ${LONGEST_HEAD} bytes of headers`);
  return { bytes, headers: parseHeaders(bytes.subarray(0, body)), body: bytes.subarray(body) };
}
