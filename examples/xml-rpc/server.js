// Serves XML-RPC. HOST and PORT choose where; PORT=0 takes a free port.
import { createServer, HttpTransport, SoapFault } from 'soapwright';
import { deserializer } from './deserializer.js';
import { serializer } from './serializer.js';

const STOCK = new Map([['SKU-100001', 12]]);

// A handler gets the call's parameters as an array.
const handlers = {
  echo: (parameters) => parameters,

  'stock.count'([sku]) {
    if (STOCK.has(sku)) return STOCK.get(sku);
    throw new SoapFault({ code: '404', message: 'No such article' });
  },
};

const transport = new HttpTransport({ host: process.env.HOST, port: Number(process.env.PORT ?? 8080) });
const server = createServer({ transport, deserializer, serializer, handlers });
await server.start();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.stop());
console.log(transport.url);
