// Makes a fresh clone ready to run: installs the dependencies if they are missing, and builds if dist/ is stale.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, 'inherit'] });

if (!existsSync('node_modules/typescript')) run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');

const sources = readdirSync('src', { recursive: true }).map((file) => join('src', file));
if (Math.max(...[...sources, 'package.json'].map(changed)) > changed('dist/require/index.d.ts'))
  run('node scripts/build.js');
