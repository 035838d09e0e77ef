import { type CipherGCMTypes, createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { EncryptOptions } from '../options.js';
import { XENC, XENC11 } from '../standard.js';

type CipherName = NonNullable<EncryptOptions['algorithm']>;

export const CIPHER_NAMES: readonly CipherName[] = [
  'aes256-gcm',
  'aes192-gcm',
  'aes128-gcm',
  'aes256-cbc',
  'aes192-cbc',
  'aes128-cbc',
];

const [BLOCK_BYTES, GCM_IV_BYTES, TAG_BYTES] = [16, 12, 16];

/** A block encryption algorithm of XML Encryption. Its ciphertext starts with the IV, and under GCM ends with the tag. */
export class ContentCipher {
  readonly uri: string;
  readonly keyBytes: number;
  /** Whether decryption notices a changed ciphertext. */
  readonly authenticates: boolean;
  readonly #algorithm: string;

  constructor(name: CipherName) {
    this.authenticates = name.endsWith('gcm');
    this.uri = (this.authenticates ? XENC11 : XENC) + name;
    this.keyBytes = Number(name.slice(3, 6)) / 8;
    this.#algorithm = name.replace('aes', 'aes-');
  }

  encrypt(key: Buffer, text: string): Buffer {
    const iv = randomBytes(this.authenticates ? GCM_IV_BYTES : BLOCK_BYTES);
    const cipher = createCipheriv(this.#algorithm as CipherGCMTypes, key, iv);
    const pieces = [iv, cipher.update(text, 'utf8'), cipher.final()];
    return Buffer.concat(this.authenticates ? [...pieces, cipher.getAuthTag()] : pieces);
  }

  decrypt(key: Buffer, bytes: Buffer): Buffer {
    return this.authenticates ? this.#decryptGcm(key, bytes) : this.#decryptCbc(key, bytes);
  }

  #decryptGcm(key: Buffer, bytes: Buffer): Buffer {
    if (bytes.length < GCM_IV_BYTES + TAG_BYTES) throw new Error('The ciphertext is too short');
    const iv = bytes.subarray(0, GCM_IV_BYTES);
    const decipher = createDecipheriv(this.#algorithm as CipherGCMTypes, key, iv, { authTagLength: TAG_BYTES });
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(GCM_IV_BYTES, -TAG_BYTES)), decipher.final()]);
  }

  /** Only the last byte of the padding is fixed. Java and .NET fill the rest at random. */
  #decryptCbc(key: Buffer, bytes: Buffer): Buffer {
    const decipher = createDecipheriv(this.#algorithm, key, bytes.subarray(0, BLOCK_BYTES)).setAutoPadding(false);
    const padded = Buffer.concat([decipher.update(bytes.subarray(BLOCK_BYTES)), decipher.final()]);
    const padding = padded.at(-1) ?? 0;
    if (padding < 1 || padding > BLOCK_BYTES) throw new Error('The padding is wrong');
    return padded.subarray(0, -padding);
  }
}
