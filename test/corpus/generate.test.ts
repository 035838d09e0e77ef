import { parseWsdl } from 'soapwright';
import { sample } from 'soapwright/tools';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { contractDeclaration } from '../../src/cli/generate/module.js';
import { CONTRACTS, load, UNLOADABLE } from '../support/corpus.js';
import { compile } from '../types/compile.js';
import { afterTheWire, IMPORTS, sourceOf } from '../types/values.js';

const SAMPLED_OPERATIONS = 25;

const FILES = CONTRACTS.filter((file) => !(file in UNLOADABLE));

const nameOf = (file) => file.replace(/[/.].*/, '');

/** A program that uses every operation, and gives the compiler values of some as the server has read them. */
async function programFor(name, contract) {
  const operations = contract.ports[0].operations.filter(({ defect }) => !defect);
  const step = Math.ceil(operations.length / SAMPLED_OPERATIONS);
  const values = [];
  for (const operation of operations.filter((_, i) => i % step === 0)) {
    const { input, output } = sample(contract, operation);
    const read = await afterTheWire(contract, operation.name, input);
    const types = `Service[${JSON.stringify(operation.name)}]`;
    values.push(`(${sourceOf(read)}) satisfies ${types}['input']['read'];`);
    values.push(`(${sourceOf(output)}) satisfies ${types}['output']['read'];`);
    const [call, given] = [
      `client.operations[${JSON.stringify(operation.name)}]`,
      `(input: ${types}['input']['read'])`,
    ];
    values.push(`void (${given} => [${call}(input), ${call}(input, { writing: 'lax' })]);`);
  }
  return `${IMPORTS}import { createClient, createServer, loadWsdl } from 'soapwright';
    import type { Service } from './${name}.js';
    void [Attachment, Buffer, XmlElement];
    const contract = await loadWsdl<Service>('');
    const client = createClient({ contract });
    void client;
    createServer({ contract, handlers: {} });
    // @ts-expect-error
    createServer({ contract, handlers: { NoSuchOperation() {} } });
    // @ts-expect-error
    createClient({ contract, headers: {} }).operations.NoSuchOperation();

    type Kind = 'input' | 'output' | 'headers' | 'responseHeaders' | 'detail';
    type Unwritable<Name extends keyof Service, Key extends Kind = Kind> = Key extends unknown
      ? Service[Name][Key]['read'] extends Service[Name][Key]['write'] ? never : [Name, Key]
      : never;
    export const writtenBack = (value: { [Name in keyof Service]: Unwritable<Name> }[keyof Service]): never => value;
    ${values.join('\n')}`;
}

const sources = {};
let errors;

beforeAll(async () => {
  for (const file of FILES) {
    const contract = await load(file);
    sources[`${nameOf(file)}.ts`] = typesOf(contract);
    sources[`${nameOf(file)}-use.ts`] = await programFor(nameOf(file), contract);
  }
  errors = compile(sources);
}, 600_000);

test.for(FILES)('the types of %s compile, are the same each time, and fit its values', async (file) => {
  expect(errors[`${nameOf(file)}.ts`]).toEqual([]);
  expect(errors[`${nameOf(file)}-use.ts`]).toEqual([]);
  expect(typesOf(await load(file)) === sources[`${nameOf(file)}.ts`]).toBe(true);
});

test.for(FILES)('the module of %s holds the same contract', async (file) => {
  const contract = await load(file);
  const exported = {};
  const code = ts.transpile(contractDeclaration(contract, undefined), {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
  });
  new Function('soapwright', 'exports', code)({ parseWsdl }, exported);
  const withoutDefects = (text) => text.replace(/(It cannot be used|Defective):[^]*?\*\//g, '');
  expect(withoutDefects(typesOf(exported.contract)) === withoutDefects(sources[`${nameOf(file)}.ts`])).toBe(true);
});
