import { ACCEPTED_CODINGS, inflate } from '../../support/compression.js';
import type { Content } from '../../support/content.js';
import { quote } from '../../support/quote.js';
import { SoapFault } from '../message/fault.js';

/** Undoes a Content-Encoding as the content is read, so that limits count inflated bytes. */
export function decompress(content: Content, header: string | null | undefined): Content {
  const coding = header?.trim().toLowerCase();
  if (!coding || coding === 'identity') return content;
  if (coding === 'gzip' || coding === 'x-gzip' || coding === 'deflate') return inflate(content, coding);
  throw new SoapFault({
    code: 'Client',
    message: `The Content-Encoding ${quote(coding)} is not supported; use gzip, deflate or none`,
    status: 415,
    httpHeaders: { 'accept-encoding': ACCEPTED_CODINGS },
  });
}
