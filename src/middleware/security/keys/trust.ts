import type { X509Certificate } from 'node:crypto';
import type { Principal } from '../../../public.js';
import { isTexts } from '../../../support/option-kinds.js';
import { getOwn } from '../../../support/own-keys.js';
import { BerError } from '../../../support/pkcs12/ber.js';
import { quote } from '../../../support/quote.js';
import type { TrustedSigners } from '../options.js';
import { securityFault } from '../standard.js';
import {
  describeCertificate,
  isCurrent,
  keyTypeOf,
  LEAST_RSA_BITS,
  type OptionGroup,
  readCertificates,
  weaknessOf,
} from './certificates.js';
import { findPath, type PathRules } from './path.js';
import type { KeyClaim } from './read-key-info.js';

/** The configured certificates, which alone decide whose signature counts. */
export class Trust {
  readonly allowSha1: boolean;
  readonly #certificates: readonly X509Certificate[];
  readonly #intermediates: readonly X509Certificate[];
  readonly #rules: PathRules;
  readonly #subjects: TrustedSigners['subjects'];

  constructor(group: OptionGroup, options: TrustedSigners) {
    const read = (option: 'certificates' | 'authorities' | 'intermediates', minRsaBits: number): X509Certificate[] => {
      const certificates = readCertificates(group, option, options[option] ?? []);
      for (const certificate of certificates) {
        const weakness = weaknessOf(certificate, minRsaBits);
        if (weakness)
          throw group.error(`in ${group.name(option)}, the ${describeCertificate(certificate)} ${weakness}`);
      }
      return certificates;
    };
    const authorities = read('authorities', LEAST_RSA_BITS);
    this.allowSha1 = options.allowSha1 === true;
    this.#certificates = read('certificates', options.minRsaBits ?? LEAST_RSA_BITS);
    this.#intermediates = read('intermediates', LEAST_RSA_BITS);
    this.#rules = { authorities, minRsaBits: options.minRsaBits ?? 2048, allowSha1: this.allowSha1 };
    this.#subjects = options.subjects;

    const certificates = group.name('certificates');
    if (this.#certificates.length + authorities.length === 0) {
      throw group.error('trusting a signer needs "certificates" or "authorities"');
    }
    if (this.#intermediates.length > 0 && authorities.length === 0) {
      throw group.error(`${group.name('intermediates')} needs "authorities"`);
    }
    if (!this.#certificates.every(keyTypeOf)) throw group.error(`${certificates} must have RSA or ECDSA keys`);
    const leaf = [...authorities, ...this.#intermediates].find(({ ca }) => !ca);
    if (leaf) throw group.error(`${quote(leaf.subject)} is not an authority. Put it in ${certificates}`);
    for (const [name, roles] of Object.entries(options.subjects ?? {})) {
      if (!isTexts(roles)) throw group.error(`subjects[${quote(name)}] must be a list of roles`);
    }
  }

  /** The trusted certificate whose key made a signature. `made` checks that for one certificate. */
  signerOf(claim: KeyClaim, made: (certificate: X509Certificate) => boolean): X509Certificate {
    const { carried, names } = claim;
    // A renewed certificate may have the key of the one that has expired.
    const isClaimed = (own: X509Certificate): boolean =>
      names ? names(own) : carried.length === 0 || carried.some(({ publicKey }) => publicKey.equals(own.publicKey));
    const trusted = this.#certificates.filter(isClaimed);
    const signers = trusted.filter(made);
    let problem: string | undefined;
    for (const certificate of signers.some(isCurrent) ? [] : carried) {
      const path = this.#findPath(certificate, claim);
      if (path.found) trusted.push(certificate);
      if (path.found && made(certificate)) signers.push(certificate);
      problem ??= path.problem;
    }
    const signer = signers.find(isCurrent);
    if (signer) return signer;

    if (signers[0]) {
      const dates = `from ${signers[0].validFrom} to ${signers[0].validTo}`;
      throw securityFault('InvalidSecurityToken', `The ${describeCertificate(signers[0])} is valid only ${dates}`);
    }
    if (trusted.length > 0 && !problem) {
      throw securityFault('FailedCheck', 'The signature was not made over this SignedInfo by a trusted key');
    }
    if (carried[0]) {
      const message = `The ${describeCertificate(carried[0])} is not trusted${problem ? `: ${problem}` : ''}`;
      throw securityFault('FailedAuthentication', message);
    }
    const message = "The signer's certificate is not in the message, and not among the trusted certificates";
    throw securityFault('SecurityTokenUnavailable', message);
  }

  /** A subject with no common name, or with several, goes by its whole name. */
  principalOf(signer: X509Certificate): Principal {
    const common: unknown = signer.toLegacyObject().subject?.CN;
    const name = typeof common === 'string' ? common : (signer.subject ?? '').replaceAll('\n', ', ');
    const roles = this.#subjects ? getOwn(this.#subjects, name) : [];
    if (!roles) throw securityFault('FailedAuthentication', `The signer ${quote(name)} is not known`);
    return { name, roles };
  }

  #findPath(certificate: X509Certificate, { carried, others }: KeyClaim): ReturnType<typeof findPath> {
    try {
      return findPath(certificate, [...this.#intermediates, ...carried, ...others], this.#rules);
    } catch (error) {
      if (!(error instanceof BerError)) throw error;
      return { found: false, problem: `an extension in its path cannot be read, as ${error.message}` };
    }
  }
}
