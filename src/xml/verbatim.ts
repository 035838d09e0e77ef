import { quote } from '../support/quote.js';
import { decodeXml } from './parse/decoder.js';

/** XML that is sent byte for byte. `rawXml` makes one. */
export class RawXml {
  readonly #xml: string;

  constructor(xml: string) {
    this.#xml = xml;
  }

  get [Symbol.toStringTag](): 'RawXml' {
    return 'RawXml';
  }

  get xml(): string {
    return this.#xml;
  }

  toString(): string {
    return this.xml;
  }
}

/** Text that is sent as a CDATA section. `cdata` makes one. */
export class CData {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  get [Symbol.toStringTag](): 'CData' {
    return 'CData';
  }

  get text(): string {
    return this.#text;
  }

  toString(): string {
    return this.text;
  }
}

/**
 * Marks XML that is to be sent byte for byte, but for a byte-order mark and an XML declaration. It may stand wherever a
 * value does. Writing it fails unless it is well-formed; the contract does not check it.
 *
 * @example
 * await client.operations.Save({ document: rawXml(await readFile('signed.xml')) });
 */
export function rawXml(xml: string | Uint8Array): RawXml {
  if (typeof xml !== 'string' && !(xml instanceof Uint8Array))
    throw new TypeError(`rawXml takes text or bytes, not ${quote(xml)}`);
  return new RawXml(
    (typeof xml === 'string' ? xml : decodeXml(xml)).replace(/^\uFEFF?(?:\s*<\?xml\s[^>]*\?>\s*)?/, ''),
  );
}

/**
 * Marks text that is to be sent as a CDATA section. It is checked like any other text.
 *
 * @example
 * await client.operations.Save({ note: cdata('<a/>') });
 */
export function cdata(text: string): CData {
  if (typeof text !== 'string') throw new TypeError(`cdata takes text, not ${quote(text)}`);
  return new CData(text);
}

export const isVerbatim = (value: unknown): value is RawXml | CData =>
  value instanceof RawXml || value instanceof CData;
