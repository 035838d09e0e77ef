import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { run } from '../support/peers.js';
import { install, MANIFEST, pack } from './install.js';

let cwd;
beforeAll(async () => (cwd = await install(await pack())), 600_000);

const PROGRAM = `
  soapwright.loadWsdl('node_modules/soapwright/examples/orders/orders.wsdl').then(async (contract) => {
    const transport = new soapwright.HttpTransport({ port: 0 });
    const GetOrder = ({ id }) => { throw 'No order ' + id; };
    const server = soapwright.createServer({ contract, transport, handlers: { GetOrder } });
    await server.start();
    const client = soapwright.createClient({ contract, endpoint: transport.url });
    await client.operations.GetOrder({ id: 7 }).catch((fault) => console.log(fault.message));
    await server.stop();
  });`;

test.for([
  ['main.mjs', "import * as soapwright from 'soapwright';"],
  ['main.cjs', "const soapwright = require('soapwright');"],
])('%s serves and calls', async ([file, load]) => {
  writeFileSync(join(cwd, file), load + PROGRAM);
  expect(await run(process.execPath, [file], { cwd })).toBe('No order 7\n');
});

test('the command is installed', async () => {
  expect(await run('npx', ['--no', '--', 'soapwright', '--version'], { cwd })).toBe(`${MANIFEST.version}\n`);
});
