// Reads PKCS#12 (RFC 7292), the format of .p12 and .pfx files. Node reads them only for TLS, and refuses older ones.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { ConfigurationError } from '../errors.js';
import { BerError, type BerValue, explicitField, isInteger, objectId, octets, readBer, sequence } from './ber.js';
import { unsupported } from './keys.js';
import { decrypt, macMatches } from './protection.js';

const DATA = '1.2.840.113549.1.7.1';
const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';
const KEY_BAG = '1.2.840.113549.1.12.10.1.1';
const SHROUDED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const CERT_BAG = '1.2.840.113549.1.12.10.1.3';
const SAFE_CONTENTS_BAG = '1.2.840.113549.1.12.10.1.6';
const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';
const SEQUENCE_TAG = 0x30;

/** The identity in a PKCS#12 file. */
export interface Pkcs12 {
  readonly key: KeyObject;
  /** The certificate of `key`. */
  readonly cert: X509Certificate;
  /** The issuer of `cert`, then that one's issuer, and so on, as far as the file has them. */
  readonly chain: X509Certificate[];
}

interface Contents {
  readonly keys: KeyObject[];
  readonly certificates: X509Certificate[];
}

/** Reads a private key and its certificates. Of several keys it takes the first, as Node's TLS does. */
export function readPkcs12(pfx: Uint8Array, passphrase = ''): Pkcs12 {
  if (!(pfx instanceof Uint8Array)) {
    throw new ConfigurationError('pfx must be the bytes of a PKCS#12 file, as readFileSync(path) returns them');
  }
  if (typeof passphrase !== 'string') throw new ConfigurationError('The passphrase of a PKCS#12 file must be a string');
  const { keys, certificates } = readFile(Buffer.from(pfx.buffer, pfx.byteOffset, pfx.byteLength), passphrase);
  if (keys.length === 0) throw new ConfigurationError('The PKCS#12 file has no private key. Export it with its key');
  for (const key of keys) {
    const cert = certificates.find((certificate) => certificate.checkPrivateKey(key));
    if (cert) return { key, cert, chain: issuersOf(cert, certificates) };
  }
  throw new ConfigurationError('The PKCS#12 file has no certificate for its private key');
}

function issuersOf(cert: X509Certificate, certificates: readonly X509Certificate[]): X509Certificate[] {
  const path = [cert];
  const isNew = (other: X509Certificate): boolean => !path.some(({ raw }) => raw.equals(other.raw));
  // The loop goes on to each issuer that it appends.
  for (const subject of path) {
    const issuer = certificates.find((other) => isNew(other) && subject.checkIssued(other));
    if (issuer) path.push(issuer);
  }
  return path.slice(1);
}

function notPkcs12(bytes: Buffer): ConfigurationError {
  const hint = bytes.includes('-----BEGIN ') ? ': it is PEM text, which goes in `key` and `cert`' : '';
  return new ConfigurationError(`This is not a PKCS#12 (.p12 or .pfx) file${hint}`);
}

function wrongPassphrase(passphrase: string): ConfigurationError {
  return new ConfigurationError(
    passphrase === ''
      ? 'The PKCS#12 file needs a passphrase, or it is damaged'
      : 'The passphrase of the PKCS#12 file is wrong, or the file is damaged',
  );
}

function readFile(bytes: Buffer, passphrase: string): Contents {
  if (bytes[0] !== SEQUENCE_TAG) throw notPkcs12(bytes);
  try {
    const [version, authenticatedSafe, macData] = sequence(readBer(bytes));
    if (!isInteger(version) || version?.content[0] !== 3) throw notPkcs12(bytes);
    const [type, content] = sequence(authenticatedSafe);
    if (objectId(type) !== DATA) unsupported(objectId(type));
    const safes = octets(explicitField(content).children[0]);
    if (macData && !macMatches(macData, safes, passphrase)) throw wrongPassphrase(passphrase);

    const contents: Contents = { keys: [], certificates: [] };
    const locked = (): never => {
      if (!macData) throw wrongPassphrase(passphrase);
      throw new ConfigurationError(
        'The passphrase opens the PKCS#12 file, but not all that is in it. Export it again with one passphrase',
      );
    };
    for (const safe of sequence(readBer(safes))) {
      for (const bag of bagsOf(safe, passphrase) ?? locked()) readBag(bag, passphrase, contents, locked);
    }
    return contents;
  } catch (cause) {
    if (cause instanceof ConfigurationError) throw cause;
    const reason = cause instanceof BerError ? cause.message : 'a key or a certificate in it cannot be read';
    throw new ConfigurationError(`The PKCS#12 file is damaged: ${reason}`, { cause });
  }
}

const parseBags = (bytes: Buffer): readonly BerValue[] => sequence(readBer(bytes));

const parseKey = (key: Buffer): KeyObject => createPrivateKey({ key, format: 'der', type: 'pkcs8' });

/** The bags in one ContentInfo, or undefined if the passphrase does not open it. */
function bagsOf(safe: BerValue, passphrase: string): readonly BerValue[] | undefined {
  const [type, field] = sequence(safe);
  const [content] = explicitField(field).children;
  if (objectId(type) === DATA) return parseBags(octets(content));
  if (objectId(type) !== ENCRYPTED_DATA) unsupported(objectId(type));
  const [, algorithm, data] = sequence(sequence(content)[1]);
  return decrypt(algorithm, octets(data), passphrase, parseBags);
}

/** Adds a bag's key or certificate to `contents`. Other bags, such as revocation lists, are of no use here. */
function readBag(bag: BerValue, passphrase: string, contents: Contents, locked: () => never): void {
  const [type, field] = sequence(bag);
  const { content, children } = explicitField(field);
  switch (objectId(type)) {
    case KEY_BAG:
      contents.keys.push(parseKey(content));
      break;
    case SHROUDED_KEY_BAG: {
      const [algorithm, data] = sequence(children[0]);
      contents.keys.push(decrypt(algorithm, octets(data), passphrase, parseKey) ?? locked());
      break;
    }
    case CERT_BAG: {
      const [format, value] = sequence(children[0]);
      if (objectId(format) !== X509_CERTIFICATE) break;
      contents.certificates.push(new X509Certificate(octets(explicitField(value).children[0])));
      break;
    }
    case SAFE_CONTENTS_BAG:
      for (const inner of sequence(children[0])) readBag(inner, passphrase, contents, locked);
  }
}
