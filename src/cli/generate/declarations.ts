import type { Names, Pair, Side } from './names.js';
import { alias, byText, type Union } from './syntax.js';

/** The exported types of a file: each as it is read, followed by how it is written. */
export class Declarations {
  readonly #texts = new Map<string, string>();
  readonly #invented = new Map<string, Pair>();
  readonly #names: Names;

  constructor(names: Names) {
    this.#names = names;
  }

  /** `declare` gives one side's declaration under a name. */
  add(pair: Pair, about: string, declare: (name: string, side: Side) => string): void {
    const read = declare(pair.read, 'read');
    const write = declare(pair.write, 'write');
    const same = write.replace(` ${pair.write} `, () => ` ${pair.read} `) === read;
    this.#texts.set(pair.read, `${about}${read}\n${same ? alias(pair.write, [pair.read]) : `${about}${write}`}`);
  }

  /** Declares a union that the schema has no name for, the first time that its `key` is asked for. */
  once(key: string, wanted: string, about: string, define: (side: Side) => Union): Pair {
    let pair = this.#invented.get(key);
    if (!pair) {
      this.#invented.set(key, (pair = this.#names.invent(wanted)));
      this.add(pair, about, (name, side) => alias(name, define(side)));
    }
    return pair;
  }

  sorted(): string[] {
    return [...this.#texts].sort(([a], [b]) => byText(a, b)).map(([, text]) => text);
  }
}
