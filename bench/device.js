// The device example's start-up time and resident memory, beside node-soap serving the same WSDL and bare node:http.
import { ok } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { figure, here, interleave, node, post, printTable, ratio, ROUNDS, scratch, start } from './support.js';

const CONNECT =
  '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
  '<Connect xmlns="urn:example:device"/></s:Body></s:Envelope>';

/** Starts a server and calls it. Gives the milliseconds to the first answer, and the megabytes after the last. */
async function measure({ command, expected }, calls) {
  const began = performance.now();
  const server = await start(command);
  try {
    let milliseconds;
    for (let call = 0; call < calls; call++) {
      ok((await post(server.url, CONNECT, 'urn:example:device#Connect')).includes(expected));
      milliseconds ??= performance.now() - began;
    }
    return { milliseconds, megabytes: server.resident() };
  } finally {
    server.stop();
  }
}

export async function device() {
  const answer = join(scratch, 'connect');
  writeFileSync(answer, serialize({ model: 'Pump 100', level: 'none', running: false }));
  const contenders = {
    Soapwright: { command: ['env', 'PORT=0', ...node('../examples/device/server.js')], expected: 'Pump 100' },
    'node-soap': {
      command: node('servers/node-soap.cjs', here('../examples/device/device.wsdl'), 'Connect', answer),
      expected: 'Pump 100',
    },
    'node:http': { command: node('servers/bare.js'), expected: 'Connect' },
  };
  const rows = [];
  for (const [title, unit, calls, rounds] of [
    ['ms from launch to the first answer', 'milliseconds', 1, ROUNDS * 3],
    ['resident MB after it', 'megabytes', 1, ROUNDS],
    ['resident MB after 2,000 calls', 'megabytes', 2000, ROUNDS],
  ]) {
    const figures = await interleave(contenders, async (one) => (await measure(one, calls))[unit], rounds);
    rows.push([title, ...Object.values(figures).map(figure), ratio(figures['node-soap'], figures.Soapwright)]);
  }
  printTable('The device example', [['', ...Object.keys(contenders), "node-soap's, divided by ours"], ...rows]);
}
