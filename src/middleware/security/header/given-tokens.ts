import { type RawXml, XmlElement } from '../../../public.js';
import type { GivenTokens } from '../options.js';
import { misconfigured } from '../standard.js';
import { Document, UNLIMITED } from '../xml/document.js';
import { outerXml } from '../xml/edits.js';
/** The text of XML that a user gave; none if it is not XML in any of the usual forms. */
export function xmlTextOf(given: unknown): string | undefined {
  if (typeof given === 'string') return given;
  if (given instanceof XmlElement) return String(given);
  const { xml } = Object(given) as Partial<RawXml>;
  return typeof xml === 'string' ? xml : undefined;
}

/** The XML of the `tokens` option. Each must be one whole element, or it could break out of the header. */
export function writeGivenTokens(tokens: GivenTokens): string {
  if (!Array.isArray(tokens)) throw misconfigured('"tokens" must give a list of XML texts');
  const texts = tokens.map((token, index) => {
    try {
      const document = new Document(xmlTextOf(token) ?? '', UNLIMITED);
      return outerXml(document, document.root);
    } catch (error) {
      throw misconfigured(`"tokens[${index}]" must be one XML element. ${(error as Error).message}`, error);
    }
  });
  return texts.join('');
}
