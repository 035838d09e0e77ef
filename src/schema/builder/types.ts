/** A member of a sequence. `Read` is its value as it is read, and `Write` what is accepted for writing it. */
export interface XsField<Read = unknown, Write = Read> {
  /** Carries the types only; it has no value. */
  readonly types: { readonly read: Read; readonly write: (value: Write) => void };
  /** The same, with documentation for the WSDL. */
  describe(documentation: string): this;
}

/** A type. As a member of a sequence, it is an element that occurs once. */
export interface XsType<Read = unknown, Write = Read> extends XsField<Read, Write> {
  /** An element that may be `null`, which is `xsi:nil`. */
  nillable(): XsType<Read | null, Write | null>;
  /** An element that may be left out. */
  optional(): XsField<Read | undefined, Write | undefined>;
  /** An element that repeats; by default any number of times. It is read as an array, for none or one too. */
  array(bounds?: { min?: 0; max?: number }): XsField<Read[], readonly Write[] | undefined>;
  array(bounds: { min: number; max?: number }): XsField<Read[], readonly Write[]>;
}

/** An `Attachment`, which belongs to a layer above this one. */
export interface Attached {
  readonly contentId: string;
  readonly href: string;
  bytes(): Promise<Buffer>;
}

/** A type whose values are text. */
export interface XsSimpleType<Read = unknown, Write = Read> extends XsType<Read, Write> {
  /** An attribute of this type, in place of an element. */
  attribute(): XsField<Read, Exclude<Write, Attached>> & {
    optional(): XsField<Read | undefined, Exclude<Write, Attached> | undefined>;
  };
}

/** A built-in type of XML Schema. `Facet` names the facets that apply to it. */
export interface XsBuiltInType<Read, Write, Facet extends keyof XsFacets> extends XsSimpleType<Read, Write> {
  /** A type with fewer values. */
  restrict(facets: Pick<XsFacets<Write>, Facet | 'name' | 'pattern'>): XsSimpleType<Read, Write>;
}

/** What `restrict` takes. */
export interface XsFacets<Value = unknown> {
  /** The new type's name. Without one, the type is written out wherever it is used. */
  name?: string;
  /** A regular expression of XML Schema, which must match the whole text. */
  pattern?: string;
  length?: number;
  minLength?: number;
  maxLength?: number;
  minInclusive?: Value;
  maxInclusive?: Value;
  minExclusive?: Value;
  maxExclusive?: Value;
  totalDigits?: number;
  fractionDigits?: number;
}

type AnyField = XsField<unknown, never>;
export type AnyType = XsType<unknown, never>;

/** Members by name, in their order on the wire. */
export type XsFields = { readonly [name: string]: AnyField };

/** The value of a type, or of some fields, as it is read from a message. */
export type XsRead<Of> = Of extends AnyField
  ? Of['types']['read']
  : Struct<{ -readonly [K in keyof Of]: XsRead<Of[K]> }>;

/** What is accepted for writing a type, or some fields. */
export type XsWrite<Of> = Of extends AnyField
  ? Parameters<Of['types']['write']>[0]
  : keyof Of extends never
    ? Record<string, never>
    : Struct<{ -readonly [K in keyof Of]: XsWrite<Of[K]> }>;

/** One object type in place of an intersection, so that an editor shows its keys. */
type Flat<Value> = { [K in keyof Value]: Value[K] } & {};

/** Makes optional the keys that may be undefined. */
type Struct<Values> = Flat<
  { [K in keyof Values as undefined extends Values[K] ? never : K]: Values[K] } & {
    [K in keyof Values as undefined extends Values[K] ? K : never]?: Values[K];
  }
>;

/** One of the keys, and none of the others. What every object inherits, as `valueOf`, cannot be ruled out. */
export type OneOf<Values> = {
  [K in keyof Values]: Flat<
    Pick<Values, K> & { [Other in Exclude<keyof Values, K | keyof typeof Object.prototype>]?: undefined }
  >;
}[keyof Values];
