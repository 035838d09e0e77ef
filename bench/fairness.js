// How long small calls wait while the same server reads and answers a 16 MB request.
import { ok } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  ECHO,
  figure,
  median,
  node,
  orderRequest,
  ORDERS,
  post,
  printTable,
  ROUNDS,
  run,
  scratch,
  start,
} from './support.js';

/** The longest that a small call took while the large one ran. That is sent by curl, so as not to hold up the timing. */
async function longestWait(url, file) {
  const small = orderRequest(1);
  const curl = ['-sf', '--noproxy', '*', '-H', 'Content-Type: text/xml', '--data-binary', `@${file}`];
  let received;
  const large = run('curl', [...curl, '-o', '/dev/null', '-w', '%{size_download}', url]);
  large.then(
    (size) => (received = Number(size)),
    () => (received = 0),
  );
  let longest = 0;
  while (received === undefined) {
    const began = performance.now();
    await post(url, small, ECHO.action);
    longest = Math.max(longest, performance.now() - began);
  }
  ok(received > 15e6, 'The large request was not echoed');
  return longest;
}

export async function fairness() {
  const file = join(scratch, 'large.xml');
  writeFileSync(file, orderRequest(100_000));
  const rows = [];
  for (const [name, script] of [
    ['Soapwright', 'servers/soapwright.js'],
    ['node-soap', 'servers/node-soap.cjs'],
  ]) {
    const server = await start(node(script, ORDERS, 'EchoOrder'));
    for (let call = 0; call < 200; call++) await post(server.url, orderRequest(1), ECHO.action);
    const waits = [];
    for (let round = 0; round < ROUNDS; round++) waits.push(await longestWait(server.url, file));
    rows.push([name, figure(median(waits)), figure(Math.max(...waits))]);
    server.stop();
  }
  printTable('The longest small call beside a 16 MB request, milliseconds', [
    ['', 'median round', 'worst round'],
    ...rows,
  ]);
}
