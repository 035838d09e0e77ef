import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { basicAuth } from 'soapwright';
import { toOpenApi } from 'soapwright/json';
import { wsSecurity } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { order, orders, ORDERS_WSDL } from '../support/orders.js';
import { listen } from '../support/soap.js';
import { folderWith, serving, soapwright } from './command.js';

const users = { ann: { password: 'secret' } };
const body = JSON.stringify({ order: { ...order, id: String(order.id) } });
const echo = (url) =>
  fetch(`${url}EchoOrder`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });

describe('gateway', () => {
  test.for([
    ['--user', basicAuth({ users })],
    ['--ws-user', wsSecurity({ users })],
  ])('listens on loopback, calls the service with %s, and stops at a signal', async ([flag, guard]) => {
    const service = await listen({ contract: orders, middleware: [guard], handlers: { EchoOrder: (value) => value } });
    const { url, child, ended } = await serving([
      'gateway',
      ORDERS_WSDL,
      '--endpoint',
      service.url,
      flag,
      'ann:secret',
    ]);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(await (await echo(url)).json()).toEqual(JSON.parse(body));
    expect(await (await fetch(`${url}openapi.json`)).json()).toEqual(toOpenApi(orders));
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });

  test('takes options from a module', async () => {
    const cwd = folderWith({
      'own.mjs': "export const options = { base: '/api', middleware: [() => ({ own: true })] };",
    });
    const { url } = await serving(['gateway', ORDERS_WSDL, 'own.mjs', '--endpoint', 'http://127.0.0.1:9/'], { cwd });
    expect([new URL(url).pathname, await (await echo(url)).json()]).toEqual(['/api/', { own: true }]);
  });

  test.for([
    ['export const other = 1;', 'exports no options'],
    ['export const options = { client: {} };', 'use --client-options'],
    ['export const options = { handlers: {} };', 'no option "handlers"'],
  ])('refuses a module with %j', async ([code, message]) => {
    const cwd = folderWith({ 'own.mjs': code });
    const result = await soapwright(['gateway', ORDERS_WSDL, 'own.mjs', '--port', '0'], { cwd });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });
});

test('generate writes the OpenAPI document, checks it, and replaces no other file', async () => {
  const cwd = folderWith({ 'package.json': '{}' });
  const generate = (...args) => soapwright(['generate', ORDERS_WSDL, '--out', ...args], { cwd });
  expect(await generate('openapi.json', '--check')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('missing'),
  });
  expect(await generate('openapi.json')).toMatchObject({ code: 0 });
  expect(JSON.parse(readFileSync(join(cwd, 'openapi.json'), 'utf8'))).toEqual(toOpenApi(orders));
  expect(await generate('openapi.json', '--check')).toMatchObject({ code: 0 });
  expect(await generate('openapi.json', '--module')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--module'),
  });
  expect(await generate('package.json')).toMatchObject({ code: 1, stderr: expect.stringContaining('not written by') });
});
