import { quote } from '../../support/quote.js';
import { XmlError } from '../errors.js';
import type { XmlAttribute } from '../events.js';
import { formatName, isNcName, type QName, XML_NS, XMLNS_NS } from '../names.js';
import type { XmlWriter } from './writer.js';

interface Tree extends QName {
  readonly prefix: string;
  readonly attributes: readonly XmlAttribute[];
  readonly namespaces: Readonly<Record<string, string>>;
  readonly children: readonly (Tree | string)[];
}

/**
 * Writes a tree, declaring each prefix where `scope`, the prefixes in force, lacks it. Only a tree that is given a
 * `depth` is indented: in others, white space may be content.
 */
export function writeTree(out: XmlWriter, tree: Tree, scope = new Map<string, string>(), depth = NaN): void {
  try {
    const hidden = new Map<string, string | undefined>();
    const tag = writeStartTag(out, tree, scope, hidden);
    if (tree.children.length === 0) out.markup('/>');
    else {
      out.byte(0x3e);
      const indent = out.readable && depth >= 0 && tree.children.every((child) => typeof child !== 'string');
      for (const child of tree.children) {
        if (indent) out.newline(depth + 1);
        if (typeof child === 'string') out.text(child);
        else writeTree(out, child, scope, depth + 1);
      }
      if (indent) out.newline(depth);
      out.markup(`</${tag}>`);
    }
    for (const [prefix, namespace] of hidden) {
      if (namespace === undefined) scope.delete(prefix);
      else scope.set(prefix, namespace);
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw new XmlError(`${tree.name}${/^\S+: /.test(error.message) ? '/' : ': '}${error.message}`);
  }
}

function writeStartTag(
  out: XmlWriter,
  tree: Tree,
  scope: Map<string, string>,
  hidden: Map<string, string | undefined>,
): string {
  const needed = new Map(Object.entries(tree.namespaces));
  const qualify = ({ name, namespace }: QName, wanted: string): string => {
    if (!isNcName(name) || namespace === XMLNS_NS) throw new XmlError(`${quote(name)} is not an XML name`);
    if (namespace === XML_NS) return `xml:${name}`;
    let prefix = namespace === '' ? '' : wanted;
    for (let n = 1; namespace !== '' && (needed.get(prefix) ?? namespace) !== namespace; n++) prefix = `p${n}`;
    needed.set(prefix, namespace);
    return prefix ? `${prefix}:${name}` : name;
  };
  const tag = qualify(tree, tree.prefix);
  if (!needed.has('')) needed.set('', '');
  const names = tree.attributes.map((attribute) => {
    if (attribute.namespace) return qualify(attribute, attribute.prefix || 'p');
    if (isNcName(attribute.name) && attribute.name !== 'xmlns') return attribute.name;
    throw new XmlError(`${quote(attribute.name)} is not an attribute name`);
  });
  if (names.length > 1 && new Set(tree.attributes.map(formatName)).size < names.length) {
    throw new XmlError('an attribute is given twice');
  }

  out.markup(`<${tag}`);
  for (const [prefix, namespace] of needed) {
    if ((scope.get(prefix) ?? '') === namespace || (prefix === 'xml' && namespace === XML_NS)) continue;
    if (prefix !== '' && (!isNcName(prefix) || prefix === 'xml' || prefix === 'xmlns' || namespace === '')) {
      throw new XmlError(`the prefix ${quote(prefix)} cannot stand for ${quote(namespace)}`);
    }
    hidden.set(prefix, scope.get(prefix));
    scope.set(prefix, namespace);
    out.attribute(prefix ? `xmlns:${prefix}` : 'xmlns', namespace);
  }
  tree.attributes.forEach((attribute, i) => out.attribute(names[i]!, attribute.value));
  return tag;
}
