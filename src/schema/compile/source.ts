import { basename } from 'node:path';
import { quote } from '../../support/quote.js';
import { requireWellFormed } from '../../xml/characters.js';
import type { XmlAttribute } from '../../xml/events.js';
import type { XmlLimits } from '../../xml/limits.js';
import { formatName, type QName, resolveName } from '../../xml/names.js';
import { ContractError } from '../errors.js';
import { parseTable } from '../source/parsed-table.js';
import { skimTable } from '../source/skimmed-table.js';
import { type ElementTable, namespaceIn } from '../source/table.js';

/** An element of a WSDL or a schema, which knows where it stands. It is made when its parent is first looked into. */
export class SourceElement {
  readonly name: string;
  readonly namespace: string;
  readonly #table: ElementTable;
  readonly #index: number;
  #children: SourceElement[] | undefined;

  constructor(
    table: ElementTable,
    index: number,
    readonly file: string,
  ) {
    const { name, namespace } = table.nameOf(index);
    this.name = name;
    this.namespace = namespace;
    this.#table = table;
    this.#index = index;
  }

  get line(): number {
    return this.#table.lineOf(this.#index);
  }

  /** Where its start tag ends, counted from the document's first "<". */
  get tagEnd(): number {
    return this.#table.tagEndOf(this.#index);
  }

  get attributes(): readonly XmlAttribute[] {
    return this.#table.attributesOf(this.#index);
  }

  get children(): readonly SourceElement[] {
    if (this.#children) return this.#children;
    const table = this.#table;
    const end = table.after(this.#index);
    this.#children = [];
    for (let index = this.#index + 1; index < end; index = table.after(index)) {
      this.#children.push(new SourceElement(table, index, this.file));
    }
    return this.#children;
  }

  get place(): string {
    return `${this.file}:${this.line}`;
  }

  get documentation(): string | undefined {
    const holder = this.child('annotation') ?? this;
    const texts = holder.all('documentation').map((node) =>
      this.#table
        .textOf(node.#index)
        .trim()
        .replace(/^[ \t]+|[ \t]{1,80}$/gm, ''),
    );
    return texts.filter(Boolean).join('\n\n') || undefined;
  }

  get(attribute: string, namespace = ''): string | undefined {
    if (namespace === '') return this.#table.attributeOf(this.#index, attribute);
    return this.attributes.find((other) => other.name === attribute && other.namespace === namespace)?.value;
  }

  require(attribute: string): string {
    const value = this.get(attribute);
    if (value === undefined) throw this.error(`<${this.name}> has no "${attribute}" attribute`);
    return value.trim();
  }

  flag(attribute: string): boolean {
    const value = this.get(attribute)?.trim();
    return value === 'true' || value === '1';
  }

  child(name: string, namespace = this.namespace): SourceElement | undefined {
    return this.children.find((child) => child.name === name && child.namespace === namespace);
  }

  /** The first child of such a name, only to be read: it is not kept, so it is another object than in `children`. */
  peek(fits: (name: QName) => boolean): SourceElement | undefined {
    const table = this.#table;
    const end = table.after(this.#index);
    for (let index = this.#index + 1; index < end; index = table.after(index)) {
      if (fits(table.nameOf(index))) return new SourceElement(table, index, this.file);
    }
    return undefined;
  }

  all(name: string, namespace = this.namespace): SourceElement[] {
    return this.children.filter((child) => child.name === name && child.namespace === namespace);
  }

  resolve(prefix: string): string | undefined {
    return namespaceIn(this.#table.scopeOf(this.#index), prefix);
  }

  qname(text: string): QName {
    const name = resolveName(text, this);
    if (!name) throw this.error(`${quote(text)} is not a name with a declared prefix`);
    return name;
  }

  error(reason: string): ContractError {
    const error = new ContractError(`${this.place}: ${reason}`, undefined, `${basename(this.place)}: ${reason}`);
    origins.set(error, { node: this, reason });
    return error;
  }

  /** The error for a reference that leads nowhere. A document that could not be read may be the cause. */
  missing(kind: string, name: QName, cause: ContractError | undefined): ContractError {
    const hint = httpsHint(name.namespace);
    const error = this.error(`the ${kind} ${formatName(name)} is not declared${hint && `: ${hint}`}`);
    origins.get(error)!.dangling = true;
    return cause ? new ContractError(`${cause.message}; so at ${error.message}`, { cause }, error.summary) : error;
  }
}

interface Origin {
  readonly node: SourceElement;
  readonly reason: string;
  /** Whether it is a reference that leads nowhere. */
  dangling?: boolean;
}

const origins = new WeakMap<ContractError, Origin>();

/** The element that an error is about. An error that follows from another has none. */
export const originOf = (error: ContractError): Origin | undefined => origins.get(error);

/** For the namespace of a standard that was changed to https along with a site's links: what to write instead. */
export const httpsHint = (namespace: string): string =>
  /^https:\/\/(schemas\.xmlsoap\.org|www\.w3\.org)\//.test(namespace)
    ? `in the namespace ${namespace}, "https:" must be "http:", as a namespace is a name and not an address`
    : '';

/** Throws `XmlError` or `LimitError`. */
export function parseSource(text: string, file: string, limits: XmlLimits): SourceElement {
  return new SourceElement(skimTable(requireWellFormed(text), limits) ?? parseTable(text, limits), 0, file);
}
