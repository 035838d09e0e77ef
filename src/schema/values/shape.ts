import { formatName, type QName } from '../../xml/names.js';
import { Snippet } from '../../xml/write/writer.js';
import { ContentModel, type Leaf } from '../content-model.js';
import { allows } from '../derivation.js';
import type { AttributeDeclaration, ComplexType, ElementDeclaration, Fields, Particle, Wildcard } from '../model.js';
import type { SimpleCodec } from '../simple/simple-type.js';

/** One key of a value: an element, or `$any`. */
export class Field {
  min = 0;
  max = 0;
  /** `constructor` and its like, which every object seems to have. */
  readonly inherited: boolean;
  #resolved: SimpleCodec | Shape | undefined;
  #variants: Map<ElementDeclaration, Field> | undefined;
  #tags: readonly [open: Snippet, close: Snippet] | undefined;

  constructor(
    readonly key: string,
    readonly element: ElementDeclaration,
    readonly index = 0,
  ) {
    this.inherited = key in Object.prototype;
  }

  get content(): SimpleCodec | Shape {
    if (this.#resolved) return this.#resolved;
    const { type } = this.element;
    return (this.#resolved = type.kind === 'simple' ? (type as SimpleCodec) : shapeOf(type));
  }

  /** The same key for a second declaration of the name, which may differ in `nillable` or `default`. */
  variant(element: ElementDeclaration): Field {
    this.#variants ??= new Map();
    if (!this.#variants.has(element)) {
      this.#variants.set(element, Object.assign(new Field(this.key, element, this.index), { max: this.max }));
    }
    return this.#variants.get(element)!;
  }

  /** The start tag without its `>`, and the end tag. */
  get markup(): readonly [open: Snippet, close: Snippet] {
    return (this.#tags ??= [new Snippet(`<${prefixed(this.element)}`), new Snippet(`</${prefixed(this.element)}>`)]);
  }
}

export interface AttributeField {
  readonly key: string;
  readonly attribute: AttributeDeclaration;
  readonly type: SimpleCodec;
  readonly inherited: boolean;
  /** ` name="` */
  readonly markup: Snippet;
  /** Its step in a path. */
  readonly below: string;
}

const prefixed = ({ prefix, name }: { prefix: string; name: string }): string => (prefix ? `${prefix}:${name}` : name);

type Range = readonly [min: number, max: number];

/** A complex type prepared for reading and writing. */
export class Shape implements Fields {
  readonly kind = 'complex';
  readonly elements: Field[] = [];
  readonly attributes: readonly AttributeField[];
  /** The field of `$any`; it has no declaration, and is not among `elements`. */
  readonly wildcard: Field;
  readonly repeated: readonly Field[];
  readonly simpleContent: SimpleCodec | undefined;
  readonly mixed: boolean;
  hasWildcard = false;
  readonly wildcards: Wildcard[] = [];
  orderMatters: boolean;
  /** A plain list of elements, which can be written without consulting the automaton. */
  flat: boolean;
  readonly model: ContentModel<Field>;
  readonly #byName = new Map<string, Field>();
  #byLocalName: Map<string, Field | undefined> | undefined;
  readonly #keys = new Set<string>();

  constructor(readonly type: ComplexType) {
    this.simpleContent = type.simpleContent as SimpleCodec | undefined;
    this.mixed = this.orderMatters = type.mixed === true;
    this.flat = !this.mixed;
    if (type.particle) this.#collect(type.particle);
    this.wildcard = new Field('$any', undefined as never, this.elements.length);
    this.wildcard.max = Infinity;
    if (type.particle) {
      for (const [field, [min, max]] of this.#occurrences(type.particle)) {
        if (field !== this.wildcard) [field.min, field.max] = [min, max];
      }
    }
    this.repeated = [...this.elements.filter((field) => field.max > 1), ...(this.hasWildcard ? [this.wildcard] : [])];
    this.attributes = type.attributes.map((attribute) => {
      const key = this.#claim(attribute.name, `@${attribute.name}`, `@{${attribute.namespace}}${attribute.name}`);
      const markup = new Snippet(` ${prefixed(attribute)}="`);
      return {
        key,
        attribute,
        type: attribute.type as SimpleCodec,
        inherited: key in Object.prototype,
        markup,
        below: `/@${attribute.name}`,
      };
    });
    this.model = new ContentModel(type.particle, (leaf) => this.#fieldOf(leaf));
  }

  field(name: QName): Field | undefined {
    return this.#byName.get(formatName(name));
  }

  /** The one element of this local name, if no wildcard would take the name as it is. */
  fieldInOtherNamespace({ name, namespace }: QName): Field | undefined {
    if (this.wildcards.some((wildcard) => allows(wildcard, namespace))) return undefined;
    this.#byLocalName ??= byLocalName(this.elements);
    return this.#byLocalName.get(name);
  }

  has(key: string): boolean {
    return this.#keys.has(key);
  }

  #fieldOf(leaf: Leaf): Field {
    return leaf.kind === 'any' ? this.wildcard : this.field(leaf.element)!;
  }

  #claim(...candidates: string[]): string {
    const key = candidates.find((candidate) => !this.#keys.has(candidate)) ?? candidates.at(-1)!;
    this.#keys.add(key);
    return key;
  }

  #collect(particle: Particle): void {
    if (particle.kind === 'element') {
      const { element } = particle;
      if (this.field(element)) return;
      const key = this.#claim(particle.key ?? element.name, `{${element.namespace}}${element.name}`);
      const field = new Field(key, element, this.elements.length);
      this.elements.push(field);
      this.#byName.set(formatName(element), field);
    } else if (particle.kind === 'any') {
      this.hasWildcard = true;
      this.wildcards.push(particle.wildcard);
      this.flat = false;
    } else {
      if (particle.kind === 'choice' || particle.min !== 1 || particle.max !== 1) this.flat = false;
      for (const member of particle.particles) this.#collect(member);
    }
  }

  /** How often each field can occur in a particle. On the way, notes whether the keys alone fix the order. */
  #occurrences(particle: Particle): Map<Field, Range> {
    const ranges = new Map<Field, Range>();
    if (particle.kind === 'element' || particle.kind === 'any') ranges.set(this.#fieldOf(particle), [1, 1]);
    else {
      const branches = new Map<Field, number>();
      for (const member of particle.particles) {
        for (const [field, [min, max]] of this.#occurrences(member)) {
          const before = ranges.get(field);
          branches.set(field, (branches.get(field) ?? 0) + 1);
          if (!before) ranges.set(field, [min, max]);
          else if (particle.kind !== 'choice') ranges.set(field, [before[0] + min, before[1] + max]);
          else ranges.set(field, [Math.min(before[0], min), Math.max(before[1], max)]);
          if (before) [this.orderMatters, this.flat] = [true, false];
        }
      }
      for (const [field, count] of particle.kind === 'choice' ? branches : []) {
        if (count < particle.particles.length) ranges.set(field, [0, ranges.get(field)![1]]);
      }
      if (particle.max > 1 && ranges.size > 1) this.orderMatters = true;
    }
    for (const [field, [min, max]] of ranges) ranges.set(field, [min * particle.min, max * particle.max]);
    return ranges;
  }
}

function byLocalName(fields: readonly Field[]): Map<string, Field | undefined> {
  const found = new Map<string, Field | undefined>();
  for (const field of fields) found.set(field.element.name, found.has(field.element.name) ? undefined : field);
  return found;
}

const shapes = new WeakMap<ComplexType, Shape>();
const roots = new WeakMap<ElementDeclaration, Field>();

export function shapeOf(type: ComplexType): Shape {
  let shape = shapes.get(type);
  if (!shape) shapes.set(type, (shape = new Shape(type)));
  return shape;
}

/** The field of an element that stands at the top of a body, a header or a detail. */
export function rootField(element: ElementDeclaration): Field {
  let field = roots.get(element);
  if (!field) roots.set(element, (field = new Field(element.name, element)));
  return field;
}
