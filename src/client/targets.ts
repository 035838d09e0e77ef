import type { SoapHeaders } from '../core/message/headers.js';
import { ConfigurationError } from '../support/errors.js';
import type { Contract } from '../wsdl/contract.js';
import type { Operation, SoapVersion } from '../wsdl/model.js';

/** An operation as one port has it. */
export interface Target {
  readonly definition: Operation | undefined;
  readonly address: string | undefined;
}

const UNDECLARED: readonly Target[] = [{ definition: undefined, address: undefined }];

/** What a client knows of its contract's operations. */
export class Targets {
  readonly #found = new Map<string, readonly Target[]>();
  #headerKeys: ReadonlySet<string> | undefined;
  readonly #contract: Contract<unknown> | undefined;

  constructor(contract: Contract<unknown> | undefined) {
    this.#contract = contract;
  }

  /** The operation, with its overloads, in the first port that has it in this version. */
  find(name: string, version: SoapVersion | undefined): readonly Target[] {
    const contract = this.#contract;
    if (!contract) return UNDECLARED;
    const key = version ? `${name} ${version}` : name;
    let targets = this.#found.get(key);
    if (!targets) {
      contract.operation(name);
      const all = contract.find(name).filter((operation) => (version ?? operation.version) === operation.version);
      const port = contract.ports.find(({ operations }) => all.some((operation) => operations.includes(operation)));
      if (!port)
        throw new ConfigurationError(`The contract does not bind ${name} to SOAP ${version}: leave "version" out.`);
      targets = all
        .filter((operation) => port.operations.includes(operation))
        .map((definition) => ({ definition, address: port.address }));
      this.#found.set(key, targets);
    }
    return targets;
  }

  /** A client's default header goes only to the operations that declare it. */
  dropForeignHeaders(headers: SoapHeaders, { input }: Operation, asked: SoapHeaders): void {
    this.#headerKeys ??= new Set(
      this.#contract!.operations.flatMap((other) => other.input.headers.map(({ key }) => key)),
    );
    for (const name of Object.keys(headers)) {
      const foreign = this.#headerKeys.has(name) && !input.headers.some(({ key }) => key === name);
      if (foreign && !Object.hasOwn(asked, name)) delete headers[name];
    }
  }
}
