import type { SchemaLinks } from '../schema/compile/components.js';
import { SchemaSet } from '../schema/compile/schema-set.js';
import { httpsHint, type SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import type { ContractWarning } from '../schema/lint/warnings.js';
import { Contract } from './contract.js';
import { Definitions } from './definitions.js';
import { LaxSchemaSet, offerLaxForm } from './lax-form.js';
import { lintContract } from './lint/lint-contract.js';
import type { SourceDocument } from './load/document.js';
import { MessageReader } from './messages.js';
import type { Port } from './model.js';
import { readPorts } from './ports.js';
import { publish } from './publish.js';

/** The contract that a WSDL, the first of `documents`, describes. */
export function buildContract<Service>(documents: readonly SourceDocument[]): Contract<Service> {
  const { root, kind } = documents[0]!;
  if (kind !== 'wsdl') throw root.error('this is an XML Schema, not a WSDL; load the WSDL that imports it');
  const definitions = new Definitions(documents);
  const { roots, links } = schemasOf(documents);
  let warnings: readonly ContractWarning[] | undefined;

  const build = (schema: SchemaSet): Contract<Service> => {
    const { ports, defects } = readPorts(definitions, new MessageReader(definitions, schema));
    const all = [...ports.keys()];
    checkUsable(all, definitions, defects);
    const [service] = definitions.roots.flatMap((node) => node.all('service'));
    const contract: Contract<Service> = new Contract(all, {
      name: service?.get('name') ?? root.get('name') ?? all[0]!.name,
      documentation: service?.documentation ?? root.documentation,
      schema,
      defectivePorts: defects,
      documents: (served) =>
        publish(
          documents,
          served.flatMap((port) => ports.get(port) ?? []),
        ),
      warnings: () =>
        (warnings ??= lintContract({ documents, definitions, roots, links, operations: contract.operations })),
    });
    return contract;
  };

  const contract = build(new SchemaSet(roots, links));
  offerLaxForm(contract, () => build(new LaxSchemaSet(roots, links)));
  return contract;
}

/** A failed import is one more defect, unless it leaves nothing that works. */
function checkUsable(ports: readonly Port[], definitions: Definitions, defects: Map<string, ContractError>): void {
  const cause = definitions.unread ?? httpsMistake(definitions.roots);
  if (ports.length === 0) {
    const [defect] = defects.values();
    throw cause ?? defect ?? definitions.roots[0]!.error('the WSDL has no SOAP binding, so there is nothing to call');
  }
  if (cause && ports.every((port) => port.operations.every((operation) => operation.defect))) throw cause;
}

/** A schema or a SOAP binding that is not seen as one, since its namespace starts with "https:". */
function httpsMistake(roots: readonly SourceElement[]): ContractError | undefined {
  const node = roots
    .flatMap((root) => [...root.all('types'), ...root.all('binding')])
    .flatMap((holder) => holder.children)
    .find(({ name, namespace }) => (name === 'schema' || name === 'binding') && httpsHint(namespace));
  return node?.error(httpsHint(node.namespace));
}

function schemasOf(documents: readonly SourceDocument[]): { roots: SourceElement[]; links: SchemaLinks } {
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
  return { roots, links };
}
