import type { SchemaSet } from '../../schema/compile/schema-set.js';
import type { SourceElement } from '../../schema/compile/source.js';
import { areAlike } from '../../schema/lint/declarations.js';
import type { Warnings } from '../../schema/lint/warnings.js';
import { getOwn } from '../../support/own-keys.js';
import { quote } from '../../support/quote.js';
import { startsWithOutput } from '../binding.js';
import { BINDING_VERSIONS, type Definitions, partNamed, soapChildren } from '../definitions.js';
import { labelOfText } from '../load/locations.js';
import { isPolicyNamespace, policyUris } from '../policy/assertions.js';

/** By element: its children that must differ in name. Operations need not, as they may be overloaded. */
const NAMED_CHILDREN: Record<string, string> = { message: 'part', service: 'port', operation: 'fault' };

/** Finds the doubled names and the dangling references of a WSDL. */
export class WsdlLinter {
  readonly #definitions: Definitions;
  readonly #schema: SchemaSet;
  readonly #warnings: Warnings;

  constructor(definitions: Definitions, schema: SchemaSet, warnings: Warnings) {
    this.#definitions = definitions;
    this.#schema = schema;
    this.#warnings = warnings;
  }

  check(): void {
    for (const root of this.#definitions.roots) {
      const namespace = root.get('targetNamespace')?.trim() ?? '';
      for (const kind of ['message', 'portType', 'binding'] as const) {
        for (const node of root.all(kind)) {
          const first = this.#definitions.find(kind, { name: node.get('name')?.trim() ?? '', namespace });
          if (first && first !== node && (first.file === node.file || !areAlike(first, node)))
            this.#doubled(node, first);
        }
      }
      this.#checkNames(root.all('service'));
      for (const node of root.children) this.#visit(node, root);
      for (const binding of root.all('binding')) this.#checkBinding(binding);
    }
  }

  #doubled(node: SourceElement, first: SourceElement): void {
    this.#warnings.add(node, `the ${node.name} "${node.get('name')}" is declared twice: also at ${first.place}`);
  }

  #checkNames(nodes: readonly SourceElement[]): void {
    const seen = new Map<string, SourceElement>();
    for (const node of nodes) {
      const name = node.get('name')?.trim();
      if (name && seen.has(name)) this.#doubled(node, seen.get(name)!);
      else if (name) seen.set(name, node);
    }
  }

  #visit(node: SourceElement, root: SourceElement): void {
    const { name, namespace } = node;
    if (name === 'types' || name === 'documentation') return;
    const isReference = name === 'PolicyReference' && isPolicyNamespace(namespace);
    for (const uri of isReference ? [node.get('URI')?.trim() ?? ''] : policyUris(node)) {
      if (!this.#definitions.policies.find(uri))
        this.#warnings.add(node, `the policy ${quote(labelOfText(uri))} is not in the contract`);
    }
    if (namespace === root.namespace) {
      this.#checkNames(node.all(getOwn(NAMED_CHILDREN, name) ?? ''));
      if (name === 'part') this.#checkPart(node);
      else if (name === 'port') this.#referred(node, 'binding', 'binding');
      else if (/^(input|output|fault)$/.test(name)) this.#referred(node, 'message', 'message');
    } else if (BINDING_VERSIONS.has(namespace) && /^header(fault)?$/.test(name)) {
      const message = this.#referred(node, 'message', 'message');
      if (message) this.#warnings.attempt(() => partNamed(message, node.require('part'), node));
    }
    for (const child of node.children) this.#visit(child, root);
  }

  #referred(
    node: SourceElement,
    attribute: string,
    kind: 'message' | 'portType' | 'binding',
  ): SourceElement | undefined {
    if (node.get(attribute) === undefined) return undefined;
    return this.#warnings.attempt(() => this.#definitions.referredBy(node, attribute, kind));
  }

  #checkPart(part: SourceElement): void {
    const [element, type] = [part.get('element'), part.get('type')];
    if ((element === undefined) === (type === undefined)) {
      this.#warnings.add(part, '<part> must have either "element" or "type"');
    }
    this.#warnings.attempt(() => {
      if (element !== undefined) return this.#schema.requireElement(part.qname(element), part).type;
      return type === undefined ? undefined : this.#schema.requireType(part.qname(type), part);
    });
  }

  #checkBinding(binding: SourceElement): void {
    const portType = this.#referred(binding, 'type', 'portType');
    if (!portType || soapChildren(binding, 'binding').length === 0) return;
    const bound = new Set(binding.all('operation').map((node) => node.get('name')?.trim()));
    const declared = new Set(portType.all('operation').map((node) => node.get('name')?.trim()));
    for (const node of binding.all('operation')) {
      const name = node.get('name')?.trim();
      if (name && !declared.has(name)) this.#warnings.add(node, `the port type has no operation "${name}"`);
    }
    for (const node of portType.all('operation')) {
      const name = node.get('name')?.trim();
      if (name && !bound.has(name) && !startsWithOutput(node)) {
        this.#warnings.add(binding, `the binding leaves out the operation "${name}", so it cannot be called`);
      }
    }
  }
}
