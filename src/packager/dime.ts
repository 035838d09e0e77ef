// A DIME record is a header of 12 bytes, then options, id, type and data, each padded to a multiple of 4 bytes.
// A payload is one record, or a run of chunks of which only the first has an id and a type.
import { clientFault, SOAP_VERSIONS, versionOf } from '../plugin.js';
import type { Attachment, CallContext, Payload, Serialized, Unpacked } from '../public.js';
import { ConfigurationError } from '../support/errors.js';
import { showId } from '../support/mime/content-id.js';
import { parseMediaType } from '../support/mime/media-type.js';
import { parameter } from '../support/mime/parameters.js';
import type { ByteSource } from './byte-source.js';
import { type IncomingPart, partName, receive } from './receive.js';
import { bytesOf, distinct, type Envelope, join, type Segment } from './send.js';

const HEADER_BYTES = 12;
const VERSION = 1;
const [BEGINS, ENDS, CHUNKED] = [4, 2, 1];
const [UNCHANGED, MEDIA_TYPE, URI] = [0, 1, 2];
const LONGEST_FIELD = 0xffff;
/** The format allows twice as much, but peers read the length as a signed number. */
const LONGEST_RECORD = 2 ** 31 - 4;

interface Head {
  readonly flags: number;
  readonly typeFormat: number;
  readonly id: string;
  readonly type: string;
  readonly size: number;
}

const padded = (size: number): number => Math.ceil(size / 4) * 4;

const cut = (name: string): Error => clientFault(`The DIME message is cut short in ${name}`);

export const readDime = (payload: Payload, context: CallContext): Promise<Unpacked> =>
  receive(payload, context, partsOf);

async function* partsOf(source: ByteSource): AsyncGenerator<IncomingPart> {
  let ended = false;
  async function* dataOf(first: Head, name: string): AsyncGenerator<Buffer, void> {
    for (let head = first; ;) {
      let left = head.size;
      do {
        if (left > 0 && !(await source.has(1))) throw cut(name);
        const chunk = source.take(left);
        left -= chunk.length;
        yield chunk;
      } while (left > 0);
      ended = (head.flags & ENDS) !== 0;
      const padding = padded(head.size) - head.size;
      if (!(await source.has(padding))) throw cut(name);
      source.take(padding);
      if (!(head.flags & CHUNKED)) return;
      if (!ended) head = await readHead(source, name);
      if (ended || head.typeFormat !== UNCHANGED) throw clientFault(`The DIME message lacks the last chunk of ${name}`);
    }
  }
  for (let position = 1; !ended; position++) {
    const head = await readHead(source, `the header of part ${position}`);
    const { id, type, flags } = head;
    if (position === 1 && !(flags & BEGINS)) throw clientFault('The DIME message lacks its first record');
    const name = partName(position, id);
    yield {
      name,
      envelopeType: position === 1 ? envelopeTypeOf(head) : undefined,
      fields: { contentId: id, contentType: type },
      chunks: dataOf(head, name),
    };
  }
}

/** SOAP::Lite gives the envelope's namespace as a media type, so the format of the type decides nothing. */
const envelopeTypeOf = ({ type }: Head): string =>
  /^[\w.+-]+\/[\w.+-]*xml\b/i.test(type) ? type : SOAP_VERSIONS[versionOf(type) ?? '1.1'].mediaType;

async function readHead(source: ByteSource, name: string): Promise<Head> {
  if (!(await source.has(HEADER_BYTES))) throw cut(name);
  const version = source.ahead[0]! >> 3;
  if (version !== VERSION) throw clientFault(`Expected a record of DIME version ${VERSION} in ${name}, got ${version}`);
  const idAt = HEADER_BYTES + padded(source.ahead.readUInt16BE(2));
  const idLength = source.ahead.readUInt16BE(4);
  const typeLength = source.ahead.readUInt16BE(6);
  const typeAt = idAt + padded(idLength);
  const length = typeAt + padded(typeLength);
  if (!(await source.has(length))) throw cut(name);
  const bytes = source.take(length);
  // C peers may count the NUL that ends a string.
  const text = (at: number, count: number): string => bytes.toString('utf8', at, at + count).replace(/\0$/, '');
  return {
    flags: bytes[0]! & 7,
    typeFormat: bytes[1]! >> 4,
    id: text(idAt, idLength),
    type: text(typeAt, typeLength),
    size: bytes.readUInt32BE(8),
  };
}

function writeHead({ flags, typeFormat, id, type, size }: Head): Buffer {
  const [idLength, typeLength] = [Buffer.byteLength(id), Buffer.byteLength(type)];
  if (Math.max(idLength, typeLength) > LONGEST_FIELD) {
    throw new ConfigurationError(`DIME allows ${LONGEST_FIELD} bytes in the id and the type of ${showId(id)}.`);
  }
  const bytes = Buffer.alloc(HEADER_BYTES + padded(idLength) + padded(typeLength));
  bytes[0] = (VERSION << 3) | flags;
  bytes[1] = typeFormat << 4;
  bytes.writeUInt16BE(idLength, 4);
  bytes.writeUInt16BE(typeLength, 6);
  bytes.writeUInt32BE(size, 8);
  bytes.write(id, HEADER_BYTES);
  bytes.write(type, HEADER_BYTES + padded(idLength));
  return bytes;
}

const paddingOf = (size: number): Buffer => Buffer.alloc(padded(size) - size);

export function writeDime(envelope: Envelope, given: readonly Attachment[], context: CallContext): Promise<Serialized> {
  const xml = bytesOf(envelope);
  const type = SOAP_VERSIONS[context.version].namespace;
  const segments = [
    writeHead({ flags: BEGINS, typeFormat: URI, id: `uuid:${crypto.randomUUID()}`, type, size: xml.length }),
    xml,
    paddingOf(xml.length),
    ...distinct(given).flatMap((attachment, i, all) => recordsOf(attachment, i === all.length - 1 ? ENDS : 0)),
  ];
  const action = parseMediaType(envelope.contentType).parameters.get('action');
  return join(`application/dime${parameter('action', action)}`, segments, context);
}

function recordsOf(attachment: Attachment, flags: number): Segment[] {
  const { contentId: id, contentType: type, size } = attachment;
  const first = { typeFormat: /^[a-z][a-z\d+.-]*:/i.test(type) ? URI : MEDIA_TYPE, id, type };
  if (size !== undefined && size <= LONGEST_RECORD) {
    return [writeHead({ ...first, flags, size }), { attachment, size }, paddingOf(size)];
  }
  async function* frame(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    let names = first;
    for await (const chunk of chunks) {
      yield writeHead({ ...names, flags: CHUNKED, size: chunk.length });
      yield chunk;
      if (chunk.length % 4 > 0) yield paddingOf(chunk.length);
      names = { typeFormat: UNCHANGED, id: '', type: '' };
    }
    yield writeHead({ ...names, flags, size: 0 });
  }
  return [{ attachment, size: undefined, frame }];
}
