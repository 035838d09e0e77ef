import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { folderWith, soapwright } from '../cli/command.js';
import { orders, ORDERS_WSDL } from '../support/orders.js';

const WSDL = readFileSync(ORDERS_WSDL, 'utf8');
const TYPES = typesOf(orders);

function project(files = {}) {
  const cwd = folderWith({ 'orders.wsdl': WSDL, ...files });
  return {
    path: (name) => join(cwd, name),
    generate: (out, ...flags) => soapwright(['generate', 'orders.wsdl', '--out', out, ...flags], { cwd }),
  };
}

test('generate writes the file and its folder, and then leaves it alone', async () => {
  const { path, generate } = project();
  expect(await generate('src/orders.ts')).toEqual({ code: 0, stdout: 'Wrote src/orders.ts\n', stderr: '' });
  expect(readFileSync(path('src/orders.ts'), 'utf8')).toBe(TYPES);
  const { mtimeMs } = statSync(path('src/orders.ts'));
  expect((await generate('src/orders.ts')).stdout).toBe('src/orders.ts is up to date\n');
  expect(statSync(path('src/orders.ts')).mtimeMs).toBe(mtimeMs);
});

test('--check fails for a file that is missing or stale, and writes nothing', async () => {
  const { path, generate } = project({ 'orders.ts': TYPES });
  expect(await generate('orders.ts', '--check')).toMatchObject({ code: 0, stderr: '' });
  expect(await generate('other.ts', '--check')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('other.ts is missing'),
  });
  writeFileSync(path('orders.wsdl'), WSDL.replace('"shipped"', '"sent"'));
  expect(await generate('orders.ts', '--check')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('orders.ts is stale'),
  });
  expect(existsSync(path('other.ts'))).toBe(false);
  expect(readFileSync(path('orders.ts'), 'utf8')).toBe(TYPES);
});

test('--check passes over the encoding and the line ends of both files', async () => {
  const windows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  const wsdl = Buffer.from(windows(WSDL.replace('UTF-8', 'UTF-16')), 'utf16le');
  const { generate } = project({ 'orders.wsdl': wsdl, 'orders.ts': windows(TYPES) });
  expect(await generate('orders.ts', '--check')).toMatchObject({ code: 0, stderr: '' });
});

test('--scalar changes the types, and exports the option that goes with them', async () => {
  const { path, generate } = project();
  await generate('orders.ts', '--scalar', 'long=number', '--scalar', `decimal=import('./money.js').Money`);
  const text = readFileSync(path('orders.ts'), 'utf8');
  expect(text).toContain(`export const scalars = { long: 'number' } as const;`);
  expect(text).toContain('export interface GetOrder {\n  id: number;');
  expect(text).toContain(`price: import('./money.js').Money;`);
});

test.for([
  [['orders.wsdl'], '--out must name a TypeScript file'],
  [['mine.ts'], 'mine.ts was not written by this command'],
  [['folder.ts'], 'folder.ts is a folder'],
  [['orders.ts', '--scalar', 'long=float'], '--scalar takes NAME=TYPE'],
  [['orders.ts', '--scalar', 'lnog=number'], '--scalar names "lnog"'],
  [['orders.ts', '--scalar', 'long=number', '--scalar', 'long=string'], '--scalar gives "long" two types'],
  [['orders.d.ts', '--scalar', 'long=number'], 'leave ".d" out'],
])('--out %j is refused, and nothing is lost', async ([args, message]) => {
  const files = { 'orders.wsdl': WSDL, 'orders.ts': TYPES, 'mine.ts': 'export const mine = 1;\n', 'folder.ts/a': '' };
  const { path, generate } = project(files);
  expect(await generate(...args)).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
  for (const [name, text] of Object.entries(files)) expect(readFileSync(path(name), 'utf8')).toBe(text);
});
