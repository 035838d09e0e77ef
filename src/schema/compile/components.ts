import { XML_LIMITS } from '../../xml/limits.js';
import type { QName } from '../../xml/names.js';
import { ContractError } from '../errors.js';
import { SCHEMA_NAMESPACES } from '../simple/built-in-types.js';
import { builtInSchema } from './built-in-schemas.js';
import { parseSource, type SourceElement } from './source.js';

export type ComponentKind = 'element' | 'attribute' | 'type' | 'group' | 'attributeGroup';

/** A piece of a schema, with what it takes from the document that it stands in. */
export interface Component {
  readonly node: SourceElement;
  readonly root: SourceElement;
  /** For a chameleon include, that of the schema which includes it. */
  readonly namespace: string;
  /** Inside a `<redefine>`: the definition that its own name still refers to. */
  readonly redefines?: { readonly kind: ComponentKind; readonly original: Component };
}

/** What an `<import>`, `<include>` or `<redefine>` leads to: a schema, or why there is none. */
export type SchemaLinks = ReadonlyMap<SourceElement, SourceElement | ContractError>;

const KINDS = new Map<string, ComponentKind>([
  ['element', 'element'],
  ['attribute', 'attribute'],
  ['complexType', 'type'],
  ['simpleType', 'type'],
  ['group', 'group'],
  ['attributeGroup', 'attributeGroup'],
]);

/** What a child of a schema defines. An element of another namespace defines nothing, whatever its name. */
export const kindOf = (node: SourceElement, root: SourceElement): ComponentKind | undefined =>
  node.namespace === root.namespace || SCHEMA_NAMESPACES.includes(node.namespace) ? KINDS.get(node.name) : undefined;

type Table = Record<ComponentKind, Map<string, Component>>;

/** The global definitions of a set of schemas, by name. Nothing is compiled here. */
export class Components {
  readonly byNamespace = new Map<string, Table>();
  readonly #added = new Map<SourceElement, Set<string>>();
  readonly #unread = new Map<string, ContractError>();
  readonly #builtIn = new Map<string, Components>();
  readonly #links: SchemaLinks;

  constructor(roots: readonly SourceElement[], links: SchemaLinks = new Map()) {
    this.#links = links;
    for (const root of roots) this.#add(root, '');
  }

  find(kind: ComponentKind, name: QName): Component | undefined {
    return this.byNamespace.get(name.namespace)?.[kind].get(name.name) ?? this.#findBuiltIn(kind, name);
  }

  *all(kind: ComponentKind): Generator<Component> {
    for (const table of this.byNamespace.values()) yield* table[kind].values();
  }

  /** Each schema, once for each namespace that it is read into. */
  *schemas(): Generator<Component> {
    for (const [root, namespaces] of this.#added)
      for (const namespace of namespaces) yield { node: root, root, namespace };
  }

  /** The error for a reference that leads nowhere, with the failed import that explains it, if one does. */
  missing(kind: ComponentKind | 'key', name: QName, at: SourceElement): ContractError {
    return at.missing(kind, name, this.#unread.get(name.namespace));
  }

  #findBuiltIn(kind: ComponentKind, { name, namespace }: QName): Component | undefined {
    if (!this.#builtIn.has(namespace)) {
      const text = builtInSchema(namespace);
      if (!text) return undefined;
      this.#builtIn.set(namespace, new Components([parseSource(text, namespace, XML_LIMITS)]));
    }
    return this.#builtIn.get(namespace)?.byNamespace.get(namespace)?.[kind].get(name);
  }

  #add(root: SourceElement, includer: string): void {
    const namespace = root.get('targetNamespace')?.trim() || includer;
    const done = this.#added.get(root) ?? new Set();
    if (done.has(namespace)) return;
    this.#added.set(root, done.add(namespace));
    const table = this.byNamespace.get(namespace) ?? newTable();
    this.byNamespace.set(namespace, table);

    for (const node of root.children) {
      const kind = kindOf(node, root);
      const name = node.get('name')?.trim();
      if (kind && name && !table[kind].has(name)) table[kind].set(name, { node, root, namespace });
      const link = kind ? undefined : this.#links.get(node);
      if (!link) continue;
      const imported = node.name === 'import';
      if (link instanceof ContractError) this.#unread.set(imported ? (node.get('namespace') ?? '') : namespace, link);
      else this.#add(link, imported ? '' : namespace);
      for (const child of node.name === 'redefine' ? node.children : [])
        redefine(table, { node: child, root, namespace });
    }
  }
}

function redefine(table: Table, component: Component): void {
  const kind = KINDS.get(component.node.name);
  const name = component.node.get('name') ?? '';
  const original = kind && table[kind].get(name);
  if (original) table[kind].set(name, { ...component, redefines: { kind, original } });
}

const newTable = (): Table => ({
  element: new Map(),
  attribute: new Map(),
  type: new Map(),
  group: new Map(),
  attributeGroup: new Map(),
});
