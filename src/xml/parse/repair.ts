import { XmlError } from '../errors.js';
import { decodeXml } from './decoder.js';

type Warn = (message: string) => void;

/** Decodes by the given charset. Where the bytes cannot be in that one, the document's own declaration is right. */
export function decodeLeniently(bytes: Uint8Array, charset: string | undefined, warn: Warn): string {
  try {
    return decodeXml(bytes, charset);
  } catch (error) {
    const start = Buffer.from(bytes.subarray(0, 8192)).toString('latin1');
    const declared = /<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(start)?.[1];
    if (!(error instanceof XmlError) || !declared || declared === charset) throw error;
    const text = decodeXml(bytes, declared);
    warn(`the Content-Type says ${charset ?? 'no charset'}, but the text is in ${declared}, as its declaration says`);
    return text;
  }
}
