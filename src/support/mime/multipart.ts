import { quote } from '../quote.js';

/** How far after a boundary the end of its line is looked for. */
const PADDING_BYTES = 80;
const CR = 0x0d;
const LF = 0x0a;

/** What a stretch of a multipart body holds. */
export interface Split {
  /** The bytes before this index are surely content. */
  readonly end: number;
  /** If a delimiter follows them: the index of the LF that ends its line. */
  readonly next?: number;
}

/**
 * Finds the delimiters of a multipart body (RFC 2046), whether it is whole or comes in pieces. A delimiter begins with
 * the LF before it, so the caller puts one in front of the body.
 */
export class MultipartSplitter {
  /** Whether the closing delimiter has been found. */
  closed = false;
  readonly #delimiter: Buffer;
  /** Where lines end in a bare LF, a CR before a delimiter is content. */
  #crlf = true;

  constructor(boundary: string) {
    this.#delimiter = Buffer.from(`\n--${boundary}`, 'latin1');
  }

  /** Looks for the next delimiter. If there is none yet, call it again with the bytes from `end` on, and more. */
  split(bytes: Buffer): Split {
    const delimiter = this.#delimiter;
    let at = -1;
    while ((at = bytes.indexOf(delimiter, at + 1)) >= 0) {
      const after = at + delimiter.length;
      const rest = bytes.toString('latin1', after, after + PADDING_BYTES);
      const ending = /^(?:--|[ \t]*\r?\n)/.exec(rest)?.[0];
      if (ending !== undefined) {
        const end = this.#crlf && bytes[at - 1] === CR ? at - 1 : at;
        this.closed = ending === '--';
        this.#crlf = ending.endsWith('\r\n');
        return { end, next: after + ending.length - 1 };
      }
      // Unless its line is still to come, the boundary only begins a longer word, and is content.
      if (rest.length < PADDING_BYTES && /^(?:-|[ \t]*\r?)$/.test(rest)) break;
    }
    // What may yet turn out to begin a delimiter stays, with the CR that may be before it.
    const line = at >= 0 ? at : bytes.indexOf(LF, Math.max(bytes.length - delimiter.length, 0));
    const undecided = line < 0 ? bytes.length : line;
    return { end: bytes[undecided - 1] === CR ? undecided - 1 : undecided };
  }
}

/** The parts of a whole multipart body, each with its headers. They share the body's memory. */
export function* splitMultipart(body: Buffer, boundary: string): Generator<Buffer> {
  const splitter = new MultipartSplitter(boundary);
  // Only the start is copied, to put the LF in front of a delimiter in the first line.
  const start = Buffer.concat([Buffer.of(LF), body.subarray(0, boundary.length + 2 + PADDING_BYTES)]);
  const first = splitter.split(start).next;
  let position = first === undefined ? splitter.split(body).next : first - 1;
  while (position !== undefined && !splitter.closed) {
    const rest = body.subarray(position);
    const { end, next } = splitter.split(rest);
    if (next !== undefined) yield rest.subarray(1, end);
    position = next === undefined ? undefined : position + next;
  }
  if (!splitter.closed) throw new Error(`It is cut short: the closing boundary ${quote(boundary)} is missing`);
}
