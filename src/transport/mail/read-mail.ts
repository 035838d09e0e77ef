// The library gets one part at a time, and never as text. Given a whole mail, it would render each text part as HTML
// and back, in many times the memory of the mail and outside every limit.
import type { Limits, Payload } from '../../public.js';
import { chunksOf } from '../../support/content.js';
import { LimitError } from '../../support/errors.js';
import { postalMime } from '../../support/libraries/pop3.js';
import { parseMediaType, quoteHeader } from '../../support/mime/media-type.js';
import { splitMultipart } from '../../support/mime/multipart.js';
import { filenameOf } from '../../support/mime/parameters.js';
import { type Entity, parseEntity } from './entity.js';

const XML = /^(text|application)\/(soap\+)?xml$/;
/** A multipart that is nested deeper stays one attachment. */
const DEEPEST = 8;
/** The most that each transfer encoding swells its content, with its line breaks. */
const SWELLING = new Map([
  ['base64', 1.5],
  ['quoted-printable', 3.2],
]);
const WHITE_SPACE = Buffer.from(' \t\r\n');

const typeOf = ({ headers }: Entity) => parseMediaType(headers.get('content-type') ?? 'text/plain');

/**
 * A mail as a request. Its envelope is the first XML file in it, or else its body; any other parts are attachments.
 */
export async function readMail(mail: Entity, limits: Limits): Promise<Payload> {
  const request = (type: string | undefined, content: Payload['content']): Payload => ({
    header: (name) => (/^content-type$/i.test(name) ? type : mail.headers.get(name.toLowerCase())),
    content,
  });
  const { type } = typeOf(mail);
  // The packagers know these, and how their parts refer to each other.
  if (type === 'multipart/related') return request(mail.headers.get('content-type'), mail.body);
  if (type === 'application/dime') return request(type, await decode(mail, Infinity));

  const parts = leavesOf(mail, limits.parts);
  const file = parts.find(isXmlFile);
  const root = file ?? parts[0];
  if (!root) throw new Error('It has no parts');
  const { contentType, content } = await envelopeOf(root, root === file, limits.xmlBytes);
  if (parts.length === 1) return request(contentType, content);

  const boundary = crypto.randomUUID();
  async function* rootFirst(): AsyncGenerator<Uint8Array, void> {
    const others = parts.filter((part) => part !== root).flatMap(({ bytes }) => [`\r\n--${boundary}\r\n`, bytes]);
    const head = `--${boundary}\r\nContent-Type: ${contentType}\r\n\r\n`;
    for (const piece of [head, content, ...others, `\r\n--${boundary}--\r\n`]) yield* chunksOf(piece);
  }
  return request(`multipart/related; boundary=${boundary}`, rootFirst());
}

function leavesOf(mail: Entity, maximum: number): Entity[] {
  const leaves: Entity[] = [];
  let count = 0;
  const visit = (entity: Entity, depth: number): void => {
    const { type, parameters } = typeOf(entity);
    const boundary = type.startsWith('multipart/') && depth < DEEPEST && parameters.get('boundary');
    if (!boundary) return void leaves.push(entity);
    for (const part of splitMultipart(entity.body, boundary)) {
      if (++count > maximum) throw new LimitError('parts', maximum);
      visit(parseEntity(part), depth + 1);
    }
  };
  visit(mail, 0);
  return leaves;
}

const isXmlFile = (part: Entity): boolean =>
  XML.test(typeOf(part).type) || /\.xml$/i.test(filenameOf(part.headers) ?? '');

async function envelopeOf(part: Entity, isFile: boolean, maximum: number) {
  const { type, parameters } = typeOf(part);
  const content = await decode(part, maximum);
  const charset = parameters.get('charset');
  const contentType = charset ? `text/xml; charset=${quoteHeader(charset)}` : 'text/xml';
  if (type !== 'text/plain') {
    // Mail programs give a file whatever type they guess, so its name counts for more.
    const mislabelled = isFile && !XML.test(type);
    return { contentType: mislabelled ? contentType : part.headers.get('content-type')!, content };
  }
  // Someone has pasted it into a letter.
  const flowed = parameters.get('format')?.toLowerCase() === 'flowed';
  const text = flowed ? unflow(content, parameters.get('delsp')?.toLowerCase() === 'yes') : content;
  const start = text.findIndex((byte) => !WHITE_SPACE.includes(byte));
  return { contentType, content: text.subarray(Math.max(start, 0)) };
}

/** Undoes RFC 3676: a line that ends in a space goes on in the next, and a space that starts one is padding. */
function unflow(text: Buffer, dropSpace: boolean): Buffer {
  const joined = Buffer.allocUnsafe(text.length);
  let size = 0;
  for (let start = 0, next: number; start < text.length; start = next) {
    next = text.indexOf(0x0a, start) + 1 || text.length;
    if (text[start] === 0x20) start++;
    const end = text[next - 1] !== 0x0a ? next : next - (text[next - 2] === 0x0d ? 2 : 1);
    const soft = end > start && text[end - 1] === 0x20;
    size += text.copy(joined, size, start, soft ? end - Number(dropSpace) : next);
  }
  return joined.subarray(0, size);
}

/** A part's content. What cannot fit `limits.xmlBytes` is refused before it is decoded. */
async function decode({ headers, body }: Entity, maximum: number): Promise<Buffer> {
  const encoding = /[\w-]+/.exec(headers.get('content-transfer-encoding') ?? '')?.[0].toLowerCase() ?? '';
  const swelling = SWELLING.get(encoding);
  if (body.length > maximum * (swelling ?? 1) + 1024) throw new LimitError('xmlBytes', maximum);
  if (!swelling) return body;
  const head = `Content-Type: application/octet-stream\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n`;
  const [file] = (await postalMime().parse(Buffer.concat([Buffer.from(head), body]))).attachments;
  return Buffer.from((file?.content as ArrayBuffer | undefined) ?? new ArrayBuffer(0));
}
