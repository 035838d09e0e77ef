// Usage: calls.js <library> <url> <lines> <seconds> [keys]. Calls EchoOrder, eight at a time, and prints the calls a
// second. With `keys`, it signs each request by keys.key and keys.pem.
import { strictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { ORDERS } from '../support.js';
import { LIBRARIES } from './connect.js';

const [library, url, lines, seconds, keys] = process.argv.slice(2);
const sign = keys && { key: readFileSync(`${keys}.key`, 'utf8'), cert: readFileSync(`${keys}.pem`, 'utf8') };
const call = await (await LIBRARIES[library]())(ORDERS, url, sign);

// Each library is given the order as it reads it.
const draft = { id: 1, placed: '2026-03-01T09:30:00Z', status: 'open', customer: { name: 'Example Ltd' } };
const input = await call('EchoOrder', { order: draft });
input.order.placed = draft.placed;

async function callsPerSecond() {
  const began = performance.now();
  let calls = 0;
  const caller = async () => {
    for (; performance.now() - began < seconds * 1000; calls++) {
      const { order } = await call('EchoOrder', input);
      strictEqual(order.line[lines - 1].sku, `SKU-${100_000 + Number(lines)}`);
    }
  };
  await Promise.all(Array.from({ length: 8 }, caller));
  return (calls * 1000) / (performance.now() - began);
}

await callsPerSecond();
console.log(await callsPerSecond());
process.exit();
