import {
  type ComplexType,
  ContractError,
  type ElementDeclaration,
  type Particle,
  type Schema,
  type SchemaType,
  type Wildcard,
} from '../../index.js';
import { sampleText } from './simple.js';

/** No sample is nested deeper than this. */
const DEEPEST = 64;

export const allows = ({ namespaces, except }: Wildcard, namespace: string): boolean =>
  namespaces.includes(namespace) !== except;

/** A defect in an element that the operation does not name must not cost it its sample. */
function isSound(element: ElementDeclaration): boolean {
  try {
    return element.type !== undefined;
  } catch (error) {
    if (error instanceof ContractError) return false;
    throw error;
  }
}

/** What can stand at each place of a schema, and how deep it must be nested at the least. This is what ends recursion. */
export class Possibilities {
  readonly #verdicts = new Map<SchemaType, boolean[]>();
  readonly #allowed = new Map<Wildcard, ElementDeclaration[]>();
  readonly #standIns = new Map<ElementDeclaration, SchemaType[]>();

  constructor(readonly schema: Schema) {}

  /** The element's type or, if that is abstract, those that `$type` may name instead. */
  typesOf(element: ElementDeclaration): SchemaType[] {
    const { type: declared } = element;
    if (declared.kind === 'simple' || !declared.abstract) return [declared];
    if (!this.#standIns.has(element)) {
      const blocked = [...element.blocked, ...(declared.blocked ?? [])];
      const permitted = (type: SchemaType | undefined): boolean =>
        type === declared || (type?.kind === 'complex' && !blocked.includes(type.derivation!) && permitted(type.base));
      const concrete = this.schema
        .subtypes(declared)
        .filter((type) => permitted(type) && !(type as ComplexType).abstract);
      this.#standIns.set(element, concrete);
    }
    return this.#standIns.get(element)!;
  }

  /** The global elements that a wildcard lets in. */
  elementsFor(wildcard: Wildcard): ElementDeclaration[] {
    if (!this.#allowed.has(wildcard)) {
      const allowed = this.schema.elements().filter((element) => allows(wildcard, element.namespace));
      this.#allowed.set(
        wildcard,
        allowed.filter((element) => !element.abstract && isSound(element)),
      );
    }
    return this.#allowed.get(wildcard)!;
  }

  /** The least depth of a type's value, or of one occurrence of a particle; `Infinity` if nothing can be made. */
  height(item: SchemaType | Particle): number {
    for (let depth = 0; depth <= DEEPEST; depth++) {
      if ('min' in item ? this.#occursWithin(item, depth) : this.#typeWithin(item, depth)) return depth;
    }
    return Infinity;
  }

  #typeWithin(type: SchemaType, depth: number): boolean {
    if (type.kind === 'simple') return sampleText(type, 'text') !== undefined;
    if (depth === 0) return false;
    const verdicts = this.#verdicts.get(type) ?? [];
    this.#verdicts.set(type, verdicts);
    const { attributes, simpleContent, particle, array } = type;
    return (verdicts[depth] ??=
      array !== undefined ||
      (attributes.every((one) => !one.required || one.fixed !== undefined || this.#typeWithin(one.type, 0)) &&
        (!simpleContent || this.#typeWithin(simpleContent, 0)) &&
        (!particle || this.#within(particle, depth - 1))));
  }

  #within(particle: Particle, depth: number): boolean {
    return particle.min === 0 || this.#occursWithin(particle, depth);
  }

  #elementWithin(element: ElementDeclaration, depth: number): boolean {
    if (element.abstract) return false;
    if (element.nillable || element.fixed !== undefined) return true;
    return this.typesOf(element).some((type) => this.#typeWithin(type, depth));
  }

  #occursWithin(particle: Particle, depth: number): boolean {
    if (particle.kind === 'element') return this.#elementWithin(particle.element, depth);
    if (particle.kind === 'any') {
      const { wildcard } = particle;
      if (wildcard.processContents !== 'strict') return wildcard.except || wildcard.namespaces.length > 0;
      return this.elementsFor(wildcard).some((element) => this.#elementWithin(element, depth));
    }
    return particle.particles[particle.kind === 'choice' ? 'some' : 'every']((member) => this.#within(member, depth));
  }
}
