import { Attachment, createServer, loadWsdl, XmlElement } from 'soapwright';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { envelope, post, wsdlOf } from '../support/soap.js';
import { CASES } from './cases.js';
import { compile } from './compile.js';
import { afterTheWire, IMPORTS, sourceOf } from './values.js';

const evaluate = (source) =>
  new Function('Attachment', 'XmlElement', ts.transpile(`return (${source})`, { target: ts.ScriptTarget.ES2022 }))(
    Attachment,
    XmlElement,
  );

async function readByServer(contract, { schema, scalars }, xml) {
  let read;
  const body = schema && !xml.startsWith('<root') ? `<root xmlns="urn:t">${xml}</root>` : xml;
  const request = envelope(body).replace('<s:Body', '$& xmlns:t="urn:t"');
  const { text } = await post(createServer({ contract, scalars, handlers: (input) => (read = input) }), request);
  expect(text).not.toContain('Fault>');
  return read;
}

const cases = Object.entries(CASES).map(([name, parts], i) => ({
  name,
  id: `case${i}`,
  write: [],
  never: [],
  ...parts,
}));
const contracts = {};
const files = {};
let errors;

/** One line for each value, so that an error's line tells which it is about. */
const program = (id, side, sources, mode?) =>
  `${IMPORTS}import type { Service } from './${id}.js'; void [Attachment, Buffer, XmlElement]; type Plain = Service['Echo']['input']['${side}']; export type Value = ${mode ? `import('soapwright').Writable<Plain, '${mode}'>` : 'Plain'};\n` +
  sources.map((source, i) => `export const v${i}: Value = ${source};\n`).join('');

const refused = (file, sources) =>
  sources.filter((_, i) => errors[file].some((error) => error.startsWith(`${i + 4}:`)));

beforeAll(async () => {
  for (const item of cases) {
    const { id, scalars = {} } = item;
    const contract = (contracts[id] = await loadWsdl({ xml: item.wsdl ?? wsdlOf(item.schema) }));
    const read = await Promise.all(item.read.map((xml) => readByServer(contract, item, xml)));
    files[`${id}.ts`] = typesOf(
      contract,
      scalars === 'json' ? [scalars] : Object.entries(scalars).map((entry) => entry.join('=')),
    );
    files[`${id}-read.ts`] =
      `${program(id, 'read', read.map(sourceOf))}export const echo = (value: Value): Service['Echo']['output']['write'] => value;
       export const use = (value: Value) => ${item.use ?? 'value'};`;
    files[`${id}-never.ts`] = program(id, 'read', item.never);
    files[`${id}-write.ts`] = program(id, 'write', item.write);
    files[`${id}-wrong.ts`] = program(id, 'write', item.wrong);
    files[`${id}-call.ts`] = program(id, 'write', item.write, 'strict');
    files[`${id}-wrong-call.ts`] = program(id, 'write', item.wrong, 'strict');
    files[`${id}-lax.ts`] = program(id, 'write', [...item.write, ...read.map(sourceOf)], 'lax');
  }
  errors = compile(files);
});

describe.each(cases)('$name', ({ id, write, wrong, never, scalars }) => {
  const send = (source) => afterTheWire(contracts[id], 'Echo', evaluate(source), { scalars });

  test('what is read has the read type, which can be written back', () => {
    expect(errors[`${id}.ts`], files[`${id}.ts`]).toEqual([]);
    expect(errors[`${id}-read.ts`], files[`${id}-read.ts`]).toEqual([]);
    expect(refused(`${id}-never.ts`, never)).toEqual(never);
  });

  test('a call takes and refuses the same values as the write type, and a lax call takes them too', () => {
    expect([...errors[`${id}-call.ts`], ...errors[`${id}-lax.ts`]]).toEqual([]);
    expect(refused(`${id}-wrong-call.ts`, wrong)).toEqual(wrong);
  });

  test('the compiler and the writer accept and refuse the same values', async () => {
    expect(errors[`${id}-write.ts`]).toEqual([]);
    for (const source of write) await expect(send(source), source).resolves.toBeDefined();
    expect(refused(`${id}-wrong.ts`, wrong)).toEqual(wrong);
    for (const source of wrong) await expect(send(source), source).rejects.toMatchObject({ name: 'ValidationError' });
  });
});
