import { SchemaSet } from '../schema/compile/schema-set.js';
import type { SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import { addressingOf } from './addressing.js';
import { BindingReader } from './binding.js';
import { Contract } from './contract.js';
import { BINDING_VERSIONS, Definitions, soapChildren } from './definitions.js';
import { SourceDocument } from './document.js';
import type { ContractDocument, Operation, Port } from './model.js';

/** The contract that a WSDL, the first of `documents`, describes. */
export function buildContract<Service>(documents: readonly SourceDocument[]): Contract<Service> {
  const { root, kind } = documents[0]!;
  if (kind !== 'wsdl') throw root.error('this is an XML Schema, not a WSDL; load the WSDL that imports it');
  const definitions = new Definitions(documents);
  const schema = schemaOf(documents);
  const { ports, defects } = readPorts(definitions, new BindingReader(definitions, schema));

  const all = [...ports.keys()];
  if (all.length === 0) {
    const [defect] = defects.values();
    throw definitions.unread ?? defect ?? root.error('the WSDL has no SOAP binding, so there is nothing to call');
  }
  // A failed import is one more defect, unless it leaves nothing that works.
  if (definitions.unread && all.every((port) => port.operations.every((operation) => operation.defect))) {
    throw definitions.unread;
  }
  const services = definitions.roots.flatMap((node) => node.all('service'));
  return new Contract(all, {
    name: services[0]?.get('name') ?? root.get('name') ?? all[0]!.name,
    documentation: services[0]?.documentation ?? root.documentation,
    schema,
    defectivePorts: defects,
    documents: (served) =>
      publish(
        documents,
        served.flatMap((port) => ports.get(port) ?? []),
      ),
  });
}

function schemaOf(documents: readonly SourceDocument[]): SchemaSet {
  const links = new Map<SourceElement, SourceElement | ContractError>();
  const roots: SourceElement[] = [];
  for (const document of documents) {
    if (document.kind === 'wsdl') roots.push(...document.schemas);
    for (const { node, attribute, target } of document.references) {
      if (target instanceof ContractError) links.set(node, target);
      else if (target?.kind === 'xsd' && attribute === 'location') roots.push(target.root);
      else if (target?.kind === 'xsd') links.set(node, target.root);
    }
  }
  return new SchemaSet(roots, links);
}

/** Each SOAP port, with the element that holds its address. */
function readPorts(
  definitions: Definitions,
  reader: BindingReader,
): { ports: Map<Port, SourceElement | undefined>; defects: Map<string, ContractError> } {
  const ports = new Map<Port, SourceElement | undefined>();
  const defects = new Map<string, ContractError>();
  const read = new Map<SourceElement, Operation[]>();
  const { roots } = definitions;

  const add = (node: SourceElement, service: string): void => {
    try {
      const binding = node.name === 'port' ? definitions.referredBy(node, 'binding', 'binding') : node;
      const version = BINDING_VERSIONS.get(soapChildren(binding, 'binding')[0]?.namespace ?? '');
      if (!version) return;
      const addressing = addressingOf(binding, roots) ?? addressingOf(node, roots);
      const operations = read.get(binding) ?? reader.operations(binding, version, addressing);
      read.set(binding, operations);
      const [soap] = soapChildren(node, 'address');
      const address = soap?.get('location')?.trim() || undefined;
      ports.set(
        { name: node.require('name'), service, binding: binding.require('name'), version, address, operations },
        soap,
      );
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      defects.set(node.get('name') ?? '', error);
    }
  };

  for (const service of roots.flatMap((root) => root.all('service'))) {
    for (const port of service.all('port')) add(port, service.get('name') ?? '');
  }
  // Standards bodies publish bindings with no service, and leave the address to each deployment.
  if (ports.size === 0) for (const binding of roots.flatMap((root) => root.all('binding'))) add(binding, '');
  return { ports, defects };
}

function publish(documents: readonly SourceDocument[], addresses: readonly SourceElement[]): ContractDocument[] {
  const published = new Map<SourceDocument, ContractDocument>();
  for (const document of documents) {
    const render: ContractDocument['render'] = (link, address) => {
      const ports = document.root.all('service').flatMap((service) => service.all('port'));
      const own = addresses.filter((node) => ports.some((port) => port.children.includes(node)));
      return document.rewrite([
        ...(address === undefined ? [] : own.map((node) => [node, 'location', address] as const)),
        ...document.references.flatMap(({ node, attribute, target }) =>
          target instanceof SourceDocument ? [[node, attribute, link(published.get(target)!)] as const] : [],
        ),
      ]);
    };
    const failedImports = document.references.flatMap(({ target }) => (target instanceof ContractError ? target : []));
    published.set(document, { kind: document.kind, location: document.location, failedImports, render });
  }
  return [...published.values()];
}
