import type { SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import { formatName } from '../xml/names.js';
import { addressingOf } from './addressing.js';
import { readOperations } from './binding.js';
import { BINDING_VERSIONS, type Definitions, soapChildren } from './definitions.js';
import type { MessageReader } from './messages.js';
import type { Operation, PolicyAssertion, Port } from './model.js';

export interface ReadPorts {
  /** Each SOAP port, with the element that holds its address. */
  readonly ports: Map<Port, SourceElement | undefined>;
  /** Why each of the others could not be read, by its name. */
  readonly defects: Map<string, ContractError>;
}

export function readPorts(definitions: Definitions, messages: MessageReader): ReadPorts {
  const ports = new Map<Port, SourceElement | undefined>();
  const defects = new Map<string, ContractError>();
  const read = new Map<SourceElement, Operation[]>();
  const { roots, policies } = definitions;

  const add = (node: SourceElement, service?: SourceElement): void => {
    try {
      const binding = service ? definitions.referredBy(node, 'binding', 'binding') : node;
      const version = BINDING_VERSIONS.get(soapChildren(binding, 'binding')[0]?.namespace ?? '');
      if (!version) return;
      const portType = definitions.referredBy(binding, 'type', 'portType');
      const addressing = addressingOf([binding, node], policies);
      const operations =
        read.get(binding) ?? readOperations(binding, { version, ...addressing, portType, definitions, messages });
      read.set(binding, operations);
      const [address] = soapChildren(node, 'address');
      let policy: PolicyAssertion[] | undefined;
      const port: Port = {
        name: node.require('name'),
        service: service?.get('name') ?? '',
        binding: binding.require('name'),
        portType: formatName({ name: portType.require('name'), namespace: definitions.namespaceOf(portType) }),
        version,
        address: address?.get('location')?.trim() || undefined,
        operations,
        get policy() {
          return (policy ??= policies.of([service, node, binding, portType]));
        },
      };
      ports.set(port, address);
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      defects.set(node.get('name') ?? '', error);
    }
  };

  for (const service of roots.flatMap((root) => root.all('service'))) {
    for (const port of service.all('port')) add(port, service);
  }
  // Standards bodies publish bindings with no service, and leave the address to each deployment.
  if (ports.size === 0) for (const binding of roots.flatMap((root) => root.all('binding'))) add(binding);
  return { ports, defects };
}
