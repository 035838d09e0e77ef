import { type ComplexType, ContractError, type ElementDeclaration, type Schema, type SchemaType } from '../../index.js';
import { plainText } from '../../tools/outline/plain-text.js';
import { type Branch, layoutOf } from './choices.js';
import type { Declarations } from './declarations.js';
import type { Names, Side } from './names.js';
import type { Prelude } from './prelude.js';
import { isApacheMap, isBuiltIn, typeOf, type Use } from './reach.js';
import { formatOf, type SimpleTypes } from './simple-types.js';
import { arrayOf, byText, comment, enclosed, literal, objectType, type Property, type Union } from './syntax.js';

/** What the parts of the generator share while one file is written. */
export interface Scope {
  readonly schema: Schema;
  readonly names: Names;
  readonly prelude: Prelude;
  readonly simple: SimpleTypes;
  readonly declarations: Declarations;
  /** The types of rpc elements, whose fields are a message's parts. */
  readonly calls: ReadonlySet<SchemaType | ContractError>;
}

/** An object type: its own properties, and the choices that it is intersected with. */
export interface Struct {
  readonly properties: readonly Property[];
  readonly choices: readonly string[];
}

const elementsIn = (particle: ComplexType['particle']): ElementDeclaration[] => {
  if (!particle || particle.kind === 'any') return [];
  return particle.kind === 'element' ? [particle.element] : particle.particles.flatMap(elementsIn);
};

const needsAttribute = ({ attributes }: ComplexType): boolean =>
  attributes.some(({ required, fixed }) => required && fixed === undefined);

function isBlocked(derived: SchemaType, base: SchemaType, blocked: readonly string[]): boolean {
  for (let step = derived; step !== base; step = step.base!) {
    if (blocked.includes((step.kind === 'complex' && step.derivation) || 'restriction')) return true;
  }
  return false;
}

/** Whether the writer fills in a required element that is left out: with its fixed value, or an empty list. */
function isImplied(element: ElementDeclaration): boolean {
  const type = typeOf(element);
  if (type instanceof ContractError || type.kind !== 'simple') return false;
  return element.fixed !== undefined || (type.itemType !== undefined && type.accepts(''));
}

function describe(
  declaration: Pick<ElementDeclaration, 'documentation' | 'default'>,
  type: SchemaType | ContractError,
) {
  if (type instanceof ContractError) return comment(plainText(declaration.documentation), `Defective: ${type.summary}`);
  const preset = declaration.default === undefined ? undefined : `by default "${declaration.default}"`;
  const notes = [type.kind === 'simple' && formatOf(type), preset].filter(Boolean).join(', ');
  return comment(plainText(declaration.documentation ?? (type.name ? undefined : type.documentation)), notes);
}

/** The TypeScript types of elements and complex types, as one side has them in literal XML or in SOAP encoding. */
export class ValueTypes {
  readonly #encoded: boolean;
  readonly #writing: boolean;
  readonly #derived = new Map<ComplexType, ComplexType[]>();
  readonly #scope: Scope;
  readonly #side: Side;
  readonly #use: Use;

  constructor(scope: Scope, side: Side, use: Use) {
    this.#scope = scope;
    this.#side = side;
    this.#use = use;
    this.#encoded = use === 'encoded';
    this.#writing = side === 'write';
  }

  element(element: ElementDeclaration): Union {
    const { prelude, simple } = this.#scope;
    const type = typeOf(element);
    if (type instanceof ContractError || (element.abstract && !this.#encoded)) return [];
    // In SOAP encoding any accessor may be nil. Only the read type of a struct's required field leaves that out.
    const nil = element.nillable || this.#encoded ? ['null'] : [];
    const open = isBuiltIn(type) && type.name!.name.startsWith('any') && type.name!.name !== 'anyURI';
    if (open && this.#encoded) return ['unknown'];
    if (type.kind === 'simple') {
      const value = simple.content(type, this.#side, this.#encoded ? undefined : element.fixed);
      if (this.#encoded || !(open || type.memberTypes)) return [...value, ...nil];
      return [...value, enclosed(`${prelude.use('Labelled')}<`, open ? ['unknown'] : value, '>'), ...nil];
    }
    if (open) return this.#anything(element.nillable);
    if (this.#encoded && isApacheMap(type)) {
      const maps = ['ReadonlyMap<unknown, unknown>', 'Readonly<Record<string, unknown>>'];
      return [...(this.#writing ? maps : ['Map<unknown, unknown>']), ...nil];
    }
    if (this.#encoded) return [...(type.array ? [this.nameOf(type)] : this.#family(type, [])), ...nil];
    const value = [...this.#family(type, element.blocked), ...this.#shorthands(type)];
    if (!element.nillable) return value;
    return [...value, ...this.#nilFamily(type, element.blocked), ...(needsAttribute(type) ? [] : nil)];
  }

  /** An array of SOAP encoding. */
  array({ item, rank }: NonNullable<ComplexType['array']>): string {
    let type = arrayOf(this.element(item), this.#writing);
    for (let depth = 1; depth < rank; depth++) type = arrayOf([type], this.#writing);
    return type;
  }

  struct(type: ComplexType): Struct {
    const { schema, simple, prelude } = this.#scope;
    const fields = schema.fields(type);
    // An encoded struct has no order, so nothing holds it to one branch of a choice.
    const { common, choices } = layoutOf(type.particle, fields, this.#encoded);
    const property = this.#propertyMaker(type);
    const text = type.simpleContent && { key: '$value', type: simple.content(type.simpleContent, this.#side) };
    const properties = [
      ...(text ? [text] : []),
      ...[...common].map(([key, required]) => property(key, required)),
      ...this.#attributes(type, false),
      ...(this.#encoded ? [] : this.#textAndOrder(type)),
    ];
    const repeated = new Set([...fields.elements.filter(({ max }) => max > 1).map(({ key }) => key), '$any']);
    const choice = (branches: readonly Branch[]): string => {
      const lists = [...new Set(branches.flatMap((branch) => [...branch.keys()]))].filter((key) => repeated.has(key));
      const members = branches.map((branch) =>
        objectType([
          ...[...branch].map(([key, required]) => property(key, required)),
          ...lists
            .filter((key) => !branch.has(key))
            .map((key) => this.property(key, [this.#writing ? 'readonly []' : '[]'], this.#writing)),
        ]),
      );
      return enclosed(`${prelude.use('OneOf')}<`, members, '>');
    };
    return { properties, choices: choices.map(choice) };
  }

  /** A key that is `undefined` is written as one that is absent. */
  property(key: string, type: Union, optional: boolean, about = ''): Property {
    return { key, type: optional && this.#writing ? [...type, 'undefined'] : type, optional, comment: about };
  }

  nameOf(type: ComplexType): string {
    return this.#scope.names.of(type, this.#use)![this.#side];
  }

  #propertyMaker(type: ComplexType): (key: string, required: boolean) => Property {
    const fields = new Map(this.#scope.schema.fields(type).elements.map((field) => [field.key, field]));
    const declared = elementsIn(type.particle);
    return (key, required) => {
      const field = fields.get(key);
      if (!field) return this.#wildcard(required);
      const { element, min, max } = field;
      // A second declaration of the name may differ, as in `nillable`.
      const same = declared.filter(({ name, namespace }) => name === element.name && namespace === element.namespace);
      const value = same.flatMap((other) => this.element(typeOf(other) === typeOf(element) ? other : element));
      const about = describe(element, typeOf(element));
      const needed = required && !(this.#encoded && element.nillable);
      if (max > 1) return this.property(key, [arrayOf(value, this.#writing)], this.#writing && !required, about);
      const solid = this.#encoded && !this.#writing && min > 0 && !element.nillable && !this.#scope.calls.has(type);
      const single = solid ? value.filter((member) => member !== 'null') : value;
      return this.property(key, single, !needed || (this.#writing && min === 1 && isImplied(element)), about);
    };
  }

  #wildcard(required: boolean): Property {
    const tree = this.#scope.prelude.use('XmlElement');
    if (!this.#writing) return this.property('$any', [`${tree}[]`], false);
    return this.property('$any', [tree, 'string', `readonly (${tree} | string)[]`], !required);
  }

  #attributes(type: ComplexType, nil: boolean): Property[] {
    const properties = this.#scope.schema.fields(type).attributes.map(({ key, attribute }) => {
      const { required, fixed } = attribute;
      const filledIn = !nil && !this.#encoded && (attribute.default ?? fixed) !== undefined;
      const present = this.#writing ? required && (fixed === undefined || this.#encoded) : required || filledIn;
      const value = this.#scope.simple.reference(attribute.type, this.#side, this.#encoded ? undefined : fixed);
      return this.property(key, value, !present, describe(attribute, attribute.type));
    });
    if (!type.anyAttribute || this.#encoded) return properties;
    const others = this.#writing
      ? 'Readonly<Record<string, string | number | bigint | boolean>>'
      : 'Record<string, string>';
    return [...properties, this.property('$anyAttributes', [others], true)];
  }

  #textAndOrder(type: ComplexType): Property[] {
    const { elements, hasWildcard, orderMatters } = this.#scope.schema.fields(type);
    const keys = [
      ...elements.map(({ key }) => key),
      ...(hasWildcard ? ['$any'] : []),
      ...(type.mixed ? ['$text'] : []),
    ];
    const text = this.#writing ? ['string', 'readonly string[]'] : ['string[]'];
    return [
      ...(type.mixed ? [this.property('$text', text, true)] : []),
      ...(orderMatters ? [this.property('$order', [arrayOf(keys.map(literal), this.#writing)], true)] : []),
    ];
  }

  #anything(nillable: boolean): Union {
    const value = this.#scope.prelude.use(this.#writing ? 'AnythingWrite' : 'Anything');
    const nil = '{ $type?: undefined; $nil: true; $anyAttributes: Record<string, string> }';
    return nillable ? [value, nil, 'null'] : [value];
  }

  /** What the writer takes in place of an object that would have only its text, or only one tree. */
  #shorthands(type: ComplexType): Union {
    if (!this.#writing || type.abstract || needsAttribute(type)) return [];
    if (type.simpleContent) return this.#scope.simple.content(type.simpleContent, this.#side);
    const fields = this.#scope.schema.fields(type);
    if (!type.mixed && !fields.hasWildcard) return [];
    const required = [...layoutOf(type.particle, fields, true).common].filter(([, must]) => must).map(([key]) => key);
    return [
      ...(type.mixed && required.length === 0 ? ['string'] : []),
      ...(fields.hasWildcard && required.every((key) => key === '$any') ? [this.#scope.prelude.use('XmlElement')] : []),
    ];
  }

  /** The types that `xsi:type` can give an element of this one. */
  #standIns(type: ComplexType, blocked: readonly string[]): ComplexType[] {
    const { schema } = this.#scope;
    if (!type.name) return [];
    if (!this.#derived.has(type)) {
      const concrete = schema
        .subtypes(type)
        .filter((other): other is ComplexType => other.kind === 'complex' && !other.abstract);
      this.#derived.set(
        type,
        concrete.sort((a, b) => byText(schema.typeKey(a), schema.typeKey(b))),
      );
    }
    const all = this.#derived.get(type)!;
    return this.#encoded ? all : all.filter((other) => !isBlocked(other, type, [...blocked, ...(type.blocked ?? [])]));
  }

  /** The type and those that can stand in for it, told apart by `$type`. */
  #family(type: ComplexType, blocked: readonly string[]): Union {
    const standIns = this.#standIns(type, blocked);
    if (standIns.length === 0) return type.abstract ? [] : [this.nameOf(type)];
    const members = (values: ValueTypes): Union =>
      [...(type.abstract ? [] : [type]), ...standIns].map((member) => values.#labelled(member, type, standIns));
    return this.#shared('Any', type, standIns, 'or a type derived from it', members);
  }

  #labelled(member: ComplexType, base: ComplexType, standIns: readonly ComplexType[]): string {
    const own = this.#keysOf(member);
    // Else the compiler would let a derived type's keys pass without its `$type`.
    const derived = member === base && this.#writing ? standIns.flatMap((other) => this.#keysOf(other)) : [];
    // A restriction may drop a key of the declared type, which must still be readable without narrowing.
    const foreign = this.#writing ? derived : this.#keysOf(base);
    return [
      objectType([this.#label(member, base)]),
      ...(own.length > 0 ? [this.nameOf(member)] : []),
      ...this.#without(foreign.filter((key) => !own.includes(key))),
    ].join(' & ');
  }

  /** The declared type itself is read with no `$type`. */
  #label(member: ComplexType, base: ComplexType): Property {
    const key = [literal(this.#scope.schema.typeKey(member))];
    if (member !== base) return this.property('$type', key, false);
    return this.property('$type', this.#writing ? key : ['undefined'], true);
  }

  /** A nil element that still has attributes or an `xsi:type`, which `null` would lose. */
  #nilFamily(type: ComplexType, blocked: readonly string[]): Union {
    const standIns = this.#standIns(type, blocked);
    const types = [...(type.attributes.length > 0 || type.anyAttribute ? [type] : []), ...standIns];
    if (types.length === 0) return [];
    const members = (values: ValueTypes): Union =>
      types.map((member) => {
        const label = standIns.length > 0 ? [values.#label(member, type)] : [];
        const kept = [...label, { key: '$nil', type: ['true'] }, ...values.#attributes(member, true)];
        const all = new Set([...this.#keysOf(member), ...(values.#writing ? [] : this.#keysOf(type))]);
        const content = [...all].filter((key) => !kept.some((property) => property.key === key));
        return [objectType(kept), ...this.#without(content)].join(' & ');
      });
    return this.#shared('Nil', type, standIns, 'with `xsi:nil`, where `null` would lose attributes or a type', members);
  }

  /** A union under a name of its own, unless an element's `block` has narrowed it. */
  #shared(
    prefix: string,
    type: ComplexType,
    standIns: readonly ComplexType[],
    about: string,
    members: (values: ValueTypes) => Union,
  ): Union {
    if (standIns.length < this.#standIns(type, []).length) return members(this);
    const { names, declarations } = this.#scope;
    const { read } = names.of(type, this.#use)!;
    const define = (side: Side): Union =>
      members(side === this.#side ? this : new ValueTypes(this.#scope, side, this.#use));
    return [
      declarations.once(`${prefix} ${read}`, prefix + read, comment(`\`${read}\` ${about}.`), define)[this.#side],
    ];
  }

  #keysOf(type: ComplexType): string[] {
    const { elements, attributes, hasWildcard } = this.#scope.schema.fields(type);
    const special = { $value: type.simpleContent, $any: hasWildcard };
    const literalOnly = this.#encoded ? {} : { $text: type.mixed, $anyAttributes: type.anyAttribute };
    return [
      ...[...elements, ...attributes].map(({ key }) => key),
      ...Object.entries({ ...special, ...literalOnly }).flatMap(([key, present]) => (present ? key : [])),
    ];
  }

  #without(keys: readonly string[]): string[] {
    return keys.length === 0 ? [] : [enclosed(`${this.#scope.prelude.use('Without')}<`, keys.map(literal), '>')];
  }
}
