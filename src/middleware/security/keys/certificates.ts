import { createPrivateKey, KeyObject, X509Certificate } from 'node:crypto';
import { ConfigurationError } from '../../../support/errors.js';
import { readPkcs12 } from '../../../support/pkcs12/index.js';
import { quote } from '../../../support/quote.js';
import type { KeyOptions } from '../options.js';

const PEM = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

/** Smaller RSA keys have been factored in public. */
export const LEAST_RSA_BITS = 1024;

/** Whose options are being read, so that an error can name the option. */
export class OptionGroup {
  readonly #owner: string;
  readonly #prefix: string;

  constructor(owner: string, group?: string) {
    this.#owner = owner;
    this.#prefix = group ? `${group}.` : '';
  }

  name(option: string): string {
    return `"${this.#prefix}${option}"`;
  }

  error(problem: string, cause?: unknown): ConfigurationError {
    return new ConfigurationError(`${this.#owner}: ${problem}.`, cause === undefined ? undefined : { cause });
  }
}

/** The text of a PEM file, even one that Windows saved as UTF-16 or with a byte order mark. */
function pemOf(source: string | Uint8Array): string {
  if (typeof source === 'string') return source.replace(/^\uFEFF/, '');
  const encoding = source[0] === 0xff ? 'utf-16le' : source[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(source);
}

/** All the certificates of an option: each of a PEM bundle, or the one in DER, for each source in a list. */
export function readCertificates(group: OptionGroup, option: string, sources: KeyOptions['cert']): X509Certificate[] {
  if (Array.isArray(sources))
    return sources.flatMap((one, index) => readCertificates(group, `${option}[${index}]`, one));
  if (sources instanceof X509Certificate) return [sources];
  try {
    const source = sources as string | Uint8Array;
    return (pemOf(source).match(PEM) ?? [source]).map((one) => new X509Certificate(one));
  } catch (error) {
    throw group.error(`${group.name(option)} must be the content of a certificate in PEM or DER, not its path`, error);
  }
}

/** A certificate with its issuers, the nearest first. */
export type CertificateChain = readonly [X509Certificate, ...X509Certificate[]];

export function chainOf(certificate: X509Certificate, others: readonly X509Certificate[]): CertificateChain {
  const chain: [X509Certificate, ...X509Certificate[]] = [certificate];
  for (;;) {
    const issuer = others.find((other) => !chain.includes(other) && chain.at(-1)!.checkIssued(other));
    if (!issuer) return chain;
    chain.push(issuer);
  }
}

function readPrivateKey(group: OptionGroup, { key, passphrase }: KeyOptions): KeyObject {
  if (key instanceof KeyObject && key.type === 'private') return key;
  try {
    return createPrivateKey({ key: pemOf(key as string | Uint8Array), passphrase: passphrase ?? '' });
  } catch (error) {
    const expected = 'the content of a private key in PEM, with its "passphrase" if it has one, or a private KeyObject';
    throw group.error(`${group.name('key')} must be ${expected}`, error);
  }
}

/** A private key, and its certificate if one was given. */
export function readKey(group: OptionGroup, options: KeyOptions): { key: KeyObject; chain?: CertificateChain } {
  if (options.pfx) {
    if (options.key ?? options.cert) throw group.error(`${group.name('pfx')} takes the place of "key" and "cert"`);
    const { key, cert, chain } = readPkcs12(options.pfx, options.passphrase ?? '');
    return { key, chain: [cert, ...chain] };
  }
  const key = readPrivateKey(group, options);
  if (options.cert === undefined) return { key };
  const certificates = readCertificates(group, 'cert', options.cert);
  const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
  if (!own) throw group.error(`${group.name('cert')} is not the certificate of ${group.name('key')}`);
  return { key, chain: chainOf(own, certificates) };
}

/** `rsa` or `ec`; none for a key that XML Signature cannot use here. */
export function keyTypeOf({ publicKey }: X509Certificate): 'rsa' | 'ec' | undefined {
  const type = publicKey.asymmetricKeyType;
  return type === 'rsa' || type === 'ec' ? type : undefined;
}

/** What is wrong with a certificate's key, if it is too weak to be relied on. */
export function weaknessOf(certificate: X509Certificate, minRsaBits: number): string | undefined {
  const { modulusLength, publicExponent, namedCurve = '' } = certificate.publicKey.asymmetricKeyDetails ?? {};
  if (modulusLength !== undefined && modulusLength < minRsaBits) {
    return `has a key of ${modulusLength} bits, where ${minRsaBits} are needed`;
  }
  if (publicExponent !== undefined && publicExponent < 3n) return `has an RSA key with the exponent ${publicExponent}`;
  if (keyTypeOf(certificate) !== 'ec' || Number(/\d{3}/.exec(namedCurve)?.[0]) >= 224) return undefined;
  return `has a key on the weak curve ${quote(namedCurve)}`;
}

export function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  const now = Date.now();
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}

export const describeCertificate = ({ subject }: X509Certificate): string => `certificate of ${quote(subject ?? '')}`;
