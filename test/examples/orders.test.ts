import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/examples.js';
import { run } from '../support/peers.js';
import { bodyOf } from '../support/soap.js';

const [, ...START] = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).scripts.start.split(' ');
const hasCurl = Boolean(process.env.CI) || spawnSync('sh', ['-c', 'curl --version']).status === 0;

async function start() {
  const child = spawn(process.execPath, START, { cwd: ROOT, env: { PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  const printed = String(await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]));
  expect(printed).toMatch(/^The orders service is at http:\/\/127\.0\.0\.1:\d+\/orders\n/);
  const [url, wsdl] = printed.match(/http:\S+/g);
  return { child, printed, url, wsdl };
}

test('npm start prints the addresses of its page and its contract, and ends on SIGTERM', async () => {
  const { child, url, wsdl } = await start();
  expect(await (await fetch(url, { headers: { accept: 'text/html' } })).text()).toMatch(/^<!doctype html>.*GetOrder/s);
  expect(await (await fetch(wsdl)).text()).toContain(`location="${url}"`);
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test.runIf(hasCurl)('the curl line that it prints gets the order', async () => {
  const [line] = /^curl .*/m.exec((await start()).printed);
  const [answer] = bodyOf(await run('sh', ['-c', line], { env: { PATH: process.env.PATH } }));
  expect(answer.name).toBe('GetOrderResponse');
  expect(answer.elements('order')[0].elements('id')[0].text).toBe('4711');
});

test('on a port that is taken it says how to choose another, with no stack', async () => {
  const env = { PORT: new URL((await start()).url).port };
  const failure = await run(process.execPath, START, { cwd: ROOT, env }).catch((error) => error);
  expect(failure).toMatchObject({ code: 1, stderr: expect.stringMatching(/^.*in use.*PORT\.\n$/) });
});
