// Builds dist/. The library is CommonJS, in dist/require, and each ES module only exports it again. So Jest can load
// it, and a process that both imports and requires it has one copy of each class.
// With --no-types it skips the compiler, which takes most of the time.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(manifest.exports).filter((entry) => entry.import);

const nameOf = (built) => posix.relative('dist', built).replace(/\.js$/, '');
const sourceOf = (built) => resolve('src', `${nameOf(built)}.ts`);
const pathTo = (target, from) => `./${posix.relative(posix.dirname(from), target)}`.replace('./../', '../');
const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);

/** `import text from './file?raw'` gives the text of the file, as it does in Vitest. */
const rawText = {
  name: 'raw-text',
  resolveId: { filter: { id: /\?raw$/ }, handler: (id, importer) => resolve(dirname(importer), id) },
  load: {
    filter: { id: /\?raw$/ },
    handler: (id) => ({ code: readFileSync(id.replace(/\?raw$/, ''), 'utf8'), moduleType: 'text' }),
  },
};

/** Jest has no `import()` without a flag, so that of a package or of a module of Node becomes a `require`. */
const requireOnDemand = {
  name: 'require-on-demand',
  renderChunk: (code) => code.replace(/\bimport\(("[^"]+")\)/g, 'Promise.resolve().then(() => require($1))'),
};

/**
 * tsyringe throws unless its polyfill has loaded. A bundler takes tsyringe's ES build, and Rollup runs that before any
 * CommonJS. So the library requires it through a folder with the same two builds, and the ES one imports the polyfill.
 */
const polyfillFirst = {
  name: 'polyfill-first',
  renderChunk: (code, { fileName }) =>
    code.replaceAll('require("tsyringe")', `require("${pathTo('tsyringe', fileName)}")`),
  buildStart() {
    const files = {
      'package.json': '{ "type": "commonjs", "main": "index.js", "module": "index.mjs" }\n',
      'index.js': "module.exports = require('tsyringe');\n",
      'index.mjs': "import 'reflect-metadata';\nexport * from 'tsyringe';\n",
    };
    for (const [name, source] of Object.entries(files))
      this.emitFile({ type: 'asset', fileName: `tsyringe/${name}`, source });
  },
};

const COMMON = { external: isPackage, platform: 'node', transform: { target: 'node20.19' } };
// A bundler reads annotations, such as `webpackIgnore`.
const comments = { annotation: true, jsdoc: false, legal: false };

/** Finding and linking hundreds of modules takes longer than running them, so they are joined into a few. */
async function buildLibrary() {
  const { output } = await build({
    ...COMMON,
    input: Object.fromEntries(entries.map((entry) => [nameOf(entry.import), sourceOf(entry.import)])),
    plugins: [rawText, requireOnDemand, polyfillFirst],
    preserveEntrySignatures: 'strict',
    output: {
      dir: 'dist/require',
      format: 'cjs',
      strict: true,
      esModule: true,
      generatedCode: { symbols: false },
      chunkFileNames: 'shared/[name].js',
      codeSplitting: { groups: [{ name: 'main', test: (id) => id === sourceOf(manifest.exports['.'].import) }] },
      comments,
      minifyInternalExports: false,
    },
  });
  writeFileSync('dist/require/package.json', '{ "type": "commonjs" }\n');
  for (const entry of entries) {
    const names = output.find(({ fileName }) => `./dist/require/${fileName}` === entry.require).exports;
    const from = `from '${pathTo(entry.require, entry.import)}';\n`;
    mkdirSync(dirname(entry.import), { recursive: true });
    writeFileSync(entry.import, `export { ${names.join(', ')} } ${from}`);
    writeFileSync(entry.import.replace(/js$/, 'd.ts'), `export * ${from}`);
  }
}

/** The command is an ES module. It imports the library's entry points, so it shares its classes with a user's modules. */
async function buildCommand(command) {
  const shared = Object.entries(manifest.exports).filter(([path, entry]) => entry.import && path !== './tools');
  const library = {
    name: 'library',
    resolveId(id, importer) {
      const source = importer && resolve(dirname(importer), id.replace(/\.js$/, '.ts'));
      const [, entry] = shared.find(([, entry]) => sourceOf(entry.import) === source) ?? [];
      return entry ? { id: pathTo(entry.import, command), external: true } : null;
    },
  };
  await build({
    ...COMMON,
    input: sourceOf(command),
    makeAbsoluteExternalsRelative: false,
    plugins: [rawText, library],
    output: { dir: dirname(command), comments, minifyInternalExports: false },
  });
  chmodSync(command, 0o755);
}

rmSync('dist', { recursive: true, force: true });
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
}
await buildLibrary();
await buildCommand(manifest.bin[manifest.name]);
