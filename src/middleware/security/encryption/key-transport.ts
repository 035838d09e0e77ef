// RSA-OAEP, by which the key of one message travels. RSA with PKCS#1 v1.5 padding is never used.
import { quote } from '../../../support/quote.js';
import type { EncryptOptions, HashName } from '../options.js';
import { HASH_NAMES, HASHES } from '../signature/algorithms.js';
import { DS, optional, XENC, XENC11 } from '../standard.js';
import type { Element } from '../xml/element.js';
import { constants, createHash, type KeyObject, privateDecrypt, publicEncrypt, timingSafeEqual } from 'node:crypto';

const OAEP_MGF1P = `${XENC}rsa-oaep-mgf1p`;
const OAEP = `${XENC11}rsa-oaep`;

/** The EncryptionMethod, which uses the prefixes `xenc` and `ds`, and the encrypted key. */
export function wrapKey(
  transport: EncryptOptions['keyTransport'],
  publicKey: KeyObject,
  key: Buffer,
): { method: string; value: Buffer } {
  const hash = transport === 'rsa-oaep' ? 'sha256' : 'sha1';
  const mask = hash === 'sha1' ? '' : `<xenc11:MGF xmlns:xenc11="${XENC11}" Algorithm="${XENC11}mgf1${hash}"/>`;
  return {
    method:
      `<xenc:EncryptionMethod Algorithm="${hash === 'sha1' ? OAEP_MGF1P : OAEP}">` +
      `<ds:DigestMethod Algorithm="${HASHES[hash].digest}"/>${mask}</xenc:EncryptionMethod>`,
    value: publicEncrypt({ key: publicKey, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: hash }, key),
  };
}

interface OaepParameters {
  readonly hash: HashName;
  readonly maskHash: HashName;
  readonly label: Buffer;
}

export function readOaepParameters(method: Element): OaepParameters {
  const algorithm = method.attribute('Algorithm') ?? '';
  if (algorithm !== OAEP && algorithm !== OAEP_MGF1P) throw new Error(`Expected RSA-OAEP, got ${quote(algorithm)}`);
  const hashIn = (element: Element | undefined, uriOf: (name: HashName) => string): HashName => {
    const hash = element ? HASH_NAMES.find((name) => uriOf(name) === element.attribute('Algorithm')) : 'sha1';
    if (!hash) throw new Error(`The ${element!.name} ${quote(element!.attribute('Algorithm'))} is not supported`);
    return hash;
  };
  return {
    hash: hashIn(optional(method, 'DigestMethod', DS), (name) => HASHES[name].digest),
    maskHash: hashIn(
      algorithm === OAEP ? optional(method, 'MGF', XENC11) : undefined,
      (name) => `${XENC11}mgf1${name}`,
    ),
    label: Buffer.from(optional(method, 'OAEPparams', XENC)?.text ?? '', 'base64'),
  };
}

/** Takes away the mask that MGF1 makes from a seed. */
function unmask(bytes: Uint8Array, seed: Uint8Array, hash: HashName): Uint8Array {
  let mask = Buffer.alloc(0);
  for (let counter = 0; mask.length < bytes.length; counter++) {
    const count = Buffer.alloc(4);
    count.writeUInt32BE(counter);
    mask = Buffer.concat([mask, createHash(hash).update(seed).update(count).digest()]);
  }
  return bytes.map((byte, index) => byte ^ mask[index]!);
}

/**
 * node:crypto has one hash for the label and the mask, but Java pairs SHA-256 with SHA-1. This is RFC 8017, section
 * 7.1.2. The key's length is known, so the whole padding is compared at once, in a time that does not depend on it.
 */
function decodeOaep(encoded: Buffer, { hash, maskHash, label }: OaepParameters, keyBytes: number): Buffer | undefined {
  const labelHash = createHash(hash).update(label).digest();
  const maskedBlock = encoded.subarray(1 + labelHash.length);
  const seed = unmask(encoded.subarray(1, 1 + labelHash.length), maskedBlock, maskHash);
  const block = Buffer.from(unmask(maskedBlock, seed, maskHash));
  const padding = Buffer.concat([encoded.subarray(0, 1), block.subarray(0, -keyBytes)]);
  const expected = Buffer.alloc(padding.length);
  labelHash.copy(expected, 1);
  expected[expected.length - 1] = 1;
  return timingSafeEqual(padding, expected) ? block.subarray(-keyBytes) : undefined;
}

/** None if the value does not hold a key of this length for this private key. */
export function unwrapKey(
  key: KeyObject,
  value: Buffer,
  parameters: OaepParameters,
  keyBytes: number,
): Buffer | undefined {
  const { hash, maskHash, label } = parameters;
  try {
    if (hash !== maskHash) {
      return decodeOaep(privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, value), parameters, keyBytes);
    }
    const oaepLabel = label.length > 0 ? label : undefined;
    const found = privateDecrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: hash, oaepLabel }, value);
    return found.length === keyBytes ? found : undefined;
  } catch {
    return undefined;
  }
}
