// node bundle.js BUNDLER ENTRY FILE, in a project that has the bundlers. The settings are those of docs/bundling.md.
import { basename, dirname } from 'node:path';
import { promisify } from 'node:util';

const [bundler, entry, file] = process.argv.slice(2);
const asModule = file.endsWith('.mjs');
const BANNER = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

async function esbuild(minify) {
  const { build } = await import('esbuild');
  const format = asModule ? { format: 'esm', banner: { js: BANNER } } : {};
  const { warnings } = await build({
    entryPoints: [entry],
    outfile: file,
    bundle: true,
    platform: 'node',
    minify,
    ...format,
  });
  return warnings.map(({ text }) => text);
}

async function webpack() {
  const compile = promisify((await import('webpack')).default);
  const output = { path: dirname(file), filename: basename(file) };
  // Its minifier is slow, and esbuild's shows as much.
  const stats = await compile({ entry, output, target: 'node', mode: 'production', optimization: { minimize: false } });
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  return stats.toJson('errors-warnings').warnings.map(({ message }) => message.split('\n')[0]);
}

async function rollup() {
  const [{ rollup }, { default: commonjs }, { default: json }, { nodeResolve }] = await Promise.all([
    import('rollup'),
    import('@rollup/plugin-commonjs'),
    import('@rollup/plugin-json'),
    import('@rollup/plugin-node-resolve'),
  ]);
  const warnings = [];
  const plugins = [nodeResolve({ preferBuiltins: true, exportConditions: ['node'] }), commonjs(), json()];
  const onwarn = ({ id = '', message }) => id.includes('node_modules/soapwright/') && warnings.push(message);
  const bundle = await rollup({ input: entry, plugins, onwarn });
  await bundle.write({ file, format: asModule ? 'es' : 'cjs' });
  return warnings;
}

const BUNDLERS = { esbuild: () => esbuild(false), 'esbuild, minified': () => esbuild(true), webpack, Rollup: rollup };
console.log(JSON.stringify(await BUNDLERS[bundler]()));
