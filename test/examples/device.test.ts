import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import soap from 'soap';
import { createClient, loadWsdl } from 'soapwright';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/examples.js';
import { envelope, faultOf } from '../support/soap.js';

const PASSWORDS = { GET_PASSWORD: 'get!', SET_PASSWORD: 'set!', ACTION_PASSWORD: 'action!' };

async function startDevice(passwords = PASSWORDS) {
  const env = { PORT: '0', ...passwords };
  const child = spawn(process.execPath, [join(ROOT, 'examples/device/server.js')], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill());
  const url = String(await once(child.stdout, 'data')).trim();
  const contract = await loadWsdl(`${url}?wsdl`);
  const as = (level) =>
    createClient({ contract, auth: level === 'none' ? undefined : { username: level, password: `${level}!` } })
      .operations;
  async function post(action, body, level = 'action') {
    const headers = {
      'content-type': 'text/xml',
      soapaction: action && `"urn:example:device#${action}"`,
      authorization: `Basic ${btoa(`${level}:${level}!`)}`,
    };
    return (await fetch(url, { method: 'POST', headers, body: envelope(body) })).text();
  }
  return { child, url, as, post };
}

test('a client made from the WSDL that it serves can run the device, which ends on SIGTERM', async () => {
  const { as, child } = await startDevice();
  const device = as('action');
  expect(await device.Connect({})).toEqual({ model: 'Pump 100', level: 'action', running: false });
  expect(await device.SetShort({ register: 'speed', value: -32768 })).toEqual({ previous: 1200 });
  expect(await device.GetShort({ register: 'speed' })).toEqual({ value: -32768 });
  expect(await device.Start()).toEqual({ running: true });
  expect(await as('none').Connect({})).toMatchObject({ level: 'none', running: true });
  expect(await device.Stop()).toEqual({ running: false });
  child.kill();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test("node-soap's client can too", async () => {
  const client = await soap.createClientAsync(`${(await startDevice()).url}?wsdl`);
  client.setSecurity(new soap.BasicAuthSecurity('set', 'set!'));
  await client.SetShortAsync({ register: 'pressureLimit', value: 7 });
  expect((await client.GetShortAsync({ register: 'pressureLimit' }))[0]).toEqual({ value: 7 });
});

test('each level may call its own operations and those below', async () => {
  const { as } = await startDevice();
  const inputs = {
    Connect: {},
    GetShort: { register: 'speed' },
    SetShort: { register: 'speed', value: 1 },
    Start: {},
    Stop: {},
  };
  const call = (operations, name, input) => operations[name](input);
  const statuses = (level) =>
    Promise.all(
      Object.entries(inputs).map(([name, input]) =>
        call(as(level), name, input).then(
          () => 200,
          ({ status }) => status,
        ),
      ),
    );
  expect(await statuses('none')).toEqual([200, 401, 401, 401, 401]);
  expect(await statuses('get')).toEqual([200, 200, 403, 403, 403]);
  expect(await statuses('set')).toEqual([200, 200, 200, 403, 403]);
  expect(await statuses('action')).toEqual([200, 200, 200, 200, 200]);
});

test('a level with no password set has no account', async () => {
  await expect((await startDevice({})).as('action').Start()).rejects.toMatchObject({ status: 401 });
});

test('the action chooses the operation, and cannot smuggle in another', async () => {
  const { post, as } = await startDevice();
  const set = (value) =>
    `<SetShort xmlns="urn:example:device"><register>speed</register><value>${value}</value></SetShort>`;
  expect(await post('Start', '')).toContain('>true<');
  expect(await post('Stop', '')).toContain('>false<');
  expect(faultOf(await post('', '')).message).toContain('Unknown operation');
  expect(faultOf(await post('GetShort', set(0), 'get')).message).toMatch(/GetShort.*SetShort/);
  expect(faultOf(await post('SetShort', set(32768))).message).toContain('SetShort/value');
  expect(await as('get').GetShort({ register: 'speed' })).toEqual({ value: 1200 });
});
