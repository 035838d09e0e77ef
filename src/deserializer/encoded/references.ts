import { ValidationError } from '../../schema/errors.js';
import type { SchemaType } from '../../schema/model.js';
import { quote } from '../../support/quote.js';
import type { XmlElement } from '../../xml/element.js';
import type { QName } from '../../xml/names.js';
import { idOf, referenceOf } from './encoding-attributes.js';
import { DUPLICATE_ID, MISSING_ID, withFault } from './faults.js';
import { isLeaf, type Node, problem, typeNameOf } from './graph-nodes.js';

/** What is known of an element that may be reached many times, so that no later visit depends on its size. */
interface Shared {
  readonly typeName: QName | undefined;
  readonly textLength: number;
  readonly leaf: boolean;
  readonly values: Map<SchemaType, unknown>;
}

/** The elements that hold the key and the value of a map's item. */
export interface Pair {
  readonly key: XmlElement;
  readonly value: XmlElement | undefined;
}

/** Finds the elements that encoded references point to, and remembers what they hold. */
export class References {
  /** `null` for an id that stands twice, which is an error only if something refers to it. */
  #byId: Map<string, XmlElement | null> | undefined;
  #duplicate: XmlElement | undefined;
  /** The end of the chain that starts at an element, or each reference into it would walk all of it. */
  readonly #ends = new Map<XmlElement, XmlElement>();
  readonly #known = new Map<XmlElement, Shared>();
  readonly #pairs = new Map<XmlElement, Pair>();
  readonly #roots: readonly XmlElement[];
  /** Whether `href` and `id` are references. */
  readonly #encoded: boolean;

  constructor(roots: readonly XmlElement[], encoded: boolean) {
    this.#roots = roots;
    this.#encoded = encoded;
  }

  /** The element that holds this one's value, which may be itself. */
  target(start: XmlElement): XmlElement {
    let id = this.#encoded && !this.#known.has(start) ? referenceOf(start) : undefined;
    if (id === undefined) return start;
    const chain = new Set<XmlElement>();
    let element = start;
    while (id !== undefined) {
      const next = this.#index().get(id);
      if (!next || chain.has(next)) {
        const got = next ? 'only references to itself' : next === null ? 'two' : 'none';
        const error = new ValidationError(
          start.name,
          `expected one element with the id ${quote(id)}, got ${got}`,
          start.line,
        );
        throw next ? error : withFault(error, next === null ? DUPLICATE_ID : MISSING_ID);
      }
      chain.add(next);
      const end = this.#ends.get(next);
      element = end ?? next;
      id = end ? undefined : referenceOf(next);
    }
    for (const link of chain) this.#ends.set(link, element);
    return element;
  }

  /** `undefined` for an element that only its parent leads to. */
  shared(element: XmlElement): Shared | undefined {
    if (!this.#encoded) return undefined;
    return this.#known.get(element) ?? (idOf(element) === undefined ? undefined : this.#share(element));
  }

  /** Many maps may refer to one item, whose key and value are then shared though they have no id. */
  pair(item: Node): Pair {
    const { element } = item;
    const known = this.#pairs.get(element);
    if (known) return known;
    const [[key], [value]] = [element.elements('key'), element.elements('value')];
    if (!key) throw problem(item, 'expected <key>, got none');
    const pair = { key: this.target(key), value: value && this.target(value) };
    if (!this.shared(element)) return pair;
    for (const part of [pair.key, pair.value]) if (part && !this.#known.has(part)) this.#share(part);
    this.#pairs.set(element, pair);
    return pair;
  }

  /** Refuses an id that stands twice, even if nothing refers to it. */
  requireUniqueIds(): void {
    this.#index();
    if (!this.#duplicate) return;
    const { name, line } = this.#duplicate;
    const reason = `expected one element with the id ${quote(idOf(this.#duplicate))}, got two`;
    throw withFault(new ValidationError(name, reason, line), DUPLICATE_ID);
  }

  /** Drops the values, some of which an error has left half filled. */
  forget(): void {
    this.#known.clear();
    this.#pairs.clear();
  }

  #share(element: XmlElement): Shared {
    const [typeName, textLength, leaf] = [typeNameOf(element), element.text.length, isLeaf(element)];
    const shared: Shared = { typeName, textLength, leaf, values: new Map() };
    this.#known.set(element, shared);
    return shared;
  }

  #index(): Map<string, XmlElement | null> {
    if (this.#byId) return this.#byId;
    const byId = (this.#byId = new Map<string, XmlElement | null>());
    const pending = [...this.#roots];
    for (let element = pending.pop(); element; element = pending.pop()) {
      const id = idOf(element);
      if (id !== undefined && byId.has(id)) this.#duplicate ??= element;
      if (id !== undefined) byId.set(id, byId.has(id) ? null : element);
      for (const child of element.children) if (typeof child !== 'string') pending.push(child);
    }
    return byId;
  }
}
