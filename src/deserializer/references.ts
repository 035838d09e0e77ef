import { ValidationError } from '../schema/errors.js';
import type { XmlElement } from '../xml/element.js';
import { quote } from '../xml/text.js';
import { idOf, referenceOf } from './encoding-attributes.js';

/** Finds the elements that encoded references point to. */
export class References {
  /** `null` for an id that stands twice, which is an error only if something refers to it. */
  private byId: Map<string, XmlElement | null> | undefined;
  private readonly resolved = new Map<XmlElement, XmlElement>();

  constructor(private readonly roots: readonly XmlElement[]) {}

  /** The element that holds this one's value, which may be itself. */
  target(start: XmlElement): XmlElement {
    let id = referenceOf(start);
    if (id === undefined) return start;
    const chain = new Set<XmlElement>();
    let element = start;
    for (; id !== undefined; id = referenceOf(element)) {
      const next = this.resolved.get(element) ?? this.index().get(id);
      if (!next || chain.has(next)) {
        const got = next ? 'only references to itself' : next === null ? 'two' : 'none';
        throw new ValidationError(start.name, `expected one element with the id ${quote(id)}, got ${got}`, start.line);
      }
      chain.add(element);
      element = next;
    }
    // Remembered, or many references into one long chain would each walk all of it.
    if (chain.size > 1) for (const link of chain) this.resolved.set(link, element);
    return element;
  }

  private index(): Map<string, XmlElement | null> {
    if (this.byId) return this.byId;
    const byId = (this.byId = new Map<string, XmlElement | null>());
    const pending = [...this.roots];
    for (let element = pending.pop(); element; element = pending.pop()) {
      const id = idOf(element);
      if (id !== undefined) byId.set(id, byId.has(id) ? null : element);
      for (const child of element.children) if (typeof child !== 'string') pending.push(child);
    }
    return byId;
  }
}
