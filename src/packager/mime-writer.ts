import type { Attachment, CallContext, Serialized } from '../public.js';
import { parseMediaType } from '../support/mime/media-type.js';
import { dispositionOf, parameter } from '../support/mime/parameters.js';
import { XOP_TYPE } from './mime-headers.js';
import { bytesOf, distinct, type Envelope, join, type Segment } from './send.js';

/** SOAP with Attachments. */
export function writeMime(envelope: Envelope, parts: readonly Attachment[], context: CallContext): Promise<Serialized> {
  const { type, parameters } = parseMediaType(envelope.contentType);
  const outer = parameter('type', type) + parameter('action', parameters.get('action'));
  return writeMultipart(outer, envelope, parts, context);
}

/** An XOP package. The action stands both where the standard puts it and where WCF looks for it. */
export function writeMtom(envelope: Envelope, parts: readonly Attachment[], context: CallContext): Promise<Serialized> {
  const { type, parameters } = parseMediaType(envelope.contentType);
  const action = parameter('action', parameters.get('action'));
  const charset = parameters.has('charset') ? `; charset=${parameters.get('charset')}` : '';
  const contentType = XOP_TYPE + charset + parameter('type', type + action);
  const outer = parameter('type', XOP_TYPE) + parameter('start-info', type + action) + action;
  return writeMultipart(outer, { ...envelope, contentType }, parts, context);
}

function writeMultipart(
  outer: string,
  envelope: Envelope,
  attachments: readonly Attachment[],
  context: CallContext,
): Promise<Serialized> {
  // Nobody can foresee it, so no content needs to be searched for it.
  const boundary = `soapwright-${crypto.randomUUID()}`;
  const start = `<root.${crypto.randomUUID()}@soapwright>`;
  const head = (id: string, type: string, filename?: string, location?: string): string =>
    `--${boundary}\r\nContent-Type: ${type}\r\nContent-Transfer-Encoding: binary\r\nContent-ID: ${id}\r\n` +
    (location ? `Content-Location: ${location}\r\n` : '') +
    (filename ? `Content-Disposition: ${dispositionOf(filename)}\r\n` : '') +
    '\r\n';
  const segments: Segment[] = [Buffer.from(head(start, envelope.contentType)), bytesOf(envelope)];
  for (const attachment of distinct(attachments)) {
    const { contentId, contentType, filename, location, size } = attachment;
    segments.push(Buffer.from(`\r\n${head(`<${contentId}>`, contentType, filename, location)}`), { attachment, size });
  }
  segments.push(Buffer.from(`\r\n--${boundary}--\r\n`));
  return join(`multipart/related${outer}; boundary="${boundary}"; start="${start}"`, segments, context);
}
