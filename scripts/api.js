// Checks the public API of every entry point, and compares it with API.md. With --update, rewrites that file.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { reference } from './reference.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const WORK = '.scratch/api';
const entries = Object.entries(exports).filter(([, entry]) => entry.import);

/** The signatures alone. API Extractor also fails on declarations that do not compile. */
function extract() {
  const lines = entries.map(([subpath, { import: file }]) => {
    const name = basename(subpath);
    return subpath === '.'
      ? `export * from '../../${file}';`
      : `import * as ${name} from '../../${file}'; export { ${name} };`;
  });
  mkdirSync(WORK, { recursive: true });
  writeFileSync(`${WORK}/all.d.ts`, lines.join('\n'));
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: `${WORK}/all.d.ts`,
      compiler: { tsconfigFilePath: 'tsconfig.json' },
      newlineKind: 'lf',
      // A type that an export only mentions is promised too.
      apiReport: {
        enabled: true,
        reportFileName: 'all',
        reportFolder: WORK,
        reportTempFolder: WORK,
        includeForgottenExports: true,
      },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) process.exit(1);
  const text = readFileSync(`${WORK}/all.api.md`, 'utf8');
  return text.slice(text.indexOf('```'));
}

const signatures = extract().replace(/^ *\/\/.*\n/gm, '');
writeFileSync(`${WORK}/signatures.md`, signatures);
const { text, undocumented } = await reference(
  entries.map(([path, entry]) => [`soapwright${path.slice(1)}`, entry.import]),
);
const problems = [
  ...undocumented.map((name) => `${name} has no doc comment.`),
  ...(signatures.match(/^.*[:<|,=>] ?any\b.*$/gm) ?? []).map((line) => `"any" in the public API: ${line.trim()}`),
];
if (process.argv.includes('--update')) writeFileSync('API.md', text);
else if (readFileSync('API.md', 'utf8').replaceAll('\r', '') !== text) {
  problems.push(
    'The API differs from API.md. Run "npm run api -- --update", and check that its diff breaks no program.',
  );
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
