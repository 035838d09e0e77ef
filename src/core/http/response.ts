import { decodeXml } from '../../xml/parse/decoder.js';
import { charsetOf } from '../compose/chain.js';
import { decompress } from './compression.js';
import { type Content, readAll } from '../../support/content.js';
import type { SoapResponse } from '../plugins/context.js';

export class Answer implements SoapResponse {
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

export const plainAnswer = (status: number, text: string, headers?: Record<string, string>): Answer =>
  new Answer(
    status,
    { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff', ...headers },
    `${text}\n`,
  );
