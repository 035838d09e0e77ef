import { unescape } from 'node:querystring';
import { clientFault, SOAP_VERSIONS } from '../plugin.js';
import { XmlError } from '../public.js';
import { unbracket } from '../support/content-id.js';
import { parseMediaType, quoteHeader } from '../support/media-type.js';
import { quote } from '../support/quote.js';
import { decoderFor } from '../xml/charset.js';
import type { PartFields } from './receive.js';

export const XOP_TYPE = 'application/xop+xml';

type Parameters = ReadonlyMap<string, string>;

/** What a part's headers say of it. */
export function fieldsOf(headers: ReadonlyMap<string, string>): PartFields {
  const contentType = headers.get('content-type');
  return {
    contentId: unbracket(headers.get('content-id') ?? '') || undefined,
    contentType,
    filename: textParameter(headers.get('content-disposition'), 'filename') ?? textParameter(contentType, 'name'),
    location: headers.get('content-location'),
  };
}

const plainId = (id: string): string => unbracket(unescape(id.replace(/^cid:/i, '')));

/** Whether the `start` parameter means this Content-ID. */
export const sameId = (start: string, id: string | undefined): boolean =>
  id !== undefined && plainId(start) === plainId(id);

/** The Content-Type of the envelope by itself. Peers put SOAP 1.2's action in any of three places. */
export function envelopeTypeOf(rootType: string | undefined, outer: Parameters): string {
  const root = parseMediaType(rootType);
  const inner = parseMediaType(root.parameters.get('type'));
  const info = parseMediaType(outer.get('start-info') ?? outer.get('type'));
  const type =
    [root, inner, info].find(({ type }) => type !== '' && type !== XOP_TYPE)?.type ?? SOAP_VERSIONS['1.1'].mediaType;
  const [action, other] = new Set([root, inner, info].flatMap(({ parameters }) => parameters.get('action') || []));
  // A gateway may have authorised by either one.
  if (other !== undefined) throw clientFault(`The message has two actions, ${quote(action)} and ${quote(other)}`);
  const charset = root.parameters.get('charset') ?? inner.parameters.get('charset');
  return type + parameter('charset', charset) + parameter('action', action);
}

export const parameter = (name: string, value: string | undefined): string =>
  value ? `; ${name}=${quoteHeader(value)}` : '';

/** A Content-Disposition with the name in ASCII, and if that loses anything, in RFC 2231's form too. */
export function dispositionOf(filename: string): string {
  const ascii = filename.replace(/[^\x20-\x7E]|=(?=\?)/gu, '_');
  const escaped = encodeURIComponent(filename).replace(/['()*]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
  return `attachment${parameter('filename', ascii)}${ascii === filename ? '' : `; filename*=UTF-8''${escaped}`}`;
}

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
  try {
    const decode = decoderFor(charset);
    const [text, rest] = [decode(bytes), decode()];
    if (text !== undefined && rest !== undefined) return text + rest;
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
  }
  return bytes.toString('latin1');
}
