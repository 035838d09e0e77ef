import { sign, verify, type X509Certificate } from 'node:crypto';
import { readBer, sequence } from '../../../support/pkcs12/ber.js';
import { quote } from '../../../support/quote.js';
import {
  type CertificateChain,
  chainOf,
  keyTypeOf,
  type OptionGroup,
  readCertificates,
  readKey,
} from '../keys/certificates.js';
import type { HashName, SignatureOptions } from '../options.js';
import { DSA_ENCODING } from './algorithms.js';

/** An ECDSA signature in DER, as key services give it, in the form that XML Signature has. */
function fromDer(signature: Buffer, certificate: X509Certificate): Buffer {
  const size = Math.ceil((certificate.toLegacyObject().bits ?? 0) / 8);
  try {
    const numbers = sequence(readBer(signature));
    return Buffer.concat(numbers.map(({ content }) => Buffer.concat([Buffer.alloc(size), content]).subarray(-size)));
  } catch {
    return signature;
  }
}

/** A certificate, and the means to sign with its key. */
export interface SigningKey {
  readonly chain: CertificateChain;
  sign(data: Buffer, hash: HashName, signal: AbortSignal | undefined): Buffer | Promise<Buffer>;
}

function externalKey(group: OptionGroup, options: SignatureOptions): SigningKey {
  const [signer, name] = [options.signer!, group.name('signer')];
  if (options.key ?? options.pfx ?? options.passphrase) {
    throw group.error(`${name} takes the place of "key", "pfx" and "passphrase"`);
  }
  const [certificate, ...others] = readCertificates(group, 'cert', options.cert);
  if (!certificate) throw group.error(`${name} needs ${group.name('cert')}`);
  return {
    chain: chainOf(certificate, others),
    async sign(data, hash, signal) {
      const given = await signer(Buffer.from(data), { hash, signal });
      if (!(given instanceof Uint8Array)) throw group.error(`${name} must give bytes, not ${quote(given)}`);
      const holds = (value: Buffer): boolean =>
        verify(hash, data, { key: certificate.publicKey, dsaEncoding: DSA_ENCODING }, value);
      const value = [Buffer.from(given), fromDer(Buffer.from(given), certificate)].find(holds);
      if (value) return value;
      throw group.error(`${name} did not sign the data with ${hash} and the key of ${group.name('cert')}`);
    },
  };
}

function localKey(group: OptionGroup, options: SignatureOptions): SigningKey {
  const { key, chain } = readKey(group, options);
  if (!chain) throw group.error(`${group.name('key')} needs its certificate, in ${group.name('cert')}`);
  return { chain, sign: (data, hash) => sign(hash, data, { key, dsaEncoding: DSA_ENCODING }) };
}

export function readSigningKey(group: OptionGroup, options: SignatureOptions): SigningKey {
  const key = (options.signer ? externalKey : localKey)(group, options);
  if (!keyTypeOf(key.chain[0])) throw group.error('the key that signs must be an RSA or ECDSA key');
  return key;
}
