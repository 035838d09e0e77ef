// Requests a second for the orders contract, beside node-soap, gSOAP and bare node:http.
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseXml } from 'soapwright';
import {
  content,
  ECHO,
  figure,
  here,
  interleave,
  node,
  orderRequest,
  ORDERS,
  post,
  prefixedAndIndented,
  printTable,
  ratio,
  run,
  scratch,
  start,
  wrk,
} from './support.js';

async function buildGsoap() {
  const options = { cwd: scratch };
  await run('wsdl2h', ['-c', '-o', 'orders.h', ORDERS], options);
  await run('soapcpp2', ['-c', '-S', '-L', '-x', '-1', '-I/usr/share/gsoap/import', 'orders.h'], options);
  // The library's own flags decide the layout of its structures.
  const described = (await run('dpkg', ['-L', 'libgsoap-dev'])).match(/^.*\/gsoap\.pc$/m)[0];
  const flags = readFileSync(described, 'utf8').match(/-D\S+/g) ?? [];
  const sources = [here('servers/gsoap.c'), 'soapC.c', 'soapServer.c'];
  await run('gcc', ['-O2', '-I.', ...flags, '-o', 'gsoap', ...sources, '-lgsoap', '-lpthread'], options);
  return [join(scratch, 'gsoap')];
}

const orderIn = (xml) => content(parseXml(xml).elements('Body')[0].elements()[0].elements('order')[0]);

export async function throughput() {
  const commands = {
    Soapwright: node('servers/soapwright.js', ORDERS, 'EchoOrder'),
    'node-soap': node('servers/node-soap.cjs', ORDERS, 'EchoOrder'),
    gSOAP: await buildGsoap(),
    'node:http': node('servers/bare.js'),
  };
  const names = Object.keys(commands);
  const rows = [];
  let memory;
  for (const [title, lines, respell = String] of [
    ['1', 1],
    ['100', 100],
    ['100, prefixed and indented', 100, prefixedAndIndented],
    ['100, leaving the lane at its end', 100, (xml) => `${xml}<!-- The fast lane takes no comments. -->`],
    ['10,000', 10_000],
  ]) {
    const body = respell(orderRequest(lines));
    const options = { ...ECHO, connections: lines > 100 ? 2 : 8 };
    const servers = {};
    for (const name of names) {
      const { url } = (servers[name] = await start(commands[name]));
      // node-soap reads the time into a Date, and writes that as an empty element.
      const expected = name === 'node-soap' ? body.replace(/placed>[^<]*/, 'placed>') : body;
      deepStrictEqual(orderIn(await post(url, body, ECHO.action)), orderIn(expected), `${name} changed the order`);
      await wrk(url, body, options);
    }
    const rates = await interleave(servers, async ({ url }) => {
      const { rate } = await wrk(url, body, options);
      // Waits until the calls that wrk left behind are done.
      await post(url, orderRequest(1), ECHO.action);
      return rate;
    });
    const ours = rates.Soapwright;
    rows.push([
      title,
      ...names.map((name) => figure(rates[name])),
      ratio(ours, rates['node-soap']),
      ratio(ours, rates.gSOAP),
    ]);
    memory = ['peak MB at 10,000', ...names.map((name) => figure(servers[name].peak())), '', ''];
    for (const server of Object.values(servers)) server.stop();
  }
  printTable('Serving EchoOrder, requests a second', [
    ['lines', ...names, 'times as fast as node-soap', 'times as fast as gSOAP'],
    ...rows,
    memory,
  ]);
}
