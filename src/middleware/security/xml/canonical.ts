import { loadExports, requirePeers } from '../../../support/peers.js';
import { type Attribute, declaration, Element } from './document.js';

/** The members of xml-crypto's `ExclusiveCanonicalization` that are used here. Its own types need the DOM's. */
interface Canonicalizer {
  process(element: Element, options: { inclusiveNamespacesPrefixList: readonly string[] }): string;
  nsCompare(a: { prefix: string }, b: { prefix: string }): number;
  attrCompare(a: Attribute, b: Attribute): number;
}

/** Gives an element's exclusive canonical form, in which `prefixes` are declared even where no name uses them. */
export type Canonicalize = (element: Element, prefixes?: readonly string[]) => string;

const byCodePoint = (a: string, b: string): number => (a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b)));

function load(): Canonicalizer {
  requirePeers('wsSecurity: a signature', [xmlCrypto]);
  const library = xmlCrypto() as unknown as { ExclusiveCanonicalization: new () => Canonicalizer };
  return new library.ExclusiveCanonicalization();
}

export function createCanonicalizer(): Canonicalize {
  const canonicalizer = load();
  // xml-crypto sorts prefixes by the locale, and attributes by namespace and name run together. The standard does not.
  canonicalizer.nsCompare = (a, b) => byCodePoint(a.prefix, b.prefix);
  canonicalizer.attrCompare = (a, b) =>
    byCodePoint(a.namespaceURI, b.namespaceURI) || byCodePoint(a.localName, b.localName);

  return (element, prefixes = []) => {
    const inherited = [...new Set(prefixes)].flatMap((listed) => {
      const prefix = listed === '#default' ? '' : listed;
      const namespace = prefix === 'xml' ? undefined : element.resolve(prefix);
      const added = declaration(prefix, namespace ?? '');
      return namespace && !element.getAttributeNode(added.name) ? [added] : [];
    });
    const { name, namespaceURI, prefix, attributes, bindings, childNodes } = element;
    const apex = new Element(name, namespaceURI, prefix, [...attributes, ...inherited], bindings, undefined, 0);
    apex.childNodes = childNodes;
    // Given an empty list, it would look for one in the content.
    return canonicalizer.process(apex, { inclusiveNamespacesPrefixList: ['', ...prefixes] });
  };
}
