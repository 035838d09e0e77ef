// A server in a process of its own, with default limits. It prints its URL, and stops on SIGTERM.
import { setTimeout as delay } from 'node:timers/promises';
import { createServer, HttpTransport, loadWsdl } from 'soapwright';

const [wsdl] = process.argv.slice(2);
const transport = new HttpTransport({ port: 0 });
const server = createServer({
  contract: wsdl && (await loadWsdl(wsdl)),
  transport,
  async handlers(input, { operation }) {
    if (operation !== 'GetOrder') return input;
    console.log('taken');
    await delay(50);
    throw 'No such order';
  },
});
await server.start();
process.once('SIGTERM', () => void server.stop());
console.log(transport.url);
