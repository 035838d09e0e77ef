import { createPrivateKey } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ConfigurationError } from 'soapwright';
import { beforeAll, describe, expect, it } from 'vitest';
import { readPkcs12 } from '../../src/support/pkcs12/index.js';
import { run, temporaryFolder } from './peers.js';
import { seeded } from './seeded.js';

const cwd = temporaryFolder();
const file = (name) => readFileSync(join(cwd, name));
const openssl = (line, ...more) => run('openssl', [...line.split(' '), ...more], { cwd });
const EC = 'ec -pkeyopt ec_paramgen_curve:P-256';

async function exported(flags, passphrase, name = 'rsa') {
  await openssl(
    `pkcs12 -export -inkey ${name}.key -in ${name}.pem -out out.p12 ${flags} -passout`,
    `pass:${passphrase}`,
  );
  return file('out.p12');
}

function expectIdentity({ key, cert }, name = 'rsa') {
  expect(key.equals(createPrivateKey(file(`${name}.key`)))).toBe(true);
  expect(cert.toString()).toBe(file(`${name}.pem`).toString());
}

beforeAll(async () => {
  const issue = (name, key, issuer) =>
    openssl(
      `req -x509 -newkey ${key} -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`,
      ...(issuer ? ['-CA', `${issuer}.pem`, '-CAkey', `${issuer}.key`] : []),
    );
  await issue('root', EC);
  await issue('stranger', EC);
  await issue('middle', EC, 'root');
  await issue('rsa', 'rsa:2048', 'middle');
  await issue('ec', EC, 'middle');
  writeFileSync(join(cwd, 'others.pem'), ['root', 'stranger', 'middle'].map((name) => file(`${name}.pem`)).join(''));
});

describe.each([
  ['AES-256', '-iter 5'],
  ['AES-128 and 3DES under PBES2, with SHA-512', '-iter 5 -keypbe aes-128-cbc -certpbe des-ede3-cbc -macalg sha512'],
  ['RC2-40 and 3DES', '-legacy'],
  ['RC2-128 and two-key 3DES', '-iter 5 -legacy -certpbe PBE-SHA1-RC2-128 -keypbe PBE-SHA1-2DES -nomaciter'],
  ['no MAC', '-iter 5 -legacy -descert -nomac'],
  ['no encryption', '-iter 5 -keypbe NONE -certpbe NONE'],
])('a file with %s', (_, flags) => {
  it.each(['secret', '', 'señha-пароль-密码-🔑', 'long '.repeat(30)])(
    'opens with the passphrase "%s"',
    async (passphrase) => {
      const pfx = await exported(flags, passphrase);
      expectIdentity(readPkcs12(pfx, passphrase));
      expect(() => readPkcs12(pfx, 'other')).toThrow('The passphrase of the PKCS#12 file is wrong');
    },
  );
});

it('reads an EC key, from a view into a larger array', async () => {
  const pfx = new Uint8Array([1, ...(await exported('-legacy', '', 'ec')), 0, 0]).subarray(1);
  expectIdentity(readPkcs12(pfx), 'ec');
});

it('reads a passphrase as OpenSSL 1.0 wrote it', async () => {
  expectIdentity(readPkcs12(await exported('-legacy', Buffer.from('señha').toString('latin1')), 'señha'));
});

it('puts the chain in order, without certificates that are not part of it', async () => {
  const { chain } = readPkcs12(await exported('-certfile others.pem', 'secret'), 'secret');
  expect(chain.map(({ subject }) => subject)).toEqual(['CN=middle', 'CN=root']);
});

it.each([
  ['-nokeys', 'secret', 'has no private key'],
  ['-nocerts', 'secret', 'has no certificate for its private key'],
  ['-iter 5', undefined, 'needs a passphrase'],
  ['-iter 5', 1234, 'must be a string'],
  ['-keypbe camellia-128-cbc', 'secret', 'not supported (1.2.392.200011.61.1.1.1.2)'],
])('says why a file made with %s does not open with %s', async (flags, passphrase, message) => {
  const pfx = await exported(flags, 'secret');
  expect(() => readPkcs12(pfx, passphrase)).toThrow(message);
});

it('tells other things from a PKCS#12 file', async () => {
  await openssl('x509 -in rsa.pem -outform der -out rsa.der');
  expect(() => readPkcs12(file('rsa.pem'))).toThrow('it is PEM text');
  expect(() => readPkcs12(file('rsa.der'))).toThrow('not a PKCS#12');
  expect(() => readPkcs12(Buffer.alloc(0))).toThrow('not a PKCS#12');
  expect(() => readPkcs12('client.p12')).toThrow('pfx must be the bytes');
});

it('reads a damaged file or throws a ConfigurationError', async () => {
  const pfx = await exported('-iter 2 -legacy -nomac', 'secret', 'ec');
  const damage = fc.property(fc.nat(pfx.length - 1), fc.nat(255), (at, byte) => {
    expect(() => readPkcs12(pfx.subarray(0, at), 'secret')).toThrow(ConfigurationError);
    try {
      const { key, cert } = readPkcs12(Buffer.from(pfx).fill(byte, at, at + 1), 'secret');
      expect(cert.checkPrivateKey(key)).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(ConfigurationError);
    }
  });
  fc.assert(damage, seeded(200));
});
