import { fileURLToPath } from 'node:url';
import { PYTHON, run, withPeers } from './peers.js';

export const withLibxml2 = withPeers('python3-lxml');

const SCRIPT = fileURLToPath(new URL('libxml2.py', import.meta.url));

const clark = ({ name, namespace }) => (namespace ? `{${namespace}}${name}` : name);

/** An envelope of a literal operation, with what libxml2 needs to know of the parts that no schema declares. */
export function messageOf(contract, operation, parts, xml) {
  const rpc = operation.style === 'rpc';
  const elements = parts.flatMap(({ element }) =>
    rpc && !element.type.name && !contract.schema.element(element)
      ? contract.schema.fields(element.type).elements.map((field) => field.element)
      : element,
  );
  const undeclared = elements.filter((element) => contract.schema.element(element) !== element);
  return { xml, rpc, types: Object.fromEntries(undeclared.map((one) => [clark(one), clark(one.type.name)])) };
}

/**
 * For each `{ contract, messages }`, libxml2's `problems`, with `null` for a valid message; or `uncompiled`, why it
 * cannot compile the schemas, or not within the job's `seconds`.
 */
export async function libxml2Verdicts(jobs) {
  const input = jobs.map(({ contract: { documents }, messages, seconds }) => {
    const nameOf = (document) => `document${documents.indexOf(document)}`;
    return {
      documents: Object.fromEntries(documents.map((one) => [nameOf(one), one.render(nameOf)])),
      messages,
      seconds,
    };
  });
  return JSON.parse(await run(PYTHON, [SCRIPT], { input: JSON.stringify(input) }));
}
