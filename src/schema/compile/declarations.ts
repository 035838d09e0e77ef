import { quote } from '../../support/quote.js';
import { intern, isNcName, type QName } from '../../xml/names.js';
import type { ElementDeclaration, SchemaType } from '../model.js';
import type { SourceElement } from './source.js';

export function declaredName(node: SourceElement): string {
  const name = node.require('name');
  if (!isNcName(name)) throw node.error(`${quote(name)} is not an XML name`);
  return intern(name);
}

export interface ElementTraits {
  node?: SourceElement;
  targetNamespace?: string;
  nillable?: boolean;
  blocked?: readonly string[];
}

/** An element whose type is compiled when first needed, which lets types be recursive and large schemas load fast. */
export class LazyElement implements ElementDeclaration {
  readonly name: string;
  readonly namespace: string;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly blocked: readonly string[];
  readonly default: string | undefined;
  readonly fixed: string | undefined;
  readonly #node: SourceElement | undefined;
  readonly #targetNamespace: string;
  readonly #compile: () => SchemaType;
  #type: SchemaType | undefined;

  constructor(
    name: QName,
    readonly prefix: string,
    compile: () => SchemaType,
    { node, targetNamespace = '', nillable, blocked }: ElementTraits = {},
  ) {
    this.name = name.name;
    this.namespace = name.namespace;
    this.nillable = nillable ?? node?.flag('nillable') ?? false;
    this.abstract = node?.flag('abstract') ?? false;
    this.blocked = blocked ?? [];
    this.default = node?.get('default');
    this.fixed = node?.get('fixed');
    this.#node = node;
    this.#targetNamespace = targetNamespace;
    this.#compile = compile;
  }

  get type(): SchemaType {
    return (this.#type ??= this.#compile());
  }

  /** Its definition and the namespace of its schema, for what only full validation reads. */
  get definition(): { node: SourceElement; namespace: string } | undefined {
    return this.#node && { node: this.#node, namespace: this.#targetNamespace };
  }

  get documentation(): string | undefined {
    return this.#node?.documentation;
  }

  resolve(prefix: string): string | undefined {
    return this.#node?.resolve(prefix);
  }
}
