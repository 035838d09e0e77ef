import type { SchemaType } from '../../index.js';
import { RESERVED_NAMES } from './prelude.js';
import type { Reached, Use } from './reach.js';
import { byText } from './syntax.js';

export type Side = 'read' | 'write';

/** The names of a type as it is read, and as it is written. */
export type Pair = Readonly<Record<Side, string>>;

/** Who keeps a contested name: a type that the schema calls just so, any other named type, then an anonymous one. */
const rank = ({ type, wanted }: Reached): number => (type.name?.name === wanted ? 0 : type.name ? 1 : 2);

const precedence = (a: Reached, b: Reached): number =>
  rank(a) - rank(b) ||
  byText(a.wanted, b.wanted) ||
  byText(a.type.name?.namespace ?? '', b.type.name?.namespace ?? '') ||
  byText(a.type.name?.name ?? '', b.type.name?.name ?? '') ||
  byText(b.use, a.use);

/** Gives each type of a file a name of its own. The contract's names come before any that are made up. */
export class Names {
  readonly #taken = new Set(RESERVED_NAMES);
  readonly #pairs = { literal: new Map<SchemaType, Pair>(), encoded: new Map<SchemaType, Pair>() };

  constructor(reached: readonly Reached[]) {
    const sorted = reached.toSorted(precedence);
    const literal = new Set(reached.filter(({ use }) => use === 'literal').map(({ type }) => type));
    const uncontested = sorted.map(({ wanted }) => (this.#taken.has(wanted) ? undefined : this.#claim(wanted)));
    const names = sorted.map(({ type, use, wanted }, i) => {
      const named = RESERVED_NAMES.includes(wanted) ? 'Type' : '';
      const suffix = use === 'encoded' && literal.has(type) ? 'Encoded' : type.name ? named : 'Element';
      return uncontested[i] ?? this.#claim(wanted + suffix);
    });
    sorted.forEach(({ type, use }, i) =>
      this.#pairs[use].set(type, { read: names[i]!, write: this.#claim(`${names[i]}Write`) }),
    );
  }

  of(type: SchemaType, use: Use = 'literal'): Pair | undefined {
    return this.#pairs[use].get(type);
  }

  /** Names for something that the schema has no name for. */
  invent(wanted: string): Pair {
    const read = this.#claim(wanted);
    return { read, write: this.#claim(`${read}Write`) };
  }

  #claim(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.#taken.has(name); count++) name = `${wanted}${count}`;
    this.#taken.add(name);
    return name;
  }
}
