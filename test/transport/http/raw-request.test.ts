import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { inspect } from 'node:util';
import express from 'express';
import Fastify from 'fastify';
import { FetchTransport, HttpTransport, ListenerTransport } from 'soapwright';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { blocksOf, ROOT } from '../../support/examples.js';
import { sendHttp, started } from '../drivers.js';
import { echo, echoing } from '../suite.js';

const CALL = Buffer.from(echo('a'));
const headers = { 'content-type': 'text/xml', cookie: 'session=hunter2' };

/** The request that a handler gets when `send` has called. */
async function requestOf(transport, send) {
  let seen;
  const server = await started(
    { ...echoing, handlers: { Echo: (input, { request }) => ((seen = request), input) } },
    transport,
  );
  await send(transport);
  await server.stop();
  expect(inspect(seen, { depth: 5 })).not.toContain('hunter2');
  return seen;
}

test("under HttpTransport it is Node's request", async () => {
  const { raw } = await requestOf(new HttpTransport({ port: 0 }), ({ url }) => sendHttp(url, [CALL], { headers }));
  expect(raw).toBeInstanceOf(IncomingMessage);
});

test.for([
  ['unread', express.json()],
  ['read by a parser', express.text({ type: '*/*' })],
])('in Express it has what middleware added, with the body %s', async ([, parser]) => {
  const { raw } = await requestOf(new ListenerTransport(), async ({ listener }) => {
    const logIn = (request, _, next) => ((request.user = 'shop'), next());
    const http = express().use(parser, logIn, listener).listen(0, '127.0.0.1');
    await once(http, 'listening');
    await sendHttp(`http://127.0.0.1:${http.address().port}/`, [CALL], { headers });
    http.close();
  });
  expect(raw.user).toBe('shop');
});

test("in Fastify it is Fastify's own request, also under inject()", async () => {
  const { raw } = await requestOf(new ListenerTransport(), async ({ listener }) => {
    const app = Fastify().decorateRequest('user', 'shop').all('/:tenant', listener);
    app.addContentTypeParser('*', (_request, _payload, done) => done(null));
    expect((await app.inject({ method: 'POST', url: '/blue', headers, payload: CALL })).body).toContain('>a<');
  });
  expect([raw.user, raw.params.tenant]).toEqual(['shop', 'blue']);
});

test('under FetchTransport it is the Request', async () => {
  const request = new Request('http://a/', { method: 'POST', headers, body: CALL });
  expect((await requestOf(new FetchTransport(), ({ fetch }) => fetch(request))).raw).toBe(request);
});

test("the manual's declaration gives it a type", () => {
  const { code } = blocksOf('docs/frameworks.md').find((block) => block.code.includes('interface RawRequests'));
  const folder = join(ROOT, '.scratch', `${process.pid}-raw-request`);
  mkdirSync(folder, { recursive: true });
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'host.ts');
  writeFileSync(file, `${code}export const wrong = ({ request }: ServerContext) => request.raw?.user.age;\n`);
  const settings = { strict: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, types: ['node'] };
  const program = ts.createProgram([file], settings);
  const errors = program.getSemanticDiagnostics(program.getSourceFile(file)).map(({ messageText }) => messageText);
  expect(errors).toEqual(["Property 'age' does not exist on type '{ name: string; }'."]);
});
