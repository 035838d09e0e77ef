import { X509Certificate } from 'node:crypto';
import type { Principal } from '../../../public.js';
import { getOwn } from '../../../support/own-keys.js';
import { quote } from '../../../support/quote.js';
import { checkSubjects } from '../../access/authenticate.js';
import { isCurrent, isRsa, readCertificates } from './certificates.js';
import type { Element } from '../xml/document.js';
import { misconfigured, type TrustOptions } from '../options.js';
import { decodeBase64, DS, securityFault, WSSE, X509 } from '../standard.js';

/** A signer's certificate may come with those of its issuers. */
const MOST_CERTIFICATES = 8;

function readAll(options: TrustOptions, name: 'certificates' | 'authorities'): X509Certificate[] {
  const sources = [options[name] ?? []].flat();
  return sources.flatMap((source, index) => readCertificates(`trust.${name}[${index}]`, source));
}

/** The certificates that a message brings, in any of the ways that peers do it. They prove nothing yet. */
function carriedBy(security: Element, signature: Element): X509Certificate[] {
  const keyInfo = signature.elements('KeyInfo', DS);
  const holders = [...keyInfo, ...keyInfo.flatMap((info) => info.elements('SecurityTokenReference', WSSE))];
  const tokens = [
    ...security.elements('BinarySecurityToken', WSSE),
    ...holders.flatMap((holder) => holder.elements('KeyIdentifier', WSSE)),
  ].filter((token) => token.attribute('ValueType') === X509);
  const data = holders.flatMap((holder) => holder.elements('X509Data', DS));
  return [...tokens, ...data.flatMap((one) => one.elements('X509Certificate', DS))]
    .slice(0, MOST_CERTIFICATES)
    .map((element) => {
      const bytes = decodeBase64(element);
      try {
        return new X509Certificate(bytes);
      } catch (error) {
        throw securityFault('InvalidSecurityToken', `Expected an X.509 certificate in ${element.name}`, error);
      }
    });
}

/** The configured certificates, which alone decide whose signature counts. */
export class Trust {
  readonly #certificates: readonly X509Certificate[];
  readonly #authorities: readonly X509Certificate[];
  readonly #subjects: TrustOptions['subjects'];

  constructor(options: TrustOptions) {
    checkSubjects('wsSecurity: "trust"', options);
    this.#certificates = readAll(options, 'certificates');
    this.#authorities = readAll(options, 'authorities');
    this.#subjects = options.subjects;
    if (this.#certificates.length + this.#authorities.length === 0) {
      throw misconfigured('"trust" needs "certificates" or "authorities"');
    }
    if (!this.#certificates.every(isRsa)) throw misconfigured('"trust.certificates" must have RSA keys');
    const leaf = this.#authorities.find(({ ca }) => !ca);
    if (leaf) throw misconfigured(`${quote(leaf.subject)} is not an authority. Put it in "trust.certificates"`);
  }

  /** Who made a signature, of those who are trusted. `made` checks it with one certificate's key. */
  signerOf(security: Element, signature: Element, made: (certificate: X509Certificate) => boolean): Principal {
    // A renewed certificate may have the key of the one that has expired.
    let signers = this.#certificates.filter(made);
    if (!signers.some(isCurrent)) {
      const carried = carriedBy(security, signature);
      const trusted = carried.filter((certificate) => this.#vouchesFor(certificate));
      signers = [...signers, ...trusted.filter((certificate) => isRsa(certificate) && made(certificate))];
      if (signers.length === 0) {
        throw trusted.length === 0 && carried.length > 0
          ? securityFault('FailedAuthentication', `The certificate of ${quote(carried[0]!.subject)} is not trusted`)
          : securityFault('FailedCheck', 'The signature was not made over this SignedInfo by a trusted key');
      }
    }
    const signer = signers.find(isCurrent);
    if (signer) return this.#principalOf(signer);
    const { subject, validFrom, validTo } = signers[0]!;
    throw securityFault(
      'InvalidSecurityToken',
      `The certificate of ${quote(subject)} is valid only from ${validFrom} to ${validTo}`,
    );
  }

  #vouchesFor(certificate: X509Certificate): boolean {
    const issued = (authority: X509Certificate): boolean =>
      isCurrent(authority) && certificate.checkIssued(authority) && certificate.verify(authority.publicKey);
    return this.#certificates.some(({ raw }) => raw.equals(certificate.raw)) || this.#authorities.some(issued);
  }

  /** A subject with no common name, or with several, goes by its whole name. */
  #principalOf(signer: X509Certificate): Principal {
    const common: unknown = signer.toLegacyObject().subject?.CN;
    const name = typeof common === 'string' ? common : (signer.subject ?? '').replaceAll('\n', ', ');
    const roles = this.#subjects ? getOwn(this.#subjects, name) : [];
    if (!roles) throw securityFault('FailedAuthentication', `The signer ${quote(name)} is not known`);
    return { name, roles };
  }
}
