import { originOf, type SourceElement } from '../compile/source.js';
import { ContractError } from '../errors.js';

/** Something that is wrong in a WSDL or a schema, though the contract still loads. */
export interface ContractWarning {
  /** The path or URL of the document. */
  readonly file: string;
  readonly line: number;
  readonly message: string;
}

/** Collects the warnings of a contract, each once. */
export class Warnings {
  readonly #byText = new Map<string, ContractWarning>();
  readonly #places = new WeakSet<object>();

  add(place: Pick<SourceElement, 'file' | 'line'>, message: string): void {
    const { file, line } = place;
    this.#places.add(place);
    this.#byText.set(`${file}:${line}: ${message}`, { file, line, message });
  }

  /**
   * An error that follows from a failed import is left out, as the import has its own warning. So is one about an
   * element that has a warning, as it most likely says the same in other words.
   */
  addError(error: ContractError): void {
    const origin = originOf(error);
    if (!origin || (this.#places.has(origin.node) && !origin.dangling)) return;
    this.add(origin.node, origin.reason);
  }

  /** The result of `step`, or nothing and a warning where the contract is defective. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      this.addError(error);
      return undefined;
    }
  }

  /** In the order of these files, and then by line. */
  sorted(files: readonly string[]): ContractWarning[] {
    const positions = new Map(files.map((file, index) => [file, index]));
    const position = ({ file }: ContractWarning): number => positions.get(file) ?? files.length;
    return [...this.#byText.values()].sort((a, b) => position(a) - position(b) || a.line - b.line);
  }
}
