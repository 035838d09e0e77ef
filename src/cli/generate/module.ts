// What `--module` adds to a file of types. Its names start in lower case, so none is the name of a contract's type.
import type { Contract } from '../../index.js';
import { fileNames } from '../file-names.js';
import type { ScalarTypes } from './scalars.js';
import { comment, literal, objectType, templateLiteral } from './syntax.js';

export const MODULE_IMPORT = "import * as soapwright from 'soapwright';";

/** The contract's documents, under names that say nothing of where they were read from. */
export function contractDeclaration(contract: Contract<unknown>, port: string | undefined): string {
  const names = fileNames(contract);
  const [root, ...imports] = [...names].map(([document, name]) => {
    // XML reads every line end as LF, so the file is the same whichever the WSDL was saved with.
    const text = document.render((target) => names.get(target)!).replace(/\r\n?/g, '\n');
    return { name: literal(name), text: templateLiteral(text) };
  });
  const files = imports.map(({ name, text }) => `    ${name}: ${text},\n`).join('');
  const source = `{\n  base: ${root!.name},\n  xml: ${root!.text},\n${files && `  files: {\n${files}  },\n`}}`;
  const narrowed = port === undefined ? '' : `.port(${literal(port)})`;
  const about = comment('The contract, with its types. It is read from the text below, and from no disk or network.');
  return `${about}export const contract: soapwright.Contract<Service> = soapwright.parseWsdl<Service>(${source})${narrowed};`;
}

/** `createClient` and `createServer`, which always use the contract and the `scalars` that the types were made for. */
export function factoryDeclarations(scalars: ScalarTypes): string[] {
  const { custom, declaration } = scalars;
  const mappings = custom.map(([key, type]) => ({
    key,
    type: [`{ read(text: string, value: unknown): ${type}; write(value: ${type}): unknown }`],
  }));
  const fixed = objectType([
    { key: 'contract', type: ['never'], optional: true },
    { key: 'writing', type: ['Mode'], optional: true },
    custom.length > 0
      ? { key: 'scalars', type: [objectType(mappings)] }
      : { key: 'scalars', type: ['never'], optional: true },
  ]).replaceAll('\n', '\n  ');
  const given = custom.map(([key]) => `${literal(key)}: options.scalars[${literal(key)}]`);
  const merged = `{ ${[...(declaration ? ['...scalars'] : []), ...given].join(', ')} }`;
  const mapping = custom.length > 0 ? `, scalars: ${merged}` : declaration ? ', scalars' : '';
  const factory = (kind: string, result: string): string =>
    `${comment(`Makes a ${kind.toLowerCase()} for this contract, whose values are as the types in this file say.`)}` +
    `export function create${kind}<Mode extends soapwright.Writing = soapwright.Writing>(\n` +
    `  options: soapwright.${kind}Options<Service, Mode> & ${fixed}${custom.length > 0 ? '' : ' = {}'},\n` +
    `): soapwright.${result} {\n` +
    `  return soapwright.create${kind}<Service, Mode>({ ...options, contract${mapping} });\n}`;
  return [factory('Client', 'DisposableClient<Service, Mode>'), factory('Server', 'DisposableServer')];
}
