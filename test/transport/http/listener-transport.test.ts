import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { deflateSync, gzipSync } from 'node:zlib';
import express from 'express';
import Fastify from 'fastify';
import { createServer, ListenerTransport } from 'soapwright';
import { describe, expect, onTestFinished, test } from 'vitest';
import { faultOf } from '../../support/soap.js';
import { connectTo, sendHttp, started } from '../drivers.js';
import { echo, echoed, echoing, gate, transportSuite } from '../suite.js';

const inNode = async (listener) => createHttpServer(listener);

const inExpress =
  (...before) =>
  async (listener) =>
    createHttpServer(express().use('/api', ...before, express.Router().use('/orders', listener)));

const inFastify = (prepare) => async (listener) => {
  const app = Fastify();
  const routes = async (scope) => {
    prepare(scope);
    scope.all('/orders', listener);
  };
  await app.register(routes, { prefix: '/api' }).ready();
  return app.server;
};
const unparsed = (scope) => scope.addContentTypeParser('*', (_request, _payload, done) => done(null));
const parsedAs = (parseAs) => (scope) =>
  scope.addContentTypeParser('*', { parseAs }, (_, body, done) => done(null, body));

async function mount(framework, options = echoing) {
  const transport = new ListenerTransport();
  const server = await started(options, transport);
  const http = await framework(transport.listener);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => http.close().closeAllConnections());
  const url = `http://127.0.0.1:${http.address().port}/api/orders`;
  const post = async (content, headers = {}) => {
    const answer = await sendHttp(url, [Buffer.from(content)], { headers: { 'content-type': 'text/xml', ...headers } });
    return { ...answer, text: answer.bytes.toString() };
  };
  return { url, post, send: (chunks, details) => sendHttp(url, chunks, details), stop: () => server.stop() };
}

transportSuite('ListenerTransport in node:http', (options) => mount(inNode, options));
transportSuite('ListenerTransport in Express, under a prefix', (options) => mount(inExpress(), options));
transportSuite('ListenerTransport in Fastify, under a prefix', (options) => mount(inFastify(unparsed), options));

const type = '*/*';
const keepBytes = (request, _response, bytes) => (request.rawBody = bytes);

describe.for([
  ['express.raw', inExpress(express.raw({ type }))],
  ['express.text', inExpress(express.text({ type }))],
  ['express.json and express.urlencoded, which pass XML by', inExpress(express.json(), express.urlencoded())],
  ['a parser that keeps rawBody', inExpress(express.urlencoded({ type, verify: keepBytes }))],
  ["Fastify's buffer parser", inFastify(parsedAs('buffer'))],
])('after %s', ([, framework]) => {
  test.for([
    ['plain', Buffer.from, {}],
    ['with a byte-order mark', (xml) => `\uFEFF${xml}`, {}],
    ['in Latin-1', (xml) => Buffer.from(xml, 'latin1'), { 'content-type': 'text/xml; charset=iso-8859-1' }],
    ['in gzip', gzipSync, { 'content-encoding': 'gzip' }],
    ['in deflate', deflateSync, { 'content-encoding': 'deflate' }],
  ])('a request %s is read', async ([, encode, headers]) => {
    const { post } = await mount(framework);
    expect(echoed((await post(encode(echo('a+b=è &amp; 100%')), headers)).text)).toBe('a+b=è & 100%');
  });

  test('the size limit holds, and an empty request gets a fault', async () => {
    const { post } = await mount(framework, { ...echoing, limits: { xmlBytes: 1000 } });
    expect(faultOf((await post(echo('x'.repeat(2000)))).text).message).toContain('limits.xmlBytes');
    expect(faultOf((await post('')).text).code).toBe('Client');
  });
});

test("a request is read after Fastify's string parser, and its hooks' headers are sent", async () => {
  const prepare = (scope) => {
    parsedAs('string')(scope);
    scope.addHook('onRequest', async (_, reply) => void reply.header('x-hook', 'ran'));
  };
  const { text, headers } = await (await mount(inFastify(prepare))).post(echo('è\uFFFD'));
  expect([echoed(text), headers['x-hook']]).toEqual(['è\uFFFD', 'ran']);
});

test.for([
  ['a form', express.urlencoded(), echo('a+b'), 'application/x-www-form-urlencoded'],
  ['JSON', express.json(), '{}', 'application/json'],
  ['text in the wrong charset', express.text({ type }), Buffer.from(echo('è'), 'latin1'), 'text/xml'],
])(
  'a request that a parser has turned into %s is refused, not guessed at',
  async ([, parser, content, contentType]) => {
    const { status, text } = await (await mount(inExpress(parser))).post(content, { 'content-type': contentType });
    expect([status, text]).toEqual([415, expect.stringContaining('mount the SOAP listener before the parser')]);
  },
);

test("a caller that leaves aborts the handler's signal", async () => {
  const [entered, aborted] = [gate(), gate()];
  const Echo = async (input, { signal }) => (
    entered.open(),
    await once(signal, 'abort'),
    aborted.open(signal.reason.message),
    input
  );
  const { url } = await mount(inExpress(), { ...echoing, handlers: { Echo } });
  const socket = connectTo(url);
  socket.write(`POST /api/orders HTTP/1.1\r\nHost: here\r\nContent-Length: ${echo('').length}\r\n\r\n${echo('')}`);
  await entered;
  socket.destroy();
  expect(await aborted).toBe('The caller has gone');
});

test('before start and after stop it answers 503, and says why', async () => {
  const idle = await mount(() => inNode(new ListenerTransport().listener));
  expect(await idle.post(echo(''))).toMatchObject({ status: 503, text: expect.stringContaining('await start()') });
  const { post, stop } = await mount(inNode);
  await stop();
  expect(await post(echo(''))).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
});

test('two servers cannot share one', async () => {
  const transport = new ListenerTransport();
  await started(echoing, transport);
  await expect(createServer({ transport }).start()).rejects.toThrow('already started');
});
