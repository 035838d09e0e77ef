// What the page's script is told. Shapes and samples are made when an operation is opened, so a large contract is quick.
import { type Contract, ContractError, type Operation } from '../../index.js';
import { outlineOf, summaryOf } from '../outline/outline.js';
import { plainText } from '../outline/plain-text.js';
import { brief, sectionsOf } from '../outline/text.js';
import { sample } from '../sample/sample.js';
import { sampleRequest } from '../sample/xml.js';

const FILTERED_LENGTH = 300;

/** An error's message names files of the server. */
const explain = ({ summary }: ContractError): string => summary;

export const serviceView = (contract: Contract<unknown>) => ({
  name: contract.name,
  documentation: plainText(contract.documentation),
  operations: [...new Set(contract.operations.map(({ name }) => name))].map((name) => ({
    name,
    documentation: brief(plainText(contract.operation(name).documentation), FILTERED_LENGTH),
  })),
});

function labelOf(contract: Contract<unknown>, operation: Operation): string {
  const ports = contract.ports.filter(({ operations }) => operations.includes(operation)).map(({ name }) => name);
  const { overload } = summaryOf(contract, operation);
  return `${overload ? `${overload}, ` : ''}${ports.join(', ')} (SOAP ${operation.version})`;
}

/** For WS-Addressing's `To`; nothing is sent there. Behind a proxy only the browser knows it. */
function addressOf(url: URL): string {
  const told = url.searchParams.get('address') ?? '';
  const { origin, pathname } = /^https?:/.test(told) && URL.canParse(told) ? new URL(told) : url;
  return origin + pathname;
}

/** Answers `?operation=name&binding=0&form=full`, or gives `undefined` if the contract has no such operation. */
export async function operationView(contract: Contract<unknown>, url: URL) {
  const query = url.searchParams;
  const operations = contract.find(query.get('operation') ?? '');
  const operation = operations[Number(query.get('binding'))];
  if (!operation) return undefined;

  const outline = outlineOf(contract, operation, explain);
  const { documentation, style, oneWay, action, defect } = outline;
  const view = {
    documentation,
    facts: [style, oneWay && 'one-way', action && `action ${action}`].filter(Boolean),
    bindings: operations.map((other) => labelOf(contract, other)),
    sections: sectionsOf(outline),
  };
  if (defect) return { ...view, problem: `The contract is defective here: ${defect}` };
  try {
    const values = sample(contract as Contract, operation, {
      form: query.get('form') === 'minimal' ? 'minimal' : 'full',
    });
    const request = await sampleRequest(contract, operation, values, addressOf(url));
    const attached = operation.input.attachments.length > 0;
    return { ...view, request, problem: attached ? 'The page sends the envelope without its attachments.' : undefined };
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    return { ...view, problem: `There is no sample: ${explain(error)}` };
  }
}
