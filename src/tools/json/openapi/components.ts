import {
  type ComplexType,
  ContractError,
  type Declaration,
  type ElementDeclaration,
  type Particle,
  type Schema,
  type SchemaType,
  type SimpleType,
} from '../../../index.js';
import { NAMESPACES } from '../../../plugin.js';
import { plainText } from '../../outline/plain-text.js';
import { anyOf, type JsonSchema, paragraphs, type Side, simpleSchema } from './simple.js';

/** The names of one document's schemas, and the schemas that are still to be made. */
export class Components {
  readonly #schemas = new Map<string, JsonSchema | (() => JsonSchema)>();

  /** Gives a reference. The schema is made later, so that a type may hold itself and a deep one needs no deep stack. */
  add(wanted: string, make: () => JsonSchema): JsonSchema {
    const base = wanted.normalize('NFD').replace(/[^\w.-]/g, '') || 'Type';
    let name = base;
    for (let count = 2; this.#schemas.has(name); count++) name = `${base}${count}`;
    this.#schemas.set(name, make);
    return { $ref: `#/components/schemas/${name}` };
  }

  all(): Record<string, unknown> {
    for (const [name, make] of this.#schemas) if (typeof make === 'function') this.#schemas.set(name, make());
    return Object.fromEntries([...this.#schemas].sort(([a], [b]) => (a < b ? -1 : 1)));
  }
}

const NULL = { type: 'null' };
const STRINGS = { type: 'array', items: { type: 'string' } };
const LABELLED = { type: 'object', required: ['$type'], properties: { $type: { type: 'string' }, $value: {} } };

const isBuiltIn = ({ name }: SchemaType): boolean => name?.namespace === NAMESPACES.xsd;
const isApacheMap = ({ name }: SchemaType): boolean =>
  name?.name === 'Map' && name.namespace === 'http://xml.apache.org/xml-soap';

/** An element's type, or the defect in its place. A sound operation can meet one in a derived type. */
function typeOf(element: ElementDeclaration): SchemaType | ContractError {
  try {
    return element.type;
  } catch (error) {
    if (error instanceof ContractError) return error;
    throw error;
  }
}

const elementsIn = (particle: Particle | undefined): ElementDeclaration[] => {
  if (!particle || particle.kind === 'any') return [];
  return particle.kind === 'element' ? [particle.element] : particle.particles.flatMap(elementsIn);
};

/** A sentence for each choice. As `oneOf`, nested choices would multiply, and generated clients would be hard to use. */
function choicesIn(particle: Particle | undefined): string[] {
  if (!particle || particle.kind === 'any' || particle.kind === 'element' || particle.max > 1) return [];
  const inner = particle.particles.flatMap(choicesIn);
  const branches = particle.particles.map((branch) =>
    elementsIn(branch)
      .map(({ name }) => `\`${name}\``)
      .join(' with '),
  );
  if (particle.kind !== 'choice' || branches.filter(Boolean).length < 2) return inner;
  return [`Only one of: ${branches.filter(Boolean).join('; ')}.`, ...inner];
}

/** Adds what a declaration says to its type's schema. */
function described(schema: JsonSchema, declaration: Declaration): JsonSchema {
  const description = paragraphs(
    plainText(declaration.documentation),
    schema.description as string | undefined,
    declaration.default !== undefined && `By default "${declaration.default}".`,
    declaration.fixed !== undefined && `Always "${declaration.fixed}".`,
  );
  return { ...schema, description };
}

/** The schemas of a contract's values, as requests or as responses have them, in literal XML or in SOAP encoding. */
export class ValueSchemas {
  readonly #types = new Map<SchemaType, JsonSchema>();
  readonly #families = new Map<ComplexType, JsonSchema>();
  readonly #schema: Schema;
  readonly #components: Components;
  readonly #side: Side;
  readonly #encoded: boolean;

  constructor(schema: Schema, components: Components, side: Side, use: 'literal' | 'encoded') {
    this.#schema = schema;
    this.#components = components;
    this.#side = side;
    this.#encoded = use === 'encoded';
  }

  /** `owner` helps to name a type that has no name. */
  element(element: ElementDeclaration, owner = '', nullable = element.nillable): JsonSchema {
    const type = typeOf(element);
    if (type instanceof ContractError) return { description: `The contract is defective here: ${type.summary}` };
    const open = isBuiltIn(type) && /^any(?:Simple)?Type$/.test(type.name!.name);
    if (open || (this.#encoded && isApacheMap(type))) return described({}, element);
    const place = (this.#schema.element(element) === element || !owner ? '' : `${owner}.`) + element.name;
    const forms = type.kind === 'simple' ? this.#simpleForms(type) : this.#complexForms(type, place, element.nillable);
    return described(anyOf([...forms, ...(nullable ? [NULL] : [])]), element);
  }

  /** The object of a type itself, with further properties. */
  object(type: ComplexType, name: string, more: Record<string, JsonSchema> = {}): JsonSchema {
    const { elements, attributes, hasWildcard, orderMatters } = this.#schema.fields(type);
    const request = this.#side === 'request';
    const properties = new Map<string, JsonSchema>();
    const required: string[] = [];
    const add = (key: string, schema: JsonSchema, needed = false): void => {
      properties.set(key, schema);
      if (needed) required.push(key);
    };

    const derived = type.base !== undefined && !isBuiltIn(type.base);
    if (type.name && (derived || this.#schema.subtypes(type).length > 0)) {
      add('$type', { type: 'string', const: this.#schema.typeKey(type) });
    }
    if (type.simpleContent) add('$value', this.#simple(type.simpleContent), !request);
    const declared = elementsIn(type.particle);
    for (const { key, element, min, max } of elements) {
      const twins = declared.filter((other) => other.name === element.name && other.namespace === element.namespace);
      // In SOAP encoding, any accessor may be nil.
      const nullable = this.#encoded || element.nillable || twins.some(({ nillable }) => nillable);
      const one = this.element(element, name, nullable);
      const needed = min > 0 && !(request && element.fixed !== undefined) && !(this.#encoded && element.nillable);
      if (max <= 1) add(key, one, needed);
      else {
        const sizes = { minItems: min || undefined, maxItems: max < Infinity ? max : undefined };
        add(key, { type: 'array', items: one, ...sizes }, needed || (!request && !this.#encoded));
      }
    }
    for (const { key, attribute } of attributes) {
      const needed = attribute.required && !(request && attribute.fixed !== undefined);
      add(key, described(this.#simple(attribute.type), attribute), needed);
    }
    if (hasWildcard) add('$any', { ...STRINGS, description: 'Other elements, as XML.' });
    if (type.anyAttribute) add('$anyAttributes', { type: 'object', additionalProperties: { type: 'string' } });
    if (type.mixed) add('$text', { ...STRINGS, description: 'The runs of text between the elements.' });
    if (orderMatters) add('$order', { ...STRINGS, description: 'The keys, in the order of the XML.' });

    return {
      type: 'object',
      description: paragraphs(plainText(type.documentation), ...choicesIn(type.particle)),
      properties: { ...Object.fromEntries(properties), ...more },
      required: required.length > 0 ? required : undefined,
      // A service may answer with more than its contract says.
      additionalProperties: request ? false : undefined,
    };
  }

  #named(name: string, make: () => JsonSchema): JsonSchema {
    return this.#components.add(this.#side === 'request' ? `${name}Input` : name, make);
  }

  #simple(type: SimpleType): JsonSchema {
    const make = (): JsonSchema => simpleSchema(type, this.#side, (inner) => this.#simple(inner));
    if (!type.name || isBuiltIn(type)) return make();
    if (!this.#types.has(type)) this.#types.set(type, this.#named(type.name.name, make));
    return this.#types.get(type)!;
  }

  /** `$type` tells which member of a union a value is of, where its text does not. */
  #simpleForms(type: SimpleType): JsonSchema[] {
    return [this.#simple(type), ...(type.memberTypes && !this.#encoded ? [LABELLED] : [])];
  }

  #complexForms(type: ComplexType, place: string, nillable: boolean): JsonSchema[] {
    const { attributes, anyAttribute, simpleContent, abstract } = type;
    const subtypes = type.name ? this.#schema.subtypes(type) : [];
    const forms = [subtypes.length > 0 && !type.array ? this.#family(type) : this.#complex(type, place)];
    const hasAttributes = attributes.length > 0 || anyAttribute !== undefined;
    const bare = this.#side === 'request' ? !attributes.some(({ required }) => required) : !hasAttributes;
    if (simpleContent && bare && !abstract) forms.push(this.#simple(simpleContent));
    if (nillable && !this.#encoded && (hasAttributes || subtypes.length > 0)) {
      const description = 'Nil, with its attributes.';
      forms.push({ type: 'object', description, required: ['$nil'], properties: { $nil: { const: true } } });
    }
    return forms;
  }

  #complex(type: ComplexType, place = ''): JsonSchema {
    const name = type.name?.name ?? place;
    const make = (): JsonSchema =>
      type.array && this.#encoded ? this.#array(type.array, name) : this.object(type, name);
    if (!this.#types.has(type)) this.#types.set(type, this.#named(name, make));
    return this.#types.get(type)!;
  }

  #array({ item, rank }: NonNullable<ComplexType['array']>, name: string): JsonSchema {
    let schema = this.element(item, name, true);
    for (let depth = 0; depth < rank; depth++) schema = { type: 'array', items: schema };
    return schema;
  }

  /** A type, or one that derives from it and says so with `$type`. */
  #family(base: ComplexType): JsonSchema {
    const make = (): JsonSchema => {
      const members = [base, ...this.#schema.subtypes(base)].filter(
        (type): type is ComplexType => type.kind === 'complex' && !type.abstract,
      );
      const labelled = (type: ComplexType): JsonSchema => ({ ...this.#complex(type), required: ['$type'] });
      return anyOf(members.map((type) => (type === base ? this.#complex(type) : labelled(type))));
    };
    if (!this.#families.has(base)) this.#families.set(base, this.#named(`Any${base.name!.name}`, make));
    return this.#families.get(base)!;
  }
}
