import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { envelope } from '../../support/soap.js';

// A quarter of the default limit, in a quarter of the heap that it is meant for.
const NODES = 250_000;
const ECHO = `
import { createServer } from 'soapwright';
const [start, item, count, end] = process.argv.slice(1);
const server = createServer({ handlers: ({ v }) => v, limits: { untypedNodes: ${NODES} }, onError() {} });
const response = await server.handle({ header: () => undefined, content: start + item.repeat(count) + end });
console.log(response.status);`;

test.for([
  ['<enc:Array/>', 1],
  ['<enc:Struct/>', 1],
  ['<enc:Array id="x"/>', 2],
  ['<enc:Array><i/><i/><i/><i/></enc:Array>', 5],
  ['<enc:Array><i/><i/><i/><i/></enc:Array>', 9],
  ['<i enc:arrayType="xsd:int[1000,0]"/>', 2002],
])('the echo of a message full of %s does not exhaust the heap (%#)', { timeout: 180_000 }, async ([item, nodes]) => {
  const [start, end] = envelope('<call><v xsi:type="enc:Array">|</v></call>', { encoded: true }).split('|');
  const options = ['--max-old-space-size=128', '--input-type=module', '--eval', ECHO];
  const count = String(Math.floor((NODES - 100) / nodes));
  const { stdout } = await promisify(execFile)(process.execPath, [...options, start, item, count, end]);
  expect(stdout).toMatch(/^(200|500)\n$/);
});
