// Calls a second that one client makes, against a server that only hands back a saved answer.
import { figure, interleave, node, orderRequest, printTable, ratio, report, saved, SECONDS, start } from './support.js';

const LINES = 100;

export async function client() {
  const answer = Buffer.from(orderRequest(LINES).replaceAll('EchoOrder', 'EchoOrderResponse'));
  const server = await start(node('servers/bare.js', saved('answer', answer)));
  const rates = await interleave({ Soapwright: 'Soapwright', 'node-soap': 'node-soap' }, (library) =>
    report(node('clients/calls.js', library, server.url, LINES, SECONDS)),
  );
  server.stop();
  printTable('Calling EchoOrder, calls a second', [
    ['lines', ...Object.keys(rates), 'times as fast as node-soap'],
    [LINES, ...Object.values(rates).map(figure), ratio(rates.Soapwright, rates['node-soap'])],
  ]);
}
