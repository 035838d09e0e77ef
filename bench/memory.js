// Resident memory along a million calls.
import { ECHO, figure, node, orderRequest, ORDERS, printTable, start, wrk } from './support.js';

const MARKS = [100_000, 250_000, 500_000, 750_000, 1_000_000];

export async function memory() {
  const server = await start(node('servers/soapwright.js', ORDERS, 'EchoOrder'));
  const megabytes = [];
  let calls = 0;
  for (const mark of MARKS) {
    while (calls < mark) calls += (await wrk(server.url, orderRequest(1), { ...ECHO, seconds: 1 })).count;
    megabytes.push(figure(server.resident()));
  }
  server.stop();
  printTable('Resident memory after many calls', [
    ['calls', ...MARKS.map((mark) => mark.toLocaleString('en'))],
    ['MB', ...megabytes],
  ]);
}
