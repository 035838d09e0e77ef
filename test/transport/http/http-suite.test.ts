import { HttpTransport } from 'soapwright';
import { sendHttp, started } from '../drivers.js';
import { transportSuite } from '../suite.js';

transportSuite('HttpTransport', async (options) => {
  const transport = new HttpTransport({ port: 0, path: '/soap/orders' });
  const server = await started(options, transport);
  return { send: (chunks, details) => sendHttp(transport.url, chunks, details), stop: () => server.stop() };
});
