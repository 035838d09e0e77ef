import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { rolldown } from 'rolldown';
import { expect, test } from 'vitest';
import { folderWith, soapwright } from '../cli/command.js';
import { SAME_NAME_PORTS } from '../cli/contracts.js';
import { ROOT } from '../support/examples.js';
import { wsdlOf } from '../support/soap.js';
import { compile } from './compile.js';

const AWKWARD = 'a`b${c}\\n */ \u202e\u2028é';

const FILES = {
  'service.wsdl': wsdlOf('<xs:include schemaLocation="types/root.xsd"/>').replaceAll('\n', '\r\n'),
  'types/root.xsd': Buffer.from(
    `\uFEFF<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" elementFormDefault="qualified">
      <xs:element name="root"><xs:complexType><xs:sequence>
        <xs:element name="id" type="xs:long"/><xs:element name="data" type="xs:base64Binary"/>
        <xs:element name="ratio" type="xs:double"/></xs:sequence>
        <xs:attribute name="note" type="xs:string" default="${AWKWARD}"/></xs:complexType></xs:element></xs:schema>`,
    'utf16le',
  ),
};

async function generated(wsdl, ...flags) {
  const cwd = folderWith(FILES);
  const generate = (...more) =>
    soapwright(['generate', wsdl, '--out', 'service.ts', '--module', ...flags, ...more], { cwd });
  expect(await generate()).toMatchObject({ code: 0, stderr: '' });
  expect((await generate('--check')).code).toBe(0);
  const text = readFileSync(join(cwd, 'service.ts'), 'utf8');
  expect(text).not.toContain(cwd);
  rmSync(join(cwd, 'types'), { recursive: true });
  return text;
}

/** Compiles a program beside the module, bundles it with the library, and gives what it prints. */
async function printedBy(service, main) {
  const files = { 'service.ts': service, 'main.ts': `import { LocalTransport } from 'soapwright';\n${main}` };
  expect(Object.values(compile(files)).flat()).toEqual([]);
  const cwd = folderWith(files);
  const resolve = { alias: { soapwright: join(ROOT, 'dist/index.js') } };
  const bundle = await rolldown({ input: join(cwd, 'main.ts'), platform: 'node', resolve, logLevel: 'silent' });
  const script = join(folderWith({}), 'bundle.mjs');
  await bundle.write({ file: script, codeSplitting: false });
  const { stdout, stderr } = await soapwright([], { script });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('one import gives a typed client, with a contract of several files, in a bundle', async () => {
  const printed = await printedBy(
    await generated('service.wsdl', '--scalars', 'json'),
    `import { createClient, createServer } from './service.js';
    const server = createServer({ handlers: { Echo: (input) => ({ ...input, id: input.id.replace('9', '8') }) } });
    const client = createClient({ transport: new LocalTransport(server) });
    const value = await client.operations.Echo({ id: 9007199254740993n, data: 'AAE=', ratio: 'INF' });
    value satisfies { id: string; data: string; ratio: number | 'INF' | '-INF' | 'NaN' };
    // @ts-expect-error The mapping belongs to the types.
    void (() => createClient({ scalars: { long: 'number' } }));
    void (() => createClient({ writing: 'lax' }).operations.Echo({ id: null }));
    console.log(JSON.stringify(value));`,
  );
  expect(printed).toEqual({ id: '8007199254740993', data: 'AAE=', ratio: 'INF', note: AWKWARD });
});

test('a module asks for the mapping of a type of your own', async () => {
  const printed = await printedBy(
    await generated('service.wsdl', '--scalar', 'long=number', '--scalar', "double=import('node:url').URL"),
    `import { createClient, createServer } from './service.js';
    const scalars = { double: { read: (text: string) => new URL('n:' + text), write: (url: URL) => Number(url.pathname) } };
    const client = createClient({ scalars, transport: new LocalTransport(createServer({ scalars, handlers: { Echo: (input) => input } })) });
    // @ts-expect-error
    void (() => createClient({}));
    const { id, ratio } = await client.operations.Echo({ id: 1, data: new Uint8Array(), ratio: new URL('n:2') });
    console.log(JSON.stringify([id + 1, ratio.href]));`,
  );
  expect(printed).toEqual([2, 'n:2']);
});

test('a module for one port has only that port', async () => {
  const printed = await printedBy(
    await generated(SAME_NAME_PORTS, '--wsdl-port', 'Cancel'),
    `import { contract } from './service.js';
    void LocalTransport;
    console.log(JSON.stringify(contract.ports.map(({ name }) => name)));`,
  );
  expect(printed).toEqual(['Cancel']);
});
