// Serves the orders contract. HOST and PORT choose where; PORT=0 takes a free port.
import { createServer, HttpTransport, loadWsdl } from 'soapwright';
import { servicePage } from 'soapwright/tools';
import handlers from './handlers.js';

const contract = await loadWsdl(new URL('orders.wsdl', import.meta.url));
const transport = new HttpTransport({ host: process.env.HOST, port: Number(process.env.PORT ?? 8080) });
const server = createServer({ contract, transport, handlers, page: servicePage });
try {
  await server.start();
} catch (error) {
  console.error(`${error.message} Set it with PORT.`);
  process.exit(1);
}
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.stop());

const url = new URL('orders', transport.url);
const request =
  '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
  '<GetOrder xmlns="urn:example:orders"><id>4711</id></GetOrder></s:Body></s:Envelope>';
console.log(`The orders service is at ${url}
Open it in a browser to try its operations. Its contract is at ${url}?wsdl

curl -H 'Content-Type: text/xml' -d '${request}' ${url}`);
