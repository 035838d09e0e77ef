import { Member, type TypeDefinition } from './member.js';
import type {
  AnyType,
  Attached,
  OneOf,
  XsBuiltInType,
  XsFields,
  XsRead,
  XsSimpleType,
  XsType,
  XsWrite,
} from './types.js';

type Sizes = 'length' | 'minLength' | 'maxLength';
type Bounds = 'minInclusive' | 'maxInclusive' | 'minExclusive' | 'maxExclusive';

type Text = XsBuiltInType<string, string, Sizes>;
type SmallInteger = XsBuiltInType<number, number, Bounds | 'totalDigits'>;
type BigInteger = XsBuiltInType<bigint, bigint | number | string, Bounds | 'totalDigits'>;
type Floating = XsBuiltInType<number, number, Bounds>;
type Calendar = XsBuiltInType<string, string | Date, Bounds>;

/** The options of a named type. */
interface TypeOptions {
  documentation?: string;
}

/** The type of `xs`. */
interface Xs {
  readonly string: Text;
  readonly normalizedString: Text;
  readonly token: Text;
  readonly language: Text;
  readonly NCName: Text;
  readonly anyURI: Text;
  /** As `{namespace}name`. */
  readonly QName: XsSimpleType<string>;
  readonly boolean: XsSimpleType<boolean>;
  readonly byte: SmallInteger;
  readonly short: SmallInteger;
  readonly int: SmallInteger;
  readonly unsignedByte: SmallInteger;
  readonly unsignedShort: SmallInteger;
  readonly unsignedInt: SmallInteger;
  readonly long: BigInteger;
  readonly unsignedLong: BigInteger;
  readonly integer: BigInteger;
  readonly positiveInteger: BigInteger;
  readonly nonNegativeInteger: BigInteger;
  readonly negativeInteger: BigInteger;
  readonly nonPositiveInteger: BigInteger;
  /** Read as text, so that no digit is lost. */
  readonly decimal: XsBuiltInType<string, string | number | bigint, Bounds | 'totalDigits' | 'fractionDigits'>;
  readonly float: Floating;
  readonly double: Floating;
  readonly dateTime: Calendar;
  readonly date: Calendar;
  readonly time: Calendar;
  readonly gYear: Calendar;
  readonly gYearMonth: Calendar;
  readonly gMonth: Calendar;
  readonly gMonthDay: Calendar;
  readonly gDay: Calendar;
  readonly duration: XsBuiltInType<string, string, Bounds>;
  /** As an element, it can be written from an `Attachment` too. */
  readonly base64Binary: XsBuiltInType<Buffer, Uint8Array | Attached, Sizes>;
  readonly hexBinary: XsBuiltInType<Buffer, Uint8Array, Sizes>;

  /** An object with these fields. With `$value` and attributes only, it is text with attributes. */
  sequence<Fields extends XsFields>(
    name: string,
    fields: Fields,
    options?: TypeOptions,
  ): XsType<XsRead<Fields>, XsWrite<Fields>>;

  /** An object with exactly one of these keys. */
  choice<Branches extends { readonly [name: string]: AnyType }>(
    name: string,
    branches: Branches,
    options?: TypeOptions,
  ): XsType<OneOf<XsRead<Branches>>, OneOf<XsWrite<Branches>>>;

  /** One of these strings. */
  enumeration<const Value extends string>(
    name: string,
    values: readonly Value[],
    options?: TypeOptions,
  ): XsSimpleType<Value>;

  /** A sequence or a choice that is defined later, or that contains itself. */
  lazy<Read, Write>(get: () => XsType<Read, Write>): XsType<Read, Write>;
}

type BuiltInName = { [Name in keyof Xs]: Xs[Name] extends AnyType ? Name : never }[keyof Xs];

const BUILT_IN_NAMES = Object.keys({
  ...{ string: 1, normalizedString: 1, token: 1, language: 1, NCName: 1, anyURI: 1, QName: 1, boolean: 1 },
  ...{ byte: 1, short: 1, int: 1, unsignedByte: 1, unsignedShort: 1, unsignedInt: 1, long: 1, unsignedLong: 1 },
  ...{ integer: 1, positiveInteger: 1, nonNegativeInteger: 1, negativeInteger: 1, nonPositiveInteger: 1 },
  ...{ decimal: 1, float: 1, double: 1, dateTime: 1, date: 1, time: 1, duration: 1, base64Binary: 1, hexBinary: 1 },
  ...{ gYear: 1, gYearMonth: 1, gMonth: 1, gMonthDay: 1, gDay: 1 },
} satisfies Record<BuiltInName, 1>);

const named =
  (kind: Extract<TypeDefinition, { content: unknown }>['kind']) =>
  (name: unknown, content: unknown, options: unknown = {}): Member =>
    new Member({ kind, name, content, options });

/** The types of XML Schema, for `defineService`. */
export const xs = Object.freeze({
  ...Object.fromEntries(BUILT_IN_NAMES.map((builtIn) => [builtIn, new Member({ kind: 'builtIn', builtIn })])),
  sequence: named('sequence'),
  choice: named('choice'),
  enumeration: named('enumeration'),
  lazy: (get: unknown) => new Member({ kind: 'lazy', get }),
}) as unknown as Xs;
