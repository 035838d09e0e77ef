import type { Principal, SoapFault } from '../../../public.js';
import { quote, shorten } from '../../../support/quote.js';
import { keyTypeOf } from '../keys/certificates.js';
import { readKeyInfo } from '../keys/read-key-info.js';
import type { Trust } from '../keys/trust.js';
import type { HashName } from '../options.js';
import { decodeBase64, DS, optional, required, securityFault } from '../standard.js';
import { type Canonicalization, canonicalize, digestOf } from '../xml/canonical.js';
import { type Document, findById, MOST_PREFIXES } from '../xml/document.js';
import type { Element } from '../xml/element.js';
import { DSA_ENCODING, ENVELOPED, EXCLUSIVE, HASH_NAMES, HASHES, INCLUSIVE } from './algorithms.js';
import { verify, type X509Certificate } from 'node:crypto';

/** SignedInfo is canonicalized before anything is known of its sender. */
const MOST_SIGNED_INFO_NODES = 2000;

/** What a signature says that it covers. */
export interface SignedReference {
  readonly target: Element;
  /** The target, or the whole document where that is what was signed. */
  readonly content: Element | Document;
  readonly canonicalization: Canonicalization;
  readonly hash: HashName;
  readonly digest: Buffer;
}

/** A SignedInfo that a trusted key has signed. Its references are still to be checked. */
export interface TrustedSignature {
  readonly certificate: X509Certificate;
  readonly signer: Principal;
  /** What was signed, which is the same however a replay is spelt. */
  readonly signedInfo: string;
  readonly references: readonly SignedReference[];
}

const sizeOf = (element: Element): number =>
  element.elements().reduce((sum, child) => sum + sizeOf(child), 1 + element.attributes.length);

const unsupported = (method: Element, expected: string, got = quote(method.attribute('Algorithm') ?? '')): SoapFault =>
  securityFault('UnsupportedAlgorithm', `Expected the ${method.name} ${expected}, got ${got}`);

function readCanonicalization(method: Element): Canonicalization {
  const algorithm = method.attribute('Algorithm');
  if (algorithm === INCLUSIVE) return { exclusive: false };
  if (algorithm !== EXCLUSIVE) throw unsupported(method, `${EXCLUSIVE} or ${INCLUSIVE}`);
  const prefixes = optional(method, 'InclusiveNamespaces', EXCLUSIVE)?.attribute('PrefixList')?.match(/\S+/g) ?? [];
  if (prefixes.length <= MOST_PREFIXES) return { exclusive: true, prefixes };
  throw securityFault('InvalidSecurity', `A PrefixList has more than ${MOST_PREFIXES} prefixes`);
}

/** An enveloped-signature transform, and then a canonicalization. No other transform is ever run. */
function readTransforms(reference: Element, signature: Element): Canonicalization {
  const transforms = optional(reference, 'Transforms', DS)?.elements() ?? [];
  const enveloped = transforms[0]?.attribute('Algorithm') === ENVELOPED;
  const [method, more] = transforms.slice(enveloped ? 1 : 0);
  const canonicalization = method ? readCanonicalization(method) : { exclusive: false };
  if (more) throw unsupported(more, 'to be the last after canonicalization');
  return { ...canonicalization, omitted: enveloped ? signature : undefined };
}

function readHash(method: Element, uses: readonly ('digest' | 'rsa' | 'ec')[], { allowSha1 }: Trust): HashName {
  const hash = HASH_NAMES.find((name) => uses.some((use) => HASHES[name][use] === method.attribute('Algorithm')));
  if (hash && (hash !== 'sha1' || allowSha1)) return hash;
  throw unsupported(method, HASHES.sha256[uses[0]!], hash && 'SHA-1, which needs trust.allowSha1');
}

function readReference(reference: Element, signature: Element, document: Document, trust: Trust): SignedReference {
  const uri = reference.attribute('URI');
  const target = uri === '' ? document.root : findById(document, uri ?? '');
  if (!target) throw securityFault('FailedCheck', `The signed element ${quote(uri)} is missing`);
  return {
    target,
    content: uri === '' ? document : target,
    canonicalization: readTransforms(reference, signature),
    hash: readHash(required(reference, 'DigestMethod', DS), ['digest'], trust),
    digest: decodeBase64(required(reference, 'DigestValue', DS)),
  };
}

/** Checks who made a signature. `tokens` are the BinarySecurityTokens that it may refer to. */
export function readSignature(
  signature: Element,
  document: Document,
  tokens: readonly Element[],
  trust: Trust,
): TrustedSignature {
  const info = required(signature, 'SignedInfo', DS);
  if (sizeOf(info) > MOST_SIGNED_INFO_NODES) {
    throw securityFault(
      'InvalidSecurity',
      `SignedInfo has more than ${MOST_SIGNED_INFO_NODES} elements and attributes`,
    );
  }
  const method = required(info, 'SignatureMethod', DS);
  const hash = readHash(method, ['rsa', 'ec'], trust);
  const signedInfo = canonicalize(info, readCanonicalization(required(info, 'CanonicalizationMethod', DS)));
  const value = decodeBase64(required(signature, 'SignatureValue', DS));
  const certificate = trust.signerOf(readKeyInfo(signature, document, tokens), (candidate) => {
    const type = keyTypeOf(candidate);
    if (!type || HASHES[hash][type] !== method.attribute('Algorithm')) return false;
    return verify(hash, Buffer.from(signedInfo), { key: candidate.publicKey, dsaEncoding: DSA_ENCODING }, value);
  });
  const signer = trust.principalOf(certificate);
  const references = info.elements('Reference', DS).map((one) => readReference(one, signature, document, trust));
  if (new Set(references.map(({ target }) => target)).size < references.length) {
    throw securityFault('InvalidSecurity', 'An element is signed twice');
  }
  return { certificate, signer, signedInfo, references };
}

export function checkDigests({ references }: TrustedSignature): void {
  for (const { target, content, canonicalization, hash, digest } of references) {
    if (digestOf(content, canonicalization, hash).equals(digest)) continue;
    throw securityFault('FailedCheck', `The ${shorten(target.name)} is not as it was signed`);
  }
}

export const notCovered = (what: string): SoapFault =>
  securityFault('FailedCheck', `The signature does not cover ${what}`);

export const outOfPlace = ({ name }: Element): SoapFault =>
  securityFault('FailedCheck', `The signed ${shorten(name)} is not in its place`);
