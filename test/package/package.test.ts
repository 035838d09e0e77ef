import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { blocksOf, checkBlock, PAGES, prepareFolder, ROOT } from '../support/examples.js';
import { run } from '../support/peers.js';
import { alone, gitUrl, install, locked, MANIFEST, NODES, once, tarball } from './install.js';
import { asCommonJs, packagesOf, typeErrors } from './languages.js';
import { describeRuntimes } from './runtimes.js';

vi.setConfig({ maxConcurrency: availableParallelism() + 1 });

const ENTRIES = Object.keys(MANIFEST.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => MANIFEST.name + path.slice(1));
const PEERS = Object.keys(MANIFEST.peerDependencies);

/** kerberos compiles native code as it installs, so the example that imports it is left out. */
const blocksToCheck = (page) => blocksOf(page).filter(({ code }) => !packagesOf(code).includes('kerberos'));

/** What a reader installs beside the package: the optional peers, and whatever an example imports. */
function companions() {
  const programs = PAGES.flatMap(blocksToCheck).filter(
    ({ language, file, runs }) => /^[jt]s$/.test(language) && (file || runs),
  );
  const names = new Set([...PEERS, ...programs.flatMap(({ code }) => packagesOf(code))]);
  names.delete(MANIFEST.name);
  return [...names].map(locked);
}

const withPeers = once(async () => install(await tarball(), ...PEERS.map(locked)));
const fromTarball = once(async () => install(await tarball(), ...companions()));
const fromGit = once(async () => install(await gitUrl(), ...companions()));

/** Runs an ES module in a project, and gives what it printed. */
async function evaluate(project, node, code) {
  const [cwd, env] = await Promise.all([project(), node.env()]);
  return run('node', ['--input-type=module'], { cwd, env, input: code });
}

describe.concurrent('the package', () => {
  const tool = (name, ...args) => run(join(ROOT, 'node_modules/.bin', name), args, { cwd: ROOT });

  test('has the same files from git as from the tarball', async () => {
    const digests = async (project) => {
      const folder = join(await project(), 'node_modules', MANIFEST.name);
      const digest = (file) =>
        createHash('sha256')
          .update(readFileSync(join(folder, file)))
          .digest('hex');
      const files = readdirSync(folder, { recursive: true }).filter((file) => !file.startsWith('node_modules'));
      return Object.fromEntries(
        files.filter((file) => statSync(join(folder, file)).isFile()).map((file) => [file, digest(file)]),
      );
    };
    const [packed, cloned] = await Promise.all([fromTarball, fromGit].map(digests));
    expect(Object.keys(packed)).toEqual(
      expect.arrayContaining(['LICENSE', 'API.md', 'CHANGELOG.md', 'dist/index.js', ...PAGES]),
    );
    expect(cloned).toEqual(packed);
  });

  test('installs fewer than 20 packages', async () => {
    const { packages } = JSON.parse(readFileSync(join(await alone(), 'package-lock.json'), 'utf8'));
    const names = Object.keys(packages).filter(Boolean);
    expect(names).toContain(`node_modules/${MANIFEST.name}`);
    expect(names.length).toBeLessThan(20);
  });

  test('has no code that a bundler cannot follow', async () => {
    const folder = join(await alone(), 'node_modules', MANIFEST.name, 'dist/require');
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.js'));
    const hidden = /\bcreateRequire\b|\b__(?:file|dir)name\b|\bimport\.meta\b/;
    expect(files).toContain('index.js');
    expect(files.filter((file) => hidden.test(readFileSync(join(folder, file), 'utf8')))).toEqual([]);
  });

  test('passes publint', async () => {
    expect(await tool('publint', 'run', await tarball(), '--strict', '--level', 'warning')).toContain('All good');
  });

  test('passes attw', async () => {
    expect(await tool('attw', await tarball(), '--no-definitely-typed')).toContain('No problems found');
  });

  test('has declarations that compile with no other package, but for the types of OpenTelemetry', async () => {
    const project = await alone();
    const files = ['entries.mts', 'entries.cts'].map((name) => join(project, name));
    const code = ENTRIES.map((entry, index) => `export * as entry${index} from '${entry}';\n`).join('');
    for (const file of files) writeFileSync(file, code);
    const missing = expect.stringMatching(/telemetry.*Cannot find module '@opentelemetry\/api'/);
    expect(typeErrors(project, files)).toEqual([missing]);
  });
});

describe.concurrent.each(NODES)('on Node $version', (node) => {
  test.for(ENTRIES)('require and import give the same %s', async (entry) => {
    const code = `
      import { createRequire } from 'node:module';
      const required = createRequire(import.meta.url)('${entry}');
      const imported = await import('${entry}');
      const same = Object.keys(required).filter((name) => required[name] === imported[name]);
      console.log(JSON.stringify([Object.keys(imported), same]));`;
    const [names, same] = JSON.parse(await evaluate(withPeers, node, code));
    expect(names).not.toEqual([]);
    expect(same).toEqual(names);
  });

  test('serves and calls with no other package', async () => {
    const code = `
      import { createClient, createServer, HttpTransport, loadWsdl } from 'soapwright';
      import 'soapwright/redis';
      import 'soapwright/tools';
      const contract = await loadWsdl('node_modules/soapwright/examples/orders/orders.wsdl');
      const transport = new HttpTransport({ port: 0 });
      const server = createServer({ contract, transport, handlers: { GetOrder({ id }) { throw 'No order ' + id; } } });
      await server.start();
      const client = createClient({ contract: await loadWsdl(transport.url + '?wsdl') });
      await client.operations.GetOrder({ id: 7 }).catch((fault) => console.log(fault.message));
      await server.stop();`;
    expect(await evaluate(alone, node, code)).toBe('No order 7\n');
  });

  test('has its command with no other package', async () => {
    const options = { cwd: await alone(), env: await node.env() };
    expect(await run('npx', ['soapwright', '--version'], options)).toBe(`${MANIFEST.version}\n`);
  });
});

describe.concurrent('an optional peer', () => {
  const USES = [
    ['nodemailer', 'mail', "new entry.SmtpClientTransport({ server: 'smtp://127.0.0.1', from: 'a@example.org' })"],
    ['node-pop3 postal-mime', 'mail', "new entry.Pop3Transport({ server: 'pop3://a:b@127.0.0.1' })"],
    ['@opentelemetry/api', 'telemetry', 'entry.telemetry()'],
  ];

  test('has a case here', () => {
    expect(USES.flatMap(([names]) => names.split(' ')).sort()).toEqual(PEERS.toSorted());
  });

  test.for(USES)('gives "npm install %s" until it is installed', async ([names, entry, use]) => {
    const code = `
      await import('soapwright/${entry}').then((entry) => void ${use}).then(
        () => console.log('made'),
        (error) => console.log(String(error)),
      );`;
    expect(await evaluate(alone, NODES[0], code)).toMatch(new RegExp(`^ConfigurationError: .*npm install ${names}`));
    expect(await evaluate(withPeers, NODES[0], code)).toBe('made\n');
  });
});

describeRuntimes(alone, withPeers);

// The two sources have the same files, so each language runs once on each Node, and once from each source.
describe.each([
  ['TypeScript', NODES[0].version, 'the tarball', NODES[0], fromTarball],
  ['TypeScript', NODES[1].version, 'git', NODES[1], fromGit],
  ['CommonJS', NODES[0].version, 'git', NODES[0], fromGit],
  ['CommonJS', NODES[1].version, 'the tarball', NODES[1], fromTarball],
])('as %s on Node %s, from %s,', (language, _version, _source, node, project) => {
  const commonJs = language === 'CommonJS';
  const home = once(async () => {
    const folder = join(await project(), language);
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), JSON.stringify(commonJs ? {} : { type: 'module' }));
    return folder;
  });

  const pages = PAGES.map((name) => {
    const blocks = blocksToCheck(name);
    const follow = once(async () => {
      const [folder, env] = [join(await home(), name), await node.env()];
      prepareFolder(folder, blocks);
      symlinkSync(join(await project(), 'node_modules'), join(folder, 'node_modules'));
      const failures = [];
      for (const block of blocks.filter(({ runs }) => runs)) {
        const checked = checkBlock(block, folder, { env, program: commonJs ? asCommonJs : undefined });
        await checked.catch((error) => failures.push(`${name}:${block.line}: ${error.message}\n${error.actual ?? ''}`));
      }
      return failures;
    });
    return { name, blocks, follow };
  });

  test.concurrent.for(pages.filter(({ blocks }) => blocks.some(({ runs }) => runs)))(
    'the examples of $name print what they say',
    async ({ follow }) => expect(await follow()).toEqual([]),
  );

  // The compiler is the same on either Node.
  if (node !== NODES[0]) return;
  test('the examples in TypeScript compile strictly', async () => {
    const files = [];
    for (const { name, blocks, follow } of pages) {
      // An example may import what a command before it wrote.
      await follow();
      for (const { code, file, line, runs } of blocks.filter((block) => block.language === 'ts')) {
        const path = join(await home(), name, file ?? `line-${line}.ts`);
        // Padded, so that an error has the line of the page.
        if (runs) writeFileSync(path, `${'\n'.repeat(line)}${code}export {};\n`);
        if (runs || file) files.push(path);
      }
    }
    expect(files).not.toEqual([]);
    expect(typeErrors(await project(), files)).toEqual([]);
  });
});
