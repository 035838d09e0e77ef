// How long a client takes to load a 3 MB contract, in a new process that has imported its library.
import {
  ECONOMIC,
  envelope,
  figure,
  interleave,
  node,
  printTable,
  ratio,
  report,
  ROUNDS,
  saved,
  start,
} from './support.js';

export async function loading() {
  const answer = envelope(
    '<ConnectResponse xmlns="http://e-conomic.com"><ConnectResult>token</ConnectResult></ConnectResponse>',
  );
  const server = await start(node('servers/bare.js', saved('answer', Buffer.from(answer))));
  const rows = [];
  for (const [title, step] of [
    ['until the client is made', 'load'],
    ['to the first answer', 'call'],
  ]) {
    const times = await interleave(
      { Soapwright: 'Soapwright', 'node-soap': 'node-soap' },
      async (library) => (await report(node('clients/first-call.js', library, ECONOMIC, server.url)))[step],
      ROUNDS * 2 - 1,
    );
    rows.push([title, ...Object.values(times).map(figure), ratio(times['node-soap'], times.Soapwright)]);
  }
  server.stop();
  printTable('Loading economic.wsdl, milliseconds', [
    ['', 'Soapwright', 'node-soap', 'times as fast as node-soap'],
    ...rows,
  ]);
}
