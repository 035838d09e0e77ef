import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { createClient } from 'soapwright';
import { onTestFinished } from 'vitest';
import { desk } from '../../support/desk.js';
import { LABEL } from '../../support/raw-server.js';

export function clientOf(endpoint, options = {}) {
  const client = createClient({ contract: desk, endpoint, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** Listens on loopback until the test ends. `open` holds the sockets that are open, and `all` those that ever were. */
export async function serve(server, scheme = 'http') {
  const [open, all] = [new Set(), []];
  server.on('connection', (socket) => {
    all.push(socket);
    open.add(socket.on('error', () => undefined).on('close', () => open.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of open) socket.destroy();
  });
  return { url: `${scheme}://127.0.0.1:${server.address().port}/`, open, all, server };
}

export const OK = `HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\nContent-Length: ${LABEL.length}\r\n\r\n${LABEL}`;

/** Keeps each request's bytes as they came. `answer(socket, turn)` writes; `turn` counts a connection's requests. */
export async function wireServer(answer = (socket) => socket.write(OK)) {
  const requests = [];
  const server = createServer((socket) => {
    let [text, turn] = ['', 0];
    socket.setEncoding('latin1').on('data', (chunk) => {
      const start = (text += chunk).indexOf('\r\n\r\n') + 4;
      const length = Number(/^content-length: (\d+)/im.exec(text.slice(0, start))?.[1] ?? 0);
      const chunked = /^transfer-encoding/im.test(text.slice(0, start));
      if (start < 4 || (chunked ? !text.endsWith('\r\n0\r\n\r\n') : text.length < start + length)) return;
      requests.push({ head: text.slice(0, start), body: text.slice(start) });
      text = '';
      answer(socket, ++turn);
    });
  });
  return { ...(await serve(server)), requests };
}

/** A proxy that opens tunnels to loopback, and notes what it was asked. */
export async function tunnelProxy(server = createHttpServer(), scheme = 'http') {
  const asked = [];
  server.on('connect', ({ url, headers }, socket) => {
    asked.push({ url, headers });
    const onward = connect(Number(url.split(':')[1]), '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket.on('error', () => undefined).on('close', () => onward.destroy());
    onward.on('error', () => socket.destroy());
    socket.pipe(onward).pipe(socket);
  });
  return { ...(await serve(server, scheme)), asked };
}
