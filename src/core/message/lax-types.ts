// What a contract's types become for `rawXml`, `cdata`, lax writing and lax reading. They are derived from the plain
// types, so they hold for every generated file and for `defineService` alike.
import type { OperationTypes, ServiceTypes, ValueTypes } from '../../wsdl/typing.js';
import type { XmlElement } from '../../xml/element.js';

/** The values of the `writing` option. As a type parameter, the whole union means "not known to be lax". */
export type Writing = 'strict' | 'lax';

/** A `RawXml` or a `CData`. Naming the classes would let their keys `xml` and `text` pass in every object. */
interface Verbatim {
  readonly [Symbol.toStringTag]: 'RawXml' | 'CData';
}

type Primitive = string | number | bigint | boolean;

/** Objects that are one value, and not a set of fields. The last is an `Attachment`. */
type Whole = Date | Uint8Array | XmlElement | ReadonlyMap<unknown, unknown> | { bytes(): Promise<unknown> };

/** What an object inherits under a key such as `valueOf`, or the method of a scalar's class. */
type Method = (...parameters: never) => unknown;

/** Keys that describe a value, and hold none. */
type Marker = '$type' | '$nil' | '$order' | '$anyAttributes';

type OrVerbatim<Value> = unknown extends Value
  ? Value
  : Value extends undefined | null | Method
    ? Value
    : Value extends Primitive | Whole
      ? Value | Verbatim
      : Value extends readonly (infer Item)[]
        ? readonly OrVerbatim<Item>[] | Verbatim
        : FieldsOf<Value> | Verbatim;

/** What a wildcard takes beside XML: elements as plain values, by their names. */
type PlainElements = Readonly<Record<string, unknown>>;

type WildContent = XmlElement | Verbatim | PlainElements | string;

/** The prefixes that a value's text uses. */
interface Declaring {
  $namespaces?: Readonly<Record<string, string>> | undefined;
}

type Field<Key, Value> = Key extends Marker
  ? Value
  : Key extends '$any'
    ? Value extends undefined | readonly []
      ? Value
      : WildContent | readonly WildContent[]
    : OrVerbatim<Value>;

/** It has a name, so that the compiler's messages show `FieldsOf<OrderWrite>` and not each field. */
type FieldsOf<Value> = { [Key in keyof Value]: Field<Key, Value[Key]> } & Declaring;

/** What lax reading keeps of a message that breaks its contract. */
interface Kept extends Declaring {
  $type?: string | undefined;
  $any?: WildContent | readonly WildContent[] | undefined;
  $text?: Verbatim | string | readonly (Verbatim | string)[] | undefined;
  $order?: readonly string[] | undefined;
  $anyAttributes?: Readonly<Record<string, Primitive>> | undefined;
}

/** The keys of all members of a union. */
export type KeyOfAny<Union> = Union extends unknown ? keyof Union : never;
/** What the members of a union hold under a key. */
export type ValueInAny<Union, Key> = Union extends unknown ? Union[Key & keyof Union] : never;

type Inherited<Key> = (typeof Object.prototype)[Key & keyof typeof Object.prototype];

/** Lax writing does not hold a value to one branch of a choice, so the branches become one object. */
type LaxFields<Branches> = [Branches] extends [never]
  ? never
  : string extends KeyOfAny<Branches>
    ? Branches | Kept
    : Kept & { [Key in Exclude<KeyOfAny<Branches>, keyof Kept>]?: Lax<ValueInAny<Branches, Key>> | Inherited<Key> };

type LaxSingle<Value> =
  | (Value extends Primitive | Whole ? Value | Primitive : never)
  | LaxFields<Exclude<Value, Primitive | Whole | Method | readonly unknown[] | null | undefined>>;

type LaxList<Value> = Value extends readonly (infer Item)[] ? readonly Lax<Item>[] | LaxSingle<Item> : never;

type Lax<Value> = unknown extends Value ? Value : LaxSingle<Value> | LaxList<Value> | Verbatim | null | undefined;

/**
 * A write type with `rawXml` and `cdata` allowed in place of any value. With `'lax'` it also has all that
 * `writing: 'lax'` sends. Calls and handlers take it by themselves; name it to type a variable.
 *
 * @example
 * const order: Writable<OrderWrite, 'lax'> = { id: '7', note: cdata('<b>urgent</b>') };
 */
export type Writable<Value, Mode extends Writing = 'strict'> = [Mode] extends ['lax'] ? Lax<Value> : OrVerbatim<Value>;

/** An enumeration may have grown. The intersection keeps its known values on offer in an editor. */
type Widened<Value> = Value extends string
  ? Value | (string & Record<never, never>)
  : Value extends number
    ? number
    : Value extends bigint
      ? bigint
      : boolean;

type ListKeys<Value> = { [Key in keyof Value]-?: Value[Key] extends readonly unknown[] ? Key : never }[keyof Value];

type LaxRead<Value> = unknown extends Value
  ? Value
  : Value extends undefined | null | Method
    ? Value
    : Value extends Primitive
      ? Widened<Value> | null
      : Value extends Whole
        ? Value | null
        : Value extends readonly (infer Item)[]
          ? LaxRead<Item>[]
          : LaxReadFields<Value> | null;

/** A list is always there, and the markers are the reader's own. Any other field may be missing. */
type LaxReadFields<Value> = Pick<Value, Extract<keyof Value, Marker | '$any' | '$text'>> & {
  [Key in keyof Value as Exclude<Key & ListKeys<Value>, keyof Kept>]: LaxRead<Value[Key]>;
} & { [Key in keyof Value as Exclude<Key, ListKeys<Value> | keyof Kept | Marker>]?: LaxRead<Value[Key]> };

/** A message that is an object is always there, though its fields may not be. */
type LaxReadRoot<Value> = Value extends Primitive | Whole
  ? LaxRead<Value>
  : Exclude<LaxRead<Value>, null> | (Value & null);

type ReadLaxly<Types extends ValueTypes> = { read: LaxReadRoot<Types['read']>; write: Types['write'] };

/**
 * A service's types as lax reading can really give them: any field may be missing or `null`, and an enumeration may
 * have other values.
 *
 * @example
 * const client = createClient({ contract: await loadWsdl<LaxReading<Service>>('orders.wsdl') });
 */
export type LaxReading<Service extends ServiceTypes<Service>> = {
  [Name in keyof Service]: { [Part in keyof OperationTypes]: ReadLaxly<Service[Name][Part]> };
};

/** An operation's types in one port. They differ only where ports give one name to different messages. */
export type InPort<Types extends OperationTypes, Port extends string> = Types extends { ports: infer Ports }
  ? Ports extends Record<Port, infer Own extends OperationTypes>
    ? Own
    : Types
  : Types;
