import type { ElementDeclaration } from '../../schema/model.js';
import type { Contract } from '../../wsdl/contract.js';
import type { Operation, SoapVersion } from '../../wsdl/model.js';
import type { QName } from '../../xml/names.js';

/** An element that requests may have in their Body, and the operations that take it. */
export class BodyEntry {
  readonly operations: Operation[] = [];
  /** Those that have it first. */
  readonly leading: Operation[] = [];
  readonly declarations = new Set<ElementDeclaration>();
  #typed: ElementDeclaration | null | undefined;

  constructor(readonly namespace: string) {}

  /** The declaration to read it by before dispatch: only if all its operations agree, and are literal and sound. */
  get typed(): ElementDeclaration | undefined {
    if (this.#typed === undefined) {
      const plain = this.operations.every(({ input, defect }) => input.use === 'literal' && !defect);
      this.#typed = plain && this.declarations.size === 1 ? [...this.declarations][0]! : null;
    }
    return this.#typed ?? undefined;
  }
}

/** The operations of one SOAP version, by what a request shows of them. */
export class BodyIndex {
  readonly operations: readonly Operation[];
  readonly withEmptyBody: Operation[] = [];
  readonly byAction = new Map<string, Operation[]>();
  readonly #byName = new Map<string, BodyEntry[]>();

  constructor(contract: Contract<unknown>, version: SoapVersion) {
    this.operations = contract.operations.filter((operation) => operation.version === version);
    for (const operation of this.operations) {
      const { input, action } = operation;
      // An operation whose messages could not be read has no known body, which is not an empty one.
      if (input.body.length === 0 && !operation.defect) this.withEmptyBody.push(operation);
      input.body.forEach(({ element }, position) => {
        const entry = this.find(element) ?? append(this.#byName, element.name, new BodyEntry(element.namespace));
        entry.operations.push(operation);
        entry.declarations.add(element);
        if (position === 0) entry.leading.push(operation);
      });
      if (action) append(this.byAction, action, operation);
      if (input.addressingAction && input.addressingAction !== action) {
        append(this.byAction, input.addressingAction, operation);
      }
    }
  }

  find({ name, namespace }: QName): BodyEntry | undefined {
    const entries = this.#byName.get(name);
    if (entries) for (const entry of entries) if (entry.namespace === namespace) return entry;
    return undefined;
  }

  /** The entries of a local name, in any namespace. */
  named(name: string): readonly BodyEntry[] {
    return this.#byName.get(name) ?? [];
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): T {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
  return item;
}

const indexes = new WeakMap<Contract<unknown>, Partial<Record<SoapVersion, BodyIndex>>>();

export function bodyIndex(contract: Contract<unknown>, version: SoapVersion): BodyIndex {
  let byVersion = indexes.get(contract);
  if (!byVersion) indexes.set(contract, (byVersion = {}));
  return (byVersion[version] ??= new BodyIndex(contract, version));
}
