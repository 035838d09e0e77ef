import { isUtf8 } from 'node:buffer';
import { clientFault, SOAP_VERSIONS } from '../plugin.js';
import type { CallContext, Payload, Unpacked } from '../public.js';
import { showId, unbracket } from '../support/content-id.js';
import { parseMediaType } from '../support/media-type.js';
import { quote } from '../support/quote.js';
import { type ByteSource, FILLER_BYTES } from './byte-source.js';
import { envelopeTypeOf, fieldsOf, sameId } from './mime-headers.js';
import { type IncomingPart, partName, receive } from './receive.js';
import { decodeTransfer } from './transfer-encodings.js';

const HEADER_BYTES = 16 * 1024;
/** MIME allows 70 characters, and some peers use more. */
const LONGEST_BOUNDARY = 256;
/** How far after a boundary the end of its line is looked for. */
const PADDING_BYTES = 80;
const CR = 0x0d;
const LF = 0x0a;

/** Reads a multipart message, with or without XOP. */
export function readMime(payload: Payload, context: CallContext, streamThreshold?: number): Promise<Unpacked> {
  const { parameters } = parseMediaType(payload.header('content-type'));
  // So that a message that breaks before its envelope is read gets a fault of its own version.
  if (context.side === 'server' && parameters.get('type')?.startsWith(SOAP_VERSIONS['1.2'].mediaType))
    context.version = '1.2';
  return receive(payload, context, (source) => partsOf(source, parameters), streamThreshold);
}

async function* partsOf(source: ByteSource, parameters: ReadonlyMap<string, string>): AsyncGenerator<IncomingPart> {
  const boundary = parameters.get('boundary') ?? '';
  if (boundary === '' || boundary.length > LONGEST_BOUNDARY) {
    throw clientFault(`A multipart Content-Type needs a boundary of 1 to ${LONGEST_BOUNDARY} characters`);
  }
  const start = unbracket(parameters.get('start') ?? '');
  const multipart = new Multipart(source, boundary);
  await multipart.skipPreamble();
  let rootSeen = false;
  for (let position = 1; !multipart.closed; position++) {
    const headers = await multipart.headers(`the headers of part ${position}`);
    const fields = fieldsOf(headers);
    const name = partName(position, fields.contentId);
    const root: boolean = !rootSeen && (start === '' || sameId(start, fields.contentId));
    rootSeen ||= root;
    const envelopeType = root ? envelopeTypeOf(fields.contentType, parameters) : undefined;
    const chunks = decodeTransfer(multipart.body(name), headers.get('content-transfer-encoding'), name);
    yield { name, envelopeType, fields, chunks };
  }
  if (!rootSeen) throw clientFault(`The message has no ${start ? `root part ${showId(start)}` : 'parts'}`);
}

/** The framing of a multipart body. Between its steps, the source stands on the LF that ended the last line. */
class Multipart {
  closed = false;
  readonly #delimiter: Buffer;
  /** Where lines end in a bare LF, a CR before a delimiter is content. */
  #crlf = true;
  readonly #source: ByteSource;
  readonly #boundary: string;

  constructor(source: ByteSource, boundary: string) {
    this.#source = source;
    this.#boundary = boundary;
    this.#delimiter = Buffer.from(`\n--${boundary}`, 'latin1');
  }

  async skipPreamble(): Promise<void> {
    const source = this.#source;
    if ((await source.has(3)) && source.ahead.toString('utf8', 0, 3) === '\uFEFF') source.take(3);
    source.ahead = Buffer.concat([Buffer.of(LF), source.ahead]);
    let size = 0;
    for await (const chunk of this.body(undefined))
      if ((size += chunk.length) > FILLER_BYTES) throw this.#cut(undefined);
  }

  async headers(name: string): Promise<Map<string, string>> {
    const source = this.#source;
    let blank: RegExpExecArray | null;
    // Most headers are short, and a window that starts small keeps many small parts cheap.
    for (let window = 512; !(blank = /\n\r?\n/.exec(source.ahead.toString('latin1', 0, window)));) {
      if (source.ahead.length < window) {
        if (!(await source.more())) throw this.#cut(name);
      } else if ((window *= 2) > HEADER_BYTES) throw clientFault(`There are over ${HEADER_BYTES} bytes in ${name}`);
    }
    const bytes = source.take(blank.index + blank[0].length - 1);
    const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
    const headers = new Map<string, string>();
    for (const line of text.replace(/\r?\n(?=[ \t])/g, '').split(/\r?\n|\r$/)) {
      if (line === '') continue;
      const colon = line.indexOf(':');
      if (colon < 1) throw clientFault(`Expected "name: value" in ${name}, got ${quote(line)}`);
      const key = line.slice(0, colon).trim().toLowerCase();
      const value = line.slice(colon + 1).replaceAll('\t', ' ');
      if (!headers.has(key)) headers.set(key, value.trim());
    }
    return headers;
  }

  /** The bytes up to the next delimiter, which is then passed. The preamble has no name. */
  async *body(name: string | undefined): AsyncGenerator<Buffer, void> {
    const source = this.#source;
    const delimiter = this.#delimiter;
    // The first LF is not content, but in an empty part it begins the delimiter.
    let skip = 1;
    for (let from = 0; ;) {
      const { ahead } = source;
      const at = ahead.indexOf(delimiter, from);
      if (at >= 0) {
        const after = at + delimiter.length;
        const rest = ahead.toString('latin1', after, after + PADDING_BYTES);
        const ending = /^(?:--|[ \t]*\r?\n)/.exec(rest)?.[0];
        if (ending !== undefined) {
          const end = this.#crlf && ahead[at - 1] === CR ? at - 1 : at;
          this.closed = ending === '--';
          this.#crlf = ending.endsWith('\r\n');
          return yield source.take(after + ending.length - 1).subarray(skip, end);
        }
        from = at + 1;
        // Else the boundary only begins a longer word, and is content.
        if (rest.length === PADDING_BYTES || !/^(?:-|[ \t]*\r?)$/.test(rest)) continue;
      }
      // What may yet turn out to begin a delimiter stays, with the CR that may be before it.
      const line = at >= 0 ? at : ahead.indexOf(LF, Math.max(ahead.length - delimiter.length, 0));
      const undecided = line < 0 ? ahead.length : line;
      const safe = ahead[undecided - 1] === CR ? undecided - 1 : undecided;
      if (safe > 0) {
        yield source.take(safe).subarray(skip);
        skip = 0;
      }
      if (!(await source.more())) throw this.#cut(name);
      from = 0;
    }
  }

  #cut(name: string | undefined): Error {
    return clientFault(
      name === undefined
        ? `The multipart message does not begin with its boundary ${showId(this.#boundary)}`
        : `The multipart message is cut short in ${name}: its closing boundary is missing`,
    );
  }
}
