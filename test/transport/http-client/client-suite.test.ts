import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { createServer as createTcpServer } from 'node:net';
import { HttpClientTransport, LocalTransport } from 'soapwright';
import { SmtpClientTransport } from 'soapwright/mail';
import { chunksOf } from '../../../src/support/content.js';
import { TcpClientTransport } from '../../../src/transport/stream/tcp-client-transport.js';
import { createAuthority } from '../../support/certificates.js';
import { freePort } from '../../support/peers.js';
import { clientTransportSuite, textOf } from '../client-suite.js';
import { serve, tunnelProxy } from './servers.js';

const { ca, issue } = await createAuthority();
const { key, cert } = await issue('service');

/** Reads a request to its end, and writes the answer. */
const answeringWith = (answer) => (incoming, outgoing) => {
  const chunks = [];
  incoming.on('data', (chunk) => chunks.push(chunk));
  incoming.on('end', async () => {
    const content = await answer(String(Buffer.concat(chunks)));
    if (typeof content === 'string') return outgoing.end(content);
    for await (const chunk of content) outgoing.write(chunk);
  });
};

const down = (Transport, urlOf) => async () => ({
  transport: new Transport(),
  url: urlOf(`127.0.0.1:${await freePort()}`),
  busy: () => 0,
});

clientTransportSuite('HTTP', {
  async open(answer) {
    const { url, open } = await serve(createHttpServer(answeringWith(answer)));
    return { transport: new HttpClientTransport(), url, busy: () => open.size };
  },
  unreachable: down(HttpClientTransport, (place) => `http://${place}/`),
});

clientTransportSuite('HTTPS through an HTTPS proxy', {
  async open(answer) {
    const { url, open } = await serve(createHttpsServer({ key, cert }, answeringWith(answer)), 'https');
    const proxy = await tunnelProxy(createHttpsServer({ key, cert }), 'https');
    const options = { tls: { ca }, proxy: proxy.url, proxyTls: { ca } };
    return { transport: new HttpClientTransport(), url, options, busy: () => open.size + proxy.open.size };
  },
});

clientTransportSuite('TCP', {
  async open(answer) {
    const server = createTcpServer({ allowHalfOpen: true }, (socket) => answeringWith(answer)(socket, socket));
    const { url, open } = await serve(server, 'tcp');
    function busy() {
      // Once a caller has ended its half, only a write shows that it has gone.
      for (const socket of open) socket.write(' ');
      return open.size;
    }
    return { transport: new TcpClientTransport(), url, busy };
  },
  unreachable: down(TcpClientTransport, (place) => `tcp://${place}`),
});

clientTransportSuite('LocalTransport', {
  async open(answer) {
    const streams = [];
    async function handle({ content, signal }) {
      // As a real server does, it closes the request of a caller who has left.
      const chunks = chunksOf(content);
      const leave = () => chunks.return();
      signal.addEventListener('abort', leave);
      const text = await textOf(chunks).finally(() => signal.removeEventListener('abort', leave));
      const answered = await answer(text);
      if (typeof answered !== 'string') streams.push(answered);
      return { status: 200, headers: {}, content: answered };
    }
    return {
      transport: new LocalTransport({ handle }),
      url: 'http://localhost/',
      busy: () => streams.filter(({ closed }) => !closed).length,
    };
  },
});

const mailto = (place) => `mailto:orders@example.org?from=shop@example.org&smtp=${place}`;

clientTransportSuite('SMTP', {
  oneWay: true,
  async open(answer) {
    // It never answers QUIT, so the client must close by itself.
    const server = createTcpServer((socket) => {
      let mail;
      socket.setEncoding('latin1').write('220 ready\r\n');
      socket.on('data', async (text) => {
        if (mail === undefined) {
          if (text === 'DATA\r\n') mail = '';
          if (text !== 'QUIT\r\n') socket.write(mail === '' ? '354 go on\r\n' : '250 ok\r\n');
        } else if ((mail += text).endsWith('\r\n.\r\n')) {
          await answer(String(Buffer.from(mail.split('\r\n\r\n')[1].slice(0, -5), 'base64')));
          mail = undefined;
          socket.write('250 ok\r\n');
        }
      });
    });
    const { url, open } = await serve(server, 'smtp');
    return { transport: new SmtpClientTransport(), url: mailto(url), busy: () => open.size };
  },
  unreachable: down(SmtpClientTransport, mailto),
});
