import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { envelope } from './soap.js';

/** What the desk contract's `Bare` answers. */
export const LABEL = envelope('<label xmlns="urn:desk">done</label>');

export const answering =
  (content = LABEL, status = 200, headers = {}) =>
  (_, response) =>
    response.writeHead(status, { 'content-type': 'text/xml', ...headers }).end(content);

/** A plain HTTP server on loopback, until the test ends. It notes each request, and lets `answer` do the rest. */
export async function rawServer(answer = answering(), port = 0) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers, socket } = request;
    requests.push({ method, url, headers, port: socket.remotePort, text: String(await buffer(request)) });
    answer(request, response);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, requests };
}

/** The error that a promise rejects with. */
export const failureOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${String(value)}`)),
    (error) => error,
  );
