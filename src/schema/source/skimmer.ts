import type { XmlLimits } from '../../xml/limits.js';
import { intern, type QName, XML_NS, XMLNS_NS } from '../../xml/names.js';
import {
  ATTRIBUTE,
  attributeValue,
  CHARACTER_REFERENCE,
  codeOf,
  DECLARATION,
  endOfMatch,
  FORBIDDEN_CHARACTER,
  INSTRUCTION_START,
  isCharacter,
  LONGEST_NAME,
  MOST_SIMPLE_ATTRIBUTES,
  SIMPLE_ATTRIBUTES,
  SPACES,
  SUSPECT,
  TAG_END,
  TAG_NAME,
} from './plain-syntax.js';
import { namespaceIn, type Scope } from './table.js';

const [SPACE, SLASH, GREATER, BANG, QUESTION] = [0x20, 0x2f, 0x3e, 0x21, 0x3f];

/** Prefixes are looked up by walking their chain, which must therefore be short. */
const MOST_BINDINGS = 256;

/** What the elements of one name share, as long as the same declarations are in force. */
export interface Tag extends QName {
  readonly id: number;
  readonly written: string;
  readonly scope: Scope | undefined;
  /** The tag that came after it last time, and most likely will again. */
  next: Tag | undefined;
}

/**
 * An element's cells: the `id` of its tag, three positions in the text, and the first element that is not inside it.
 * An object for each element would keep the garbage collector busy for longer than the skimming takes.
 */
export const [TAG, ATTRIBUTES_AT, CONTENT_AT, CONTENT_END, AFTER, CELLS] = [0, 1, 2, 3, 4, 5];

export interface Skimmed {
  readonly tags: readonly Tag[];
  readonly cells: Int32Array;
}

/**
 * Finds where a document's elements are, and makes sure that it is well-formed and within the limits, but reads no
 * values. It never refuses: at anything that is not plain it gives up, and the XML parser gives the verdict.
 * Each step gives the position after what it has read, or -1 to give up.
 */
export class Skimmer implements Skimmed {
  readonly tags: Tag[] = [];
  cells: Int32Array;
  readonly #text: string;
  readonly #limits: XmlLimits;
  readonly #open: number[] = [];
  readonly #known = new Map<string, Tag>();
  #scope: Scope | undefined;
  #last: Tag | undefined;
  #harmless: { readonly text: string; readonly scope: Scope | undefined } | undefined;
  #elements = 0;
  #otherNodes = 0;
  /** The first place not yet checked where the text may be malformed. */
  #suspect = 0;

  constructor(text: string, limits: XmlLimits) {
    this.#text = text;
    this.#limits = limits;
    this.cells = new Int32Array(CELLS * (16 + (text.length >> 6)));
  }

  /** Whether the document, whose first "<" is at `start`, is plain and well-formed. */
  skim(start: number): boolean {
    const text = this.#text;
    const { attributes, nameLength, elements } = this.#limits;
    if (attributes < MOST_SIMPLE_ATTRIBUTES || nameLength <= 2 * LONGEST_NAME) return false;
    if (FORBIDDEN_CHARACTER.test(text)) return false;
    this.#findSuspect(0);
    let at = this.#outsideRoot(Math.max(start, endOfMatch(DECLARATION, text, start)));
    at = text[at] === '<' ? this.#startTag(at) : -1;
    while (at >= 0 && this.#open.length > 0) {
      at = text.indexOf('<', at);
      if (at < 0 || this.#elements > elements) return false;
      const next = text.charCodeAt(at + 1);
      if (next === SLASH) at = this.#endTag(at);
      else at = next === BANG || next === QUESTION ? this.#otherNode(at) : this.#startTag(at);
    }
    if (at < 0 || this.#outsideRoot(at) !== text.length) return false;
    return this.#isSoundUpTo(text.length) && this.#elements + this.#otherNodes <= elements;
  }

  #outsideRoot(from: number): number {
    const text = this.#text;
    let at = from;
    while (at >= 0) {
      at = endOfMatch(SPACES, text, at);
      if (!text.startsWith('<!--', at) && !text.startsWith('<?', at)) break;
      at = this.#otherNode(at);
    }
    return at;
  }

  #startTag(at: number): number {
    const text = this.#text;
    let tag = this.#last?.next;
    let nameEnd = tag === undefined ? at : at + 1 + tag.written.length;
    const following = text.charCodeAt(nameEnd);
    if ((following !== SPACE && following !== GREATER) || !text.startsWith(tag!.written, at + 1)) {
      nameEnd = endOfMatch(TAG_NAME, text, at + 1);
      if (nameEnd < 0) return -1;
      tag = this.#known.get(text.slice(at + 1, nameEnd));
    }
    const outer = this.#scope;
    let end = text.charCodeAt(nameEnd) === GREATER ? nameEnd + 1 : endOfMatch(SIMPLE_ATTRIBUTES, text, nameEnd);
    if (end < 0) end = this.#attributes(nameEnd);
    if (tag === undefined || tag.scope !== this.#scope) tag = this.#newTag(text.slice(at + 1, nameEnd));
    if (end < 0 || tag === undefined || this.#open.length >= this.#limits.depth) return -1;
    if (this.#last !== undefined) this.#last.next = tag;
    this.#last = tag;

    const row = CELLS * this.#elements++;
    const cells = row < this.cells.length ? this.cells : this.#grow();
    cells[row + TAG] = tag.id;
    cells[row + ATTRIBUTES_AT] = nameEnd;
    cells[row + CONTENT_AT] = cells[row + CONTENT_END] = end;
    cells[row + AFTER] = this.#elements;
    if (text.charCodeAt(end - 2) === SLASH) this.#scope = outer;
    else this.#open.push(row);
    return end;
  }

  #grow(): Int32Array {
    const cells = new Int32Array(2 * this.cells.length);
    cells.set(this.cells);
    return (this.cells = cells);
  }

  #endTag(at: number): number {
    const { cells, tags } = this;
    const text = this.#text;
    const open = this.#open;
    const row = open.pop()!;
    const { written } = tags[cells[row + TAG]!]!;
    if (!text.startsWith(written, at + 2)) return -1;
    cells[row + CONTENT_END] = at;
    cells[row + AFTER] = this.#elements;
    if (open.length > 0) this.#scope = tags[cells[open[open.length - 1]! + TAG]!]!.scope;
    let end = at + 2 + written.length;
    if (text.charCodeAt(end) !== GREATER) end = endOfMatch(SPACES, text, end);
    return text.charCodeAt(end) === GREATER ? end + 1 : -1;
  }

  #newTag(written: string): Tag | undefined {
    const colon = written.indexOf(':');
    const namespace =
      colon < 0 ? (namespaceIn(this.#scope, '') ?? '') : namespaceIn(this.#scope, written.slice(0, colon));
    if (namespace === undefined) return undefined;
    const name = this.#known.get(written)?.name ?? intern(written.slice(colon + 1));
    const tag = { id: this.tags.length, name, namespace, written, scope: this.#scope, next: undefined };
    this.tags.push(tag);
    this.#known.set(written, tag);
    return tag;
  }

  /** The attributes of a tag that has prefixes or declarations among them, and its end. */
  #attributes(from: number): number {
    // .NET declares a prefix again on each <documentation>. The same text in the same scope needs no second look.
    const last = this.#harmless;
    if (last && last.scope === this.#scope && this.#text.startsWith(last.text, from)) return from + last.text.length;
    const scope = this.#scope;
    const names = new Set<string>();
    const prefixed: RegExpExecArray[] = [];
    let at = (ATTRIBUTE.lastIndex = from);
    for (let match; (match = ATTRIBUTE.exec(this.#text));) {
      at = ATTRIBUTE.lastIndex;
      const [prefix, name] = [match[1], match[2]!];
      const key = prefix === undefined ? name : `${prefix}:${name}`;
      if (names.has(key) || names.add(key).size > this.#limits.attributes) return -1;
      if ((prefix ?? name) !== 'xmlns') {
        if (prefix !== undefined) prefixed.push(match);
      } else if (
        !this.#isSoundUpTo(at) ||
        !this.#declare(prefix === undefined ? '' : name, attributeValue(match[3]!.slice(1, -1)))
      )
        return -1;
    }
    for (const match of prefixed) {
      const namespace = namespaceIn(this.#scope, match[1]!);
      const key = `{${namespace}}${match[2]}`;
      if (namespace === undefined || names.has(key)) return -1;
      names.add(key);
    }
    const end = endOfMatch(TAG_END, this.#text, at);
    if (end >= 0 && scope === this.#scope) this.#harmless = { text: this.#text.slice(from, end), scope };
    return end;
  }

  #declare(prefix: string, namespace: string): boolean {
    if (namespace.length > this.#limits.nameLength) return false;
    if (namespaceIn(this.#scope, prefix) === namespace) return true;
    const reserved = prefix === 'xml' || prefix === 'xmlns' || namespace === XML_NS || namespace === XMLNS_NS;
    if (reserved || namespace !== namespace.trim() || (namespace === '' && prefix !== '')) return false;
    this.#scope = { prefix, namespace: intern(namespace), previous: this.#scope };
    let bindings = 0;
    for (let scope: Scope | undefined = this.#scope; scope; scope = scope.previous) bindings++;
    return bindings <= MOST_BINDINGS;
  }

  /** A comment, a CDATA section or a processing instruction, in which nothing is suspect. */
  #otherNode(at: number): number {
    const text = this.#text;
    const after = (ending: string, from: number): number => {
      const found = from < 0 ? -1 : text.indexOf(ending, from);
      return found < 0 ? -1 : found + ending.length;
    };
    let end: number;
    if (text.startsWith('<!--', at)) end = text[(end = after('--', at + 4))] === '>' ? end + 1 : -1;
    else if (text.startsWith('<![CDATA[', at)) end = after(']]>', at + 9);
    else end = after('?>', endOfMatch(INSTRUCTION_START, text, at));
    if (end < 0 || !this.#isSoundUpTo(at)) return -1;
    if (this.#suspect < end) this.#findSuspect(end);
    this.#otherNodes++;
    return end;
  }

  #findSuspect(from: number): void {
    SUSPECT.lastIndex = from;
    this.#suspect = SUSPECT.exec(this.#text)?.index ?? Infinity;
  }

  /** Whether all that is suspect before a position is a reference to a character that XML allows. */
  #isSoundUpTo(end: number): boolean {
    while (this.#suspect < end) {
      CHARACTER_REFERENCE.lastIndex = this.#suspect;
      const digits = CHARACTER_REFERENCE.exec(this.#text)?.[1];
      if (digits === undefined || !isCharacter(codeOf(digits))) return false;
      this.#findSuspect(this.#suspect + 1);
    }
    return true;
  }
}
