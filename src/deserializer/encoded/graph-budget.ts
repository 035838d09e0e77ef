import type { ValueRules } from '../../schema/values/rules.js';
import { LimitError } from '../../support/errors.js';
import type { TreeBuilder } from '../../xml/parse/tree-builder.js';

const STEPS_PER_ELEMENT = 4;

/** Counts against the limits what reading a graph costs beyond the size of its message. */
export class GraphBudget {
  #repeatedText = 0;
  #steps = 0;
  #nodes = 0;
  readonly #limits: ValueRules['limits'];
  readonly #trees: TreeBuilder;
  readonly #hold: ((bytes: number) => void) | undefined;

  constructor(limits: ValueRules['limits'], trees: TreeBuilder, hold: ((bytes: number) => void) | undefined) {
    this.#limits = limits;
    this.#trees = trees;
    this.#hold = hold;
  }

  /** A shared element is read once for each type that is asked of it, so the work has a bound of its own. */
  spend(steps: number): void {
    const { elements } = this.#limits;
    if ((this.#steps += steps) > elements * STEPS_PER_ELEMENT) throw new LimitError('elements', elements);
  }

  /** Text that is repeated in values, though it was sent once. */
  repeat(length: number): void {
    const { xmlBytes } = this.#limits;
    if ((this.#repeatedText += length) > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
  }

  /** Memory that no element shows. It is not added to the trees' count, as they may be read again and again. */
  imply({ nodes, bytes }: { nodes: number; bytes: number }): void {
    const { untypedNodes } = this.#limits;
    if (this.#trees.nodes + (this.#nodes += nodes) > untypedNodes) throw new LimitError('untypedNodes', untypedNodes);
    this.#hold?.(bytes);
  }
}
