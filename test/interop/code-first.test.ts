import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createClient, defineService, parseXml, xs } from 'soapwright';
import { expect, test } from 'vitest';
import { compileJava, JAX_WS, wsimport } from '../support/java.js';
import { PYTHON, run, temporaryFolder, withPeers } from '../support/peers.js';
import { bodyOf, listen } from '../support/soap.js';
import { BUILT_IN, handlers, order, SHOP, wsdlOf } from '../wsdl/code-first/shop.js';

const source = (name) => fileURLToPath(new URL(`code-first/${name}`, import.meta.url));

const PRINTED = '9007199254740993 on hold 7 é<&> EUR soap\nann 99\nNo such order 2\nHEY\n';

/** Lets a peer build a client from `?wsdl` and call, and checks what each side got. */
async function expectCalls(contract, version, peer) {
  const calls = [];
  const record = (input, context) => {
    calls.push([context.operation, context.version, input]);
    return handlers[context.operation](input, context);
  };
  const { url } = await listen({ contract, handlers: record });
  expect(await peer(url)).toBe(PRINTED);
  const placed = expect.stringMatching(/^2026-03-01T09:30:00(Z|\+00:00)$/);
  expect(calls).toEqual([
    ['Place', version, { order: { ...order, placed } }],
    ['Cancel', version, { id: 1n }],
    ['Cancel', version, { id: 2n }],
    ['Notify', version, { text: 'done' }],
    ['Shout', version, 'hey'],
  ]);
}

/** The shop, and what it leaves out: each built-in type and each facet. */
const everything = defineService({
  ...SHOP,
  operations: {
    ...SHOP.operations,
    BuiltIn: { input: { all: xs.sequence('All', BUILT_IN) }, output: xs.sequence('Empty', {}, { documentation: '' }) },
    Facets: {
      input: {
        code: xs.token.restrict({ length: 3, pattern: '\\p{Lu}+' }).nillable().array({ min: 2 }),
        open: xs.double.restrict({ minExclusive: -1.5, maxExclusive: 1e21 }),
        closed: xs.date.restrict({ minInclusive: new Date(0), maxInclusive: '2100-01-01' }).attribute(),
        digits: xs.decimal.restrict({ totalDigits: 5, fractionDigits: 5 }).attribute().describe('Small'),
        text: xs.sequence('Text', { $value: xs.string.describe('Any'), language: xs.language.attribute() }),
      },
    },
  },
});

/** The shop, with operations and parameters whose names Java keeps for itself. */
const withVersions = (versions) =>
  defineService({
    ...SHOP,
    versions,
    operations: {
      ...SHOP.operations,
      Import: { input: { package: xs.string }, output: { return: xs.int, other: xs.int } },
      Send: { input: xs.sequence('Parcel', { class: xs.int }) },
      Describe: { output: { default: xs.boolean, public: xs.boolean } },
      Wait: { input: { milliseconds: xs.long } },
      GetClass: { output: { name: xs.string } },
    },
  });

const VERSIONS = ['1.1', '1.2'];

withPeers('python3-zeep')('zeep', () => {
  test.for(VERSIONS)('calls over SOAP %s', (version) => {
    const port = `ShopSoap${version.replace('.', '')}`;
    const env = { ...process.env, PYTHONUTF8: '1' };
    return expectCalls(withVersions(VERSIONS), version, (url) =>
      run(PYTHON, [source('client.py'), url, port], { env }),
    );
  });
});

withPeers('php-cli', 'php-soap')('PHP', () => {
  test.for(VERSIONS)('calls over SOAP %s', (version) =>
    expectCalls(withVersions([version]), version, (url) => run('php', [source('client.php'), url, version])),
  );
});

withPeers(...JAX_WS.packages)('JAX-WS', () => {
  test('calls', () =>
    expectCalls(withVersions(VERSIONS), '1.1', async (url) => {
      const java = await compileJava(JAX_WS, { wsdls: { shop: `${url}?wsdl` }, sources: [source('Main.java')] });
      expect(java.wsimportOutput).not.toMatch(/ignor/i);
      return java.run('Main');
    }));

  test('wsimport takes every feature with no extension and no warning', async () => {
    const { url } = await listen({ contract: everything });
    const output = await wsimport(`${url}?wsdl`, temporaryFolder(), 'shop', { extension: false });
    expect(output).toContain('Generating code');
    expect(output).not.toMatch(/warning|error/i);
  });
});

withPeers(
  'gsoap',
  'libgsoap-dev',
  'g++',
)('gSOAP', () => {
  test('takes every feature with no warning, and calls', () =>
    expectCalls(everything, '1.1', async (url) => {
      const cwd = temporaryFolder();
      const generate = `wsdl2h -o shop.h "$0" && soapcpp2 -j -C -x -L -I/usr/share/gsoap/import shop.h`;
      expect(await run('sh', ['-c', `(${generate}) 2>&1`, `${url}?wsdl`], { cwd })).not.toMatch(/warning|error/i);
      const files = [source('client.cpp'), 'soapC.cpp', 'soapShopSoap11Proxy.cpp'];
      // The library's structures depend on the flags that it was built with.
      const [described] = (await run('dpkg', ['-L', 'libgsoap-dev'])).match(/^.*\/gsoap\+\+\.pc$/m);
      const flags = readFileSync(described, 'utf8').match(/-D\w+/g) ?? [];
      await run('g++', ['-I.', '-o', 'client', ...flags, ...files, '-lgsoap++'], { cwd });
      return run('./client', [], { cwd });
    }));
});

withPeers('libxml2-utils')('libxml2', () => {
  test('finds the schema sound, and our messages valid by it', async () => {
    const cwd = temporaryFolder();
    const [schema] = parseXml(wsdlOf(everything)).elements('types')[0].elements();
    writeFileSync(join(cwd, 'shop.xsd'), String(schema));
    const validate = (input) => run('xmllint', ['--noout', '--nonet', '--schema', 'shop.xsd', '-'], { cwd, input });

    const { url } = await listen({ contract: everything, handlers });
    const reply = await createClient({ contract: everything, endpoint: url, keepXml: true }).call('Place', { order });
    const [request, response] = [reply.requestXml, reply.xml].map((xml) => String(bodyOf(xml)[0]));
    await validate(request);
    await validate(response);
    await expect(validate(request.replace('EUR', 'euro'))).rejects.toThrow(/pattern/);
  });
});
