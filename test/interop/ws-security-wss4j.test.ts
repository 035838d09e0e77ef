import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createClient } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { beforeAll, expect, test } from 'vitest';
import { commonKeys } from '../middleware/security/keys.js';
import { requestOf, secured } from '../middleware/security/secured.js';
import { compileJava } from '../support/java.js';
import { getOrder, orders } from '../support/orders.js';
import { temporaryFolder, withPeers } from '../support/peers.js';
import { post } from '../support/soap.js';

const JARS = ['wss4j', 'xmlsec', 'commons-logging', 'commons-codec', 'slf4j-api', 'slf4j-nop'];
const PACKAGES = [
  'libwss4j-java',
  'libxml-security-java',
  'libcommons-logging-java',
  'libcommons-codec-java',
  'libslf4j-java',
];
const TENANT = '{urn:t}Tenant';
const VERSIONS = ['1.1', '1.2'];
/** Our names, and those of Wss4j.java. */
const IDENTIFIERS = {
  binarySecurityToken: 'bst',
  issuerSerial: 'issuerSerial',
  subjectKeyIdentifier: 'ski',
  thumbprint: 'thumbprint',
  embedded: 'x509',
};
const STEPS = { signThenEncrypt: 'timestamp,sign,encrypt', encryptThenSign: 'timestamp,encrypt,sign' };

/** Each combination of the values. */
const matrix = (axes) =>
  Object.entries(axes).reduce(
    (rows, [name, values]) => rows.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );

withPeers('default-jdk-headless', ...PACKAGES)('WSS4J', () => {
  const { root, shop, service, curve, deep } = commonKeys();
  const signers = { shop, curve, deep };
  const folder = temporaryFolder();
  let java;
  beforeAll(async () => {
    const sources = [fileURLToPath(new URL('security/Wss4j.java', import.meta.url))];
    java = await compileJava({ jars: JARS.map((name) => `/usr/share/java/${name}.jar`) }, { sources });
  });

  /** Runs one command for each `{ xml, ...options }`, and gives what WSS4J said and wrote. */
  async function wss4j(command, jobs) {
    const lines = jobs.map(({ xml, ...options }, index) => {
      const file = join(folder, `${index}.xml`);
      writeFileSync(file, xml);
      const given = Object.entries({ in: file, out: file, ...options }).filter(([, value]) => value !== undefined);
      return `${[command, ...given.map((pair) => pair.join('='))].join('\t')}\n`;
    });
    const answers = (await java.run('Wss4j', [], { input: lines.join('') })).trim().split('\n');
    expect(answers).toHaveLength(jobs.length);
    return answers.map((said, index) => ({ said, xml: readFileSync(join(folder, `${index}.xml`), 'utf8') }));
  }
  const request = (version) => getOrder(4711, { version, header: '<t:Tenant xmlns:t="urn:t">nörth</t:Tenant>' });
  const ours = (options, version) =>
    requestOf(options, 'GetOrder', { id: 4711 }, { version, headers: { [TENANT]: 'nörth' } });

  const SIGNATURES = [
    ...matrix({
      keyIdentifier: Object.keys(IDENTIFIERS),
      signer: ['shop', 'curve'],
      canonicalization: ['exclusive', 'inclusive'],
      version: VERSIONS,
    }),
    ...matrix({
      algorithm: ['sha1', 'sha256', 'sha384', 'sha512'],
      digest: ['sha1', 'sha256', 'sha512'],
      signer: ['shop', 'curve'],
    }),
    { keyIdentifier: 'pkiPath', signer: 'deep' },
    { actor: 'urn:gate' },
  ].map((row) => ({ signer: 'shop', algorithm: 'sha256', digest: 'sha256', canonicalization: 'exclusive', ...row }));
  const suiteOf = ({ signer, algorithm, digest, actor }) => ({
    sigAlg: `${signer === 'curve' ? 'ecdsa' : 'rsa'}-${algorithm}`,
    digestAlg: digest,
    actor,
  });
  // The Basic Security Profile has no inclusive canonicalization.
  const profileOf = ({ canonicalization }) => ({ bsp: canonicalization === 'exclusive' });

  test('takes our signatures, but not once they are changed', async () => {
    const jobs = [];
    for (const row of SIGNATURES) {
      const { signer, version, actor, ...sign } = row;
      const parts = ['Body', 'Timestamp', 'UsernameToken', TENANT];
      const usernameToken = { username: 'shop', password: 'lavender', digest: true };
      const xml = await ours({ sign: { ...signers[signer].sign, ...sign, parts }, usernameToken, actor }, version);
      const other = signer === 'deep' ? undefined : signers[signer].path;
      // WSS4J can hold only RSA keys to a suite of algorithms.
      const suite = signer === 'curve' ? {} : suiteOf(row);
      jobs.push({ xml, other, ca: root.path, ...suite, ...profileOf(row) });
    }
    const results = await wss4j('verify', [...jobs, { ...jobs[0], xml: jobs[0].xml.replace('>4711<', '>1<') }]);
    expect(results.pop().said).toMatch(/^error/);
    for (const [index, { said }] of results.entries()) {
      expect
        .soft(said, JSON.stringify(SIGNATURES[index]))
        .toMatch(/^ok .*signed\(Body,Tenant,Timestamp,UsernameToken\)/);
    }
  });

  test('makes signatures that we take, but not once they are changed', async () => {
    const jobs = SIGNATURES.map((row) => ({
      xml: request(row.version),
      self: signers[row.signer].path,
      keyId: row.keyIdentifier === 'pkiPath' ? 'pkipath' : IDENTIFIERS[row.keyIdentifier],
      c14n: row.canonicalization,
      sign: `Body,Timestamp,${TENANT}${row.keyIdentifier === 'binarySecurityToken' ? ',Token' : ''}`,
      ...suiteOf(row),
      ...profileOf(row),
    }));
    const trust = {
      certificates: [shop.cert, curve.cert],
      authorities: [root.cert],
      headers: [TENANT],
      allowSha1: true,
    };
    const { verdict } = secured({ trust }, { roles: ['urn:gate'] });
    for (const [index, { said, xml }] of (await wss4j('secure', jobs)).entries()) {
      expect
        .soft(
          [said, await verdict(xml.replace('>4711<', '>1<')), await verdict(xml)],
          JSON.stringify(SIGNATURES[index]),
        )
        .toEqual(['ok secured', expect.stringContaining('The Body is not as it was signed'), 'accepted']);
    }
  });

  const ENCRYPTIONS = [
    ...matrix({
      algorithm: ['aes128-gcm', 'aes192-gcm', 'aes256-gcm', 'aes128-cbc', 'aes192-cbc', 'aes256-cbc'],
      order: Object.keys(STEPS),
      version: VERSIONS,
    }),
    ...matrix({ keyIdentifier: Object.keys(IDENTIFIERS), order: Object.keys(STEPS) }),
    { tokens: ['Signature'] },
  ].map((row) => ({ algorithm: 'aes256-gcm', order: 'signThenEncrypt', ...row }));

  test('decrypts our messages', async () => {
    const jobs = [];
    for (const { version, ...encrypt } of ENCRYPTIONS) {
      const sign = { ...shop.sign, headers: [TENANT] };
      const xml = await ours({ sign, encrypt: { cert: service.cert, headers: [TENANT], ...encrypt } }, version);
      // The profile has no AES-192.
      const bsp = !encrypt.algorithm.includes('192');
      jobs.push({ xml, self: service.path, ca: root.path, bsp });
    }
    for (const [index, { said, xml }] of (await wss4j('verify', jobs)).entries()) {
      const label = JSON.stringify(ENCRYPTIONS[index]);
      expect.soft(said, label).toMatch(/^ok (?=.*signed\(Body,\w+,Timestamp\))(?=.*decrypted\(Body,Tenant)/);
      expect.soft(/>nörth<.*>4711</s.test(xml), label).toBe(true);
    }
  });

  const encrypting = (row) => ({
    xml: request(row.version),
    self: shop.path,
    other: service.path,
    do: STEPS[row.order ?? 'signThenEncrypt'],
    encAlg: row.algorithm ?? 'aes256-gcm',
    encKeyId: IDENTIFIERS[row.keyIdentifier],
    keyAlg: row.keyTransport,
    oaepDigest: row.oaepDigest,
    encrypt: ['Body', TENANT, ...(row.tokens ?? [])].join(),
  });
  const decrypting = (more = {}) =>
    secured({
      trust: { authorities: [root.cert] },
      decrypt: { ...service.sign, headers: [TENANT], allowCbc: true },
      ...more,
    });

  test('encrypts messages that we decrypt', async () => {
    // Under rsa-oaep, this version of WSS4J uses SHA-1 whatever digest it names.
    const rows = [...ENCRYPTIONS, { oaepDigest: 'sha256' }, { oaepDigest: 'sha512' }, { keyTransport: 'rsa-oaep' }];
    const { verdict, seen } = decrypting();
    for (const [index, { said, xml }] of (await wss4j('secure', rows.map(encrypting))).entries()) {
      expect
        .soft([said, xml.includes('>4711<'), await verdict(xml)], JSON.stringify(rows[index]))
        .toEqual(['ok secured', false, 'accepted']);
    }
    expect(seen.map(({ headers }) => headers[TENANT])).toEqual(rows.map(() => 'nörth'));
  });

  test('cannot make us use RSA-1.5 or Triple DES', async () => {
    const rows = [{ keyTransport: 'rsa-1_5' }, { algorithm: 'tripledes-cbc' }];
    for (const { said, xml } of await wss4j('secure', rows.map(encrypting))) {
      expect([said, await decrypting().verdict(xml)]).toEqual([
        'ok secured',
        expect.stringMatching(/could not be decrypted/),
      ]);
    }
  });

  test("reads our server's answer, and our client reads its answer", async () => {
    const { server } = decrypting({ sign: service.sign, encrypt: { cert: 'signer' } });
    const [call] = await wss4j('secure', [encrypting({})]);
    const [read] = await wss4j('verify', [
      { xml: (await post(server, call.xml)).text, self: shop.path, ca: root.path },
    ]);
    expect(read.said).toMatch(/^ok (?=.*signed\(Body,Timestamp\))(?=.*decrypted\(Body\))/);

    const xml = read.xml.replace(/<soap:Header.*<\/soap:Header>/s, '');
    const [answer] = await wss4j('secure', [
      { ...encrypting({}), xml, self: service.path, other: shop.path, encrypt: 'Body' },
    ]);
    const client = createClient({
      contract: orders,
      keepXml: true,
      transport: { send: async () => ({ status: 200, header: () => undefined, content: answer.xml }) },
      middleware: [wsSecurity({ decrypt: shop.sign, trust: { certificates: [service.cert] } })],
    });
    expect(answer.xml).not.toContain('Lavender');
    expect((await client.call('GetOrder', { id: 4711 })).xml).toContain('Lavender bar soap');
  });
});
