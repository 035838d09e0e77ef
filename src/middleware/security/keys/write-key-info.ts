import { escapeXml, printable } from '../../../xml/write/escape.js';
import type { KeyIdentifier } from '../options.js';
import { BASE64, PKI_PATH, SUBJECT_KEY_IDENTIFIER, THUMBPRINT, WSSE, WSSE11, WSU, X509 } from '../standard.js';
import { declareWithin, newId } from '../xml/edits.js';
import type { Element } from '../xml/element.js';
import type { CertificateChain } from './certificates.js';
import { fieldsOf, formatDistinguishedName, subjectKeyIdentifierOf, thumbprintOf } from './fields.js';
import type { X509Certificate } from 'node:crypto';

export const KEY_IDENTIFIERS: readonly KeyIdentifier[] = [
  'binarySecurityToken',
  'pkiPath',
  'issuerSerial',
  'subjectKeyIdentifier',
  'thumbprint',
  'embedded',
  'x509Data',
];

/** A sequence of certificates in DER, with the topmost issuer first. */
function encodePkiPath(chain: CertificateChain): Buffer {
  const content = Buffer.concat(chain.map(({ raw }) => raw).reverse());
  const digits = content.length.toString(16);
  const length = Buffer.from(digits.padStart(digits.length + (digits.length % 2), '0'), 'hex');
  return Buffer.concat([Buffer.of(0x30, 0x80 + length.length), length, content]);
}

const tokenReference = (content: string, attributes = ''): string =>
  `<wsse:SecurityTokenReference${attributes}>${content}</wsse:SecurityTokenReference>`;

const identifier = (type: string, bytes: Buffer): string =>
  tokenReference(
    `<wsse:KeyIdentifier EncodingType="${BASE64}" ValueType="${type}">${bytes.toString('base64')}</wsse:KeyIdentifier>`,
  );

function issuerSerial(certificate: X509Certificate): string {
  const { issuer, serialNumber } = fieldsOf(certificate);
  return tokenReference(
    '<ds:X509Data><ds:X509IssuerSerial>' +
      `<ds:X509IssuerName>${escapeXml(printable(formatDistinguishedName(issuer)))}</ds:X509IssuerName>` +
      `<ds:X509SerialNumber>${serialNumber}</ds:X509SerialNumber></ds:X509IssuerSerial></ds:X509Data>`,
  );
}

/** `ds` is the prefix with its colon, or nothing. */
export function writeX509Data(certificates: readonly X509Certificate[], ds: string): string {
  const list = certificates.map(({ raw }) => `<${ds}X509Certificate>${raw.toString('base64')}</${ds}X509Certificate>`);
  return `<${ds}X509Data>${list.join('')}</${ds}X509Data>`;
}

/** How a message names a certificate. */
export interface WrittenKeyInfo {
  /** The content of KeyInfo. It uses the prefixes `ds` and `wsse`. */
  readonly content: string;
  /** The BinarySecurityToken that it refers to, if any. */
  readonly token?: { readonly id: string; readonly xml: string };
}

export function writeKeyInfo(kind: KeyIdentifier, chain: CertificateChain, security: Element): WrittenKeyInfo {
  const [certificate] = chain;
  switch (kind) {
    case 'issuerSerial':
      return { content: issuerSerial(certificate) };
    case 'subjectKeyIdentifier':
      return { content: identifier(SUBJECT_KEY_IDENTIFIER, subjectKeyIdentifierOf(certificate)) };
    case 'thumbprint':
      return { content: identifier(THUMBPRINT, thumbprintOf(certificate)) };
    case 'embedded':
      return { content: identifier(X509, certificate.raw) };
    case 'x509Data':
      return { content: writeX509Data(chain, 'ds:') };
    case 'binarySecurityToken':
    case 'pkiPath': {
      const [type, bytes] = kind === 'pkiPath' ? [PKI_PATH, encodePkiPath(chain)] : [X509, certificate.raw];
      const id = newId();
      const attributes = `${declareWithin(security, { wsse: WSSE, wsu: WSU })} EncodingType="${BASE64}" ValueType="${type}"`;
      const xml = `<wsse:BinarySecurityToken${attributes} wsu:Id="${id}">${bytes.toString('base64')}</wsse:BinarySecurityToken>`;
      // The Basic Security Profile asks that a reference to a path say so twice.
      const tokenType = kind === 'pkiPath' ? ` xmlns:wsse11="${WSSE11}" wsse11:TokenType="${type}"` : '';
      return {
        content: tokenReference(`<wsse:Reference URI="#${id}" ValueType="${type}"/>`, tokenType),
        token: { id, xml },
      };
    }
  }
}
