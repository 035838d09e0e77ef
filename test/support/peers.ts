import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll, describe } from 'vitest';

/** Debian's Python, which is the one that sees Debian's packages. */
export const PYTHON = '/usr/bin/python3';

const cleanUps = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** `describe`, for tests that need these Debian packages. Without them it skips, and in CI it fails. */
export function withPeers(...packages) {
  const missing = packages.filter(
    (name) => String(spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name]).stdout) !== 'installed',
  );
  if (missing.length === 0) return describe;
  const advice = `apt-get install ${missing.join(' ')}`;
  if (process.env.CI) throw new Error(`A peer is missing: ${advice}`);
  console.warn(`Skipping tests that need: ${advice}`);
  return describe.skip;
}

/** Runs a program to its end, and gives its stdout. It rejects, with the output, if the program fails. */
export async function run(command, args, { input = '', ...options } = {}) {
  const running = promisify(execFile)(command, args, { maxBuffer: 2 ** 28, ...options });
  running.child.stdin.on('error', () => undefined).end(input);
  try {
    return (await running).stdout;
  } catch (error) {
    error.message += error.stdout ?? '';
    throw error;
  }
}

/** A folder that lasts until the test file ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'soapwright-test-'));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program, and waits until it listens on this loopback port. It lasts until the test file ends. */
export async function startPeer(command, args, { port, ...options }) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
  const stop = async () => {
    child.kill();
    const timer = setTimeout(() => child.kill('SIGKILL'), 5000);
    await ended;
    clearTimeout(timer);
  };
  cleanUps.push(stop);
  for (const deadline = Date.now() + 120_000; ; await delay(50)) {
    if (child.exitCode !== null || !child.pid || Date.now() > deadline)
      throw new Error(`${command} did not start: ${output}`);
    const socket = connect(port, '127.0.0.1');
    const open = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (open) return { child, stop, output: () => output };
  }
}
