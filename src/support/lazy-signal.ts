// Node 20 gives each AbortSignal a hidden class of its own, which costs a tenth of a whole call. Most calls end with
// nobody having looked at theirs, so it is made only when somebody does.

type Listener = () => void;

/** As much of an AbortSignal as it takes to learn of an abort. */
export interface Abortable {
  readonly aborted: boolean;
  throwIfAborted(): void;
  addEventListener(type: 'abort', listener: Listener): void;
  removeEventListener(type: 'abort', listener: Listener): void;
}

interface HasSignal {
  readonly signal: AbortSignal;
}

const CONTROLLER = Symbol('controller');
type Lent = HasSignal & { readonly [CONTROLLER]?: LazyController };

/** It is an own property, so that a copy of its object has the signal too. */
const SIGNAL: PropertyDescriptor & ThisType<Lent> = {
  enumerable: true,
  configurable: true,
  get() {
    return this[CONTROLLER]!.signal;
  },
  set(value: AbortSignal) {
    Reflect.deleteProperty(this, CONTROLLER);
    Object.defineProperty(this, 'signal', { value, writable: true, enumerable: true, configurable: true });
  },
};

/** An AbortController that can be watched without its signal. */
export class LazyController implements Abortable {
  aborted = false;
  readonly #controller = new AbortController();
  #listeners: readonly Listener[] = [];

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    this.#controller.abort(reason);
    for (const listener of this.#listeners) listener();
  }

  throwIfAborted(): void {
    if (this.aborted) this.signal.throwIfAborted();
  }

  addEventListener(_type: 'abort', listener: Listener): void {
    this.#listeners = [...this.#listeners, listener];
  }

  removeEventListener(_type: 'abort', listener: Listener): void {
    this.#listeners = this.#listeners.filter((other) => other !== listener);
  }

  /** Gives an object this controller's `signal`. */
  lendTo<T extends object>(holder: T): T & HasSignal {
    Object.defineProperty(holder, CONTROLLER, { value: this, configurable: true });
    return Object.defineProperty(holder, 'signal', SIGNAL) as T & HasSignal;
  }
}

/** What aborts just when the object's signal does. */
export const abortOf = (holder: Lent): Abortable =>
  Object.hasOwn(holder, CONTROLLER) ? holder[CONTROLLER]! : holder.signal;

/** Gives an object the same `signal` as another has. */
export function withSignalOf<T extends object>(source: HasSignal, holder: T): T & HasSignal {
  const abort = abortOf(source);
  return abort instanceof LazyController ? abort.lendTo(holder) : { ...holder, signal: source.signal };
}
