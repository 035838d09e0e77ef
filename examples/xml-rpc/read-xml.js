import { LimitError, parseXml, XmlError } from 'soapwright';

/** Roughly the memory that a byte of XML-RPC takes as text and as a tree. */
const WEIGHT = 8;
const MARKS = { efbb: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

/**
 * The payload as a tree, within the limits of the server or client.
 * @param {import('soapwright').Payload} payload
 * @param {import('soapwright').CallContext} context
 */
export async function readXml(payload, context) {
  const { content } = payload;
  const { limits } = context.settings;
  const chunks = [];
  let size = 0;
  for await (const chunk of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
    const bytes = Buffer.from(chunk);
    if ((size += bytes.length) > limits.xmlBytes) throw new LimitError('xmlBytes', limits.xmlBytes);
    context.hold(bytes.length * WEIGHT);
    chunks.push(bytes);
  }
  const xml = typeof content === 'string' ? content : decode(Buffer.concat(chunks), payload.header('content-type'));
  if (context.keepXml) context.xml = xml;
  return parseXml(xml, limits);
}

/** A byte-order mark decides, then the Content-Type, then the declaration. */
function decode(bytes, contentType) {
  const charset =
    MARKS[bytes.toString('hex', 0, 2)] ??
    /;\s*charset="?([\w-]+)/i.exec(contentType ?? '')?.[1] ??
    /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1] ??
    'utf-8';
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    throw new XmlError(`The input cannot be read as ${charset}`);
  }
}
