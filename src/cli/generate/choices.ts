import type { Fields, Particle } from '../../index.js';

/** One way to fill a content model: the keys that it may have, each with whether it must. */
export type Branch = ReadonlyMap<string, boolean>;

/** A content model as keys that are independent of each other, and choices between sets of keys. */
export interface Layout {
  readonly common: Branch;
  readonly choices: readonly (readonly Branch[])[];
}

/** The compiler multiplies a type's choices out. Those that would take it past this become optional keys. */
const MOST_BRANCHES = 512;

const EMPTY: Branch = new Map();

const requires = (branch: Branch): boolean => [...branch.values()].includes(true);

function joined(first: Branch, second: Branch): Branch {
  const keys = new Map(first);
  for (const [key, required] of second) keys.set(key, required || first.get(key) === true);
  return keys;
}

/** The one branch that allows whatever any of these does. */
function merged(branches: readonly Branch[]): Branch {
  const keys = new Set(branches.flatMap((branch) => [...branch.keys()]));
  return new Map([...keys].map((key) => [key, branches.every((branch) => branch.get(key))]));
}

/** The members of a sequence, and of the plain sequences in it. */
const factorsOf = (particle: Particle): Particle[] =>
  (particle.kind === 'sequence' || particle.kind === 'all') && particle.min === 1 && particle.max === 1
    ? particle.particles.flatMap(factorsOf)
    : [particle];

function branchesOf(particle: Particle, keyOf: (leaf: Particle) => string): Branch[] {
  if (particle.kind === 'element' || particle.kind === 'any') return [new Map([[keyOf(particle), particle.min > 0]])];
  const members = particle.particles.map((member) => branchesOf(member, keyOf));
  let branches = particle.kind === 'choice' && members.length > 0 ? members.flat() : [EMPTY];
  for (const member of particle.kind === 'choice' ? [] : members) {
    const next = branches.length * member.length > MOST_BRANCHES ? [merged(member)] : member;
    branches = branches.flatMap((branch) => next.map((other) => joined(branch, other)));
  }
  if (particle.min === 0 && branches.every(requires)) branches.push(EMPTY);
  const whole = merged(branches);
  return particle.max > 1 || whole.size <= 1 ? [whole] : branches;
}

/** With `flat`, every choice becomes optional keys. */
export function layoutOf(particle: Particle | undefined, { elements }: Fields, flat: boolean): Layout {
  const keys = new Map(elements.map(({ key, element }) => [`${element.name} ${element.namespace}`, key]));
  const keyOf = (leaf: Particle): string =>
    leaf.kind === 'element' ? keys.get(`${leaf.element.name} ${leaf.element.namespace}`)! : '$any';
  const factors = (particle ? factorsOf(particle) : []).map((factor) => branchesOf(factor, keyOf));
  const uses = new Map<string, number>();
  for (const branches of factors) for (const key of merged(branches).keys()) uses.set(key, (uses.get(key) ?? 0) + 1);

  const common = new Map<string, boolean>();
  const choices: Branch[][] = [];
  let product = 1;
  for (const branches of factors) {
    const whole = merged(branches);
    const apart = [...whole.keys()].every((key) => uses.get(key) === 1);
    if (!flat && apart && branches.length > 1 && product * branches.length <= MOST_BRANCHES) {
      product *= branches.length;
      choices.push(branches);
    } else for (const [key, required] of whole) common.set(key, required || common.get(key) === true);
  }
  return { common, choices };
}
