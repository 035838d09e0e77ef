import {
  type AttributeDeclaration,
  type ComplexType,
  ContractError,
  type Declaration,
  type ElementDeclaration,
  type Particle,
  type QName,
  type Schema,
  type SchemaType,
  type SimpleType,
  type Wildcard,
} from '../../index.js';
import { NAMESPACES } from '../../plugin.js';
import { allows, Possibilities } from './possibilities.js';
import { isQName, sampleText } from './simple.js';

/** An element of a sample, before it becomes a value or XML. */
export interface Draft {
  readonly element: ElementDeclaration;
  /** None if it is nil. */
  readonly type: SchemaType | undefined;
  readonly attributes: ReadonlyMap<AttributeDeclaration, string>;
  readonly text: string | undefined;
  readonly children: readonly (Draft | Wild)[];
}

/** What a wildcard holds: a declared element, or only a name. */
export interface Wild {
  readonly wild: Draft | QName;
}

/** Where in a sample something stands. */
interface Place {
  readonly path: string;
  readonly types: readonly SchemaType[];
  /** Set inside a type that holds itself, or too far down: from here on, only what is shortest. */
  readonly tight: boolean;
}

const INVENTED_NS = 'urn:example:any';
/** Types that all refer to each other would give millions of elements, so a sample too large is made less deep. */
const MOST_ELEMENTS = 5000;
const REACHES = [32, 8, 6, 5, 4, 3, 2, 1, 0];

class TooLarge extends Error {}

const known = new WeakMap<Schema, Possibilities>();

/** Drafts the elements of one message. */
export class Drafter {
  readonly #possible: Possibilities;
  readonly #full: boolean;
  #reach = 0;
  #elements = 0;
  #ids = 0;

  constructor(schema: Schema, full: boolean) {
    if (!known.has(schema)) known.set(schema, new Possibilities(schema));
    this.#possible = known.get(schema)!;
    this.#full = full;
  }

  draft(element: ElementDeclaration): Draft {
    const ids = this.#ids;
    for (let i = 0; ; i++) {
      [this.#reach, this.#elements, this.#ids] = [REACHES[i]!, 0, ids];
      try {
        return this.#element(element, { path: '', types: [], tight: false });
      } catch (error) {
        if (!(error instanceof TooLarge)) throw error;
        if (this.#reach === 0) throw impossible(element.name, 'the schema requires too many elements');
      }
    }
  }

  #element(element: ElementDeclaration, outer: Place): Draft {
    if (++this.#elements > MOST_ELEMENTS * (this.#reach === 0 ? 20 : 1)) throw new TooLarge();
    const path = outer.path ? `${outer.path}/${element.name}` : element.name;
    if (element.abstract) throw impossible(path, 'the element is abstract, and nothing substitutes for it');
    const type = this.#choose(this.#possible.typesOf(element), outer);
    const again = type !== undefined && outer.types.includes(type);
    const blank = { element, type, attributes: new Map(), text: undefined, children: [] };
    const hopeless = !type || (element.fixed === undefined && this.#possible.height(type) === Infinity);
    if (element.nillable && (hopeless || (outer.tight && type.kind === 'complex' && !type.simpleContent))) {
      const required = element.type.kind === 'complex' && !element.type.array ? element.type : undefined;
      return { ...blank, type: undefined, attributes: required ? this.#attributes(required, path, false) : new Map() };
    }
    if (!type) throw impossible(path, 'its type is abstract, and no other may stand in for it');
    if (type.kind === 'simple') return { ...blank, text: this.#text(element, type, path) };
    if (hopeless && again) throw impossible(path, 'it must contain itself without end');

    const tight = outer.tight || again || outer.types.length >= this.#reach;
    const place = { path, types: [...outer.types, type], tight };
    if (type.array) return { ...blank, children: this.#full && !tight ? [this.#element(type.array.item, place)] : [] };
    const attributes = this.#attributes(type, path, this.#full);
    if (type.simpleContent) return { ...blank, attributes, text: this.#text(element, type.simpleContent, path) };
    const children: (Draft | Wild)[] = [];
    if (type.particle) this.#particle(type.particle, place, children);
    return { ...blank, attributes, children };
  }

  #attributes(type: ComplexType, path: string, full: boolean): Map<AttributeDeclaration, string> {
    const wanted = type.attributes.filter(
      (one) =>
        one.required ||
        (one.fixed ?? one.default) !== undefined ||
        (full && this.#possible.height(one.type) === 0 && !this.#dangles(one.type, type)),
    );
    return new Map(wanted.map((one) => [one, this.#text(one, one.type, `${path}/@${one.name}`)]));
  }

  /** Whether this is an IDREF with no ID to refer to: none so far, and none among its `owner`'s attributes. */
  #dangles(type: SchemaType, owner?: ComplexType): boolean {
    if (type.kind !== 'simple' || !type.builtIn.startsWith('IDREF') || this.#ids > 0) return false;
    return !owner?.attributes.some((one) => one.type.builtIn === 'ID');
  }

  #text(declaration: Declaration, type: SimpleType, path: string): string {
    const preset = declaration.fixed ?? declaration.default;
    if (preset !== undefined && isQName(type)) {
      const [name, prefix = ''] = preset.trim().split(':').reverse();
      const namespace = declaration.resolve(prefix);
      return namespace ? `{${namespace}}${name}` : name!;
    }
    if (preset !== undefined && type.accepts(preset)) return preset;
    const { builtIn } = type;
    const word = builtIn === 'ID' ? `i${++this.#ids}` : builtIn.startsWith('IDREF') ? 'i1' : declaration.name;
    const text = sampleText(type, word) ?? sampleText(type, 'text');
    if (text === undefined) throw impossible(path, `no text was found that fits ${JSON.stringify(type.facets)}`);
    return text;
  }

  /** The first that can be made or, in a tight place, the shallowest. */
  #choose<Item extends SchemaType | Particle>(items: readonly Item[], { tight }: Place): Item | undefined {
    if (items.length < 2) return items[0];
    const height = (item: Item): number => ('min' in item && item.min === 0 && tight ? 0 : this.#possible.height(item));
    if (tight) return items.reduce((best, item) => (height(item) < height(best) ? item : best));
    return (
      items.find((item) => height(item) < Infinity) ?? items.find((item) => 'min' in item && !item.min) ?? items[0]
    );
  }

  #particle(particle: Particle, place: Place, into: (Draft | Wild)[]): void {
    const dangling = particle.kind === 'element' && this.#dangles(particle.element.type);
    const optional = this.#full && !place.tight && particle.kind !== 'any' && !dangling;
    const count = particle.min || Number(optional && this.#possible.height(particle) < Infinity);
    for (let i = 0; i < count; i++) {
      if (particle.kind === 'element') into.push(this.#element(particle.element, place));
      else if (particle.kind === 'any') into.push({ wild: this.#wild(particle.wildcard, place) });
      else {
        const members = particle.kind === 'choice' ? [this.#choose(particle.particles, place)] : particle.particles;
        const before = into.length;
        for (const member of members) if (member) this.#particle(member, place, into);
        // A group that can be empty once can be so any number of times.
        if (into.length === before) return;
      }
    }
  }

  #wild(wildcard: Wildcard, place: Place): Draft | QName {
    const tight = { ...place, tight: true };
    if (wildcard.processContents === 'strict') {
      const particles = this.#possible
        .elementsFor(wildcard)
        .map((element) => ({ kind: 'element' as const, min: 1, max: 1, element }));
      const chosen = this.#choose(particles, tight);
      if (chosen && this.#possible.height(chosen) < Infinity) return this.#element(chosen.element, tight);
    }
    // A strict wildcard gets here only if it is required and the contract declares nothing that fits it.
    const namespace = [INVENTED_NS, ...wildcard.namespaces].find((one) => allows(wildcard, one)) ?? '';
    let name = namespace === NAMESPACES.xsd ? 'schema' : 'any';
    while (this.#possible.schema.element({ name, namespace })) name += '_';
    return { name, namespace };
  }
}

const impossible = (path: string, reason: string): ContractError =>
  new ContractError(`Cannot make a sample of ${path}: ${reason}.`, undefined, `at ${path}, ${reason}`);
