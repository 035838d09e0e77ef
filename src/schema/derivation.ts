import { XSD_NS } from '../xml/names.js';
import type { ComplexType, SchemaType, Wildcard } from './model.js';

const ANYTHING: Wildcard = { namespaces: [], except: true, processContents: 'lax' };

export const ANY_TYPE: ComplexType = {
  kind: 'complex',
  name: { name: 'anyType', namespace: XSD_NS },
  mixed: true,
  particle: { kind: 'any', min: 0, max: Infinity, wildcard: ANYTHING },
  attributes: [],
  anyAttribute: ANYTHING,
};

export const allows = (wildcard: Wildcard, namespace: string): boolean =>
  wildcard.namespaces.includes(namespace) !== wildcard.except;

/** The wildcard that allows what both do (`every`), or what either does (`some`). */
export function combineWildcards(
  how: 'every' | 'some',
  first: Wildcard | undefined,
  second: Wildcard | undefined,
): Wildcard | undefined {
  if (!first || !second) return first ?? second;
  const both = [first, second];
  const except = both[how]((wildcard) => wildcard.except);
  const namespaces = [...new Set([...first.namespaces, ...second.namespaces])].filter(
    (namespace) => both[how]((wildcard) => allows(wildcard, namespace)) !== except,
  );
  return { namespaces, except, processContents: first.processContents };
}

/** Whether `type` may stand where `base` is declared, by steps that are not `blocked`. */
export function derivesFrom(type: SchemaType, base: SchemaType, blocked: readonly string[] = []): boolean {
  for (let step: SchemaType | undefined = type; step; step = step.base) {
    if (step === base) return true;
    if (blocked.includes((step.kind === 'complex' && step.derivation) || 'restriction')) return false;
  }
  // A type that names no base restricts anyType.
  if (base === ANY_TYPE) return true;
  return base.kind === 'simple' && (base.memberTypes ?? []).some((member) => derivesFrom(type, member, blocked));
}
