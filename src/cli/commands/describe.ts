import type { Contract, Operation, Port } from '../../index.js';
import { showJson } from '../../tools/json-values/write.js';
import { type OperationSummary, outlineOf, summaryOf } from '../../tools/outline/outline.js';
import { brief, indented, sectionsOf } from '../../tools/outline/text.js';
import { printable } from './failure.js';
import { loadContract, type WsdlFlags } from './options.js';

const titleOf = ({ name, overload }: OperationSummary): string => (overload ? `${name} (${overload})` : name);

const paragraph = (text: string | undefined): string[] => (text ? text.split('\n').map((line) => line.trim()) : []);

const portLine = ({ name, version, address }: Pick<Port, 'name' | 'version' | 'address'>): string =>
  `Port ${name}: SOAP ${version}${address ? ` at ${address}` : ''}`;

function overviewOf(contract: Contract) {
  const services = [...new Set(contract.ports.map(({ service }) => service))].map((service) => ({
    name: service,
    ports: contract.ports
      .filter((port) => port.service === service)
      .map(({ name, binding, version, address, operations }) => ({
        name,
        binding,
        version,
        address,
        operations: operations.map((operation) => summaryOf(contract, operation)),
      })),
  }));
  return { name: contract.name, documentation: contract.documentation, services };
}

function operationLines(operations: readonly OperationSummary[]): string[] {
  const width = Math.min(40, Math.max(0, ...operations.map((operation) => titleOf(operation).length)));
  return operations.map((operation) => {
    const { defect, oneWay, documentation } = operation;
    const note = defect ? `Defective: ${defect}` : `${oneWay ? 'One-way. ' : ''}${brief(documentation, 76)}`;
    return `${titleOf(operation).padEnd(width)}  ${note}`.trimEnd();
  });
}

function overviewLines({ name, documentation, services }: ReturnType<typeof overviewOf>): string[] {
  const listed = new Map<string, string>();
  const lines = services.flatMap((service, position) => [
    `Service ${service.name || name}`,
    ...indented(position === 0 ? paragraph(documentation) : []),
    ...service.ports.flatMap((port) => {
      const operations = operationLines(port.operations);
      const twin = listed.get(operations.join('\n'));
      if (twin === undefined) listed.set(operations.join('\n'), port.name);
      return indented(['', portLine(port), ...indented(twin ? [`The same operations as ${twin}`] : operations)]);
    }),
    '',
  ]);
  return [...lines, "Add an operation's name to see its request and response."];
}

/** The operations of a name. Ports that differ only in their version or address share an entry. */
function detailsOf(contract: Contract, operations: readonly Operation[]) {
  const entries = new Map<string, ReturnType<typeof outlineOf> & { ports: Omit<Port, 'operations'>[] }>();
  for (const operation of operations) {
    const outline = outlineOf(contract, operation);
    const key = JSON.stringify(outline);
    if (!entries.has(key)) entries.set(key, { ...outline, ports: [] });
    for (const { operations: own, ...port } of contract.ports) {
      if (own.includes(operation)) entries.get(key)!.ports.push(port);
    }
  }
  return [...entries.values()];
}

const detailLines = (entry: ReturnType<typeof detailsOf>[number]): string[] => [
  titleOf(entry),
  ...indented([
    ...paragraph(entry.documentation),
    `${entry.style}${entry.oneWay ? ', one-way' : ''}, action ${JSON.stringify(entry.action)}`,
    ...entry.ports.map(portLine),
    ...(entry.defect ? [`Defective: ${entry.defect}`] : []),
  ]),
  ...sectionsOf(entry).flatMap(({ title, lines }) => ['', title, ...indented(lines)]),
];

/** `soapwright describe`. */
export async function describe(wsdl: string, name: string | undefined, flags: WsdlFlags & { json?: boolean }) {
  const contract = await loadContract(wsdl, flags);
  if (name === undefined) {
    const overview = overviewOf(contract);
    return console.log(flags.json ? showJson(overview) : printable(overviewLines(overview).join('\n')));
  }
  contract.operation(name);
  const details = detailsOf(contract, contract.find(name));
  if (flags.json) return console.log(showJson({ operations: details }));
  console.log(printable(details.map((entry) => detailLines(entry).join('\n')).join('\n\n')));
}
