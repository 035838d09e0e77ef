import { isAscii, isUtf8 } from 'node:buffer';
import { iconvLite } from '../support/libraries/lazy.js';
import { quote } from '../support/quote.js';
import { CharsetError, XmlError } from './errors.js';

/** Decodes chunk after chunk; no chunk marks the end. Answers `undefined` for bytes that the charset forbids. */
export type ChunkDecoder = (bytes?: Buffer) => string | undefined;

const NOT_CHARSETS = /^(base64|hex|binary|utf7|utf7imap|unicode11utf7|cesu8|_.*)$/;
const EMPTY = Buffer.alloc(0);

const simplify = (charset: string): string => charset.toLowerCase().replace(/[^a-z0-9_]/g, '');

export const isUtf8Name = (charset: string): boolean => charset === 'utf-8' || simplify(charset) === 'utf8';

// Node's own decoders read ISO-8859-1 and windows-1252 alike, and encode neither.
function codePages(charset: string): ReturnType<typeof iconvLite> {
  const iconv = iconvLite();
  if (NOT_CHARSETS.test(simplify(charset)) || !iconv.encodingExists(charset)) {
    throw new CharsetError(`The character encoding ${quote(charset)} is not supported`);
  }
  return iconv;
}

export function decoderFor(charset: string): ChunkDecoder {
  if (isUtf8Name(charset)) return utf8Decoder();
  const name = simplify(charset);
  if (name === 'iso88591' || name === 'latin1') return (bytes) => bytes?.toString('latin1') ?? '';
  if (name === 'utf16le' || name === 'utf16be') {
    const decoder = new TextDecoder(charset, { fatal: true, ignoreBOM: true });
    return (bytes) => {
      try {
        return decoder.decode(bytes, { stream: bytes !== undefined });
      } catch {
        return undefined;
      }
    };
  }
  return codePageDecoder(charset);
}

/** iconv-lite gives U+FFFD for a bad byte, but GB18030 and UTF-32 can also hold that character itself. */
function codePageDecoder(charset: string): ChunkDecoder {
  const iconv = codePages(charset);
  const decoder = iconv.getDecoder(charset);
  const encoded = iconv.encode('\uFFFD', charset, { addBOM: false });
  const spelling = encoded.length === 4 ? encoded.toString('latin1') : undefined;
  let [tail, allowed] = ['', 0];
  return (bytes) => {
    const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? '';
    if (spelling && bytes) {
      const seen = tail + bytes.toString('latin1');
      allowed += seen.split(spelling).length - 1;
      tail = seen.slice(-3);
    }
    return text.includes('\uFFFD') && (allowed -= text.split('\uFFFD').length - 1) < 0 ? undefined : text;
  };
}

function utf8Decoder(): ChunkDecoder {
  let carried: Buffer = EMPTY;
  return (chunk) => {
    if (!chunk) return carried.length === 0 ? '' : undefined;
    let bytes = carried.length === 0 ? chunk : Buffer.concat([carried, chunk]);
    carried = EMPTY;
    if (isAscii(bytes)) return bytes.toString('latin1');
    const whole = wholeCharacters(bytes);
    if (whole < bytes.length) [bytes, carried] = [bytes.subarray(0, whole), Buffer.from(bytes.subarray(whole))];
    return isUtf8(bytes) ? bytes.toString() : undefined;
  };
}

/** The length of UTF-8 bytes without a last character that is cut short. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back]!;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

const MARKUP = /<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->|<\?[^]*?\?>|<(?:[^<>"']|"[^"]*"|'[^']*')*>|[^<]+/g;
const BEYOND_ASCII = /[^\0-\x7F]/gu;

/** Encodes a document. What the charset lacks becomes a character reference, which a name or a comment cannot hold. */
export function encodeXml(xml: string, charset: string): Buffer {
  const iconv = codePages(charset);
  if (/^utf/i.test(charset) || xml.search(BEYOND_ASCII) < 0) return iconv.encode(xml, charset);
  // iconv-lite would write U+FFFD as a byte that the charset leaves undefined.
  const known = new Map([['\uFFFD', true]]);
  const lacks = (char: string): boolean => {
    if (!known.has(char)) known.set(char, iconv.decode(iconv.encode(char, charset), charset) !== char);
    return known.get(char) === true;
  };
  const escaped = xml.replace(MARKUP, (piece) => {
    if (!piece.match(BEYOND_ASCII)?.some(lacks)) return piece;
    const section = piece.startsWith('<![CDATA[');
    const fixed =
      section || piece[0] !== '<' ? '' : /^<[!?]/.test(piece) ? piece : piece.replace(/"[^"]*"|'[^']*'/g, '');
    if (fixed.match(BEYOND_ASCII)?.some(lacks)) {
      throw new XmlError(
        `A ${/^<[!?]/.test(piece) ? 'character' : 'name'} in ${quote(piece)} cannot be written in ${charset}`,
      );
    }
    return piece.replace(BEYOND_ASCII, (char) => {
      if (!lacks(char)) return char;
      return section ? `]]>&#${char.codePointAt(0)};<![CDATA[` : `&#${char.codePointAt(0)};`;
    });
  });
  return iconv.encode(escaped, charset);
}

export function isKnownCharset(charset: unknown): boolean {
  try {
    return typeof charset === 'string' && /^[a-z][\w.-]*$/i.test(charset) && Boolean(decoderFor(charset));
  } catch {
    return false;
  }
}
