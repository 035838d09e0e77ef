import type { XmlAttribute } from '../../../public.js';
import { isBlank } from '../../../xml/characters.js';
import type { StartTag } from '../../../xml/events.js';
import type { Binding } from '../../../xml/parse/parser.js';

/** A processing instruction. */
export class Instruction {
  constructor(readonly canonical: string) {}
}

/** An element with every prefix as it was written, and its place in the document's text. */
export class Element {
  readonly name: string;
  readonly namespace: string;
  readonly prefix: string;
  readonly attributes: readonly XmlAttribute[];
  children: (Element | Instruction | string)[] = [];
  /** The offset just after its end tag. It is not known where only the head of a document was read. */
  end = 0;

  constructor(
    tag: StartTag,
    /** The namespace declarations in scope, the innermost first. */
    readonly bindings: Binding | undefined,
    readonly parent: Element | undefined,
    /** The offset just after its start tag. */
    readonly contentStart: number,
  ) {
    this.name = tag.name;
    this.namespace = tag.namespace;
    this.prefix = tag.prefix;
    this.attributes = tag.attributes;
  }

  /** As `{namespace}name`. */
  get expandedName(): string {
    return `{${this.namespace}}${this.name}`;
  }

  get tagName(): string {
    return this.prefix ? `${this.prefix}:${this.name}` : this.name;
  }

  get text(): string {
    return this.children.filter((child) => typeof child === 'string').join('');
  }

  /** The one element that it holds, if it holds nothing else but white space. */
  get onlyChild(): Element | undefined {
    const [first, second] = this.children.filter((child) => typeof child !== 'string' || !isBlank(child));
    return first instanceof Element && second === undefined ? first : undefined;
  }

  is(name: string, namespace: string): boolean {
    return this.name === name && this.namespace === namespace;
  }

  elements(name?: string, namespace?: string): Element[] {
    return this.children.filter(
      (child): child is Element =>
        child instanceof Element && child.is(name ?? child.name, namespace ?? child.namespace),
    );
  }

  /** Itself and all the elements within it that pass the test, in document order. */
  findAll(test: (element: Element) => boolean, found: Element[] = []): Element[] {
    if (test(this)) found.push(this);
    for (const child of this.children) if (child instanceof Element) child.findAll(test, found);
    return found;
  }

  attribute(name: string, namespace = ''): string | undefined {
    return this.attributes.find((attribute) => attribute.name === name && attribute.namespace === namespace)?.value;
  }

  resolve(prefix: string): string | undefined {
    let { bindings } = this;
    while (bindings && bindings.prefix !== prefix) bindings = bindings.previous;
    return bindings?.namespace;
  }

  /** The namespaces by prefix: all that are in scope, or only those declared below an ancestor. */
  namespaces(below?: Element): Map<string, string> {
    const found = new Map<string, string>();
    for (let binding = this.bindings; binding && binding !== below?.bindings; binding = binding.previous) {
      if (!found.has(binding.prefix)) found.set(binding.prefix, binding.namespace);
    }
    return found;
  }

  /** The attributes such as `xml:lang` that hold for it: its own, and those of its ancestors. */
  xmlAttributes(): XmlAttribute[] {
    const own = this.attributes.filter(({ prefix }) => prefix === 'xml');
    const inherited = this.parent?.xmlAttributes() ?? [];
    const names = new Set(own.map(({ name }) => name));
    return [...own, ...inherited.filter(({ name }) => !names.has(name))];
  }

  isWithin(elements: ReadonlySet<Element>): boolean {
    return elements.has(this) || this.parent?.isWithin(elements) === true;
  }
}
