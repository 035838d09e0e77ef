// Certification paths (RFC 5280, section 6), without revocation and policies.
import type { X509Certificate } from 'node:crypto';
import { integer, isInteger, objectId, sequence } from '../../../support/pkcs12/ber.js';
import { quote } from '../../../support/quote.js';
import { describeCertificate, isCurrent, weaknessOf } from './certificates.js';
import { extensionOf, EXTENSIONS, fieldsOf } from './fields.js';
import { permitsNames } from './name-constraints.js';

/** A stranger chooses the certificates, and could make the number of possible paths vast. */
const MOST_STEPS = 32;
const SIGNING_USAGES = 0b1100_0000;
const RSA_PSS = '1.2.840.113549.1.1.10';
const SHA1_SIGNATURES = ['1.2.840.113549.1.1.5', '1.2.840.10045.4.1'];
/** RSA and ECDSA with SHA-2, EdDSA, and NIST's arcs for SHA-2 and SHA-3. */
const STRONG =
  /^(1\.2\.840\.113549\.1\.1\.1[1-4]|1\.2\.840\.10045\.4\.3\.\d|1\.3\.101\.11[23]|2\.16\.840\.1\.101\.3\.4\.[23]\.\d+)$/;
const UNDERSTOOD: readonly string[] = Object.values(EXTENSIONS);

export interface PathRules {
  readonly authorities: readonly X509Certificate[];
  readonly minRsaBits: number;
  readonly allowSha1: boolean;
}

function signatureProblem(certificate: X509Certificate, allowSha1: boolean): string | undefined {
  const [type, parameters] = sequence(fieldsOf(certificate).signatureAlgorithm);
  // RSA-PSS has its hash in a parameter, which is left out for SHA-1.
  const hash = parameters?.children.find(({ tag }) => tag === 0xa0)?.children[0]?.children[0];
  const id = objectId(objectId(type) === RSA_PSS && hash ? hash : type);
  if (STRONG.test(id)) return undefined;
  if (id !== RSA_PSS && !SHA1_SIGNATURES.includes(id)) return `is signed with MD5 or another weak algorithm (${id})`;
  return allowSha1 ? undefined : 'is signed with SHA-1, which needs trust.allowSha1';
}

function extensionProblem(certificate: X509Certificate): string | undefined {
  const [id] =
    [...fieldsOf(certificate).extensions].find(([id, { critical }]) => critical && !UNDERSTOOD.includes(id)) ?? [];
  return id && `has the critical extension ${id}, which is not understood`;
}

function signerProblem(signer: X509Certificate): string | undefined {
  const usage = extensionOf(signer, 'keyUsage');
  return usage && ((usage.content[1] ?? 0) & SIGNING_USAGES) === 0 ? 'is not for signing, by its key usage' : undefined;
}

/** `below` starts with the signer. A certificate with which an authority renews itself does not count as a step. */
function issuerProblem(issuer: X509Certificate, below: readonly X509Certificate[]): string | undefined {
  if (!issuer.ca) return 'is not that of an authority';
  if (!isCurrent(issuer)) return `is valid only from ${issuer.validFrom} to ${issuer.validTo}`;
  const counted = below.filter((certificate, index) => index === 0 || certificate.subject !== certificate.issuer);
  const length = extensionOf(issuer, 'basicConstraints')?.children.find(isInteger);
  if (length && counted.length - 1 > integer(length)) return `allows a path length of only ${integer(length)}`;
  const outside = counted.find((certificate, index) => !permitsNames(issuer, certificate, index === 0));
  return outside && `has name constraints that do not allow ${quote(outside.subject ?? '')}`;
}

/** `path` leads from the signer to an authority, whose own signature and extensions the options vouch for. */
function pathProblem(path: readonly X509Certificate[], rules: PathRules): string | undefined {
  for (const [index, certificate] of path.entries()) {
    const isAnchor = index === path.length - 1;
    const problem =
      weaknessOf(certificate, rules.minRsaBits) ??
      (index === 0 ? signerProblem(certificate) : issuerProblem(certificate, path.slice(0, index))) ??
      (isAnchor ? undefined : (signatureProblem(certificate, rules.allowSha1) ?? extensionProblem(certificate)));
    if (problem) return `${index === 0 ? 'it' : `the ${describeCertificate(certificate)}`} ${problem}`;
  }
  return undefined;
}

/** Looks for a sound path from a signer to an authority. If there are only unsound ones, it says what is wrong. */
export function findPath(
  signer: X509Certificate,
  intermediates: readonly X509Certificate[],
  rules: PathRules,
): { readonly found: boolean; readonly problem?: string | undefined } {
  let steps = 0;
  let problem: string | undefined;
  const extend = (path: readonly X509Certificate[]): boolean => {
    const last = path.at(-1)!;
    const issued = (issuer: X509Certificate): boolean =>
      last.checkIssued(issuer) && ++steps <= MOST_STEPS && last.verify(issuer.publicKey);
    for (const authority of rules.authorities.filter(issued)) {
      const found = pathProblem([...path, authority], rules);
      if (!found) return true;
      problem ??= found;
    }
    return intermediates.some((issuer) => !path.includes(issuer) && issued(issuer) && extend([...path, issuer]));
  };
  return extend([signer]) ? { found: true } : { found: false, problem };
}
