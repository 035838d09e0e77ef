import { basename } from 'node:path';
import { quote } from '../../support/quote.js';
import type { XmlAttribute, XmlHandler } from '../../xml/events.js';
import type { XmlLimits } from '../../xml/limits.js';
import { formatName, type QName, resolveName, XML_NS } from '../../xml/names.js';
import { type Binding, XmlParser } from '../../xml/parse/parser.js';
import { requireWellFormed } from '../../xml/parse/tree-builder.js';
import { ContractError } from '../errors.js';

/**
 * A document's elements in document order, as one flat list. Most of a large contract is never looked at, and an object
 * for each element would keep the garbage collector busy for longer than the parser.
 */
type Cells = unknown[];

/** An element's cells, counted from its first. Four follow for each attribute, and then those of its children. */
const [NAME, NAMESPACE, LINE, TAG_END, BINDINGS, TEXT, CHILDREN_AT, END_AT, ATTRIBUTES] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/** An element of a WSDL or a schema, which knows where it stands. */
export class SourceElement {
  readonly name: string;
  readonly namespace: string;
  #made: SourceElement[] | undefined = undefined;
  readonly #cells: Cells;
  readonly #at: number;

  constructor(
    cells: Cells,
    at: number,
    readonly file: string,
  ) {
    this.#cells = cells;
    this.#at = at;
    this.name = cells[at + NAME] as string;
    this.namespace = cells[at + NAMESPACE] as string;
  }

  get line(): number {
    return this.#cells[this.#at + LINE] as number;
  }

  /** Where its start tag ends, counted from the document's first "<". */
  get tagEnd(): number {
    return this.#cells[this.#at + TAG_END] as number;
  }

  /** Kept for documentation only. */
  get text(): string {
    return this.#cells[this.#at + TEXT] as string;
  }

  get attributes(): XmlAttribute[] {
    const attributes: XmlAttribute[] = [];
    for (let at = this.#at + ATTRIBUTES; at < this.#childrenAt; at += 4) {
      const [name, namespace, prefix, value] = this.#cells.slice(at, at + 4) as [string, string, string, string];
      attributes.push({ name, namespace, prefix, value });
    }
    return attributes;
  }

  get children(): readonly SourceElement[] {
    if (this.#made) return this.#made;
    const { file } = this;
    const cells = this.#cells;
    const end = cells[this.#at + END_AT] as number;
    this.#made = [];
    for (let at = this.#childrenAt; at < end; at = cells[at + END_AT] as number) {
      this.#made.push(new SourceElement(cells, at, file));
    }
    return this.#made;
  }

  get #childrenAt(): number {
    return this.#cells[this.#at + CHILDREN_AT] as number;
  }

  get place(): string {
    return `${this.file}:${this.line}`;
  }

  get documentation(): string | undefined {
    const holder = this.child('annotation') ?? this;
    const texts = holder.all('documentation').map((node) => node.text.trim().replace(/^[ \t]+|[ \t]{1,80}$/gm, ''));
    return texts.filter(Boolean).join('\n\n') || undefined;
  }

  get(attribute: string, namespace = ''): string | undefined {
    const cells = this.#cells;
    const childrenAt = this.#childrenAt;
    for (let at = this.#at + ATTRIBUTES; at < childrenAt; at += 4) {
      if (cells[at] === attribute && cells[at + 1] === namespace) return cells[at + 3] as string;
    }
    return undefined;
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

  all(name: string, namespace = this.namespace): SourceElement[] {
    return this.children.filter((child) => child.name === name && child.namespace === namespace);
  }

  resolve(prefix: string): string | undefined {
    for (let binding = this.#cells[this.#at + BINDINGS] as Binding | undefined; binding; binding = binding.previous) {
      if (binding.prefix === prefix) return binding.namespace;
    }
    return prefix === 'xml' ? XML_NS : undefined;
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

const HTML_BLOCK = /^(br|p|div|li|tr|h[1-6])$/i;

export function parseSource(text: string, file: string, limits: XmlLimits): SourceElement {
  const cells: Cells = [];
  const open: number[] = [];
  let documentation = -1;
  const breakLine = (name: string): void => {
    const text = cells[documentation + TEXT] as string;
    if (HTML_BLOCK.test(name) && !text.endsWith('\n')) cells[documentation + TEXT] = `${text}\n`;
  };
  const handler: XmlHandler = {
    open({ name, namespace, attributes, line }) {
      const at = cells.length;
      const childrenAt = at + ATTRIBUTES + 4 * attributes.length;
      cells.push(name, namespace, line, parser.position, parser.bindings, '', childrenAt, 0);
      for (let i = 0; i < attributes.length; i++) {
        const attribute = attributes[i]!;
        cells.push(attribute.name, attribute.namespace, attribute.prefix, attribute.value);
      }
      if (documentation >= 0) breakLine(name);
      else if (name === 'documentation') documentation = at;
      open.push(at);
    },
    text(content) {
      if (documentation >= 0) cells[documentation + TEXT] += content;
    },
    close() {
      const at = open.pop()!;
      cells[at + END_AT] = cells.length;
      if (at === documentation) documentation = -1;
      else if (documentation >= 0) breakLine(cells[at + NAME] as string);
    },
  };
  const parser: XmlParser = new XmlParser(handler, limits, true);
  parser.write(requireWellFormed(text));
  parser.end();
  return new SourceElement(cells, 0, file);
}
