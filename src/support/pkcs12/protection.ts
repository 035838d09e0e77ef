// What the passphrase protects in a PKCS#12 file: a checksum of the whole, and encrypted parts.
import { createDecipheriv, createHmac } from 'node:crypto';
import { type BerValue, objectId, octets, sequence } from './ber.js';
import { hmacDigest, iterationCount, passwordForms, pbkdf2Key, pkcs12Key, PURPOSE, unsupported } from './keys.js';
import { decryptRc2 } from './rc2.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBMAC1 = '1.2.840.113549.1.5.14';
const LEGACY_IV_BYTES = 8;

interface Cipher {
  readonly name: string;
  readonly keyBytes: number;
}

const DIGESTS: Record<string, string> = {
  '1.2.840.113549.2.5': 'md5',
  '1.3.14.3.2.26': 'sha1',
  '2.16.840.1.101.3.4.2.4': 'sha224',
  '2.16.840.1.101.3.4.2.1': 'sha256',
  '2.16.840.1.101.3.4.2.2': 'sha384',
  '2.16.840.1.101.3.4.2.3': 'sha512',
};

const LEGACY_CIPHERS: Record<string, Cipher> = {
  '1.2.840.113549.1.12.1.3': { name: 'des-ede3-cbc', keyBytes: 24 },
  '1.2.840.113549.1.12.1.4': { name: 'des-ede-cbc', keyBytes: 16 },
  '1.2.840.113549.1.12.1.5': { name: 'rc2', keyBytes: 16 },
  '1.2.840.113549.1.12.1.6': { name: 'rc2', keyBytes: 5 },
};

const PBES2_CIPHERS: Record<string, Cipher> = {
  '1.2.840.113549.3.7': { name: 'des-ede3-cbc', keyBytes: 24 },
  '2.16.840.1.101.3.4.1.2': { name: 'aes-128-cbc', keyBytes: 16 },
  '2.16.840.1.101.3.4.1.22': { name: 'aes-192-cbc', keyBytes: 24 },
  '2.16.840.1.101.3.4.1.42': { name: 'aes-256-cbc', keyBytes: 32 },
};

/** Whether the file's MacData is right for this content and passphrase. */
export function macMatches(macData: BerValue, content: Buffer, passphrase: string): boolean {
  const [digestInfo, salt, count] = sequence(macData);
  const [algorithm, mac] = sequence(digestInfo);
  const [id, parameters] = sequence(algorithm);
  const expected = octets(mac);
  const matches = (digest: string, key: Buffer): boolean =>
    createHmac(digest, key).update(content).digest().equals(expected);

  if (objectId(id) === PBMAC1) {
    const [derivation, hmac] = sequence(parameters);
    return matches(hmacDigest(hmac), pbkdf2Key(derivation, passphrase));
  }
  const digest = DIGESTS[objectId(id)] ?? unsupported(objectId(id));
  const recipe = { digest, salt: octets(salt), iterations: count ? iterationCount(count) : 1 };
  return passwordForms(passphrase).some((password) =>
    matches(digest, pkcs12Key({ ...recipe, password }, PURPOSE.mac, expected.length)),
  );
}

/** Each cipher, key and IV that the passphrase may stand for under this AlgorithmIdentifier. */
function* candidates(algorithm: BerValue | undefined, passphrase: string): Generator<[Cipher, Buffer, Buffer]> {
  const [id, parameters] = sequence(algorithm);
  if (objectId(id) === PBES2) {
    const [derivation, scheme] = sequence(parameters);
    const [cipherId, iv] = sequence(scheme);
    const cipher = PBES2_CIPHERS[objectId(cipherId)] ?? unsupported(objectId(cipherId));
    yield [cipher, pbkdf2Key(derivation, passphrase, cipher.keyBytes), octets(iv)];
    return;
  }
  const cipher = LEGACY_CIPHERS[objectId(id)] ?? unsupported(objectId(id));
  const [salt, count] = sequence(parameters);
  for (const password of passwordForms(passphrase)) {
    const recipe = { digest: 'sha1', password, salt: octets(salt), iterations: iterationCount(count) };
    yield [cipher, pkcs12Key(recipe, PURPOSE.key, cipher.keyBytes), pkcs12Key(recipe, PURPOSE.iv, LEGACY_IV_BYTES)];
  }
}

/** Decrypts `data` and returns what `parse` makes of it, or undefined if the passphrase does not open it. */
export function decrypt<T>(
  algorithm: BerValue | undefined,
  data: Buffer,
  passphrase: string,
  parse: (plain: Buffer) => T,
): T | undefined {
  for (const [{ name }, key, iv] of candidates(algorithm, passphrase)) {
    try {
      if (name === 'rc2') return parse(decryptRc2(key, iv, data));
      const decipher = createDecipheriv(name, key, iv);
      return parse(Buffer.concat([decipher.update(data), decipher.final()]));
    } catch {
      // A wrong key shows as wrong padding or, now and then, as bytes that do not parse.
    }
  }
  return undefined;
}
