import type { SoapData } from '../core/message/data.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { Settings } from '../core/plugins/context.js';
import { ConfigurationError } from '../support/errors.js';
import type { Contract } from '../wsdl/contract.js';
import { laxFormOf } from '../wsdl/lax-form.js';
import type { Operation } from '../wsdl/model.js';
import type { CallOptions } from './api.js';

/** An operation as one port has it. */
export interface Target {
  readonly definition: Operation | undefined;
  readonly address: string | undefined;
  /** Says that other ports have a different operation of this name. */
  readonly warning?: string | undefined;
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

  /** The operation, with its overloads, in the named port or else the first that has it in this version. */
  find(name: string, { version, port: portName }: CallOptions): readonly Target[] {
    if (!this.#contract) {
      if (portName !== undefined)
        throw new ConfigurationError('"port" names a port of the "contract", and there is none.');
      return UNDECLARED;
    }
    const key = version || portName ? `${name} ${version} ${portName}` : name;
    let targets = this.#found.get(key);
    if (!targets) {
      const contract = portName === undefined ? this.#contract : this.#contract.port(portName);
      contract.operation(name);
      const all = contract.find(name).filter((operation) => (version ?? operation.version) === operation.version);
      const ports = contract.ports.filter(({ operations }) => all.some((operation) => operations.includes(operation)));
      const [port] = ports;
      if (!port)
        throw new ConfigurationError(`The contract does not bind ${name} to SOAP ${version}: leave "version" out.`);
      const own = all.filter((operation) => port.operations.includes(operation));
      const differs = ports.some(({ portType }) => portType !== port.portType);
      const names = ports.map((one) => one.name).join(', ');
      const warning = differs
        ? `the ports ${names} have different operations of this name; ${port.name} was called. Name one with "port"`
        : undefined;
      targets = own.map((definition) => ({ definition, address: port.address, warning }));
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

const laxSettings = new WeakMap<Settings, Settings>();

/** Throws an operation's defect, unless a lax client can read an undeclared type in it as any content. */
export function usableForm(
  definition: Operation | undefined,
  settings: Settings,
): { definition: Operation | undefined; settings: Settings; warning?: string } {
  if (!definition?.defect) return { definition, settings };
  const lax = settings.validation === 'lax' ? laxFormOf(settings.contract!, definition) : undefined;
  if (!lax) throw definition.defect;
  if (!laxSettings.has(settings)) laxSettings.set(settings, { ...settings, contract: lax.contract });
  return { definition: lax.definition, settings: laxSettings.get(settings)!, warning: lax.warning };
}

/** A method that is given as `SoapData` describes its element. Its parameters are the call's input. */
export function checkMethod(method: SoapData, { contract }: Settings): SoapData {
  if (contract) throw new ConfigurationError('With a "contract", name the operation by a string, not by SoapData.');
  if (!method.name) throw new ConfigurationError('The SoapData of a method needs a "name".');
  if ((method.value ?? method.children ?? method.nodes ?? method.type) === undefined) return method;
  throw new ConfigurationError(
    'The SoapData of a method takes no value, children, xml or type. Pass its parameters after it.',
  );
}
