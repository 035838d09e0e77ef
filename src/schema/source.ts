import { basename } from 'node:path';
import { attributeOf, type StartTag, type XmlAttribute, type XmlHandler } from '../xml/events.js';
import type { XmlLimits } from '../xml/limits.js';
import { type QName, resolveName, XML_NS } from '../xml/names.js';
import { type Binding, XmlParser } from '../xml/parser.js';
import { quote } from '../xml/text.js';
import { requireWellFormed } from '../xml/tree-builder.js';
import { ContractError } from './errors.js';

const NO_CHILDREN: SourceElement[] = [];

/** An element of a WSDL or a schema, which knows where it stands. */
export class SourceElement {
  readonly name: string;
  readonly namespace: string;
  readonly attributes: readonly XmlAttribute[];
  readonly line: number;
  /** Where its start tag ends, counted from the document's first "<". */
  readonly tagEnd: number;
  children = NO_CHILDREN;
  /** Kept for documentation only. */
  text = '';
  private readonly bindings: Binding | undefined;

  constructor(
    parser: XmlParser,
    readonly file: string,
  ) {
    this.name = parser.name;
    this.namespace = parser.namespace;
    this.attributes = parser.attributes;
    this.line = parser.line;
    this.tagEnd = parser.position;
    this.bindings = parser.bindings;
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
    return attributeOf(this, attribute, namespace);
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
    for (let binding = this.bindings; binding; binding = binding.previous) {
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
    return new ContractError(`${this.place}: ${reason}`, undefined, `${basename(this.place)}: ${reason}`);
  }
}

export function parseSource(text: string, file: string, limits: XmlLimits): SourceElement {
  const stack: SourceElement[] = [];
  let root: SourceElement | undefined;
  let documentation: SourceElement | undefined;
  const handler: XmlHandler = {
    open(tag: StartTag) {
      const element = new SourceElement(parser, file);
      const parent = stack[stack.length - 1];
      if (!parent) root = element;
      else if (parent.children === NO_CHILDREN) parent.children = [element];
      else parent.children.push(element);
      if (tag.name === 'documentation') documentation ??= element;
      stack.push(element);
    },
    text(content) {
      if (documentation) documentation.text += content;
    },
    close() {
      if (stack.pop() === documentation) documentation = undefined;
    },
  };
  const parser: XmlParser = new XmlParser(handler, limits, true);
  parser.write(requireWellFormed(text));
  parser.end();
  return root!;
}
