import type { Contract, MessageDefinition, Operation, Part } from '../../index.js';
import { plainText } from '../../tools/outline/plain-text.js';
import { differingPorts, portName } from '../../tools/outline/ports.js';
import type { Side } from './names.js';
import type { Root, Use } from './reach.js';
import { byText, comment, objectType, type Property, typeName, type Union } from './syntax.js';
import { type Scope, ValueTypes } from './value-types.js';

type UsedPart = Part & Root;

/** An object with no keys. `{}` would take any value for writing. */
export const NO_KEYS = { read: 'Record<never, never>', write: 'Record<string, never>' };

/** The operations under each name that calls them: in every port, with their overloads. */
export function operationsByName(contract: Contract<unknown>): [string, readonly Operation[]][] {
  const names = new Set(contract.operations.flatMap(({ name, input }) => [name, input.name]));
  return [...names]
    .sort(byText)
    .map((name): [string, readonly Operation[]] => [name, contract.find(name)])
    .filter(([, operations]) => operations.length > 0);
}

const bodyOf = (message: MessageDefinition | undefined): UsedPart[] =>
  message?.body.map((part) => ({ ...part, use: message.use })) ?? [];

const headersOf = (message: MessageDefinition | undefined): UsedPart[] =>
  message?.headers.map((part) => ({ ...part, use: part.use ?? message.use })) ?? [];

export const rootsOf = ({ input, output, faults, defect }: Operation): Root[] =>
  defect ? [] : [...[input, output].flatMap((message) => [...bodyOf(message), ...headersOf(message)]), ...faults];

/** Writes `Service`, the type that `loadWsdl` takes. */
export class ServiceType {
  readonly #values: Readonly<Record<Use, Record<Side, ValueTypes>>>;
  readonly #scope: Scope;

  constructor(scope: Scope) {
    this.#scope = scope;
    const sides = (use: Use) => ({
      read: new ValueTypes(scope, 'read', use),
      write: new ValueTypes(scope, 'write', use),
    });
    this.#values = { literal: sides('literal'), encoded: sides('encoded') };
  }

  valuesOf(use: Use, side: Side): ValueTypes {
    return this.#values[use][side];
  }

  declaration(contract: Contract<unknown>): string {
    const members = operationsByName(contract).map(([name, operations]) => this.#member(contract, name, operations));
    return `${comment(plainText(contract.documentation))}export interface Service ${objectType(members, { inline: false })}`;
  }

  #member(contract: Contract<unknown>, key: string, all: readonly Operation[]): Property {
    const operations = all.filter(({ defect }) => !defect);
    const types = this.#messages(key, operations, operations);
    const ports = [...differingPorts(contract, key)].map(([port, own]) => ({
      key: portName(contract, port),
      type: [objectType(this.#messages(key, own, operations), { inline: false })],
    }));
    if (ports.length > 0) {
      const about = comment("The operation differs between these ports. A call's `port` option chooses one.");
      types.push({ key: 'ports', type: [objectType(ports, { inline: false })], comment: about });
    }
    const documentation = new Set(all.map((operation) => plainText(operation.documentation)));
    const defect = operations.length === 0 && `It cannot be used: ${all[0]!.defect!.summary}`;
    return { key, type: [objectType(types, { inline: false })], comment: comment(...documentation, defect) };
  }

  /** The `OperationTypes` of some operations. The detail is that of all, as `isFault` knows no port. */
  #messages(key: string, operations: readonly Operation[], all: readonly Operation[]): Property[] {
    const both = (name: string, type: (side: Side) => Union): Property => ({
      key: name,
      type: [objectType((['read', 'write'] as const).map((side) => ({ key: side, type: type(side) })))],
    });
    const headers = (direction: 'input' | 'output') => (side: Side) => {
      const parts = operations.flatMap((operation) => headersOf(operation[direction]));
      return [parts.length > 0 ? this.#byKey(parts, side) : '{}'];
    };
    const faults = all.flatMap((operation) => operation.faults);
    const about = comment(`The \`detail\` of the faults that ${key} declares.`);
    const detail =
      faults.length > 0 &&
      this.#scope.declarations.once(`Detail ${key}`, `${typeName(key)}Detail`, about, (side) => [
        this.#byKey(faults, side),
      ]);
    return [
      both('input', (side) => operations.flatMap((operation) => this.#body(operation, operation.input, side))),
      both('output', (side) => operations.flatMap((operation) => this.#body(operation, operation.output, side))),
      both('headers', headers('input')),
      both('responseHeaders', headers('output')),
      both('detail', (side) => [detail ? detail[side] : 'unknown']),
    ];
  }

  #body({ style }: Operation, message: MessageDefinition | undefined, side: Side): Union {
    if (!message) return [side === 'read' ? 'undefined' : 'unknown'];
    const values = this.valuesOf(message.use, side);
    const [only, other] = message.body;
    if (!only) return [NO_KEYS[side]];
    if (other) return [objectType(message.body.map(({ key, element }) => ({ key, type: values.element(element) })))];
    // The element of an rpc call is no value, so it cannot be nil.
    return values.element(only.element).filter((type) => style !== 'rpc' || type !== 'null');
  }

  /** Headers or details, of which a message may have any or none. */
  #byKey(parts: readonly UsedPart[], side: Side): string {
    const properties = [...new Set(parts.map(({ key }) => key))].map((key) => {
      const same = parts.filter((part) => part.key === key);
      const type = same.flatMap(({ element, use }) => this.valuesOf(use, side).element(element));
      return this.valuesOf('literal', side).property(
        key,
        type,
        true,
        comment(plainText(same[0]!.element.documentation)),
      );
    });
    return objectType(properties);
  }
}
