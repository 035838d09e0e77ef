// From launching a process that imports its library and serves the orders contract, to its first answer.
import { ok } from 'node:assert';
import {
  ECHO,
  figure,
  interleave,
  node,
  orderRequest,
  ORDERS,
  post,
  printTable,
  ratio,
  ROUNDS,
  start,
} from './support.js';

async function firstAnswer(command) {
  const began = performance.now();
  const server = await start(command);
  ok((await post(server.url, orderRequest(1), ECHO.action)).includes('SKU-100001'));
  const milliseconds = performance.now() - began;
  server.stop();
  return milliseconds;
}

export async function startup() {
  const commands = {
    Soapwright: node('servers/soapwright.js', ORDERS, 'EchoOrder'),
    'node-soap': node('servers/node-soap.cjs', ORDERS, 'EchoOrder'),
    'node:http': node('servers/bare.js'),
  };
  const times = await interleave(commands, firstAnswer, ROUNDS * 5);
  printTable('From launch to the first answer, milliseconds', [
    ['', ...Object.keys(times), 'times as fast as node-soap'],
    ['orders', ...Object.values(times).map(figure), ratio(times['node-soap'], times.Soapwright)],
  ]);
}
