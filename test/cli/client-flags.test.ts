import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { wsSecurity } from 'soapwright/security';
import { expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { handlers, orders, ORDERS_WSDL } from '../support/orders.js';
import { run } from '../support/peers.js';
import { envelope, listen } from '../support/soap.js';
import { caller } from './caller.js';
import { folderWith, soapwright } from './command.js';
import { echoWsdl, fileOf } from './contracts.js';
import { root } from './schemas.js';

const GET = ['GetOrder', '{"id": 4711}'];
const FIELDS = root('<xs:element name="count" type="xs:int"/><xs:element name="name" type="xs:string"/>');

/** A server that answers by hand. `seen` has each request's headers and bytes. */
async function answering(answer) {
  const seen = [];
  const server = createServer(async (request, response) => {
    seen.push({ headers: request.headers, bytes: await buffer(request) });
    answer(request, response.setHeader('content-type', 'text/xml; charset=utf-8'));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/`;
  const wsdl = echoWsdl(FIELDS);
  const call = (...flags) =>
    soapwright(['call', wsdl, 'Echo', '{"count": 1, "name": "é"}', '--endpoint', url, ...flags]);
  return { seen, url, call };
}

const reply = (count, name = 'a') => envelope(`<root xmlns="urn:t"><count>${count}</count><name>${name}</name></root>`);

test('what lax reading mended is a warning on stderr, and an error under --validation strict', async () => {
  const { call } = await answering((_, response) => response.end(reply('')));
  const { code, stdout, stderr } = await call();
  expect([code, JSON.parse(stdout)]).toEqual([0, { count: null, name: 'a' }]);
  expect(stderr).toMatch(/^soapwright: warning: root\/count: .*\n$/);
  expect(await call('--validation', 'strict')).toMatchObject({ code: 1, stdout: '' });
});

test('--charset encodes the request, and --reply-charset decodes the answer', async () => {
  const { call, seen } = await answering((_, response) => response.end(Buffer.from(reply(1, 'Café'), 'latin1')));
  expect(await call()).toMatchObject({ code: 1, stderr: expect.stringContaining('--reply-charset') });
  expect((await call('--charset', 'iso-8859-1', '--reply-charset', 'iso-8859-1')).stdout).toContain('Café');
  expect(seen[1].headers['content-type']).toBe('text/xml; charset=iso-8859-1');
  expect(seen[1].bytes.toString('latin1')).toContain('>é<');
});

test.for([
  ['--digest', 'Digest realm="r", nonce="n", qop="auth"', /^Digest .*username="shop"/],
  ['--ntlm', 'NTLM', /^NTLM TlRMTVNTUAAB/],
])('%s logs in with that scheme, for a call and for a WSDL', async ([flag, challenge, authorization]) => {
  const { call, seen, url } = await answering((_, response) =>
    response.writeHead(401, { 'www-authenticate': challenge }).end(),
  );
  for (const command of [
    () => call(flag, '-u', 'shop:secret'),
    () => soapwright(['describe', url, flag, '-u', 'shop:secret']),
  ]) {
    expect((await command()).code).toBe(1);
    const sent = seen.splice(0).flatMap(({ headers }) => headers.authorization ?? []);
    expect(sent[0]).toMatch(authorization);
  }
});

test('--proxy-ca trusts an https:// proxy, which --ca does not', async () => {
  const { caFile, issue } = await createAuthority();
  const { key, cert } = await issue('server');
  const proxy = createHttpsServer({ key, cert }, (request, response) => {
    request.resume();
    response.setHeader('content-type', 'text/xml').end(reply(1, 'from the proxy'));
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  const { call, seen } = await answering((_, response) => response.end(reply(1)));
  const through = (...flags) => call('--proxy', `https://127.0.0.1:${proxy.address().port}`, ...flags);
  expect(await through('--proxy-ca', caFile)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('from the proxy'),
  });
  expect(await through('--ca', caFile)).toMatchObject({ code: 1, stderr: expect.stringContaining('certificate') });
  expect(seen).toEqual([]);
});

test('--pfx gives a client certificate, and --ws-sign signs with such a file or with PEM', async () => {
  const { ca, caFile, issue } = await createAuthority();
  const [own, shop] = [await issue('server'), await issue('shop')];
  const pfx = join(folderWith({}), 'shop.p12');
  await run('openssl', [
    'pkcs12',
    '-export',
    '-in',
    shop.certFile,
    '-inkey',
    shop.keyFile,
    '-passout',
    'pass:sesame',
    '-out',
    pfx,
  ]);
  const security = wsSecurity({ sign: { key: own.key, cert: own.cert }, trust: { certificates: [shop.cert] } });
  const tls = { key: own.key, cert: own.cert, ca, requestCert: true };
  const { url } = await listen({ contract: orders, handlers, middleware: [security] }, { tls });
  const call = (...flags) =>
    soapwright(['call', `${url}?wsdl`, ...GET, '--ca', caFile, '--pfx', pfx, ...flags], {
      env: { ...process.env, SOAPWRIGHT_PASSPHRASE: 'sesame' },
    });
  expect(await call('--ws-sign', pfx, '--ws-trust', own.certFile)).toMatchObject({ code: 0, stderr: '' });
  expect(await call('--ws-sign', fileOf(shop.cert + shop.key, 'shop.pem'))).toMatchObject({ code: 0, stderr: '' });
  expect((await call('--ws-sign', pfx, '--ws-trust', shop.certFile)).stderr).toContain('The response was refused');
  expect((await call()).code).toBe(3);
  expect((await call('--passphrase', 'wrong')).stderr).toMatch(/passphrase/);
});

test('--ws-user sends a UsernameToken', async () => {
  const middleware = [wsSecurity({ users: { shop: { password: 'a:b' } }, timestamp: true })];
  const { call } = await caller(ORDERS_WSDL, handlers, { middleware });
  expect(await call([...GET, '--ws-user', 'shop:a:b', '--ws-digest', '--ws-timestamp'])).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect((await call([...GET, '--ws-user', 'shop:a:b'])).code).toBe(3);
});

test('a module gives the options that need code, and a flag wins over it', async () => {
  const { call, seen } = await answering((_, response) => response.end(reply('many')));
  const source = `export const options = {
    auth: { scheme: 'negotiate', token: ({ host }) => btoa(host) },
    httpHeaders: { 'x-a': 'module', 'x-b': 'module' },
    onInvalid: ({ text }) => text.length,
  };`;
  const { stdout } = await call('--client-options', fileOf(source, 'options.mjs'), '-H', 'x-b: flag');
  expect(JSON.parse(stdout).count).toBe(4);
  expect(seen[0].headers).toMatchObject({
    authorization: `Negotiate ${btoa('127.0.0.1')}`,
    'x-a': 'module',
    'x-b': 'flag',
  });
});

test.for([
  [['--ntlm'], '--ntlm needs --user'],
  [['--ntlm', '--digest', '-u', 'a:b'], 'cannot be used with'],
  [['--ws-digest'], '--ws-digest needs --ws-user'],
  [['--writing', 'loose'], 'strict, lax'],
])('%j is wrong usage', async ([flags, message]) => {
  const { call, seen } = await answering((_, response) => response.end());
  expect(await call(...flags)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(seen).toEqual([]);
});
