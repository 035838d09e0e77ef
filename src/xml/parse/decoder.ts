import { isSpace } from '../characters.js';
import { type ChunkDecoder, decoderFor } from '../charset.js';
import { CharsetError } from '../errors.js';

const SNIFFED_BYTES = 1024;
const DECLARED_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;

/** Turns a document's bytes into text. A byte-order mark decides, then the given charset, then the declaration. */
export class XmlDecoder {
  #decode: ChunkDecoder | undefined;
  #head: Buffer | undefined;
  #offset = 0;
  #charset: string | undefined;

  constructor(charset?: string) {
    this.#charset = charset;
  }

  write(chunk: Uint8Array): string {
    let bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    if (this.#decode) return this.#run(bytes);
    if (this.#head) bytes = Buffer.concat([this.#head, bytes]);
    // The declaration is whole once a ">" has come.
    const undecided = bytes.length < 4 || (bytes.length < SNIFFED_BYTES && !bytes.includes(0x3e));
    this.#head = undecided ? Buffer.from(bytes) : undefined;
    return undecided ? '' : this.#start(bytes);
  }

  end(): string {
    const head = this.#decode ? '' : this.#start(this.#head ?? Buffer.alloc(0));
    return head + this.#run(undefined);
  }

  #start(bytes: Buffer): string {
    this.#charset = chooseCharset(bytes, this.#charset);
    this.#decode = decoderFor(this.#charset);
    return this.#run(bytes);
  }

  #run(bytes: Buffer | undefined): string {
    const text = this.#decode!(bytes);
    if (text === undefined) {
      const place = bytes ? `near byte ${this.#offset + firstBadByte(bytes, this.#charset!)}` : 'at its end';
      throw new CharsetError(
        `The input is not valid ${this.#charset} ${place}; declare the encoding that it really has`,
      );
    }
    this.#offset += bytes?.length ?? 0;
    return text;
  }
}

export function decodeXml(bytes: Uint8Array, charset?: string): string {
  const decoder = new XmlDecoder(charset);
  return decoder.write(bytes) + decoder.end();
}

function chooseCharset(bytes: Buffer, given: string | undefined): string {
  const first = bytes[0] ?? 0xff;
  const second = bytes[1];
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  const opens = (byte = 0): boolean => byte === 0x3c || isSpace(byte);
  if ((first === 0xff && second === 0xfe) || (opens(first) && second === 0)) {
    return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le';
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && opens(second))) return 'utf-16be';
  if (first === 0 && second === 0) return 'utf-32be';
  const named = given || DECLARED_ENCODING.exec(bytes.toString('latin1', 0, SNIFFED_BYTES))?.[1] || 'utf-8';
  // These bytes are plainly not UTF-16: .NET's StringWriter declares it, and the file is then saved as UTF-8.
  return /^utf-?16/i.test(named) ? 'utf-8' : named;
}

function firstBadByte(bytes: Buffer, charset: string): number {
  // A chunk may begin inside a character that the chunk before it began.
  let start = 0;
  while (start < 3 && decoderFor(charset)(bytes.subarray(start, start + 1)) === undefined) start++;
  let [good, bad] = [start, bytes.length];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (decoderFor(charset)(bytes.subarray(start, middle)) === undefined) bad = middle;
    else good = middle;
  }
  return good;
}
