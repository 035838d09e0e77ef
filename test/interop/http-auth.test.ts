import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Attachment, createClient, createServer, loadWsdl } from 'soapwright';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { readAll } from '../../src/support/content.js';
import { createAuthority } from '../support/certificates.js';
import { desk, deskHandlers } from '../support/desk.js';
import { blocksOf, prepareFolder, ROOT } from '../support/examples.js';
import { freePort, PYTHON, run, startPeer, temporaryFolder, withPeers } from '../support/peers.js';
import { failureOf } from '../support/raw-server.js';
import { streamOf, textOf } from '../transport/client-suite.js';
import { PASSWORD, startApache, startRealm } from './http-auth/apache.js';
import { DEVICE_WSDL, EXCHANGE_WSDL } from './http-auth/stand-ins.js';

const NTLM = { scheme: 'ntlm', domain: 'EXAMPLE', username: 'shop', password: PASSWORD };
const DIGEST = { scheme: 'digest', username: 'admin', password: PASSWORD };
const PEERS = 'apache2-bin libapache2-mod-auth-gssapi gss-ntlmssp python3-gssapi krb5-kdc krb5-admin-server krb5-user';

withPeers(
  ...PEERS.split(' '),
  'libkrb5-dev',
  'g++',
  'make',
  'openssl',
)('HTTP authentication', () => {
  let realm, apache, authority, backend;
  let runs = 0;
  beforeEach(() => void (runs = 0));

  /** The services behind Apache. They answer with the user that Apache let in. */
  async function startBackend() {
    const userOf = ({ request }) => (runs++, request.header('x-user'));
    const Bare = async (count, context) =>
      [userOf(context), count, ...(await Promise.all(context.attachments.map((part) => textOf(part.stream()))))].join(
        ' ',
      );
    const ResolveNames = ({ UnresolvedEntry }, { headers }) => ({
      EmailAddress: `${UnresolvedEntry}@${headers.RequestServerVersion.Version}`,
    });
    const servers = {
      desk: createServer({ contract: desk, handlers: { ...deskHandlers, Bare } }),
      EWS: createServer({ contract: await loadWsdl({ xml: EXCHANGE_WSDL }), handlers: { ResolveNames } }),
      onvif: createServer({
        contract: await loadWsdl({ xml: DEVICE_WSDL }),
        handlers: { GetDeviceInformation: (_, context) => ({ Manufacturer: `Example for ${userOf(context)}` }) },
      }),
    };
    backend = createHttpServer(async (content, response) => {
      const { url, method, headers } = content;
      if (url === '/EWS/Services.wsdl') return response.end(EXCHANGE_WSDL);
      const server = servers[url.split('/')[1]] ?? servers.desk;
      const answer = await server.handle({
        method,
        url: `http://localhost${url}`,
        content,
        header: (name) => headers[name],
      });
      response.writeHead(answer.status, answer.headers).end(await readAll(answer.content));
    });
    await once(backend.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${backend.address().port}/`;
  }

  beforeAll(async () => {
    [realm, authority] = [await startRealm(), await createAuthority()];
    apache = await startApache(realm, await startBackend(), await authority.issue('apache'));
  });
  afterAll(() => backend?.close().closeAllConnections());

  function clientOf(endpoint, options) {
    const client = createClient({ contract: desk, endpoint, tls: { ca: authority.ca }, ...options });
    onTestFinished(() => client.close());
    return client;
  }

  describe.each([
    ['http', 'ntlm', NTLM, 'EXAMPLE\\shop'],
    ['https', 'ntlm', NTLM, 'EXAMPLE\\shop'],
    ['https', 'negotiate', NTLM, 'EXAMPLE\\shop'],
    ['http', 'digest', DIGEST, 'admin'],
  ])('Apache, by %s with %s', (protocol, path, auth, user) => {
    const endpoint = () => `${apache[protocol]}/${path}`;

    test('gives its WSDL, and runs each call once', async () => {
      const contract = await loadWsdl(`${endpoint()}?wsdl`, { auth, tls: { ca: authority.ca } });
      const { operations } = clientOf(endpoint(), { contract, auth });
      const counts = [0, 1, 2, 3, 4, 5];
      for (let round = 0; round < 3; round++)
        expect(await Promise.all(counts.map((i) => operations.Bare(i)))).toEqual(counts.map((i) => `${user} ${i}`));
      expect(runs).toBe(18);
    });

    test('takes streams, large attachments and compression', async () => {
      const { operations } = clientOf(endpoint(), { auth });
      const large = 'x'.repeat(2_000_000);
      for (const [content, text] of [
        [streamOf(['ab', 'c']), 'abc'],
        [large, large],
        [streamOf([large]), large],
      ]) {
        const answer = await operations.Bare(1, { attachments: [new Attachment({ content })] });
        expect(answer === `${user} 1 ${text}`).toBe(true);
      }
      expect(await clientOf(endpoint(), { auth, compression: { threshold: 0 } }).operations.Bare(2)).toBe(`${user} 2`);
      expect(runs).toBe(4);
    });

    test('refuses a wrong password, and none, after a right one', async () => {
      const { operations } = clientOf(endpoint());
      await operations.Bare(1, { auth });
      for (const other of [{ ...auth, password: 'wrong' }, undefined])
        expect((await failureOf(operations.Bare(1, { auth: other }))).status).toBe(401);
      await expect(loadWsdl(endpoint(), { tls: { ca: authority.ca } })).rejects.toThrow(
        new RegExp(`offers.*${path}`, 'i'),
      );
      expect(runs).toBe(1);
    });
  });

  test("NTLM users who call at the same time never get each other's connection", async () => {
    const { operations } = clientOf(`${apache.http}/ntlm`);
    const logins = { shop: NTLM, desk: { scheme: 'ntlm', username: 'EXAMPLE\\desk', password: 'pässwörd' } };
    const names = ['shop', 'desk', 'desk', 'shop', 'desk', 'shop'];
    for (let round = 0; round < 4; round++) {
      const answers = await Promise.all(names.reverse().map((name) => operations.Bare(1, { auth: logins[name] })));
      expect(answers).toEqual(names.map((name) => `EXAMPLE\\${name} 1`));
    }
  });

  test('a Digest nonce that has gone stale is renewed', async () => {
    const { operations } = clientOf(`${apache.http}/stale`, { auth: DIGEST });
    await operations.Bare(1);
    await delay(2100);
    expect([await operations.Bare(2), runs]).toEqual(['admin 2', 2]);
  });

  test.for([
    ['rsa:2048 -sha256', true],
    ['rsa:2048 -sha1', true],
    ['rsa:2048 -sha512', true],
    ['rsa:2048 -sha384 -sigopt rsa_padding_mode:pss', true],
    ['ec -pkeyopt ec_paramgen_curve:P-384 -sha384', true],
    ['rsa:2048 -sha256', false],
  ])('gss-ntlmssp checks the channel binding for a certificate of %s (its own: %s)', async ([kind, own]) => {
    const [cwd, port] = [temporaryFolder(), await freePort()];
    const subject = '-subj /CN=service -addext subjectAltName=IP:127.0.0.1';
    await run('openssl', `req -x509 -newkey ${kind} -nodes ${subject} -keyout key -out cert`.split(' '), { cwd });
    const script = fileURLToPath(new URL('http-auth/acceptor.py', import.meta.url));
    const flags = [script, String(port), 'key', 'cert', own ? 'cert' : authority.caFile];
    onTestFinished((await startPeer(PYTHON, flags, { port, cwd, env: realm.env })).stop);
    const client = clientOf(`https://127.0.0.1:${port}/`, { auth: NTLM, tls: { ca: readFileSync(join(cwd, 'cert')) } });
    expect((await client.call('Notify', 'hello').catch((error) => error)).status).toBe(own ? 202 : 401);
  });

  describe('the recipe in the docs', () => {
    const cwd = temporaryFolder();
    beforeAll(async () => {
      prepareFolder(cwd, blocksOf('docs/http-authentication.md'));
      writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
      writeFileSync(join(cwd, 'devicemgmt.wsdl'), DEVICE_WSDL);
      // It is built here, as a dev dependency would make every contributor compile it.
      const env = { ...process.env, npm_config_build_from_source: 'true' };
      await run('npm', ['install', 'kerberos@7.1.0', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd, env });
      await run('npm', ['run', 'install'], { cwd: join(cwd, 'node_modules/kerberos'), env });
      symlinkSync(ROOT, join(cwd, 'node_modules/soapwright'));
    });
    const printed = (file, expression) =>
      run(process.execPath, ['--input-type=module'], {
        cwd,
        env: { ...realm.env, NODE_EXTRA_CA_CERTS: authority.caFile },
        input: `import * as recipe from './${file}'; console.log(JSON.stringify(${expression}));`,
      }).then(JSON.parse);

    test('for Exchange', async () => {
      const call = `await recipe.findMailbox('${apache.https}', '${PASSWORD}', 'ann')`;
      expect(await printed('exchange.js', call)).toEqual({ EmailAddress: 'ann@Exchange2013' });
    });

    test('for ONVIF', async () => {
      const call = `await recipe.describeCamera('${apache.http}', '${PASSWORD}')`;
      expect(await printed('onvif.js', call)).toEqual({ Manufacturer: 'Example for admin' });
    });

    test('for Kerberos', async () => {
      const calls = `await recipe.connect('${apache.http}/kerberos')
        .then(({ operations }) => Promise.all([1, 2].map((count) => operations.Bare(count))))`;
      expect([await printed('with-kerberos.js', calls), runs]).toEqual([
        ['shop@EXAMPLE.TEST 1', 'shop@EXAMPLE.TEST 2'],
        2,
      ]);
    });
  });
});
