import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readPkcs12 } from '../../../src/support/pkcs12/index.js';
import { compileJava } from '../../support/java.js';
import { run, temporaryFolder, withPeers } from '../../support/peers.js';

withPeers('default-jdk-headless', 'libbcprov-java')('a PKCS#12 file', () => {
  async function keytool(algorithm, ...flags) {
    const path = join(temporaryFolder(), 'store.p12');
    const usual = `-genkeypair -alias own -dname CN=own -storepass changeit -storetype pkcs12 -keyalg ${algorithm}`;
    await run('keytool', [...usual.split(' '), '-keystore', path, ...flags]);
    return path;
  }

  function expectIdentity(pfx, passphrase, type) {
    const { key, cert, chain } = readPkcs12(pfx, passphrase);
    expect([key.asymmetricKeyType, cert.subject, cert.checkPrivateKey(key), chain]).toEqual([type, 'CN=own', true, []]);
    expect(() => readPkcs12(pfx, 'other')).toThrow('passphrase of the PKCS#12 file is wrong');
  }

  test('from keytool', async () => expectIdentity(readFileSync(await keytool('RSA')), 'changeit', 'rsa'));

  test('from keytool, with the ciphers of Java 8', async () =>
    expectIdentity(readFileSync(await keytool('EC', '-J-Dkeystore.pkcs12.legacy')), 'changeit', 'ec'));

  test('from Bouncy Castle, in BER', async () => {
    const path = await keytool('RSA');
    const sources = [fileURLToPath(new URL('Convert.java', import.meta.url))];
    const java = await compileJava({ jars: ['/usr/share/java/bcprov.jar'] }, { sources });
    await java.run('Convert', [path, 'changeit']);
    for (const [i, passphrase] of ['secret', '', 'señha-密码'].entries()) {
      const pfx = readFileSync(path + i);
      expect(pfx.toString('hex', 0, 2)).toBe('3080');
      expectIdentity(pfx, passphrase, 'rsa');
    }
  });
});
