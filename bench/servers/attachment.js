// Sends back what it gets: `attachment.js SIZE`.
import { createServer, HttpTransport } from 'soapwright';

const transport = new HttpTransport({ host: '127.0.0.1', port: 0 });
await createServer({
  transport,
  limits: { attachmentBytes: Number(process.argv[2]), receiveTime: Infinity },
  handlers: { echo: (_, { attachments, responseAttachments }) => void responseAttachments.push(...attachments) },
}).start();
console.log(transport.url);
