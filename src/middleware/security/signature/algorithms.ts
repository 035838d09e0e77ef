import type { HashName } from '../options.js';
import { DS, XENC } from '../standard.js';

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';

export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
export const ENVELOPED = `${DS}enveloped-signature`;

/** For each hash: its URI as a digest, and in a signature with each type of key. */
export const HASHES = {
  sha256: { digest: `${XENC}sha256`, rsa: `${MORE}rsa-sha256`, ec: `${MORE}ecdsa-sha256` },
  sha384: { digest: `${MORE}sha384`, rsa: `${MORE}rsa-sha384`, ec: `${MORE}ecdsa-sha384` },
  sha512: { digest: `${XENC}sha512`, rsa: `${MORE}rsa-sha512`, ec: `${MORE}ecdsa-sha512` },
  sha1: { digest: `${DS}sha1`, rsa: `${DS}rsa-sha1`, ec: `${MORE}ecdsa-sha1` },
} as const satisfies Record<HashName, unknown>;

export const HASH_NAMES = Object.keys(HASHES) as readonly HashName[];

/** XML Signature writes the two numbers of an ECDSA signature side by side, and not in DER. */
export const DSA_ENCODING = 'ieee-p1363';
