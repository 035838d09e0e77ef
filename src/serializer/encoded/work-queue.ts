import { joinErrors, MOST_ISSUES, ValidationError } from '../../schema/errors.js';

/** How many values are written before other calls get their turn. */
const SLICE = 2048;

type Step = () => void;

/**
 * The work of building one message's trees. It is done in slices, between which the caller may pause. It goes on after
 * an invalid value, so that one error can name them all.
 */
export class WorkQueue {
  #left = SLICE;
  readonly #problems: ValidationError[] = [];
  /** Loops that the end of a slice has cut short. The last is the innermost. */
  readonly #interrupted: Step[] = [];
  /** Those of the slice that is running, which come innermost first. */
  readonly #justInterrupted: Step[] = [];
  #level: Step[] = [];
  #position = 0;
  #nextLevel: Step[] = [];

  /** Runs a step after all that is already waiting. */
  postpone(step: Step): void {
    this.#nextLevel.push(step);
  }

  /** Visits the items, and then calls `done`. It may return before that, and go on in a later slice. */
  each<T>(items: readonly T[], visit: (item: T, index: number) => void, done?: Step, from = 0): void {
    for (let index = from; ; index++) {
      // A visit may have left a loop of its own unfinished, so nothing may follow it once the slice has ended.
      if (this.#left <= 0) return void this.#justInterrupted.push(() => this.each(items, visit, done, index));
      if (index >= items.length) return done?.();
      this.#left--;
      try {
        visit(items[index] as T, index);
      } catch (error) {
        this.report(error);
      }
    }
  }

  /** Notes an invalid value. Any other error ends the work at once, and so does the last one that there is room for. */
  report(error: unknown): void {
    if (!(error instanceof ValidationError) || this.#problems.length >= MOST_ISSUES) throw error;
    if (this.#problems.push(error) === MOST_ISSUES) throw joinErrors(this.#problems);
  }

  /** Works for one slice. False if there is more to do. At the end it throws for what was reported. */
  resume(): boolean {
    for (this.#left = SLICE; this.#left > 0;) {
      while (this.#justInterrupted.length > 0) this.#interrupted.push(this.#justInterrupted.pop()!);
      const step = this.#interrupted.pop() ?? this.#nextPostponed();
      if (!step && this.#problems.length > 0) throw joinErrors(this.#problems);
      if (!step) return true;
      try {
        step();
      } catch (error) {
        this.report(error);
      }
    }
    return false;
  }

  #nextPostponed(): Step | undefined {
    if (this.#position === this.#level.length) {
      [this.#level, this.#nextLevel, this.#position] = [this.#nextLevel, [], 0];
    }
    if (this.#level.length === 0) return undefined;
    // An empty value visits nothing, but must count too.
    this.#left--;
    return this.#level[this.#position++];
  }
}
