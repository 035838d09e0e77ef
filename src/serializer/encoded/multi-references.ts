import { ENVELOPE_NS } from '../../core/message/soap.js';
import { XmlElement } from '../../xml/element.js';
import type { TypeNames } from './type-names.js';

/** Keeps the identity of values in SOAP encoding: each is written once, and referred to from then on. */
export class MultiReferences {
  readonly #written = new Map<unknown, Map<object, XmlElement>>();
  readonly #ids = new Map<XmlElement, string>();
  readonly #labelled = new Set<XmlElement>();
  readonly #names: TypeNames;

  constructor(
    /** Whether shared values move to elements of their own, after the call. */
    readonly separate: boolean,
    names: TypeNames,
  ) {
    this.#names = names;
  }

  /** Makes the element a reference if its value was written before, as the same type. */
  refers(element: XmlElement, value: object, type: unknown): boolean {
    let ofType = this.#written.get(type);
    if (!ofType) this.#written.set(type, (ofType = new Map<object, XmlElement>()));
    const first = ofType.get(value);
    if (first) this.#point(element, this.share(first));
    else ofType.set(value, element);
    return first !== undefined;
  }

  share(element: XmlElement): string {
    if (!this.#ids.has(element)) this.#ids.set(element, `id${this.#ids.size}`);
    return this.#ids.get(element)!;
  }

  /** Moves a value apart if it can, and leaves its type on the reference too. */
  shareTyped(element: XmlElement): void {
    if (!this.separate) return;
    this.share(element);
    this.#labelled.add(element);
  }

  /** Gives the shared values their ids, and returns the elements that now stand apart. */
  finish(): XmlElement[] {
    const names = this.#names;
    const { version, encodingVersion } = names;
    return [...this.#ids].flatMap(([element, id]) => {
      if (!this.separate) {
        names.set(element, 'id', encodingVersion === '1.1' ? '' : names.encoding, id);
        return [];
      }
      const stays = ({ name, namespace }: { name: string; namespace: string }): boolean =>
        namespace === ENVELOPE_NS[version] || (name === 'position' && namespace === names.encoding);
      const { children, namespaces, attributes } = element;
      const apart = new XmlElement({
        name: 'multiRef',
        children,
        namespaces,
        attributes: attributes.filter((item) => !stays(item)),
      });
      names.set(apart, 'id', '', id);
      names.set(apart, 'root', names.encoding, '0');
      names.setUsualStyle(apart);
      element.children = [];
      const typed = this.#labelled.has(element);
      element.attributes = attributes.filter((item) => stays(item) || (typed && item.namespace === names.instance));
      this.#point(element, id);
      return [apart];
    });
  }

  #point(element: XmlElement, id: string): void {
    if (this.#names.encodingVersion === '1.1') this.#names.set(element, 'href', '', `#${id}`);
    else this.#names.set(element, 'ref', this.#names.encoding, id);
  }
}
