import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

/**
 * The code blocks of a page. One in `ts` or `js` is a whole program, unless it is marked `file=NAME` (saved for the
 * others) or `fragment`. One in `sh` runs if it is marked `run`. Each `// → text` or `# → text` must be printed,
 * in the order of the block.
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

const toJavaScript = (code) =>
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

/** Gives a program's stdout, once it and all that it started have ended. Whatever it leaves running is a failure. */
async function run(command, args, options) {
  const child = spawn(command, args, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const printed = { stdout: '', stderr: '' };
  for (const name in printed) child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  const signal = AbortSignal.timeout(55_000);
  const [status] = await once(child, 'close', { signal }).catch((error) => {
    if (!signal.aborted) throw error;
    // The group that `detached` made for it.
    process.kill(-child.pid, 'SIGKILL');
    return [child.exitCode === null ? 'did not end' : 'left a process running'];
  });
  if (status === 0) return printed.stdout;
  const problem = typeof status === 'string' ? status : `ended with ${status ?? child.signalCode}`;
  throw new Error(`The example ${problem}:\n${printed.stderr}${printed.stdout}`);
}

const asModule = (code) => ({ extension: 'mjs', code });
const squeeze = (text) => text.replace(/\s+/g, ' ');

/** Matches a text, but not inside a longer word or number. */
function patternOf(text) {
  const escaped = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`${/^\w/.test(text) ? '(?<!\\w)' : ''}${escaped}${/\w$/.test(text) ? '(?!\\w)' : ''}`);
}

/** Fails unless the output has each text, after the one before it. */
export function expectInOrder(output, expected) {
  let rest = squeeze(output);
  for (const text of expected.map(squeeze)) {
    const match = patternOf(text).exec(rest);
    if (!match) expect.fail(`The example does not print "${text}" after what it expects before that:\n${output}`);
    rest = rest.slice(match.index + text.length);
  }
}

/**
 * Runs a block in its folder, and fails unless it prints what it says. `shell` and `program` may rewrite a shell
 * script or a program's JavaScript first. It is the `node` on the PATH of `env` that runs.
 */
export async function checkBlock(block, cwd, { env = process.env, shell = String, program = asModule } = {}) {
  const { language, code, line, expected } = block;
  const options = { cwd, env: { ...env, NO_COLOR: '1', FORCE_COLOR: undefined } };
  const runProgram = (source) => {
    const file = `line-${line}.${source.extension}`;
    writeFileSync(join(cwd, file), source.code);
    return run('node', [file], options);
  };
  const output = await (language === 'sh'
    ? run('bash', ['-ec', shell(code)], options)
    : runProgram(program(language === 'ts' ? toJavaScript(code) : code)));
  expect(expected, 'an example must show what it prints').not.toEqual([]);
  expectInOrder(output, expected);
}
