import type { XmlAttribute } from '../../xml/events.js';
import type { XmlLimits } from '../../xml/limits.js';
import type { QName } from '../../xml/names.js';
import { ATTRIBUTE, attributeValue, endOfMatch, MARKUP, upToValueOf, withReferencesRead } from './plain-syntax.js';
import { AFTER, ATTRIBUTES_AT, CELLS, CONTENT_AT, CONTENT_END, type Skimmed, Skimmer, TAG } from './skimmer.js';
import { breakAt, type ElementTable, namespaceIn, type Scope } from './table.js';

/** Most of a large contract is never looked at, so attributes, lines and text are read only when asked for. */
class SkimmedTable implements ElementTable {
  readonly #text: string;
  readonly #start: number;
  readonly #skimmed: Skimmed;
  #lineEnds: number[] | undefined;

  constructor(text: string, start: number, skimmed: Skimmed) {
    this.#text = text;
    this.#start = start;
    this.#skimmed = skimmed;
  }

  nameOf(element: number): QName {
    return this.#skimmed.tags[this.#cell(element, TAG)]!;
  }

  scopeOf(element: number): Scope | undefined {
    return this.#skimmed.tags[this.#cell(element, TAG)]!.scope;
  }

  after(element: number): number {
    return this.#cell(element, AFTER);
  }

  tagEndOf(element: number): number {
    return this.#cell(element, CONTENT_AT) - this.#start;
  }

  attributesOf(element: number): XmlAttribute[] {
    const attributes: XmlAttribute[] = [];
    ATTRIBUTE.lastIndex = this.#cell(element, ATTRIBUTES_AT);
    for (let match; (match = ATTRIBUTE.exec(this.#text));) {
      const prefix = match[1] ?? '';
      const name = match[2]!;
      if ((prefix || name) === 'xmlns') continue;
      const namespace = prefix && namespaceIn(this.scopeOf(element), prefix)!;
      attributes.push({ name, namespace, prefix, value: attributeValue(match[3]!.slice(1, -1)) });
    }
    return attributes;
  }

  attributeOf(element: number, name: string): string | undefined {
    const text = this.#text;
    const start = endOfMatch(upToValueOf(name), text, this.#cell(element, ATTRIBUTES_AT));
    return start < 0 ? undefined : attributeValue(text.slice(start, text.indexOf(text[start - 1]!, start)));
  }

  lineOf(element: number): number {
    const ends = (this.#lineEnds ??= Array.from(this.#text.matchAll(/\r\n?|\n/g), ({ index }) => index));
    const position = this.#cell(element, CONTENT_AT);
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ends[middle]! < position) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  }

  textOf(element: number): string {
    const content = this.#text
      .slice(this.#cell(element, CONTENT_AT), this.#cell(element, CONTENT_END))
      .replace(/\r\n?/g, '\n');
    const pieces: string[] = [];
    const add = (piece: string): unknown => piece && pieces.push(piece);
    let done = 0;
    for (const { 0: markup, 1: cdata = '', 2: name, index } of content.matchAll(MARKUP)) {
      add(withReferencesRead(content.slice(done, index)));
      add(name === undefined ? cdata : breakAt(name, pieces.at(-1) ?? ''));
      done = index + markup.length;
    }
    return pieces.join('') + withReferencesRead(content.slice(done));
  }

  #cell(element: number, cell: number): number {
    return this.#skimmed.cells[CELLS * element + cell]!;
  }
}

/** The elements of a plain, well-formed document; nothing for any other. */
export function skimTable(text: string, limits: XmlLimits): ElementTable | undefined {
  const start = text.indexOf('<');
  if (start < 0 || /[^\uFEFF \t\r\n]|\r(?!\n)/.test(text.slice(0, start))) return undefined;
  const skimmer = new Skimmer(text, limits);
  return skimmer.skim(start) ? new SkimmedTable(text, start, skimmer) : undefined;
}
