import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { serialize } from 'node:v8';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const ORDERS = here('../examples/orders/orders.wsdl');
/** e-conomic's contract, 3 MB, which is not ours to ship. */
export const ECONOMIC = join(process.env.SOAPWRIGHT_CORPUS ?? here('../../shared/corpus'), 'economic.wsdl');
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
export const SECONDS = Number(process.env.BENCH_SECONDS ?? 3);

export const scratch = mkdtempSync(join(tmpdir(), 'soapwright-bench-'));
const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

export const run = async (command, args, options) => (await promisify(execFile)(command, args, options)).stdout;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Measures each contender in turn, round after round, so that a slow spell hits all alike. Gives their medians. */
export async function interleave(contenders, measure, rounds = ROUNDS) {
  const figures = Object.keys(contenders).map((name) => [name, []]);
  for (let round = 0; round < rounds; round++)
    for (const [name, list] of figures) list.push(await measure(contenders[name]));
  return Object.fromEntries(figures.map(([name, list]) => [name, median(list)]));
}

/** Starts a server on one core, and waits for the URL that it prints. */
export async function start(command, core = 0) {
  const child = spawn('taskset', ['-c', core, ...command], { stdio: ['ignore', 'pipe', 'inherit'] });
  children.add(child);
  const [line] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit').then(() => [''])]);
  if (!line) throw new Error(`${command.join(' ')} did not start`);
  const megabytes = (field) =>
    Number(RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  return {
    url: String(line).trim(),
    stop: () => child.kill('SIGKILL'),
    peak: () => megabytes('VmHWM'),
    resident: () => megabytes('VmRSS'),
  };
}

export const node = (script, ...args) => [process.execPath, here(script), ...args];

/** Runs a program on the other core, and gives the JSON that it prints. */
export const report = async (command) => JSON.parse(await run('taskset', ['-c', '1', ...command]));

/** Saves a value for a server or a client to load. */
export function saved(name, value) {
  writeFileSync(join(scratch, name), serialize(value));
  return join(scratch, name);
}

/** An element's names, attributes and text, without its prefixes. */
export const content = (element) => [
  element.name,
  element.attributes.map(({ name, value }) => [name, value]),
  element.elements().length > 0 ? element.elements().map(content) : element.text,
];

export const envelope = (body) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;

export async function post(url, body, action = '') {
  const response = await fetch(url, {
    method: 'POST',
    body,
    headers: { 'content-type': 'text/xml; charset=utf-8', soapaction: `"${action}"`, 'accept-encoding': 'identity' },
  });
  const text = await response.text();
  if (response.status !== 200) throw new Error(`${url} answered ${response.status}: ${text.slice(0, 500)}`);
  return text;
}

/** Loads a server from the other core. Gives the requests a second, and how many were made. */
export async function wrk(
  url,
  body,
  { action = '', type = 'text/xml; charset=utf-8', connections = 8, seconds = SECONDS } = {},
) {
  writeFileSync(join(scratch, 'body.xml'), body);
  writeFileSync(
    join(scratch, 'post.lua'),
    `wrk.method = "POST"
     wrk.headers["Content-Type"] = "${type}"
     wrk.headers["SOAPAction"] = '"${action}"'
     wrk.body = io.open("body.xml"):read("*a")`,
  );
  const args = ['-c', '1', 'wrk', '-t1', `-c${connections}`, `-d${seconds}s`, '--timeout=30s', '-s', 'post.lua', url];
  const output = await run('taskset', args, { cwd: scratch });
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(`Some calls to ${url} failed:\n${output}`);
  return {
    rate: Number(/Requests\/sec:\s*([\d.]+)/.exec(output)[1]),
    count: Number(/(\d+) requests in/.exec(output)[1]),
  };
}

export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');

export const ratio = (a, b) => `${(a / b).toFixed(a / b < 1 ? 2 : 1)}x`;

export function printTable(title, [head, ...rows]) {
  console.log(
    `\n${title}\n\n${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );
}

const line = (n) =>
  `<line number="${n}"><sku>SKU-${100000 + n}</sku>` +
  `<description>${n % 10 === 0 ? 'Crème &amp; olive soap' : 'Lavender bar soap'}, batch ${n}</description>` +
  `<quantity>${1 + (n % 7)}</quantity><price>${3 + (n % 50)}.95</price><gift>${n % 3 === 0}</gift></line>`;

/** An EchoOrder request with this many lines. */
export const orderRequest = (count) =>
  '<?xml version="1.0" encoding="UTF-8"?>' +
  '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>' +
  '<EchoOrder xmlns="urn:example:orders"><order><id>4711</id><placed>2026-03-01T09:30:00Z</placed><status>open</status>' +
  '<customer><name>Example Ltd</name><email>orders@example.org</email></customer>' +
  Array.from({ length: count }, (_, i) => line(i + 1)).join('') +
  '</order></EchoOrder></soap:Body></soap:Envelope>';

export const ECHO = { action: 'urn:example:orders#EchoOrder' };

/** The same request as SoapUI would write it: with a prefix on every element, and each on a line of its own. */
export function prefixedAndIndented(request) {
  let depth = 0;
  return request
    .replace('xmlns="urn:example:orders"', 'xmlns:ord="urn:example:orders"')
    .replace(/<(\/?)(?=\w+[ >])/g, '<$1ord:')
    .replace(/(?<=>)<\/?|<\//g, (start, at, xml) => {
      if (start === '</') depth--;
      const indent = xml[at - 1] === '>' ? `\n${'   '.repeat(depth)}` : '';
      if (start === '<') depth++;
      return indent + start;
    });
}
