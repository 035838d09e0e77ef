import type { QName } from '../../xml/names.js';
import type { Move, State } from '../content-model.js';
import { allows } from '../derivation.js';
import { Invalid } from '../errors.js';
import type { Field, Shape } from './shape.js';

/**
 * Finds an order that the content model allows for a value's elements: as near to `wanted` as it can, and else the
 * earliest in the schema. `counts` is by field index; `wild` are the elements of `$any`.
 */
export function arrange(
  shape: Shape,
  counts: readonly number[],
  wild: readonly QName[],
  wanted: readonly Field[] = [],
  spareSteps = 10_000,
): Move<Field>[] | Invalid {
  const left = [...counts];
  const total = left.reduce((sum, count) => sum + count, 0);
  const moves: Move<Field>[] = [];
  const states = [shape.model.start];
  const tried: number[] = [];
  const fits = ({ leaf, target }: Move<Field>): boolean =>
    left[target.index]! > 0 &&
    (wanted[moves.length] ?? target) === target &&
    (leaf.kind !== 'any' || allows(leaf.wildcard, wild[wild.length - left[target.index]!]!.namespace));

  // What was left at each state that led nowhere, so that no other way to it is followed again.
  let failed: Map<State<Field>, Set<string>> | undefined;
  let problem: Invalid | undefined;
  let from = 0;
  for (let steps = total * 4 + spareSteps; steps > 0; steps--) {
    const state = states[moves.length]!;
    if (moves.length === total && state.canEnd) return moves;
    if (from === 0 && failed?.get(state)?.has(left.join())) from = state.moves.length;
    while (from < state.moves.length && !fits(state.moves[from]!)) from++;
    const move = state.moves[from];
    if (move) {
      left[move.target.index]!--;
      moves.push(move);
      states[moves.length] = move.next;
      tried.push(from);
      from = 0;
    } else {
      problem ??= deadEnd(shape, state, wanted[moves.length]?.index ?? left.findIndex(Boolean), moves.at(-1));
      const last = moves.pop();
      if (!last) return problem;
      failed ??= new Map();
      failed.set(state, (failed.get(state) ?? new Set<string>()).add(left.join()));
      left[last.target.index]!++;
      from = tried.pop()! + 1;
    }
  }
  return new Invalid(`${problem!.reason}; if another order fits, give it in "$order"`);
}

function deadEnd(shape: Shape, state: State<Field>, stranded: number, last: Move<Field> | undefined): Invalid {
  const after = last ? ` after ${last.target.key}` : '';
  const got = stranded < 0 ? 'nothing' : `"${(shape.elements[stranded] ?? shape.wildcard).key}"`;
  return new Invalid(`expected ${state.describe()}${after}, got ${got}`);
}
