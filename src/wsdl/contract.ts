import { ContractError } from '../schema/errors.js';
import type { ContractWarning } from '../schema/lint/warnings.js';
import type { Schema } from '../schema/model.js';
import { quote } from '../support/quote.js';
import { suggestName } from '../support/suggest.js';
import type { ContractDocument, Operation, Port } from './model.js';
import type { UntypedService } from './typing.js';

export interface ContractParts {
  readonly name: string;
  readonly documentation: string | undefined;
  readonly schema: Schema;
  /** Why each port that is missing from the contract could not be read, by its name. */
  readonly defectivePorts: ReadonlyMap<string, ContractError>;
  documents(ports: readonly Port[]): ContractDocument[];
  warnings(): readonly ContractWarning[];
}

/** A service's ports, operations and schemas. `loadWsdl` and `defineService` make one. */
export class Contract<Service = UntypedService> {
  /** Carries the types only; it has no value. */
  declare readonly types?: Service;
  readonly name: string;
  readonly documentation: string | undefined;
  readonly schema: Schema;
  readonly ports: readonly Port[];
  /** The operations of every port, so a name appears once for each binding that has it. */
  readonly operations: readonly Operation[];
  /** The WSDL itself first, then all that it imports. */
  readonly documents: readonly ContractDocument[];
  readonly #parts: ContractParts;
  readonly #byName = new Map<string, Operation[]>();

  /** @internal */
  constructor(ports: readonly Port[], parts: ContractParts) {
    this.ports = ports;
    this.name = parts.name;
    this.documentation = parts.documentation;
    this.schema = parts.schema;
    this.operations = [...new Set(ports.flatMap((port) => port.operations))];
    this.documents = parts.documents(ports);
    this.#parts = parts;
    for (const operation of this.operations) this.#index(operation.name, operation);
    const names = new Set(this.#byName.keys());
    for (const { operations } of ports) {
      const counts = new Map<string, number>();
      for (const { name } of operations) counts.set(name, (counts.get(name) ?? 0) + 1);
      for (const operation of operations) {
        const overloaded = counts.get(operation.name)! > 1;
        if (overloaded && !names.has(operation.input.name)) this.#index(operation.input.name, operation);
      }
    }
  }

  /**
   * What is wrong with its files, by file and line. The whole contract is checked when this is first read.
   *
   * @example
   * for (const { file, line, message } of contract.warnings) console.warn(`${file}:${line}: ${message}`);
   */
  get warnings(): readonly ContractWarning[] {
    return this.#parts.warnings();
  }

  /** The contract narrowed to one port. Where two services share a port's name, give `Service.Port`. */
  port(name: string): Contract<Service> {
    const ports = this.ports.filter((port) => port.name === name || `${port.service}.${port.name}` === name);
    if (ports.length === 1) return new Contract(ports, this.#parts);
    if (ports.length === 0 && this.#parts.defectivePorts.has(name)) throw this.#parts.defectivePorts.get(name)!;
    const names = (ports.length > 1 ? ports : this.ports).map((port) =>
      ports.length > 1 ? `${port.service}.${port.name}` : port.name,
    );
    const trouble = ports.length > 1 ? 'several ports named' : 'no SOAP port';
    throw new ContractError(`The contract has ${trouble} ${quote(name)}. Choose one of: ${names.join(', ')}.`);
  }

  /** The operations of this name. One of several overloads can also be named by the name of its input. */
  find(name: string): readonly Operation[] {
    return this.#byName.get(name) ?? [];
  }

  /** The first operation of this name. Throws a `ContractError` that suggests the nearest name. */
  operation(name: string): Operation {
    const [operation] = this.find(name);
    if (operation) return operation;
    throw new ContractError(`The contract has no operation ${quote(name)}.${suggestName(name, this.#byName.keys())}`);
  }

  #index(name: string, operation: Operation): void {
    const known = this.#byName.get(name);
    if (known) known.push(operation);
    else this.#byName.set(name, [operation]);
  }
}
