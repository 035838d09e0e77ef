import type PostalMime from 'postal-mime';
import { parseMediaType } from '../../core/media-type.js';
import type { Payload } from '../../core/plugins.js';
import { parseHeaders } from '../bare-message.js';
import { loadPeer } from './peers.js';

const XML = /[/+]xml$/;

/** A mail as a request. The envelope is its body, or else the first XML file that is attached to it. */
export async function readMail(mail: Buffer): Promise<Payload> {
  const gap = mail.indexOf('\r\n\r\n');
  const headers = parseHeaders(mail.toString('utf8', 0, gap < 0 ? mail.length : gap));
  const { type } = parseMediaType(headers.get('content-type'));
  const header = (name: string): string | undefined => headers.get(name);
  // The packagers know these, and how their parts refer to each other.
  if (type === 'multipart/related') return { header, content: mail.subarray(gap + 4) };

  const { attachments, text = '' } = await loadPeer<typeof PostalMime>('postal-mime').parse(mail);
  const mixed = type.startsWith('multipart/');
  const part = mixed
    ? attachments.find(({ mimeType, filename }) => XML.test(mimeType) || /\.xml$/i.test(filename ?? ''))
    : attachments[0];
  if (mixed || !part) headers.set('content-type', part && XML.test(part.mimeType) ? part.mimeType : 'text/xml');
  return { header, content: part ? new Uint8Array(part.content as ArrayBuffer) : text.trim() };
}
