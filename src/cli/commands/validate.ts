import type { Contract } from '../../index.js';
import { showJson } from '../../tools/json-values/write.js';
import { type Problem, validate } from '../../tools/validate/validate.js';
import { counted, EXIT, Failure, printable } from './failure.js';
import { readInput } from './input.js';
import { loadContract, type WsdlFlags } from './options.js';

interface ValidateFlags extends WsdlFlags {
  operation?: string;
  json?: boolean;
}

/** Each problem on a line, in the form that editors follow to its place. */
export const problemLines = (source: string, problems: readonly Problem[]): string =>
  problems.map(({ line, path, reason }) => `${source}:${line}: ${path && `${path}: `}${reason}`).join('\n');

function printWarnings({ name, warnings }: Contract, { operation, json }: ValidateFlags): void {
  if (operation !== undefined) throw new Failure('--operation is for a message: add its file.', EXIT.usage);
  const lines = warnings.map(({ file, line, message }) => `${file}:${line}: ${message}`);
  if (json) console.log(showJson({ valid: warnings.length === 0, kind: 'contract', warnings }));
  else console.log(printable(lines.join('\n') || `The contract ${name} has no warnings`));
  if (warnings.length > 0)
    throw new Failure(`The contract ${name} has ${counted(warnings.length, 'warning')}.`, EXIT.invalid);
}

/** `soapwright validate`. */
export async function printVerdict(wsdl: string, file: string | undefined, flags: ValidateFlags): Promise<void> {
  const contract = await loadContract(wsdl, flags);
  if (file === undefined) return printWarnings(contract, flags);
  if (flags.operation !== undefined) contract.operation(flags.operation);
  const operations = flags.operation === undefined ? contract.operations : contract.find(flags.operation);
  const { kind = 'message', operation, problems } = await validate(contract, await readInput(file), operations);
  const source = file === '-' ? 'stdin' : file;
  const taken = operation ? `${kind} of ${operation}` : kind;

  if (flags.json) console.log(showJson({ valid: problems.length === 0, kind, operation, problems }));
  else console.log(printable(problemLines(source, problems) || `${source} is a valid ${taken}`));
  if (problems.length > 0) {
    throw new Failure(`${source} is not a valid ${taken}: ${counted(problems.length, 'problem')}.`, EXIT.invalid);
  }
}
