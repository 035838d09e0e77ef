import { formatName, type QName } from '../xml/names.js';
import { allows } from './derivation.js';
import type { Particle } from './model.js';

export type Leaf = Extract<Particle, { kind: 'element' | 'any' }>;
type Group = Exclude<Particle, Leaf>;

/** What is left to match: the rest of one particle, then whatever follows it. */
interface Rest {
  readonly particle: Particle;
  /** If `repeating`, the rounds done; else a sequence's next index, or the bits of an `all`'s members seen. */
  readonly progress: number | bigint;
  readonly repeating: boolean;
  readonly then: Rest | undefined;
}

/** A large `maxOccurs` has a state for each count; past this many they are worked out anew each time. */
const KEPT_STATES = 2000;

const isGroup = (particle: Particle): particle is Group => 'particles' in particle;

const emptyTerms = new WeakMap<Particle, boolean>();

function termCanBeEmpty(particle: Particle): boolean {
  if (!isGroup(particle)) return false;
  let empty = emptyTerms.get(particle);
  if (empty === undefined) {
    const { kind, particles } = particle;
    empty = kind === 'choice' && particles.length > 0 ? particles.some(canBeEmpty) : particles.every(canBeEmpty);
    emptyTerms.set(particle, empty);
  }
  return empty;
}

const canBeEmpty = (particle: Particle): boolean => particle.min === 0 || termCanBeEmpty(particle);

/** One element, or wildcard, that may come next. `Target` is what the model's owner attaches to it. */
export class Move<Target> {
  readonly name: string | undefined;
  readonly namespace: string | undefined;
  readonly rests: (Rest | undefined)[] = [];
  #kept: State<Target> | undefined;
  readonly #model: ContentModel<Target>;

  constructor(
    readonly leaf: Leaf,
    readonly target: Target,
    model: ContentModel<Target>,
  ) {
    this.#model = model;
    this.name = leaf.kind === 'element' ? leaf.element.name : undefined;
    this.namespace = leaf.kind === 'element' ? leaf.element.namespace : undefined;
  }

  get next(): State<Target> {
    if (this.#kept) return this.#kept;
    const state = this.#model.stateOf(this.rests);
    if (state.kept) this.#kept = state;
    return state;
  }
}

export class State<Target> {
  /** In schema order. */
  readonly moves: Move<Target>[] = [];
  canEnd = false;

  constructor(readonly kept: boolean) {}

  /** A declared element wins over a wildcard. */
  find(name: string, namespace: string): Move<Target> | undefined {
    const { moves } = this;
    for (let i = 0; i < moves.length; i++) {
      const move = moves[i]!;
      if (move.name === name && move.namespace === namespace) return move;
    }
    return moves.find(({ leaf }) => leaf.kind === 'any' && allows(leaf.wildcard, namespace));
  }

  /** What may come here, for an error. Namespaces are shown where they are what differs from `got`. */
  describe(got?: QName): string {
    const names = this.moves.map(({ leaf }) => {
      if (leaf.kind === 'element')
        return `<${leaf.element.name === got?.name ? formatName(leaf.element) : leaf.element.name}>`;
      const namespaces = leaf.wildcard.namespaces.filter(Boolean).join(', ');
      return namespaces ? `an element ${leaf.wildcard.except ? 'not in' : 'in'} ${namespaces}` : 'any element';
    });
    if (names.length > 8) names.splice(4, names.length - 5, '…');
    return [...names, ...(this.canEnd ? ['nothing more'] : [])].join(' or ');
  }
}

/** A content model as an automaton whose states are built when first reached, so counts are never unrolled. */
export class ContentModel<Target> {
  readonly start: State<Target>;
  readonly #states = new Map<string, State<Target>>();
  readonly #ids = new Map<Particle, number>();
  readonly #targetOf: (leaf: Leaf) => Target;

  constructor(particle: Particle | undefined, targetOf: (leaf: Leaf) => Target) {
    this.#targetOf = targetOf;
    this.start = this.stateOf([particle && { particle, progress: 0, repeating: true, then: undefined }]);
  }

  stateOf(candidates: readonly (Rest | undefined)[]): State<Target> {
    const rests = candidates.filter(
      (rest, i) => !candidates.some((other, j) => j !== i && covers(other, rest) && (j < i || !covers(rest, other))),
    );
    const key = rests.map((rest) => this.#keyOf(rest)).join('|');
    let state = this.#states.get(key);
    if (!state) {
      state = this.#build(rests);
      if (state.kept) this.#states.set(key, state);
    }
    return state;
  }

  #keyOf(rest: Rest | undefined): string {
    if (!rest) return 'end';
    if (!this.#ids.has(rest.particle)) this.#ids.set(rest.particle, this.#ids.size);
    return `${this.#ids.get(rest.particle)}${rest.repeating ? '*' : ':'}${rest.progress},${this.#keyOf(rest.then)}`;
  }

  #build(rests: readonly (Rest | undefined)[]): State<Target> {
    const state = new State<Target>(this.#states.size < KEPT_STATES);
    const moves = new Map<unknown, Move<Target>>();

    const round = (particle: Particle, done: number, then: Rest | undefined): void => {
      // Without an upper bound, all counts from the minimum on are the same state.
      const progress = particle.max === Infinity ? Math.min(done + 1, particle.min) : done + 1;
      const after = done + 1 < particle.max ? { particle, progress, repeating: true, then } : then;
      if (isGroup(particle)) return void members(particle, particle.kind === 'all' ? 0n : 0, after);
      const target = this.#targetOf(particle);
      // Like wildcards are one move, as elements of one name are, so that an ambiguous model is read too.
      const key =
        particle.kind === 'any' ? [particle.wildcard.except, ...particle.wildcard.namespaces].join(' ') : target;
      if (!moves.has(key)) moves.set(key, new Move(particle, target, this));
      moves.get(key)!.rests.push(after);
    };

    /** Adds the moves into a group's remaining members; true if they can all be left out. */
    const members = (group: Group, progress: number | bigint, then: Rest | undefined): boolean => {
      const rest = (next: number | bigint): Rest => ({ particle: group, progress: next, repeating: false, then });
      let skippable = true;
      for (let i = typeof progress === 'number' ? progress : 0; i < group.particles.length; i++) {
        const member = group.particles[i]!;
        if (typeof progress === 'bigint') {
          const bit = 1n << BigInt(i);
          if (progress & bit) continue;
          round(member, 0, rest(progress | bit));
        } else round(member, 0, group.kind === 'choice' || i + 1 === group.particles.length ? then : rest(i + 1));
        skippable &&= canBeEmpty(member);
        if (!skippable && group.kind === 'sequence') break;
      }
      return skippable;
    };

    for (let rest of rests) {
      for (; rest; rest = rest.then) {
        const { particle, progress, then } = rest;
        if (rest.repeating) round(particle, Number(progress), then);
        const over = rest.repeating
          ? progress >= particle.min || termCanBeEmpty(particle)
          : members(particle as Group, progress, then);
        if (!over) break;
      }
      state.canEnd ||= rest === undefined;
    }
    for (const move of moves.values()) state.moves.push(move);
    return state;
  }
}

/** Whether `a` accepts all that `b` does, so that nested counts do not pile up states. */
function covers(a: Rest | undefined, b: Rest | undefined): boolean {
  if (!a || !b) return a === b;
  if (a.particle !== b.particle || a.repeating !== b.repeating) return false;
  const roomier =
    a.repeating && a.progress < b.progress && (a.progress >= a.particle.min || termCanBeEmpty(a.particle));
  return (a.progress === b.progress || roomier) && covers(a.then, b.then);
}
