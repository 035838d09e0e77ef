import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { run } from './peers.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

/**
 * The code blocks of a page. One in `ts` or `js` is a whole program, unless it is marked `file=NAME` (saved for the
 * others) or `fragment`. One in `sh` runs if it is marked `run`. Each `// → text` or `# → text` must be printed.
 */
export function blocksOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```(\w*)(.*)\n([^]*?)^```$/gm)].map((match) => {
    const [, language, marks, code] = match;
    const file = /file=(\S+)/.exec(marks)?.[1];
    const program = /^[jt]s$/.test(language) && !file && !marks.includes('fragment');
    const line = text.slice(0, match.index).split('\n').length;
    const expected = [...code.matchAll(/(?:\/\/|#) → (.*)/g)].map(([, output]) => output.trim());
    return { language, code, file, line, expected, runs: program || (language === 'sh' && /\brun\b/.test(marks)) };
  });
}

export const toJavaScript = (code) =>
  ts.transpileModule(code, { compilerOptions: { target: 'ES2023', module: 'ESNext', experimentalDecorators: true } })
    .outputText;

/** Fills a folder with what the page's examples take for granted: the orders contract, and the page's own files. */
export function prepareFolder(folder, blocks) {
  mkdirSync(folder, { recursive: true });
  cpSync(join(ROOT, 'examples/orders/orders.wsdl'), join(folder, 'orders.wsdl'));
  for (const { file, code } of blocks.filter((block) => block.file)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), code);
    if (file.endsWith('.ts')) writeFileSync(join(folder, file.replace(/ts$/, 'js')), toJavaScript(code));
  }
}

/** Runs a block in its folder, and gives what it printed, with all white space as single spaces. */
export async function runBlock(
  { language, code, line },
  cwd,
  { node = process.execPath, shell = (text) => text } = {},
) {
  const file = join(cwd, `line-${line}.mjs`);
  if (language !== 'sh') writeFileSync(file, language === 'ts' ? toJavaScript(code) : code);
  const options = { cwd, timeout: 50_000, env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined } };
  const output = await (language === 'sh' ? run('bash', ['-ec', shell(code)], options) : run(node, [file], options));
  return output.replace(/\s+/g, ' ');
}
