import { quote } from '../../support/quote.js';
import { XmlError } from '../errors.js';
import { attributeOf, type XmlAttribute } from '../events.js';
import { formatName, isNcName, type QName, XML_NS, XMLNS_NS, XSI_NS } from '../names.js';
import { type Comment, NO_COMMENTS, originalOf, withComments } from '../original.js';
import { CData, isVerbatim, RawXml } from '../verbatim.js';
import { inspectRaw, undeclaredPrefix, USUAL_PREFIXES } from './raw-xml.js';
import type { XmlWriter } from './writer.js';

interface Tree extends QName {
  readonly prefix: string;
  readonly attributes: readonly XmlAttribute[];
  readonly namespaces: Readonly<Record<string, string>>;
  readonly children: readonly (Tree | string | RawXml | CData)[];
}

/** An element whose children are being written. */
interface Level {
  readonly tree: Tree;
  readonly hidden: Map<string, string | undefined>;
  readonly comments: readonly Comment[];
  tag: string;
  indents: boolean;
  nextChild: number;
  nextComment: number;
}

/** Writes a tree, declaring each prefix where the scope lacks it. It keeps its own stack, so that it can pause. */
export class TreeWriter {
  readonly #out: XmlWriter;
  readonly #scope: Map<string, string>;
  readonly #depth: number;
  readonly #levels: Level[] = [];
  /** A tree that declares its own prefix was a document by itself, and takes no default namespace from around it. */
  readonly #standalone: boolean;
  #root: Tree | undefined;

  /** `scope` has the prefixes in force. Only a tree that has a `depth` is indented: in others, white space may be content. */
  constructor(out: XmlWriter, tree: Tree, scope = new Map<string, string>(), depth = NaN) {
    this.#out = out;
    this.#root = tree;
    this.#scope = scope;
    this.#depth = depth;
    this.#standalone = originalOf(tree)?.declarations?.some(([prefix]) => prefix === tree.prefix) === true;
  }

  /** False if it has paused, as the output has grown to `until`. An error's message begins with the path. */
  write(until = Infinity): boolean {
    const levels = this.#levels;
    try {
      if (this.#root) this.#open(this.#root);
      this.#root = undefined;
      while (levels.length > 0 && this.#out.size <= until) this.#step(levels.at(-1)!);
      return levels.length === 0;
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      throw new XmlError(`${levels.map(({ tree }) => tree.name).join('/')}: ${error.message}`);
    }
  }

  text(text: string): void {
    this.#out.text(text);
  }

  comment(markup: string): void {
    this.#out.markup(markup);
  }

  #step(level: Level): void {
    const out = this.#out;
    const { children } = level.tree;
    const child = children[level.nextChild];
    level.nextComment = withComments(level.comments, level.nextComment, children, level.nextChild++, this);
    if (typeof child === 'string') return;
    if (level.indents) out.newline(this.#depth + this.#levels.length - (child ? 0 : 1));
    if (child instanceof RawXml) out.markup(child.xml);
    else if (child instanceof CData) out.cdata(child.text);
    else if (child) this.#open(child);
    else this.#close(`</${level.tag}>`);
  }

  #open(tree: Tree): void {
    const out = this.#out;
    const { children } = tree;
    const comments = originalOf(tree)?.comments ?? NO_COMMENTS;
    const level: Level = { tree, hidden: new Map(), comments, tag: '', indents: false, nextChild: 0, nextComment: 0 };
    this.#levels.push(level);
    level.tag = writeStartTag(out, tree, this.#namespacesOf(tree), this.#scope, level.hidden);
    const empty = out.selfClosing ? children.every((child) => child === '') : children.length === 0;
    if (empty && comments.length === 0 && out.selfClosing !== false) return this.#close('/>');
    out.byte(0x3e);
    level.indents =
      !empty &&
      out.readable &&
      this.#depth >= 0 &&
      children.every((child) => typeof child !== 'string' && !isVerbatim(child));
  }

  #close(markup: string): void {
    this.#out.markup(markup);
    for (const [prefix, namespace] of this.#levels.pop()!.hidden) {
      if (namespace === undefined) this.#scope.delete(prefix);
      else this.#scope.set(prefix, namespace);
    }
  }

  /** What must be in scope on an element, beside the namespaces of its name and its attributes. */
  #namespacesOf(tree: Tree): Map<string, string> {
    const needed = new Map(originalOf(tree)?.declarations);
    const type = this.#standalone ? attributeOf(tree, 'type', XSI_NS) : '';
    const usesDefault = tree.prefix === '' || needed.has('') || (type !== undefined && !type.includes(':'));
    for (const prefix in tree.namespaces)
      if (prefix !== '' || usesDefault) needed.set(prefix, tree.namespaces[prefix]!);
    if (!usesDefault && this.#levels.length > 1) needed.set('', this.#scope.get('') ?? '');
    // A signature's list of inclusive prefixes expects those of the envelope on the document's own root.
    for (const [prefix, namespace] of this.#standalone && this.#levels.length === 1 ? inheritedPrefixes(tree) : []) {
      if (!needed.has(prefix)) needed.set(prefix, namespace);
    }
    for (const child of tree.children) {
      if (!(child instanceof RawXml)) continue;
      for (const prefix of inspectRaw(child).freePrefixes) {
        const namespace =
          prefix === tree.prefix
            ? tree.namespace
            : (needed.get(prefix) ?? this.#scope.get(prefix) ?? USUAL_PREFIXES.get(prefix));
        if (!namespace) throw undeclaredPrefix(prefix);
        needed.set(prefix, namespace);
      }
    }
    return needed;
  }
}

/** The prefixes that a tree uses, and that were declared around it. */
function inheritedPrefixes(root: Tree): Map<string, string> {
  const inherited = new Map<string, string>();
  const pending: [Tree, ReadonlySet<string>][] = [[root, new Set(['', 'xml'])]];
  for (const [tree, outer] of pending) {
    const own = originalOf(tree)?.declarations;
    const declared = own ? new Set([...outer, ...own.map(([prefix]) => prefix)]) : outer;
    const used = [
      ...[tree, ...tree.attributes].map(({ prefix, namespace }) => [prefix, namespace] as const),
      ...Object.entries(tree.namespaces),
    ];
    for (const [prefix, namespace] of used)
      if (namespace && !declared.has(prefix) && !inherited.has(prefix)) inherited.set(prefix, namespace);
    for (const child of tree.children)
      if (typeof child !== 'string' && !isVerbatim(child)) pending.push([child, declared]);
  }
  return inherited;
}

/** Writes a whole tree at once. */
export function writeTree(out: XmlWriter, tree: Tree, scope?: Map<string, string>, depth?: number): void {
  new TreeWriter(out, tree, scope, depth).write();
}

function writeStartTag(
  out: XmlWriter,
  tree: Tree,
  needed: Map<string, string>,
  scope: Map<string, string>,
  hidden: Map<string, string | undefined>,
): string {
  const own = originalOf(tree)?.declarations;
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
    const redundant = (scope.get(prefix) ?? '') === namespace && !own?.some(([declared]) => declared === prefix);
    if (redundant || (prefix === 'xml' && namespace === XML_NS)) continue;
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
