// Compiles src/ to dist/, and adds an entry for `require` beside each export.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
  readdirSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });

// Finding and linking a hundred modules takes longer than running them, so the library's are joined into a few.
// The command and the tools use only the public API, and stay as they are.
const inLibrary = (file) => file.endsWith('.js') && !/^(\.\/dist\/)?(cli|tools)[\\/]/.test(file);
const entries = Object.values(manifest.exports)
  .flatMap((entry) => entry.import ?? [])
  .filter(inLibrary);
const bundle = await rolldown({
  input: Object.fromEntries(entries.map((file) => [posix.relative('dist', file).replace(/\.js$/, ''), file])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  platform: 'node',
  preserveEntrySignatures: 'strict',
});
const { output } = await bundle.generate({
  chunkFileNames: 'shared/[name]-[hash].js',
  codeSplitting: { groups: [{ name: 'main', test: /dist[\\/]index\.js$/ }] },
  comments: false,
  minifyInternalExports: false,
});
for (const file of readdirSync('dist', { recursive: true }).filter(inLibrary)) rmSync(join('dist', file));
mkdirSync('dist/shared');
for (const { fileName, code } of output) writeFileSync(join('dist', fileName), code);

// Node loads the same ES modules for `require`, but TypeScript wants declarations that it takes for CommonJS.
for (const file of readdirSync('dist', { recursive: true })) {
  if (file.endsWith('.d.ts')) cpSync(join('dist', file), join('dist/require', file));
}
writeFileSync('dist/require/package.json', '{ "type": "commonjs" }\n');
for (const entry of Object.values(manifest.exports)) {
  if (!entry.require || !existsSync(entry.import)) continue;
  const target = posix.relative(posix.dirname(entry.require), entry.import);
  writeFileSync(entry.require, `module.exports = require('${target}');\n`);
}

// Files that the compiler does not know, as the service page's.
for (const file of readdirSync('src', { recursive: true })) {
  if (!file.endsWith('.ts') && statSync(join('src', file)).isFile()) cpSync(join('src', file), join('dist', file));
}
for (const command of Object.values(manifest.bin)) if (existsSync(command)) chmodSync(command, 0o755);
