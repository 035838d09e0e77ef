import { type Content, readAll } from '../../support/content.js';
import { charsetOf } from '../../support/mime/media-type.js';
import { decodeXml } from '../../xml/parse/decoder.js';
import type { SoapResponse } from '../plugins/transport.js';
import { decompress } from './content-encoding.js';

export class ServerResponse implements SoapResponse {
  readonly content: SoapResponse['content'];

  constructor(
    readonly status: number,
    readonly headers: Record<string, string>,
    content: Content,
  ) {
    this.content = typeof content === 'string' ? Buffer.from(content) : content;
  }

  async text(): Promise<string> {
    const { 'content-type': contentType, 'content-encoding': coding } = this.headers;
    const bytes = await readAll(decompress(this.content, coding));
    return /^(multipart|application\/dime)/.test(contentType ?? '')
      ? bytes.toString()
      : decodeXml(bytes, charsetOf(contentType));
  }
}

/** A response in plain text, for a request that never gets as far as SOAP. */
export const textResponse = (status: number, text: string, headers?: Record<string, string>): SoapResponse =>
  new ServerResponse(
    status,
    { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff', ...headers },
    `${text}\n`,
  );
