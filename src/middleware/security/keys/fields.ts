// The fields of a certificate (RFC 5280) that node:crypto does not give.
import { createHash, type X509Certificate } from 'node:crypto';
import { type BerValue, objectId, octets, readBer, sequence } from '../../../support/pkcs12/ber.js';

export const EXTENSIONS = {
  subjectKeyIdentifier: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  crlDistributionPoints: '2.5.29.31',
  certificatePolicies: '2.5.29.32',
  authorityKeyIdentifier: '2.5.29.35',
  extendedKeyUsage: '2.5.29.37',
  inhibitAnyPolicy: '2.5.29.54',
} as const;

const TAGS = { version: 0xa0, extensions: 0xa3, teletexString: 0x14, bmpString: 0x1e };

/** The attributes that RFC 4514 has a short name for. */
const SHORT_NAMES: Readonly<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
};

interface Fields {
  readonly serialNumber: bigint;
  readonly signatureAlgorithm: BerValue;
  readonly issuer: BerValue;
  readonly subject: BerValue;
  readonly publicKey: Buffer;
  readonly extensions: ReadonlyMap<string, { readonly critical: boolean; readonly bytes: Buffer }>;
}

export function fieldsOf({ raw }: X509Certificate): Fields {
  const fields = sequence(sequence(readBer(raw))[0]).filter(({ tag }) => tag !== TAGS.version);
  const [serial, signatureAlgorithm, issuer, , subject, keyInfo] = fields;
  const extensions = fields.find(({ tag }) => tag === TAGS.extensions)?.children[0]?.children ?? [];
  return {
    serialNumber: BigInt.asIntN(8 * serial!.content.length, BigInt(`0x0${serial!.content.toString('hex')}`)),
    signatureAlgorithm: signatureAlgorithm!,
    issuer: issuer!,
    subject: subject!,
    publicKey: sequence(keyInfo)[1]!.content.subarray(1),
    extensions: new Map(
      extensions.map(({ children }) => [
        objectId(children[0]),
        { critical: children.length > 2 && children[1]!.content[0] !== 0, bytes: octets(children.at(-1)) },
      ]),
    ),
  };
}

export function extensionOf(certificate: X509Certificate, name: keyof typeof EXTENSIONS): BerValue | undefined {
  const extension = fieldsOf(certificate).extensions.get(EXTENSIONS[name]);
  return extension && readBer(extension.bytes);
}

const sha1 = (bytes: Buffer): Buffer => createHash('sha1').update(bytes).digest();

export const thumbprintOf = ({ raw }: X509Certificate): Buffer => sha1(raw);

/** Where a certificate has no such extension, peers use the first method of RFC 5280. */
export const subjectKeyIdentifierOf = (certificate: X509Certificate): Buffer =>
  extensionOf(certificate, 'subjectKeyIdentifier')?.content ?? sha1(fieldsOf(certificate).publicKey);

export function stringOf({ tag, content }: BerValue): string {
  if (tag === TAGS.bmpString) return new TextDecoder('utf-16be').decode(content);
  return content.toString(tag === TAGS.teletexString ? 'latin1' : 'utf8');
}

/** A distinguished name as RFC 4514 writes it. */
export function formatDistinguishedName(name: BerValue): string {
  const formatAttribute = ({ content, children: [type, value] }: BerValue): string => {
    const short = SHORT_NAMES[objectId(type)];
    if (!short) return `${objectId(type)}=#${content.subarray(type!.end).toString('hex')}`;
    return `${short}=${stringOf(value!).replace(/["+,;<=>\\]|^[ #]| $/g, '\\$&')}`;
  };
  return name.children
    .map(({ children }) => children.map(formatAttribute).join('+'))
    .reverse()
    .join(',');
}
