import { validateHeaderValue } from 'node:http';
import type MimeNode from 'nodemailer/lib/mime-node';
import type { ClientRequest } from '../../public.js';
import { readAll } from '../../support/content.js';
import { mimeNode } from '../../support/libraries/nodemailer.js';
import { parseMediaType } from '../../support/mime/media-type.js';
import { splitMultipart } from '../../support/mime/multipart.js';
import { parseEntity } from './entity.js';

/** A request as a mail. Every body goes in base64, since mail servers change line ends and fold long lines. */
export async function writeMail(
  { headers, content = '' }: ClientRequest,
  fields: Readonly<Record<string, string | undefined>>,
): Promise<MimeNode> {
  const Node = mimeNode();
  const mail = new Node();
  for (const [name, value] of Object.entries(fields)) if (value) mail.setHeader(name, value);
  // Left to the library, a value in quotes would become an encoded word, which no SOAP peer reads.
  for (const [name, value] of Object.entries(headers)) {
    validateHeaderValue(name, value);
    mail.setHeader(name, name === 'content-type' ? value : ({ prepared: true, value } as unknown as string));
  }
  const bytes = await readAll(content);
  const boundary = parseMediaType(headers['content-type']).parameters.get('boundary');
  if (boundary === undefined) return mail.setHeader('content-transfer-encoding', 'base64').setContent(bytes);
  // MIME allows no transfer encoding on a multipart as a whole.
  for (const part of splitMultipart(bytes, boundary)) mail.createChild().setRaw(inBase64(part));
  return mail;
}

function inBase64(part: Buffer): Buffer {
  const { headers, body } = parseEntity(part);
  if (/^(base64|quoted-printable)/i.test(headers.get('content-transfer-encoding') ?? '')) return part;
  // The other lines stay as they are spelt, as not every peer ignores case.
  const lines = part.toString('latin1', 0, part.length - body.length).split(/\r?\n(?![ \t])/);
  const kept = lines.filter((line) => line !== '' && !/^content-(transfer-encoding|length):/i.test(line));
  const encoded = body.toString('base64').replace(/.{76}(?!$)/g, '$&\r\n');
  return Buffer.from([...kept, 'Content-Transfer-Encoding: base64', '', encoded].join('\r\n'), 'latin1');
}
