// The two ways in which a PKCS#12 file turns a passphrase into keys.
import { createHash, pbkdf2Sync } from 'node:crypto';
import { ConfigurationError } from '../errors.js';
import { BerError, type BerValue, integer, isInteger, objectId, octets, sequence } from './ber.js';

const PBKDF2 = '1.2.840.113549.1.5.12';

/** Far above what any tool writes. A damaged count could otherwise block the process for hours. */
const MAX_ITERATIONS = 5_000_000;
const MAX_KEY_BYTES = 256;

const HMAC_DIGESTS: Record<string, string> = {
  '1.2.840.113549.2.7': 'sha1',
  '1.2.840.113549.2.8': 'sha224',
  '1.2.840.113549.2.9': 'sha256',
  '1.2.840.113549.2.10': 'sha384',
  '1.2.840.113549.2.11': 'sha512',
};

/** What a key is for. The numbers are the IDs of RFC 7292, B.3. */
export const PURPOSE = { key: 1, iv: 2, mac: 3 } as const;

export interface KeyRecipe {
  readonly digest: string;
  readonly password: Buffer;
  readonly salt: Buffer;
  readonly iterations: number;
}

export function unsupported(algorithm: string): never {
  throw new ConfigurationError(
    `The PKCS#12 file uses an algorithm that is not supported (${algorithm}). Export it again with AES or 3DES`,
  );
}

export function iterationCount(value: BerValue | undefined): number {
  const count = integer(value);
  if (count < 1 || count > MAX_ITERATIONS) throw new BerError(`it asks for ${count} iterations`);
  return count;
}

/** The digest of an HMAC's AlgorithmIdentifier. */
export function hmacDigest(algorithm: BerValue | undefined): string {
  const id = objectId(sequence(algorithm)[0]);
  return HMAC_DIGESTS[id] ?? unsupported(id);
}

/** The bytes that a tool may have made of this passphrase for `pkcs12Key`, the standard's form first. */
export function passwordForms(passphrase: string): Buffer[] {
  const bmpString = (text: string): Buffer => Buffer.from(`${text}\0`, 'utf16le').swap16();
  // Windows and Java can write an empty passphrase as no bytes at all.
  if (passphrase === '') return [bmpString(''), Buffer.alloc(0)];
  // OpenSSL before 1.1 took each byte of UTF-8 for a character.
  const widened = Buffer.from(passphrase).toString('latin1');
  return [...new Set([passphrase, widened])].map(bmpString);
}

/** The key derivation of RFC 7292, B.2. */
export function pkcs12Key({ digest, password, salt, iterations }: KeyRecipe, purpose: number, size: number): Buffer {
  const block = digest === 'sha384' || digest === 'sha512' ? 128 : 64;
  const repeated = (bytes: Buffer): Buffer =>
    bytes.length === 0 ? bytes : Buffer.alloc(Math.ceil(bytes.length / block) * block, bytes);
  const input = Buffer.concat([repeated(salt), repeated(password)]);
  let key = Buffer.alloc(0);
  while (key.length < size) {
    let hash: Buffer = Buffer.concat([Buffer.alloc(block, purpose), input]);
    for (let i = 0; i < iterations; i++) hash = createHash(digest).update(hash).digest();
    key = Buffer.concat([key, hash]);
    // Each block of the input is a big number, to which the repeated hash and 1 are added.
    for (let start = 0; start < input.length; start += block) {
      for (let i = block - 1, carry = 1; i >= 0; i--, carry >>= 8) {
        carry += input[start + i]! + hash[i % hash.length]!;
        input[start + i] = carry & 0xff;
      }
    }
  }
  return key.subarray(0, size);
}

/** The key derivation of RFC 8018, from its AlgorithmIdentifier. Without a `size`, the file must state one. */
export function pbkdf2Key(algorithm: BerValue | undefined, passphrase: string, size?: number): Buffer {
  const [id, parameters] = sequence(algorithm);
  if (objectId(id) !== PBKDF2) unsupported(objectId(id));
  const [salt, iterations, ...optional] = sequence(parameters);
  const length = size ?? integer(optional[0]);
  if (length < 1 || length > MAX_KEY_BYTES) throw new BerError(`it asks for a key of ${length} bytes`);
  const hmac = optional.find((value) => !isInteger(value));
  return pbkdf2Sync(passphrase, octets(salt), iterationCount(iterations), length, hmac ? hmacDigest(hmac) : 'sha1');
}
