import { showJson } from '../../tools/json-values/write.js';
import { validate } from '../../tools/validate/validate.js';
import { EXIT, Failure, printable } from './failure.js';
import { loadContract, readInput, type WsdlFlags } from './options.js';

interface ValidateFlags extends WsdlFlags {
  operation?: string;
  json?: boolean;
}

/** `soapwright validate`. */
export async function printVerdict(wsdl: string, file: string, flags: ValidateFlags): Promise<void> {
  const contract = await loadContract(wsdl, flags);
  if (flags.operation !== undefined) contract.operation(flags.operation);
  const operations = flags.operation === undefined ? contract.operations : contract.find(flags.operation);
  const { kind = 'message', operation, problems } = await validate(contract, await readInput(file), operations);
  const source = file === '-' ? 'stdin' : file;
  const taken = operation ? `${kind} of ${operation}` : kind;

  if (flags.json) console.log(showJson({ valid: problems.length === 0, kind, operation, problems }));
  else if (problems.length === 0) console.log(printable(`${source} is a valid ${taken}`));
  else {
    const lines = problems.map(({ line, path, reason }) => `${source}:${line}: ${path && `${path}: `}${reason}`);
    console.log(printable(lines.join('\n')));
  }
  if (problems.length > 0) {
    const count = problems.length === 1 ? '1 problem' : `${problems.length} problems`;
    throw new Failure(`${source} is not a valid ${taken}: ${count}.`, EXIT.invalid);
  }
}
