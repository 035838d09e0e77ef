import type { Part, Schema, SchemaType } from '../../index.js';
import { NAMESPACES } from '../../plugin.js';

/** What the contract says of one place in a value. JSON needs it, as it has one kind of number and no bytes. */
export interface Typing {
  /** The built-in types that a simple value here may have; none where no schema speaks. */
  readonly builtIns: readonly string[];
  /** Of an array's items. */
  item(): Typing;
  /** Of an object's keys, given its `$type`. */
  keys(typeKey: unknown): (key: string) => Typing;
}

export const UNTYPED: Typing = { builtIns: [], item: () => UNTYPED, keys: () => () => UNTYPED };

function builtInsOf(type: SchemaType): string[] {
  if (type.kind === 'complex') return type.simpleContent ? builtInsOf(type.simpleContent) : [];
  if (type.itemType) return builtInsOf(type.itemType);
  return type.memberTypes?.flatMap(builtInsOf) ?? (type.builtIn === 'anySimpleType' ? [] : [type.builtIn]);
}

/** The typings of one contract's values. */
export class Typings {
  readonly #known = new Map<SchemaType, Typing>();
  readonly #schema: Schema;

  constructor(schema: Schema) {
    this.#schema = schema;
  }

  /** Of an object with a key for each part: headers, or a fault's detail. */
  ofParts(parts: readonly Part[]): Typing {
    const typingAt = (key: string): Typing => this.#of(parts.find((part) => part.key === key)?.element.type);
    return { ...UNTYPED, keys: () => typingAt };
  }

  ofBody(parts: readonly Part[]): Typing {
    return parts.length === 1 ? this.#of(parts[0]!.element.type) : this.ofParts(parts);
  }

  #of(type: SchemaType | undefined): Typing {
    if (!type) return UNTYPED;
    if (!this.#known.has(type)) this.#known.set(type, this.#make(type));
    return this.#known.get(type)!;
  }

  #make(type: SchemaType): Typing {
    const byTypeKey = new Map<unknown, (key: string) => Typing>();
    const typing: Typing = {
      builtIns: builtInsOf(type),
      // An array is a repeated element, a list or, in SOAP encoding, a type of its own.
      item: () => typing,
      keys: (typeKey) => {
        if (!byTypeKey.has(typeKey)) byTypeKey.set(typeKey, this.#keys(this.#named(typeKey, type) ?? type));
        return byTypeKey.get(typeKey)!;
      },
    };
    if (type.kind === 'simple' || !type.array) return typing;
    const item = (): Typing => this.#of(type.array!.item.type);
    return { ...typing, item };
  }

  #named(typeKey: unknown, declared: SchemaType): SchemaType | undefined {
    if (typeof typeKey !== 'string') return undefined;
    const [, namespace, name] = /^(?:\{(.*)\}|xsd?:)(.*)$/.exec(typeKey) ?? [];
    if (name) return this.#schema.type({ name, namespace: namespace ?? NAMESPACES.xsd });
    const derived = this.#schema.subtypes(declared).find((type) => type.name?.name === typeKey);
    return derived ?? this.#schema.type({ name: typeKey, namespace: NAMESPACES.xsd });
  }

  #keys(type: SchemaType): (key: string) => Typing {
    const types = new Map<string, SchemaType | undefined>();
    types.set('$value', type.kind === 'simple' ? type : type.simpleContent);
    if (type.kind === 'complex') {
      const { elements, attributes } = this.#schema.fields(type);
      for (const { key, element } of elements) types.set(key, element.type);
      for (const { key, attribute } of attributes) types.set(key, attribute.type);
    }
    return (key) => this.#of(types.get(key));
  }
}
