// The callers' ends of the wires, written with Node alone, so that our client has no part in the suite.
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { connect as connectSecurely } from 'node:tls';
import { createServer } from 'soapwright';

export async function started(options, transport) {
  const server = createServer({ ...options, transport });
  await server.start();
  return server;
}

export async function sendHttp(url, chunks, { method = 'POST', query = '', headers = {} } = {}) {
  const length = Array.isArray(chunks) && { 'content-length': Buffer.concat(chunks).length };
  const outgoing = request(url + query, {
    method,
    agent: false,
    headers: { connection: 'keep-alive', ...length, ...headers },
  });
  Readable.from(chunks).pipe(outgoing);
  const [response] = await once(outgoing, 'response');
  const bytes = await buffer(response);
  outgoing.on('error', () => undefined).destroy();
  return { status: response.statusCode, headers: response.headers, bytes, url };
}

export function connectTo(url, tls?) {
  const options = { host: '127.0.0.1', port: Number(new URL(url).port), allowHalfOpen: true };
  return tls ? connectSecurely({ ...options, ...tls }) : connect(options);
}

export async function sendTcp(url, chunks, tls?) {
  const socket = connectTo(url, tls);
  await once(socket, tls ? 'secureConnect' : 'connect');
  Readable.from(chunks).pipe(socket);
  return { bytes: await buffer(socket) };
}

/** For a transport that answers one request: each call gets a server of its own. */
export function oneServerEach(options, exchange) {
  const servers = [];
  const serve = (transport) => {
    servers.push(createServer({ ...options, transport }));
    return servers.at(-1).start();
  };
  return {
    send: (chunks, details) => exchange(serve, chunks, details),
    stop: () => Promise.all(servers.map((server) => server.stop())),
  };
}

/** The text of a POST, for a test that writes to a socket itself. */
export const httpRequest = (body, ...headers) =>
  ['POST / HTTP/1.1', 'Host: a', `Content-Length: ${Buffer.byteLength(body)}`, ...headers, '', body].join('\r\n');
