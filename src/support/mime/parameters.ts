import { isUtf8 } from 'node:buffer';
import { iconvLite } from '../libraries/lazy.js';
import { parseMediaType, quoteHeader } from './media-type.js';

/** A parameter to append to a header, or nothing if it has no value. */
export const parameter = (name: string, value: string | undefined): string =>
  value ? `; ${name}=${quoteHeader(value)}` : '';

/** A Content-Disposition with the name in ASCII, and if that loses anything, in RFC 2231's form too. */
export function dispositionOf(filename: string): string {
  const ascii = filename.replace(/[^\x20-\x7E]|=(?=\?)/gu, '_');
  const escaped = encodeURIComponent(filename).replace(/['()*]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
  return `attachment${parameter('filename', ascii)}${ascii === filename ? '' : `; filename*=UTF-8''${escaped}`}`;
}

/** The file name that a part's headers give it. */
export const filenameOf = (headers: ReadonlyMap<string, string>): string | undefined =>
  textParameter(headers.get('content-disposition'), 'filename') ?? textParameter(headers.get('content-type'), 'name');

/** A parameter that is plain, escaped or continued as in RFC 2231, or made of RFC 2047's encoded words. */
function textParameter(header: string | undefined, name: string): string | undefined {
  if (header === undefined) return undefined;
  // Windows peers leave the backslashes of a path unescaped.
  const { parameters } = parseMediaType(header.replace(/\\(["\\])?/g, (all, escaped) => (escaped ? all : '\\\\')));
  const extended = parameters.get(`${name}*`) ?? parameters.get(`${name}*0*`);
  const [, charset = '', first] = /^(?:([^']*)'[^']*')?(.*)$/s.exec(extended ?? '')!;
  let bytes = extended === undefined ? parameters.get(`${name}*0`) : unescapeBytes(first!, '%');
  if (bytes === undefined) return parameters.get(name)?.replace(ENCODED_WORD, decodeWord);
  for (let i = 1; parameters.has(`${name}*${i}`) || parameters.has(`${name}*${i}*`); i++) {
    bytes += parameters.get(`${name}*${i}`) ?? unescapeBytes(parameters.get(`${name}*${i}*`)!, '%');
  }
  return extended === undefined ? bytes : decodeText(Buffer.from(bytes, 'latin1'), charset || 'utf-8');
}

const ENCODED_WORD = /=\?([\w-]+)\?([bq])\?([^?]*)\?=(?: +(?==\?))?/gi;

const decodeWord = (_: string, charset: string, kind: string, text: string): string =>
  decodeText(
    /b/i.test(kind)
      ? Buffer.from(text, 'base64')
      : Buffer.from(unescapeBytes(text.replaceAll('_', ' '), '='), 'latin1'),
    charset,
  );

const unescapeBytes = (text: string, mark: '%' | '='): string =>
  text.replace(RegExp(`${mark}([\\da-f]{2})`, 'gi'), (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** A name in a wrong or unknown charset is no reason to refuse its file. */
function decodeText(bytes: Buffer, charset: string): string {
  if (/^utf-?8$/i.test(charset)) return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  const iconv = iconvLite();
  const text = iconv.encodingExists(charset) ? iconv.decode(bytes, charset) : undefined;
  return text === undefined || text.includes('\uFFFD') ? bytes.toString('latin1') : text;
}
