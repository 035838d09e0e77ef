import type { QName } from '../xml/names.js';

/** A simple or a complex type; `kind` tells which. */
export type SchemaType = SimpleType | ComplexType;

/** What elements and attributes have in common. */
export interface Declaration extends QName {
  /** The prefix that its namespace is written with. */
  readonly prefix: string;
  readonly default: string | undefined;
  readonly fixed: string | undefined;
  readonly documentation: string | undefined;
  /** The namespace of a prefix in `default` or `fixed`. */
  resolve(prefix: string): string | undefined;
}

/** An element of a schema. */
export interface ElementDeclaration extends Declaration {
  /** Compiled when first read; throws `ContractError` if the schema is defective here. */
  readonly type: SchemaType;
  readonly nillable: boolean;
  readonly abstract: boolean;
  /** Which of `extension`, `restriction` and `substitution` may not stand in for it. */
  readonly blocked: readonly string[];
}

/** An attribute of a complex type. */
export interface AttributeDeclaration extends Declaration {
  readonly type: SimpleType;
  readonly required: boolean;
}

/** What `any` or `anyAttribute` lets in. */
export interface Wildcard {
  /** The namespaces allowed or, if `except`, the ones refused. */
  readonly namespaces: readonly string[];
  readonly except: boolean;
  readonly processContents: 'strict' | 'lax' | 'skip';
}

/** A part of a content model. A substitution group appears as a choice of its members. */
export type Particle = { readonly min: number; readonly max: number } & (
  | { readonly kind: 'element'; readonly element: ElementDeclaration; readonly key?: string }
  | { readonly kind: 'any'; readonly wildcard: Wildcard }
  | { readonly kind: 'sequence' | 'choice' | 'all'; readonly particles: readonly Particle[] }
);

/** A complex type of a schema, with all that it inherits. */
export interface ComplexType {
  readonly kind: 'complex';
  /** None for an anonymous type. */
  readonly name?: QName | undefined;
  readonly base?: SchemaType | undefined;
  readonly derivation?: 'extension' | 'restriction' | undefined;
  readonly abstract?: boolean;
  readonly blocked?: readonly string[];
  readonly mixed?: boolean;
  readonly particle?: Particle | undefined;
  /** The type of `$value`. */
  readonly simpleContent?: SimpleType | undefined;
  readonly attributes: readonly AttributeDeclaration[];
  readonly anyAttribute?: Wildcard | undefined;
  /** Set on an array of SOAP encoding, whose value is a JavaScript array nested `rank` deep. */
  readonly array?: { readonly item: ElementDeclaration; readonly rank: number } | undefined;
  readonly documentation?: string | undefined;
}

/** The keys of a complex type's value. */
export interface Fields {
  readonly elements: readonly {
    readonly key: string;
    readonly element: ElementDeclaration;
    /** How often it can occur in all; above 1, the value is an array. */
    readonly min: number;
    readonly max: number;
  }[];
  readonly attributes: readonly { readonly key: string; readonly attribute: AttributeDeclaration }[];
  /** Whether the value has `$any`. */
  readonly hasWildcard: boolean;
  /** Whether the value can have `$order`. */
  readonly orderMatters: boolean;
}

/** All the schemas of a contract. */
export interface Schema {
  element(name: QName): ElementDeclaration | undefined;
  type(name: QName): SchemaType | undefined;
  /** The global elements. */
  elements(): ElementDeclaration[];
  /** The named types that derive from this one, however far down. */
  subtypes(type: SchemaType): SchemaType[];
  /** What `$type` holds for this type: `xs:int`, a bare name, or `{namespace}name` where two types share it. */
  typeKey(type: SchemaType): string;
  fields(type: ComplexType): Fields;
}

/** The facets in force on a simple type, its bases' included. Values are as the schema writes them. */
export interface Facets {
  readonly enumeration?: readonly string[];
  /** A value must match every one. */
  readonly patterns?: readonly string[];
  readonly length?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minInclusive?: string;
  readonly maxInclusive?: string;
  readonly minExclusive?: string;
  readonly maxExclusive?: string;
  readonly totalDigits?: number;
  readonly fractionDigits?: number;
}

/** A simple type of a schema. */
export interface SimpleType {
  readonly kind: 'simple';
  /** None for an anonymous type. */
  readonly name: QName | undefined;
  readonly base: SimpleType | undefined;
  /** The nearest built-in type, as `int`; `anySimpleType` for a schema's own lists and unions. */
  readonly builtIn: string;
  readonly itemType: SimpleType | undefined;
  readonly memberTypes: readonly SimpleType[] | undefined;
  readonly facets: Facets;
  readonly documentation: string | undefined;
  /** Whether this text is a valid value. */
  accepts(text: string): boolean;
}
