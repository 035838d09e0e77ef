import { WSDL_NS } from '../schema/compile/built-in-schemas.js';
import type { SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import { getOwn } from '../support/own-keys.js';
import type { QName } from '../xml/names.js';
import type { SourceDocument } from './load/document.js';
import { Policies } from './policy/assertions.js';

export const BINDING_VERSIONS = new Map<string, '1.1' | '1.2'>([
  ['http://schemas.xmlsoap.org/wsdl/soap/', '1.1'],
  ['http://schemas.xmlsoap.org/wsdl/soap12/', '1.2'],
]);

/** The children of a binding's element that belong to SOAP 1.1's or 1.2's extension of WSDL. */
export const soapChildren = (node: SourceElement | undefined, name: string): SourceElement[] =>
  node?.children.filter((child) => child.name === name && BINDING_VERSIONS.has(child.namespace)) ?? [];

export const MIME_NS = 'http://schemas.xmlsoap.org/wsdl/mime/';

type Kind = 'message' | 'portType' | 'binding';

/** The messages, port types and bindings of a set of WSDL documents, by name. */
export class Definitions {
  readonly roots: readonly SourceElement[];
  /** The first import that could not be read. */
  readonly unread: ContractError | undefined;
  readonly policies: Policies;
  readonly #byNamespace = new Map<string, Record<Kind, Map<string, SourceElement>>>();
  readonly #namespaces = new Map<SourceElement, string>();

  constructor(documents: readonly SourceDocument[]) {
    this.roots = documents.filter(({ kind }) => kind === 'wsdl').map(({ root }) => root);
    this.policies = new Policies(this.roots);
    this.unread = documents
      .flatMap(({ references }) => references.map(({ target }) => target))
      .find((target) => target instanceof ContractError);
    for (const root of this.roots) {
      const namespace = root.get('targetNamespace')?.trim() ?? '';
      const table = this.#byNamespace.get(namespace) ?? { message: new Map(), portType: new Map(), binding: new Map() };
      this.#byNamespace.set(namespace, table);
      for (const node of root.children) {
        // An extension may have any name, even "portType".
        if (node.namespace !== root.namespace && node.namespace !== WSDL_NS) continue;
        const named = getOwn(table, node.name);
        const name = named && node.get('name')?.trim();
        if (name !== undefined && !named!.has(name)) named!.set(name, node);
        if (node.name === 'portType') this.#namespaces.set(node, namespace);
      }
    }
  }

  namespaceOf(portType: SourceElement): string {
    return this.#namespaces.get(portType)!;
  }

  /** The definition that an attribute of `from` names. */
  referredBy(from: SourceElement, attribute: string, kind: Kind): SourceElement {
    const name = from.qname(from.require(attribute));
    const found = this.find(kind, name);
    if (!found) throw from.missing(kind, name, this.unread);
    return found;
  }

  find(kind: Kind, { name, namespace }: QName): SourceElement | undefined {
    return this.#byNamespace.get(namespace)?.[kind].get(name);
  }
}

export function partNamed(message: SourceElement, name: string, at: SourceElement): SourceElement {
  const part = message.all('part').find((candidate) => candidate.get('name')?.trim() === name);
  if (!part) throw at.error(`the message "${message.get('name')}" has no part "${name}"`);
  return part;
}
