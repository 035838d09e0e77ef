import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/peers.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export const HANDLERS = fileURLToPath(new URL('../../examples/orders/handlers.js', import.meta.url));

/** A new folder with these files. */
export function folderWith(files) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function launch(args, { input = '', script = MAIN, ...options } = {}) {
  const child = spawn(process.execPath, [script, ...args], options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => undefined).end(input);
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, output, ended };
}

/** Runs the command to its end, and gives its exit code and output. */
export const soapwright = (args, options?) => launch(args, options).ended;

export const eventually = (check) => vi.waitFor(check, { timeout: 50_000, interval: 25 });

/** Starts a command that listens on a free port, until the test ends. */
export async function serving(args, options?) {
  const running = launch([...args, '--port', '0'], options);
  const address = () => /http:\S+/.exec(running.output.stdout)?.[0];
  await eventually(() => (address() || running.child.exitCode !== null ? true : Promise.reject(new Error('No URL'))));
  if (!address()) throw new Error(running.output.stderr);
  return { ...running, url: address() };
}
