import { LimitError } from '../../support/errors.js';
import { quote, shorten } from '../../support/quote.js';
import { isSpace } from '../characters.js';
import { XmlError } from '../errors.js';
import { type Declarations, NO_ATTRIBUTES, type StartTag, type XmlAttribute, type XmlHandler } from '../events.js';
import type { XmlLimits } from '../limits.js';
import { formatName, XML_NS, XMLNS_NS } from '../names.js';
import { knownNamespace, type WrittenName } from './known-names.js';
import { type ScanListener, Scanner } from './scanner.js';

type OpenAttribute = { -readonly [K in keyof XmlAttribute]: XmlAttribute[K] };

/** A namespace declaration, in a chain that leads to the ones before it. */
export interface Binding {
  readonly prefix: string;
  readonly namespace: string;
  readonly depth: number;
  readonly hidden: string | undefined;
  readonly previous: Binding | undefined;
}

const PLAIN_ENTITY = /<!ENTITY\s+([\w.-]+)\s+(?:"([^"&<%]{0,256})"|'([^'&<%]{0,256})')\s*>/g;

/** Feeds text to saxes, resolves prefixes with every check of Namespaces in XML 1.0, and enforces the limits. */
export class XmlParser implements StartTag, ScanListener {
  name = '';
  namespace = '';
  prefix = '';
  attributes = NO_ATTRIBUTES;
  elements = 0;
  bindings: Binding | undefined;
  /** May give a namespace for a prefix that is not declared, which is else an error. */
  onUndeclared: ((prefix: string) => string | undefined) | undefined;

  #depth = 0;
  #started = false;
  #defaultNamespace = '';
  #pending: OpenAttribute[] | undefined;
  #attributeCount = 0;
  readonly #prefixes = new Map<string, string>();
  readonly #scanner = new Scanner(this);
  readonly #handler: XmlHandler;
  readonly #limits: XmlLimits;
  /** Published schemas carry a DOCTYPE; a SOAP message must not. No external DTD is ever read. */
  readonly #allowDoctype: boolean;

  constructor(handler: XmlHandler, limits: XmlLimits, allowDoctype = false) {
    this.#handler = handler;
    this.#limits = limits;
    this.#allowDoctype = allowDoctype;
  }

  get line(): number {
    return this.#scanner.line;
  }

  /** Characters read so far, counted from the first "<". */
  get position(): number {
    return this.#scanner.position;
  }

  write(text: string): void {
    this.#scanner.write(this.#started ? text : this.#skipLeadingSpace(text));
  }

  end(): void {
    if (!this.#started) throw new XmlError('The input is empty, where XML was expected');
    this.#scanner.close();
  }

  resolve(prefix: string): string | undefined {
    if (prefix === '') return this.#defaultNamespace;
    return this.#prefixes.get(prefix) ?? (prefix === 'xml' ? XML_NS : undefined);
  }

  declarations(): Declarations | undefined {
    let own: [string, string][] | undefined;
    for (let binding = this.bindings; binding?.depth === this.#depth; binding = binding.previous) {
      (own ??= []).push([binding.prefix, binding.namespace]);
    }
    return own?.reverse();
  }

  comment(text: string): void {
    this.countNode();
    if (this.#depth > 0) this.#handler.comment?.(`<!--${text}-->`);
  }

  instruction(target: string, body: string): void {
    if (target.includes(':')) this.fail(`malformed name ${quote(target)}`);
    this.countNode();
    if (this.#depth > 0) this.#handler.comment?.(`<?${target}${body && ' '}${body}?>`);
  }

  attribute(written: WrittenName, value: string): void {
    if (++this.#attributeCount > this.#limits.attributes) this.#exceed('attributes');
    this.#checkName(written);
    const { prefix, local: name } = written;
    if (prefix === 'xmlns') this.#declare(name, value);
    else if (written.name === 'xmlns') this.#declare('', value);
    else if (this.#pending) this.#pending.push({ name, namespace: '', prefix, value });
    else this.#pending = [{ name, namespace: '', prefix, value }];
  }

  open(written: WrittenName): void {
    if (++this.#depth > this.#limits.depth) this.#exceed('depth');
    if (++this.elements > this.#limits.elements) this.#exceed('elements');
    this.#checkName(written);
    const { prefix } = written;
    this.name = written.local;
    this.prefix = prefix;
    this.namespace = prefix === '' ? this.#defaultNamespace : this.#bound(prefix);
    this.attributes = this.#pending ? this.#resolveAttributes(this.#pending) : NO_ATTRIBUTES;
    this.#attributeCount = 0;
    this.#handler.open(this);
  }

  text(text: string): void {
    if (this.#depth > 0) this.#handler.text(text);
  }

  close(): void {
    this.#handler.close(this);
    while (this.bindings !== undefined && this.bindings.depth === this.#depth) {
      this.#bind(this.bindings.prefix, this.bindings.hidden);
      this.bindings = this.bindings.previous;
    }
    this.#depth--;
  }

  /** Each cuts a text into one more piece, which takes as much memory as an element. */
  countNode(): void {
    if (++this.elements > this.#limits.elements) this.#exceed('elements');
  }

  doctype(text: string): void {
    if (!this.#allowDoctype) throw new XmlError('A DOCTYPE is not allowed', this.line, this.#scanner.column);
    for (const [, name, double, single] of text.matchAll(PLAIN_ENTITY)) {
      this.#scanner.ENTITIES[name!] ??= double ?? single!;
    }
  }

  fail(reason: string): never {
    throw new XmlError(`Malformed XML: ${shorten(reason, 200)}`, this.line, this.#scanner.column);
  }

  #exceed(limit: keyof XmlLimits): never {
    throw new LimitError(limit, this.#limits[limit]);
  }

  /** Templates often put blank lines before the declaration, which XML itself forbids. */
  #skipLeadingSpace(text: string): string {
    let start = 0;
    for (; start < text.length; start++) {
      const code = text.charCodeAt(start);
      if (!isSpace(code) && code !== 0xfeff) break;
      if (code === 0x0a) this.#scanner.line++;
    }
    this.#started = start < text.length;
    return text.slice(start);
  }

  #checkName({ name, valid }: WrittenName): void {
    if (name.length > this.#limits.nameLength) this.#exceed('nameLength');
    if (!valid) this.fail(`malformed name ${quote(name)}`);
  }

  #bound(prefix: string): string {
    return (
      this.resolve(prefix) ?? this.onUndeclared?.(prefix) ?? this.fail(`the prefix ${quote(prefix)} is not declared`)
    );
  }

  #declare(prefix: string, value: string): void {
    if (value.length > this.#limits.nameLength) this.#exceed('nameLength');
    const namespace = knownNamespace(value.trim());
    if (prefix === 'xmlns' || namespace === XMLNS_NS || (prefix === 'xml') !== (namespace === XML_NS)) {
      this.fail(`the prefix ${quote(prefix)} cannot stand for ${quote(namespace)}`);
    }
    if (prefix !== '' && namespace === '') this.fail(`the prefix ${quote(prefix)} cannot be undeclared`);
    const depth = this.#depth + 1;
    const hidden = this.resolve(prefix);
    if (hidden !== undefined) {
      for (let other = this.bindings; other?.depth === depth; other = other.previous) {
        if (other.prefix === prefix) this.fail(`the prefix ${quote(prefix)} is declared twice`);
      }
    }
    this.bindings = { prefix, namespace, depth, hidden, previous: this.bindings };
    this.#bind(prefix, namespace);
  }

  #bind(prefix: string, namespace: string | undefined): void {
    if (prefix === '') this.#defaultNamespace = namespace ?? '';
    else if (namespace === undefined) this.#prefixes.delete(prefix);
    else this.#prefixes.set(prefix, namespace);
  }

  #resolveAttributes(attributes: OpenAttribute[]): XmlAttribute[] {
    this.#pending = undefined;
    const names = attributes.length > 8 ? new Set<string>() : undefined;
    for (let i = 0; i < attributes.length; i++) {
      const attribute = attributes[i]!;
      if (attribute.prefix !== '') attribute.namespace = this.#bound(attribute.prefix);
      if (names && names.size < names.add(attribute.name).size) continue;
      for (let j = 0; j < i; j++) {
        if (attributes[j]!.namespace === attribute.namespace && attributes[j]!.name === attribute.name) {
          this.fail(`duplicate attribute ${formatName(attribute)}`);
        }
      }
    }
    return attributes;
  }
}
