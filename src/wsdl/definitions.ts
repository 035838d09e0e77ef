import type { SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import { formatName } from '../xml/names.js';
import type { SourceDocument } from './document.js';

export const BINDING_VERSIONS = new Map<string, '1.1' | '1.2'>([
  ['http://schemas.xmlsoap.org/wsdl/soap/', '1.1'],
  ['http://schemas.xmlsoap.org/wsdl/soap12/', '1.2'],
]);

/** The children of a binding's element that belong to SOAP 1.1's or 1.2's extension of WSDL. */
export const soapChildren = (node: SourceElement | undefined, name: string): SourceElement[] =>
  node?.children.filter((child) => child.name === name && BINDING_VERSIONS.has(child.namespace)) ?? [];

type Kind = 'message' | 'portType' | 'binding';

/** The messages, port types and bindings of a set of WSDL documents, by name. */
export class Definitions {
  readonly roots: readonly SourceElement[];
  /** The first import that could not be read. */
  readonly unread: ContractError | undefined;
  readonly #byName = new Map<string, SourceElement>();
  readonly #namespaces = new Map<SourceElement, string>();

  constructor(documents: readonly SourceDocument[]) {
    this.roots = documents.filter(({ kind }) => kind === 'wsdl').map(({ root }) => root);
    this.unread = documents
      .flatMap(({ references }) => references.map(({ target }) => target))
      .find((target) => target instanceof ContractError);
    for (const root of this.roots) {
      const namespace = root.get('targetNamespace')?.trim() ?? '';
      for (const node of root.children) {
        const key = `${node.name} ${node.get('name')?.trim()} ${namespace}`;
        if (!this.#byName.has(key)) this.#byName.set(key, node);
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
    const found = this.#byName.get(`${kind} ${name.name} ${name.namespace}`);
    if (found) return found;
    const error = from.error(`the ${kind} ${formatName(name)} is not declared`);
    const cause = this.unread;
    throw cause ? new ContractError(`${cause.message}; so at ${error.message}`, { cause }, error.summary) : error;
  }
}
