import { clientFault, SOAP_VERSIONS } from '../plugin.js';
import type { CallContext, Payload, Unpacked } from '../public.js';
import { showId, unbracket } from '../support/mime/content-id.js';
import { findBody, parseHeaders } from '../support/mime/headers.js';
import { parseMediaType } from '../support/mime/media-type.js';
import { MultipartSplitter } from '../support/mime/multipart.js';
import { quote } from '../support/quote.js';
import { type ByteSource, FILLER_BYTES } from './byte-source.js';
import { envelopeTypeOf, fieldsOf, sameId } from './mime-headers.js';
import { type IncomingPart, partName, receive } from './receive.js';
import { decodeTransfer } from './transfer-encodings.js';

const HEADER_BYTES = 16 * 1024;
/** MIME allows 70 characters, and some peers use more. */
const LONGEST_BOUNDARY = 256;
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
  const multipart = new MultipartReader(source, boundary);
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

/** Reads a multipart body as it comes. Between its steps, the source stands on the LF that ended the last line. */
class MultipartReader {
  readonly #source: ByteSource;
  readonly #boundary: string;
  readonly #splitter: MultipartSplitter;

  constructor(source: ByteSource, boundary: string) {
    this.#source = source;
    this.#boundary = boundary;
    this.#splitter = new MultipartSplitter(boundary);
  }

  get closed(): boolean {
    return this.#splitter.closed;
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
    let length: number;
    while ((length = findBody(source.ahead.subarray(1, HEADER_BYTES))) < 0) {
      if (source.ahead.length >= HEADER_BYTES) throw clientFault(`There are over ${HEADER_BYTES} bytes in ${name}`);
      if (!(await source.more())) throw this.#cut(name);
    }
    const head = source.ahead.subarray(0, length + 1);
    source.take(length);
    return parseHeaders(head, (line) => {
      throw clientFault(`Expected "name: value" in ${name}, got ${quote(line)}`);
    });
  }

  /** The bytes up to the next delimiter, which is then passed. The preamble has no name. */
  async *body(name: string | undefined): AsyncGenerator<Buffer, void> {
    const source = this.#source;
    // The first LF is not content, but in an empty part it begins the delimiter.
    for (let skip = 1; ;) {
      const { end, next } = this.#splitter.split(source.ahead);
      if (next !== undefined) return yield source.take(next).subarray(skip, end);
      if (end > 0) {
        yield source.take(end).subarray(skip);
        skip = 0;
      }
      if (!(await source.more())) throw this.#cut(name);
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
