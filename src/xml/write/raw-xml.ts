import { quote } from '../../support/quote.js';
import { isBlank, requireWellFormed } from '../characters.js';
import { XmlError } from '../errors.js';
import { attributeOf } from '../events.js';
import { XML_LIMITS, type XmlLimits } from '../limits.js';
import { type QName, sameName, XSD_NS, XSI_NS } from '../names.js';
import { XmlParser } from '../parse/parser.js';
import type { RawXml } from '../verbatim.js';

/** What is known of a piece of raw XML once it has been parsed. */
export interface RawOutline {
  /** The elements at its top level. */
  readonly elements: readonly QName[];
  /** Whether it has text beside them. */
  readonly hasText: boolean;
  /** The prefixes that it uses and does not declare. */
  readonly freePrefixes: ReadonlySet<string>;
}

/** The prefixes that hand-written XML takes for granted. */
export const USUAL_PREFIXES: ReadonlyMap<string, string> = new Map([
  ['xsi', XSI_NS],
  ['xsd', XSD_NS],
]);

const NO_LIMITS = Object.fromEntries(Object.keys(XML_LIMITS).map((name) => [name, Infinity])) as unknown as XmlLimits;
const WRAPPER = '<raw>';
const outlines = new WeakMap<RawXml, RawOutline>();

/** Throws `XmlError` unless the XML is well-formed. `inScope` gives the namespaces of the place where it will stand. */
export function inspectRaw(raw: RawXml, inScope: (prefix: string) => string | undefined = () => undefined): RawOutline {
  let outline = outlines.get(raw);
  if (outline) return outline;
  const [elements, freePrefixes] = [new Array<QName>(), new Set<string>()];
  let [depth, hasText] = [0, false];
  const parser = new XmlParser(
    {
      open(tag) {
        if (++depth === 2) elements.push({ name: tag.name, namespace: tag.namespace });
        const type = attributeOf(tag, 'type', XSI_NS);
        if (type?.startsWith('xsd:') && tag.resolve('xsd') === undefined) freePrefixes.add('xsd');
      },
      text: (text) => void (hasText ||= depth === 1 && !isBlank(text)),
      close: () => void depth--,
    },
    NO_LIMITS,
  );
  parser.onUndeclared = (prefix) => (
    freePrefixes.add(prefix),
    inScope(prefix) ?? USUAL_PREFIXES.get(prefix) ?? `${prefix}:`
  );
  try {
    parser.write(`${WRAPPER}${requireWellFormed(raw.xml)}</raw>`);
    parser.end();
  } catch (error) {
    if (!(error instanceof XmlError) || error.line === undefined) throw error;
    const reason = error.message.replace(/^Malformed XML: | \(line .*/g, '');
    throw new XmlError(
      `the raw XML is not well-formed (${reason})`,
      error.line,
      error.column! - (error.line === 1 ? WRAPPER.length : 0),
    );
  }
  outline = { elements, hasText, freePrefixes };
  if (freePrefixes.size === 0) outlines.set(raw, outline);
  return outline;
}

/** Whether the XML is just one element, of this name. */
export function isElement(raw: RawXml, name: QName, inScope?: (prefix: string) => string | undefined): boolean {
  const { elements, hasText } = inspectRaw(raw, inScope);
  return elements.length === 1 && !hasText && sameName(elements[0]!, name);
}

export const undeclaredPrefix = (prefix: string): XmlError =>
  new XmlError(`the raw XML uses the prefix ${quote(prefix)}; declare it there, or in the serializer's "prefixes"`);
