import { type Contract, ContractError, type MessageDefinition, type Operation, type Port } from '../../index.js';
import { formatName } from '../../plugin.js';

/** The name that `contract.port()` and a call's `port` option take for this port. */
export const portName = ({ ports }: Contract<unknown>, port: Port): string =>
  ports.some((other) => other !== port && other.name === port.name) ? `${port.service}.${port.name}` : port.name;

/** The first port that has this operation. */
export function portOf({ ports }: Contract<unknown>, operation: Operation): Port {
  const port = ports.find(({ operations }) => operations.includes(operation));
  if (!port) throw new ContractError(`The operation ${operation.name} is of another contract.`);
  return port;
}

/** An rpc wrapper is named after its operation, so only its parts tell two apart. */
function bodyKey({ schema }: Contract<unknown>, { style }: Operation, message: MessageDefinition | undefined): unknown {
  return message?.body.map(({ element }) => {
    try {
      if (style !== 'rpc' || element.type.kind === 'simple') return formatName(element);
      const parts = schema.fields(element.type).elements.map((part) => [part.key, schema.typeKey(part.element.type)]);
      return [formatName(element), parts];
    } catch (error) {
      if (error instanceof ContractError) return formatName(element);
      throw error;
    }
  });
}

/** A text that is the same for two operations only if they exchange the same bodies. */
export const signatureOf = (contract: Contract<unknown>, operation: Operation): string =>
  JSON.stringify([bodyKey(contract, operation, operation.input), bodyKey(contract, operation, operation.output)]);

/** The ports that have an operation of this name, if the name does not mean the same messages in all. Else none. */
export function differingPorts(contract: Contract<unknown>, name: string): Map<Port, Operation[]> {
  const all = contract.find(name).filter(({ defect }) => !defect);
  if (all.length < 2) return new Map();
  const byPort = contract.ports
    .map((port): [Port, Operation[]] => [port, all.filter((operation) => port.operations.includes(operation))])
    .filter(([, own]) => own.length > 0);
  const meanings = new Set(byPort.map(([, own]) => own.map((operation) => signatureOf(contract, operation)).join()));
  return new Map(meanings.size > 1 ? byPort : []);
}
