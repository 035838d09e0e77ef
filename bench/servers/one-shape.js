// Usage: one-shape.js <shape> <scale>. Echoes a request in process, and prints its time and the heap that it holds.
import { ok } from 'node:assert';
import { createServer, loadWsdl } from 'soapwright';
import { SHAPES } from '../shapes.js';
import { median, ORDERS } from '../support.js';

const [name, scale] = process.argv.slice(2);
const { typed, request } = SHAPES[name];
const content = Buffer.from(request(Number(scale)));

function megabytesInUse() {
  // V8 keeps the last string that a pattern matched, which may be the text of the call before.
  /./.exec(name);
  // Buffers that one collection finds dead are counted until the next.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

let inHandler = () => {};
const server = createServer({
  contract: typed ? await loadWsdl(ORDERS) : undefined,
  handlers: (input) => (inHandler(), input),
});

async function milliseconds() {
  const began = performance.now();
  const response = await server.handle({ header: () => undefined, content });
  if (response.status !== 200) ok(false, await response.text());
  return performance.now() - began;
}

const times = [];
for (let call = 0; call < (scale > 1 ? 5 : 15); call++) times.push(await milliseconds());
await new Promise(setImmediate);
const before = megabytesInUse();
let megabytes;
inHandler = () => (megabytes = megabytesInUse() - before);
await milliseconds();
console.log(JSON.stringify({ milliseconds: median(times), megabytes }));
