import type { XmlAttribute } from '../../xml/events.js';
import { type QName, XML_NS } from '../../xml/names.js';

/** The namespace declarations in force at an element, as a chain that leads to the ones before. */
export interface Scope {
  readonly prefix: string;
  readonly namespace: string;
  readonly previous: Scope | undefined;
}

/** A document's elements, each known by its position in document order. */
export interface ElementTable {
  nameOf(element: number): QName;
  attributesOf(element: number): readonly XmlAttribute[];
  /** The value of an attribute in no namespace. */
  attributeOf(element: number, name: string): string | undefined;
  scopeOf(element: number): Scope | undefined;
  /** The position of the first element that is not inside this one. */
  after(element: number): number;
  /** The line on which its start tag ends. */
  lineOf(element: number): number;
  /** Where its start tag ends, counted from the document's first "<". */
  tagEndOf(element: number): number;
  /** All the text in a `documentation` element. */
  textOf(element: number): string;
}

export function namespaceIn(scope: Scope | undefined, prefix: string): string | undefined {
  for (let binding = scope; binding; binding = binding.previous)
    if (binding.prefix === prefix) return binding.namespace;
  return prefix === 'xml' ? XML_NS : undefined;
}

/** What a tag adds to documentation: HTML's blocks begin and end a line. */
export const breakAt = (name: string, before: string): string =>
  /^(br|p|div|li|tr|h[1-6])$/i.test(name) && !before.endsWith('\n') ? '\n' : '';
