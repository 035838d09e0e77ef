import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { createClient } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { orders, ORDERS_WSDL } from '../support/orders.js';
import { listen } from '../support/soap.js';
import { eventually, folderWith, HANDLERS, serving, soapwright } from './command.js';

const clientOf = (endpoint) => createClient({ contract: orders, endpoint });

/** Runs `serve` with a handlers module of this text. */
const servingModule = (name, text, ...flags) =>
  serving(['serve', ORDERS_WSDL, name, ...flags], { cwd: folderWith({ [name]: text }) });

test('serves a contract and its handlers on loopback', async () => {
  const { url } = await serving(['serve', ORDERS_WSDL, HANDLERS]);
  expect(new URL(url).hostname).toBe('127.0.0.1');
  expect(await clientOf(url).operations.GetOrder({ id: 4711 })).toMatchObject({ order: { id: 4711n } });
  await expect(clientOf(url).operations.GetOrder({ id: 1 })).rejects.toMatchObject({
    detail: { OrderNotFound: { id: 1n } },
  });
  expect(await (await fetch(`${url}?wsdl`)).text()).toContain(`location="${url}"`);
});

test.for(['serve', 'mock'])('%s shows a browser the service page, unless --no-page', async (command) => {
  const visit = async (...flags) => {
    const { url, output } = await serving([command, ORDERS_WSDL, HANDLERS, ...flags]);
    const { status, headers } = await fetch(url, { headers: { accept: 'text/html' } });
    return [status, headers.get('content-type').split(';')[0], output.stdout.includes('browser')];
  };
  expect(await visit()).toEqual([200, 'text/html', true]);
  expect(await visit('--no-page')).toEqual([405, 'text/plain', false]);
});

test.for([
  ['named.mjs', 'export function GetOrder() { throw "found"; }'],
  ['class.mjs', 'export default class { GetOrder() { throw "found"; } }'],
  ['common.cjs', 'module.exports = { GetOrder() { throw "found"; } };'],
  ['compiled.cjs', 'exports.__esModule = true; exports.default = { GetOrder() { throw "found"; } };'],
  ['options.mjs', 'export const options = { exposeErrors: true }; export default () => { throw new Error("found"); };'],
])('finds the handlers in %s', async ([name, text]) => {
  const { url } = await servingModule(name, text);
  await expect(clientOf(url).operations.GetOrder({ id: 1 })).rejects.toThrow(/^found/);
});

test.for(['serve', 'mock'])(
  '%s --scalars json gives handlers a long as a string, with all its digits',
  async (command) => {
    const handlers = 'export function GetOrder({ id }) { console.log(`Got the ${typeof id} ${id}.`); throw "done"; }';
    const cwd = folderWith({ 'handlers.mjs': handlers });
    for (const [flags, type] of [
      [[], 'bigint'],
      [['--scalars', 'json'], 'string'],
    ]) {
      const { url, output } = await serving([command, ORDERS_WSDL, 'handlers.mjs', ...flags], { cwd });
      await expect(clientOf(url).operations.GetOrder({ id: 9007199254740993n })).rejects.toMatchObject({
        code: 'Server',
      });
      await eventually(() => expect(output.stdout).toContain('Got the'));
      expect(output.stdout).toContain(`Got the ${type} 9007199254740993.`);
    }
  },
);

test('--modules exposes a folder, and nothing beside it', async () => {
  const add = 'export const add = (a, b) => a + b;';
  const cwd = folderWith({ 'lib/My/Sums.mjs': add, 'Outside.mjs': add });
  const { url } = await serving(['serve', '--modules', 'lib'], { cwd });
  const sum = (namespace) => createClient({ endpoint: url, namespace }).operations.add(2, 3);
  expect(await sum('urn:My/Sums')).toBe(5);
  await expect(sum('urn:../Outside')).rejects.toMatchObject({ code: 'Client' });
});

test.for([
  [[], 2, 'needs a WSDL and a handlers module'],
  [[ORDERS_WSDL, HANDLERS, '--modules', '.'], 2, '--modules <folder> alone'],
  [[ORDERS_WSDL, HANDLERS, '--port', '80a'], 2, 'from 0 to 65535'],
  [[ORDERS_WSDL, HANDLERS, '--workers', '0'], 2, 'from 1 to'],
  [['--modules', 'absent'], 1, 'no folder of modules at absent'],
  [['absent.wsdl', HANDLERS], 1, 'Cannot read absent.wsdl: there is no such file'],
  [[ORDERS_WSDL, 'absent.js'], 1, 'Cannot read absent.js: there is no such file'],
  [[ORDERS_WSDL, 'empty.mjs'], 1, 'exports no handlers'],
  [[ORDERS_WSDL, 'throws.mjs'], 1, 'Cannot load throws.mjs: no database'],
  [[ORDERS_WSDL, 'throws.mjs'], 1, 'no database (throws.mjs:1)'],
  [[ORDERS_WSDL, 'syntax.mjs'], 1, "Unexpected token ';' (syntax.mjs:3)"],
  [[ORDERS_WSDL, 'syntax.cjs'], 1, "Unexpected token ';' (syntax.cjs:2)"],
  [[ORDERS_WSDL, 'imports.mjs'], 1, "Unexpected token ';' (syntax.mjs:3)"],
  [[ORDERS_WSDL, 'parses.mjs'], 1, '(parses.mjs:2)'],
  [[ORDERS_WSDL, 'typo.mjs'], 1, 'Did you mean "GetOrder"?'],
  [[ORDERS_WSDL, 'typo.mjs', '--workers', '3'], 1, 'Did you mean "GetOrder"?'],
])('refuses to start, once and with no stack (%#)', async ([args, code, message]) => {
  const cwd = folderWith({
    'empty.mjs': '',
    'syntax.mjs': 'console.log("ran");\r\n\r\nexport const GetOrder = ;',
    'syntax.cjs': '\nexports.GetOrder = ;',
    'imports.mjs': 'export * from "./syntax.mjs";',
    'parses.mjs': '\nJSON.parse("{");',
    'throws.mjs': 'setInterval(() => {}, 1000); throw new Error("no database");',
    'typo.mjs': 'export const GetOrdr = () => {};',
  });
  const ended = await soapwright(['serve', ...args], { cwd });
  expect(ended).toMatchObject({ code, stdout: '' });
  expect(ended.stderr.split(message)).toHaveLength(2);
  expect(ended.stderr).not.toMatch(/^\s+at /m);
});

test('says that the port is in use', async () => {
  const { port } = new URL((await listen({ contract: orders })).url);
  const { code, stderr } = await soapwright(['serve', ORDERS_WSDL, HANDLERS, '--port', port]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('it is in use. Choose another --port')]);
});

// Each call is held until the test makes the file "release".
const HELD = `
  import { existsSync } from 'node:fs';
  import { setTimeout as delay } from 'node:timers/promises';
  setInterval(() => {}, 1000);
  export async function GetOrder({ id }) {
    console.log('took', id, process.pid);
    while (!existsSync('release')) await delay(20);
    throw 'answered ' + id;
  }`;

describe.each([
  ['one process', []],
  ['two workers', ['--workers', '2']],
])('in %s', (_, flags) => {
  async function holding(count) {
    const cwd = folderWith({ 'held.mjs': HELD });
    const running = await serving(['serve', ORDERS_WSDL, 'held.mjs', ...flags], { cwd });
    const calls = Array.from({ length: count }, (_, id) =>
      clientOf(running.url)
        .operations.GetOrder({ id })
        .catch((error) => error.message),
    );
    await eventually(() => expect(running.output.stdout.match(/took/g)).toHaveLength(count));
    running.child.kill('SIGTERM');
    await eventually(() => expect(fetch(running.url, { signal: AbortSignal.timeout(2000) })).rejects.toThrow());
    return { ...running, cwd, calls };
  }

  test('SIGTERM takes no more calls, answers those in flight, and ends with 0', async () => {
    const { calls, cwd, ended } = await holding(20);
    writeFileSync(join(cwd, 'release'), '');
    expect(await Promise.all(calls)).toEqual(calls.map((_, id) => `answered ${id}`));
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });

  test('a second signal ends it without waiting', async () => {
    const { child, ended } = await holding(1);
    await delay(1000);
    child.kill('SIGTERM');
    expect((await ended).code).toBe(1);
  });
});

test('--workers shares the calls, and replaces a worker that dies', async () => {
  const text = 'export function GetOrder({ id }) { if (id === 0n) process.exit(7); throw String(process.pid); }';
  const { url, output, child } = await servingModule('pid.mjs', text, '--workers', '2');
  const ask = (id) =>
    clientOf(url)
      .operations.GetOrder({ id })
      .catch((error) => error.message);
  const pids = async () => new Set(await Promise.all([1, 2, 3, 4, 5, 6].map(ask)));
  await eventually(async () => expect((await pids()).size).toBe(2));
  const before = await pids();
  expect(before).not.toContain(String(child.pid));

  await ask(0);
  await eventually(() => expect(output.stderr).toContain('ended (code 7); starting another'));
  await eventually(async () => {
    const now = [...(await pids())];
    expect(now).toEqual([expect.stringMatching(/^\d+$/), expect.stringMatching(/^\d+$/)]);
  });
  expect(output.stdout.match(/Its contract is at/g)).toHaveLength(1);
});
