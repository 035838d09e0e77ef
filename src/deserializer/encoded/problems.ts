import type { CallContext } from '../../core/plugins/context.js';
import { joinErrors, MOST_ISSUES, ValidationError } from '../../schema/errors.js';
import type { ReaderOptions } from '../../schema/values/read/value-reader.js';
import type { ValueRules } from '../../schema/values/rules.js';
import { type Node, pathOf, problem } from './graph-nodes.js';

/** What the reader tells the call of: warnings, and memory that the size of the message does not show. */
export type CallHooks = Pick<CallContext, 'hold' | 'warn'>;

/** Decides what becomes of each thing that is wrong in a graph: a warning, an error now, or one of several later. */
export class Problems {
  readonly #found: ValidationError[] = [];
  readonly #lax: boolean;
  readonly #collects: boolean;
  readonly #call: CallHooks | undefined;
  #warnings = 0;

  constructor({ lax }: ValueRules, { collect }: ReaderOptions, call: CallHooks | undefined) {
    this.#lax = lax;
    this.#collects = collect === true;
    this.#call = call;
  }

  warn(node: Node, message: string): void {
    if (this.#warnings++ < MOST_ISSUES) this.#call?.warn?.(pathOf(node), message);
  }

  /** Something that lax reading lets through. `outcome` tells the warning's reader what became of it. */
  tolerate(node: Node, reason: string, outcome?: string): void {
    if (this.#lax) this.warn(node, outcome ? `${reason}; ${outcome}` : reason);
    else this.record(problem(node, reason));
  }

  /** Throws the error, unless all are to be found. */
  record(error: unknown): void {
    if (!this.#collects || !(error instanceof ValidationError)) throw error;
    if (this.#found.length < MOST_ISSUES) this.#found.push(error);
  }

  /** One error for all that were recorded, which are then forgotten. */
  take(): ValidationError | undefined {
    const found = this.#found.splice(0);
    return found.length > 1 ? joinErrors(found) : found[0];
  }
}
