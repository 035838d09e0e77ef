import type { Contract, Operation, PolicyAssertion, Port } from '../../index.js';
import { formatName } from '../../plugin.js';
import { showJson } from '../../tools/json-values/write.js';
import { type ExcerptOptions, excerptOf, matcherOf } from '../../tools/outline/excerpt.js';
import { type OperationSummary, outlineOf, summaryOf } from '../../tools/outline/outline.js';
import { plainText } from '../../tools/outline/plain-text.js';
import { differingPorts, signatureOf } from '../../tools/outline/ports.js';
import { brief, indented, sectionsOf } from '../../tools/outline/text.js';
import { counted, EXIT, Failure, printable } from './failure.js';
import { loadContract, type WsdlFlags } from './options.js';

interface DescribeFlags extends WsdlFlags, ExcerptOptions {
  json?: boolean;
}

/** An operation in a list. It has `takes` if its name means other messages in another port. */
type Listed = OperationSummary & { takes: string | undefined; policy: readonly PolicyAssertion[] };

/** Above this many lines, the reader is told how to get fewer. */
const LONG_OUTPUT = 1000;

const titleOf = ({ name, overload }: OperationSummary): string => (overload ? `${name} (${overload})` : name);

const paragraph = (text: string | undefined): string[] => (text ? text.split('\n').map((line) => line.trim()) : []);

const portLine = ({ name, version, address }: Pick<Port, 'name' | 'version' | 'address'>): string =>
  `Port ${name}: SOAP ${version}${address ? ` at ${address}` : ''}`;

function policyLines(policy: readonly PolicyAssertion[]): string[] {
  const lines = policy.map(({ name, within, optional, message, supported, option }) => {
    const notes = [optional && 'optional', message && `for the ${message}`].filter(Boolean).join(', ');
    const verdict = supported ? (option ?? 'met by default') : 'no option meets it';
    return `${'  '.repeat(within.length)}${name}${notes && ` (${notes})`}: ${verdict}`;
  });
  return lines.length > 0 ? ['Policy', ...indented(lines)] : [];
}

/** The request's elements, where the operation's name alone does not tell them. */
function takenBy(contract: Contract, { name, input }: Operation): string | undefined {
  if (differingPorts(contract, name).size === 0) return undefined;
  return input.body.map(({ element }) => `<${formatName(element)}>`).join(', ') || 'an empty Body';
}

function overviewOf(contract: Contract, filter = '') {
  const matches = matcherOf(filter);
  const listed = (operation: Operation): Listed[] => {
    const summary = summaryOf(contract, operation);
    const wanted = matches(`${titleOf(summary)} ${summary.documentation ?? ''}`);
    return wanted ? [{ ...summary, takes: takenBy(contract, operation), policy: operation.policy }] : [];
  };
  const services = [...new Set(contract.ports.map(({ service }) => service))].map((service) => ({
    name: service,
    ports: contract.ports
      .filter((port) => port.service === service)
      .map(({ name, binding, version, address, policy, operations }) => ({
        name,
        binding,
        version,
        address,
        policy,
        operations: operations.flatMap(listed),
      })),
  }));
  return {
    name: contract.name,
    documentation: plainText(contract.documentation),
    services,
    warnings: contract.warnings,
  };
}

function operationLines(operations: readonly Listed[]): string[] {
  const width = Math.min(40, Math.max(0, ...operations.map((operation) => titleOf(operation).length)));
  return operations.map((operation) => {
    const { defect, oneWay, takes, policy, documentation } = operation;
    const facts = `${oneWay ? 'One-way. ' : ''}${takes ? `Takes ${takes}. ` : ''}${policy.length > 0 ? 'Has a policy. ' : ''}`;
    const note = defect ? `Defective: ${defect}` : facts + brief(documentation, 76);
    return `${titleOf(operation).padEnd(width)}  ${note}`.trimEnd();
  });
}

function overviewLines(
  contract: Contract,
  { name, documentation, services, warnings }: ReturnType<typeof overviewOf>,
): string[] {
  const listed = new Map<string, string>();
  const lines = services.flatMap((service, position) => [
    `Service ${service.name || name}`,
    ...indented(position === 0 ? paragraph(documentation) : []),
    ...service.ports.flatMap((port) => {
      const operations = operationLines(port.operations);
      const head = ['', portLine(port), ...indented(policyLines(port.policy))];
      if (operations.length === 0) return indented([...head, '  No operation matches']);
      const own = contract.ports.find((other) => other.service === service.name && other.name === port.name)!;
      const key = [...operations, ...own.operations.map((operation) => signatureOf(contract, operation))].join('\n');
      const twin = listed.get(key);
      if (twin === undefined) listed.set(key, port.name);
      return indented([...head, ...indented(twin ? [`The same operations as ${twin}`] : operations)]);
    }),
    '',
  ]);
  const count = `The contract has ${counted(warnings.length, 'warning')}. "soapwright validate" with the WSDL alone lists them.`;
  return [
    ...lines,
    ...(warnings.length > 0 ? [count] : []),
    "Add an operation's name to see its request and response.",
  ];
}

/** The operations of a name. Ports that differ only in their version or address share an entry. */
function detailsOf(contract: Contract, operations: readonly Operation[], options: ExcerptOptions) {
  const entries = new Map<string, ReturnType<typeof outlineOf> & Listed & { ports: Omit<Port, 'operations'>[] }>();
  for (const operation of operations) {
    const outline = {
      ...excerptOf(outlineOf(contract, operation), options),
      takes: takenBy(contract, operation),
      policy: operation.policy,
    };
    const key = JSON.stringify(outline);
    if (!entries.has(key)) entries.set(key, { ...outline, ports: [] });
    for (const { operations: own, ...port } of contract.ports) {
      if (own.includes(operation)) entries.get(key)!.ports.push(port);
    }
  }
  return [...entries.values()];
}

const detailLines = (entry: ReturnType<typeof detailsOf>[number], filtered: boolean): string[] => [
  titleOf(entry),
  ...indented([
    ...paragraph(entry.documentation),
    `${entry.style}${entry.oneWay ? ', one-way' : ''}, action ${JSON.stringify(entry.action)}`,
    ...(entry.takes ? [`Takes ${entry.takes}`] : []),
    ...entry.ports.flatMap((port) => [portLine(port), ...indented(policyLines(port.policy))]),
    ...policyLines(entry.policy),
    ...(entry.defect ? [`Defective: ${entry.defect}`] : []),
  ]),
  ...sectionsOf(entry, filtered ? '(nothing matches)' : undefined).flatMap(({ title, lines }) => [
    '',
    title,
    ...indented(lines),
  ]),
];

function print(lines: readonly string[], advice: string): void {
  console.log(printable(lines.join('\n')));
  if (lines.length > LONG_OUTPUT)
    console.error(`soapwright: that was ${lines.length} lines. For fewer, add ${advice}.`);
}

/** `soapwright describe`. */
export async function describe(wsdl: string, name: string | undefined, flags: DescribeFlags): Promise<void> {
  if (name === undefined && flags.depth !== undefined) {
    throw new Failure("--depth is for the shapes of one operation: add an operation's name.", EXIT.usage);
  }
  const contract = await loadContract(wsdl, flags);
  if (name === undefined) {
    const overview = overviewOf(contract, flags.filter);
    return flags.json ? console.log(showJson(overview)) : print(overviewLines(contract, overview), '--filter <words>');
  }
  contract.operation(name);
  const details = detailsOf(contract, contract.find(name), flags);
  if (flags.json) return console.log(showJson({ operations: details }));
  const lines = details.flatMap((entry) => ['', ...detailLines(entry, flags.filter !== undefined)]);
  print(lines.slice(1), '--depth <levels> or --filter <words>');
}
