import type { PrefixResolver, QName } from './names.js';

/** An attribute. Namespace declarations are not attributes. */
export interface XmlAttribute extends QName {
  readonly prefix: string;
  readonly value: string;
}

export type Declarations = readonly (readonly [prefix: string, namespace: string])[];

/** The element that has just opened. It is reused for the next, so a handler copies what it keeps. */
export interface StartTag extends QName, PrefixResolver {
  readonly prefix: string;
  readonly attributes: readonly XmlAttribute[];
  readonly line: number;
  /** The namespaces that it declares itself, by prefix and in their order. */
  declarations?(): Declarations | undefined;
}

export interface XmlHandler {
  open(tag: StartTag): void;
  text(text: string): void;
  /** A comment or a processing instruction, as its markup. */
  comment?(markup: string): void;
  /** `scope` still holds the prefixes of the element that closes. */
  close(scope: PrefixResolver): void;
}

export const NO_ATTRIBUTES: readonly XmlAttribute[] = [];

export function attributeOf(
  element: { readonly attributes: readonly XmlAttribute[] },
  name: string,
  namespace = '',
): string | undefined {
  for (const attribute of element.attributes) {
    if (attribute.name === name && attribute.namespace === namespace) return attribute.value;
  }
  return undefined;
}
