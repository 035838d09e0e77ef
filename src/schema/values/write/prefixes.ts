import { quote } from '../../../support/quote.js';
import { XmlError } from '../../../xml/errors.js';
import { isNcName, type QName, XML_NS, XMLNS_NS } from '../../../xml/names.js';
import { PREFIX_USE } from '../../../xml/parse/tree-builder.js';
import type { RawXml } from '../../../xml/verbatim.js';
import { escapeXml } from '../../../xml/write/escape.js';
import { inspectRaw, undeclaredPrefix, USUAL_PREFIXES } from '../../../xml/write/raw-xml.js';
import type { XmlWriter } from '../../../xml/write/writer.js';
import type { SchemaSet } from '../../compile/schema-set.js';
import { isStruct, type Struct } from '../rules.js';

/** The prefixes that the user has chosen, and that stand declared around the element. */
export interface GivenPrefixes {
  /** By namespace. The empty string stands for a default namespace, which each element declares as it needs. */
  readonly chosen: ReadonlyMap<string, string> | undefined;
  /** By prefix. */
  readonly inScope: ReadonlyMap<string, string> | undefined;
}

/** The prefixes of one top-level element, which declares those that it has used. */
export class Prefixes {
  readonly #used = new Map<string, string>();
  readonly #schema: SchemaSet;
  readonly #given: GivenPrefixes;

  constructor(schema: SchemaSet, given: GivenPrefixes) {
    this.#schema = schema;
    this.#given = given;
  }

  /** The prefix of a namespace. It is never empty, so an attribute or a QName can use it. */
  use(namespace: string): string {
    if (namespace === XML_NS) return 'xml';
    let prefix = this.#used.get(namespace);
    if (prefix === undefined) {
      const { chosen, inScope } = this.#given;
      const known = this.#schema.knownPrefix(namespace);
      if (known === undefined && (/[^\x21-\uD7FF]/.test(namespace) || namespace === XMLNS_NS)) {
        throw new XmlError(`expected a namespace, got ${quote(namespace)}`);
      }
      prefix = chosen?.get(namespace) || (known && !(chosen && inScope?.has(known)) ? known : `q${this.#used.size}`);
      this.#used.set(namespace, prefix);
    }
    return prefix;
  }

  get count(): number {
    return this.#used.size;
  }

  /** Forgets the prefixes that were first used in output which has been taken back. */
  forgetFrom(count: number): void {
    if (count < this.#used.size)
      for (const namespace of [...this.#used.keys()].slice(count)) this.#used.delete(namespace);
  }

  qualified({ name, namespace }: QName): string {
    return namespace === '' ? name : `${this.use(namespace)}:${name}`;
  }

  isDefault(namespace: string): boolean {
    return this.#given.chosen?.get(namespace) === '';
  }

  /** The namespace that a prefix stands for here, or would if it were used. */
  meaningOf(prefix: string): string | undefined {
    for (const [namespace, used] of this.#used) if (used === prefix) return namespace;
    return this.#given.inScope?.get(prefix) ?? this.#schema.namespaceOfPrefix(prefix);
  }

  /** Makes sure that the prefixes which raw XML leaves open are declared. */
  admit(raw: RawXml): void {
    for (const prefix of inspectRaw(raw, (used) => this.meaningOf(used)).freePrefixes) {
      if (this.#given.inScope?.has(prefix)) continue;
      const namespace = USUAL_PREFIXES.get(prefix);
      if (!namespace || this.use(namespace) !== prefix) throw undeclaredPrefix(prefix);
    }
  }

  get declarations(): string {
    let markup = '';
    for (const [namespace, prefix] of this.#used) {
      if (this.#given.inScope?.get(prefix) !== namespace) markup += ` xmlns:${prefix}="${escapeXml(namespace)}"`;
    }
    return markup;
  }

  /**
   * Declares a value's `$namespaces` on its element, and gives the value to write. A prefix that stands for another
   * namespace in this message is replaced in the value's text.
   */
  declareOwn(out: XmlWriter, value: Struct): Struct {
    if (!isStruct(value.$namespaces)) throw new XmlError('expected namespaces by prefix in "$namespaces"');
    const replaced = new Map<string, string>();
    for (const [prefix, namespace] of Object.entries(value.$namespaces)) {
      if (
        !isNcName(prefix) ||
        /^xml(ns)?$/.test(prefix) ||
        typeof namespace !== 'string' ||
        ['', XML_NS, XMLNS_NS].includes(namespace)
      ) {
        throw new XmlError(`the prefix ${quote(prefix)} cannot stand for ${quote(namespace)} in "$namespaces"`);
      }
      const taken = /^(?:q\d+|xop)$/.test(prefix) || (this.meaningOf(prefix) ?? namespace) !== namespace;
      if (taken) replaced.set(prefix, this.use(namespace));
      else if (this.#used.get(namespace) !== prefix) {
        // The top element gets the declarations of the contract's own prefixes, and must not have one twice.
        if (this.#schema.knownPrefix(namespace) !== prefix || this.use(namespace) !== prefix)
          out.attribute(`xmlns:${prefix}`, namespace);
      }
    }
    if (replaced.size === 0) return value;
    const replace = (text: unknown): unknown =>
      Array.isArray(text)
        ? text.map(replace)
        : typeof text === 'string'
          ? text.replace(PREFIX_USE, (prefix) => replaced.get(prefix) ?? prefix)
          : text;
    return { ...value, $value: replace(value.$value), $text: replace(value.$text) };
  }
}
