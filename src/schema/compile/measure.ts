import type { ContractError } from '../errors.js';
import type { Particle, SchemaType } from '../model.js';
import type { SourceElement } from './source.js';

/** Levels of groups in groups, or of types that rest on types. Deeper ones would overflow the stack. */
export const DEEPEST = 200;
/** Thirty groups that each use the one before twice come to a billion elements. */
const LARGEST = 100_000;

interface Measure {
  readonly size: number;
  readonly depth: number;
}

const SINGLE: Measure = { size: 1, depth: 0 };
const measures = new WeakMap<SchemaType | readonly Particle[], Measure>();

export const tooDeep = (node: SourceElement): ContractError =>
  node.error(`definitions are nested more than ${DEEPEST} deep`);

const sum = (parts: readonly Measure[]): Measure =>
  parts.reduce((all, one) => ({ size: all.size + one.size, depth: Math.max(all.depth, one.depth + 1) }), SINGLE);

const ofType = (type: SchemaType | undefined): Measure => (type && measures.get(type)) ?? SINGLE;

function ofParticle(particle: Particle | undefined, node: SourceElement, level = 0): Measure {
  if (!particle || !('particles' in particle)) return SINGLE;
  if (level > DEEPEST) throw tooDeep(node);
  const { particles } = particle;
  if (!measures.has(particles)) measures.set(particles, sum(particles.map((one) => ofParticle(one, node, level + 1))));
  return measures.get(particles)!;
}

/** Refuses a type that is too deep or too large once all that it refers to is written out. */
export function measured(type: SchemaType, node: SourceElement): SchemaType {
  const base = ofType(type.base);
  const parts =
    type.kind === 'simple' ? (type.memberTypes ?? [type.itemType]).map(ofType) : [ofParticle(type.particle, node)];
  const own = sum(parts);
  const measure = { size: own.size, depth: Math.max(own.depth, base.depth + 1) };
  if (measure.depth > DEEPEST) throw tooDeep(node);
  if (measure.size > LARGEST) throw node.error(`the type comes to more than ${LARGEST} elements or members`);
  measures.set(type, measure);
  return type;
}
