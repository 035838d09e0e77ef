// Usage: npm run bench [-- name…]. Needs Linux, two cores, and Debian's wrk, curl, gcc, gsoap and libgsoap-dev.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { ECONOMIC } from './support.js';

const NAMES = [
  'throughput',
  'vendor',
  'client',
  'signed',
  'gateway',
  'loading',
  'startup',
  'device',
  'fairness',
  'memory',
  'growth',
  'attachment',
];
const NEED_CORPUS = ['vendor', 'loading'];

function refuse(message) {
  console.error(message);
  process.exit(1);
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : NAMES;
for (const name of chosen) if (!NAMES.includes(name)) refuse(`No benchmark "${name}". There are: ${NAMES.join(', ')}.`);
for (const command of [
  'taskset',
  'wrk',
  'curl',
  ...(chosen.includes('throughput') ? ['gcc', 'wsdl2h'] : []),
  ...(chosen.includes('signed') ? ['openssl'] : []),
]) {
  try {
    execFileSync('which', [command]);
  } catch {
    refuse(`${command} is missing. On Debian: apt-get install util-linux wrk curl gcc gsoap libgsoap-dev openssl`);
  }
}

// Node would read that file at each launch, which has nothing to do with either library.
delete process.env.NODE_EXTRA_CA_CERTS;
// The runner itself keeps off the servers' core.
execFileSync('taskset', ['-apc', '1', String(process.pid)]);
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of chosen) {
  if (NEED_CORPUS.includes(name) && !existsSync(ECONOMIC)) console.log(`\n"${name}" is left out: it needs ${ECONOMIC}`);
  else await (await import(`./${name}.js`))[name]();
}
