import { setOwn } from '../../../support/own-keys.js';
import { isPromise } from '../../../support/promises.js';
import { type InvalidText, MOST_ISSUES, type OnInvalid, ValidationError } from '../../errors.js';
import type { Struct } from '../rules.js';

/** Stands in a value for text that `onInvalid` has yet to settle. */
export class Unsettled {
  holder: Struct | unknown[] | undefined = undefined;
  key: string | number = 0;

  constructor(
    readonly invalid: InvalidText,
    readonly reason: string,
    readonly line: number,
  ) {}
}

/** What a reader has found beside the value. Nothing of it reaches the user's code until the value is asked for. */
export class Notes {
  readonly problems: ValidationError[] = [];
  readonly warnings: { readonly path: string; readonly message: string }[] = [];
  readonly unsettled: Unsettled[] = [];
  #moved: Set<object> | undefined;

  /**
   * Whether a declaration's name comes in the wrong namespace for the first time. One `xmlns=""` moves every name in a
   * long list, and a warning for each would leave no room for those that matter more.
   */
  isFirstMove(declaration: object): boolean {
    if (this.#moved?.has(declaration)) return false;
    (this.#moved ??= new Set()).add(declaration);
    return true;
  }

  /** Asks `onInvalid` for each text that waits for it, and puts what it gives in its place. Gives the whole value. */
  settle(value: unknown, onInvalid: OnInvalid | undefined): unknown {
    let whole = value;
    for (const { invalid, reason, line, holder, key } of this.unsettled.splice(0)) {
      const given = onInvalid?.(invalid);
      if (isPromise(given)) {
        given.then(undefined, () => undefined);
        throw new TypeError('"onInvalid" must give the value itself. It cannot be async.');
      }
      if (given === undefined) {
        if (this.problems.length < MOST_ISSUES) this.problems.push(new ValidationError(invalid.path, reason, line));
        continue;
      }
      if (holder) setOwn(holder as Struct, key as string, given);
      else whole = given;
      if (this.warnings.length < MOST_ISSUES)
        this.warnings.push({ path: invalid.path, message: `${reason}; onInvalid gave the value` });
    }
    return whole;
  }
}

/** Sets a key, and lets a text that waits for `onInvalid` know its place. */
export function place(holder: Struct, key: string, value: unknown): void {
  setOwn(holder, key, value);
  if (value instanceof Unsettled) [value.holder, value.key] = [holder, key];
}
