import { X509Certificate } from 'node:crypto';
import { misconfigured } from '../options.js';

const PEM = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

/** The text of a PEM file, even one that Windows saved as UTF-16 or with a byte order mark. */
export function pemOf(source: string | Uint8Array): string {
  if (typeof source === 'string') return source.replace(/^\uFEFF/, '');
  const encoding = source[0] === 0xff ? 'utf-16le' : source[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(source);
}

/** All the certificates of a PEM bundle, or the one in DER. */
export function readCertificates(option: string, source: string | Uint8Array): X509Certificate[] {
  try {
    return (pemOf(source).match(PEM) ?? [source]).map((one) => new X509Certificate(one));
  } catch (error) {
    throw misconfigured(`"${option}" must be the content of a certificate in PEM or DER, not its path`, error);
  }
}

export const isRsa = ({ publicKey }: X509Certificate): boolean => publicKey.asymmetricKeyType === 'rsa';

export function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  const now = Date.now();
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}
