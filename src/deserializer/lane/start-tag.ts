import type { SimpleContext } from '../../schema/simple/simple-type.js';
import type { ValueRules } from '../../schema/values/rules.js';
import { NO_ATTRIBUTES, type XmlAttribute } from '../../xml/events.js';
import type { XmlLimits } from '../../xml/limits.js';
import { sameName, XML_NS, XMLNS_NS } from '../../xml/names.js';
import { knownNamespace } from '../../xml/parse/known-names.js';
import { type Cursor, UNEXPECTED } from './cursor.js';

/** A namespace declaration, in a chain that leads to the ones before it. */
export interface Declared {
  readonly prefix: string;
  readonly namespace: string;
  readonly previous: Declared | undefined;
}

/** Looking a prefix up takes a step for each declaration in scope. */
const MOST_DECLARATIONS = 256;
const MOST_ATTRIBUTES = 64;

type Attribute = { -readonly [Key in keyof XmlAttribute]: XmlAttribute[Key] };

/** The prefixes in scope, and the attributes of the start tag that was read last. */
export class LaneStartTag implements SimpleContext {
  readonly lax = false;
  readonly maxDigits: number;
  readonly scalarFor: SimpleContext['scalarFor'];
  attributes = NO_ATTRIBUTES;
  /** Whether it ended in `/>`. */
  empty = false;
  scope: Declared | undefined;
  readonly #limits: XmlLimits;
  #knownScope: Declared | undefined | null = null;
  #knownPrefix = '';
  #knownNamespace: string | undefined = undefined;

  constructor({ limits, scalarFor }: ValueRules, scope: Declared | undefined) {
    this.maxDigits = limits.digits;
    this.scalarFor = scalarFor;
    this.scope = scope;
    this.#limits = limits;
  }

  resolve(prefix: string): string | undefined {
    if (this.scope === this.#knownScope && prefix === this.#knownPrefix) return this.#knownNamespace;
    let declared = this.scope;
    for (let steps = 0; declared !== undefined && declared.prefix !== prefix; declared = declared.previous) {
      if (++steps > MOST_DECLARATIONS) throw UNEXPECTED;
    }
    this.#knownScope = this.scope;
    this.#knownPrefix = prefix;
    return (this.#knownNamespace = declared?.namespace ?? (prefix === '' ? '' : prefix === 'xml' ? XML_NS : undefined));
  }

  prefixFor(): string {
    return '';
  }

  /** Takes a start tag from after its name, and brings its declarations into scope. */
  readRest(cursor: Cursor): void {
    this.attributes = NO_ATTRIBUTES;
    this.empty = false;
    if (cursor.takesEnd()) return;
    const { attributes: most, nameLength } = this.#limits;
    const outer = this.scope;
    let attributes: Attribute[] | undefined;
    let end = cursor.endOfStartTag();
    for (let count = 1; end === 0; count++, end = cursor.endOfStartTag()) {
      cursor.name();
      const { prefix, local } = cursor;
      if (count > most || count > MOST_ATTRIBUTES || cursor.nameLength > nameLength) throw UNEXPECTED;
      const value = cursor.attributeValue();
      if (prefix === 'xmlns' && /^(?!xml)[A-Za-z_][\w.-]*$/.test(local) && value !== '')
        this.#declare(local, value, outer);
      else if (prefix === '' && local === 'xmlns') this.#declare('', value, outer);
      else (attributes ??= []).push({ name: local, namespace: '', prefix, value });
    }
    this.empty = end === 2;
    if (attributes === undefined) return;
    for (let i = 0; i < attributes.length; i++) {
      const attribute = attributes[i]!;
      const namespace = attribute.prefix === '' ? '' : this.resolve(attribute.prefix);
      if (namespace === undefined) throw UNEXPECTED;
      attribute.namespace = namespace;
      for (let j = 0; j < i; j++) if (sameName(attributes[j]!, attribute)) throw UNEXPECTED;
    }
    this.attributes = attributes;
  }

  #declare(prefix: string, value: string, outer: Declared | undefined): void {
    if (value.length > this.#limits.nameLength || value === XML_NS || value === XMLNS_NS || value !== value.trim())
      throw UNEXPECTED;
    for (let other = this.scope; other !== outer; other = other!.previous)
      if (other!.prefix === prefix) throw UNEXPECTED;
    this.scope = { prefix, namespace: knownNamespace(value), previous: this.scope };
  }
}
