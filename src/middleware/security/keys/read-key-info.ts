import { readBer, sequence } from '../../../support/pkcs12/ber.js';
import { quote } from '../../../support/quote.js';
import {
  decodeBase64,
  DS,
  optional,
  PKI_PATH,
  required,
  securityFault,
  SUBJECT_KEY_IDENTIFIER,
  THUMBPRINT,
  WSSE,
  X509,
} from '../standard.js';
import { type Document, findById } from '../xml/document.js';
import type { Element } from '../xml/element.js';
import { keyTypeOf } from './certificates.js';
import { fieldsOf, subjectKeyIdentifierOf, thumbprintOf } from './fields.js';
import { X509Certificate } from 'node:crypto';

/** A signer's certificate may come with those of its issuers. */
const MOST_CERTIFICATES = 8;
/** A token is taken apart before anything is known of its sender. */
const MOST_TOKEN_BYTES = 65_536;

/** What a message says of its signer. It proves nothing yet. */
export interface KeyClaim {
  /** The certificates that the message brings as the signer's. In X509Data, they come in any order. */
  readonly carried: readonly X509Certificate[];
  /** Other certificates in the message, which may be issuers. */
  readonly others: readonly X509Certificate[];
  /** Whether a certificate is the one that the message names. Absent where it names none. */
  readonly names?: (certificate: X509Certificate) => boolean;
}

function splitPkiPath(bytes: Buffer): Buffer[] {
  const path = readBer(bytes);
  return sequence(path)
    .map(({ end }, index, all) => path.content.subarray(all[index - 1]?.end ?? 0, end))
    .reverse();
}

function certificatesIn(element: Element): X509Certificate[] {
  const type = element.namespace === DS ? X509 : element.attribute('ValueType');
  if (type !== X509 && type !== PKI_PATH) return [];
  const bytes = decodeBase64(element);
  if (bytes.length > MOST_TOKEN_BYTES) {
    throw securityFault('InvalidSecurityToken', `The ${element.name} has more than ${MOST_TOKEN_BYTES} bytes`);
  }
  try {
    return (type === X509 ? [bytes] : splitPkiPath(bytes)).slice(0, MOST_CERTIFICATES).map((one) => {
      const certificate = new X509Certificate(one);
      // Its parts are read only when asked for, so a broken one would fail later, as if by a bug.
      keyTypeOf(certificate);
      subjectKeyIdentifierOf(certificate);
      return certificate;
    });
  } catch (error) {
    throw securityFault('InvalidSecurityToken', `Expected an X.509 certificate in ${element.name}`, error);
  }
}

const certificatesInAll = (elements: readonly Element[]): X509Certificate[] =>
  elements.slice(0, MOST_CERTIFICATES).flatMap(certificatesIn).slice(0, MOST_CERTIFICATES);

const childrenOf = (parents: readonly Element[], name: string, namespace: string): Element[] =>
  parents.flatMap((parent) => parent.elements(name, namespace));

function referredToken(reference: Element, document: Document, tokens: readonly Element[]): Element {
  const uri = reference.attribute('URI') ?? '';
  const token = findById(document, uri);
  if (token && tokens.includes(token)) return token;
  throw securityFault('SecurityTokenUnavailable', `Security has no BinarySecurityToken ${quote(uri)}`);
}

function matcherOf(identifier: Element | undefined, issuerSerial: Element | undefined): KeyClaim['names'] {
  if (identifier) {
    const type = identifier.namespace === DS ? SUBJECT_KEY_IDENTIFIER : identifier.attribute('ValueType');
    if (type !== THUMBPRINT && type !== SUBJECT_KEY_IDENTIFIER) return undefined;
    const bytes = decodeBase64(identifier);
    return (certificate) => (type === THUMBPRINT ? thumbprintOf : subjectKeyIdentifierOf)(certificate).equals(bytes);
  }
  if (!issuerSerial) return undefined;
  // Peers spell an issuer's name in many ways. The number narrows the choice, and the key then decides.
  const number = required(issuerSerial, 'X509SerialNumber', DS)
    .text.trim()
    .replace(/^\+?0*(?=\d)/, '');
  return (certificate) => String(fieldsOf(certificate).serialNumber) === number;
}

/** `tokens` are the BinarySecurityTokens of the Security header, if the signature is in one. */
export function readKeyInfo(signature: Element, document: Document, tokens: readonly Element[]): KeyClaim {
  const keyInfo = optional(signature, 'KeyInfo', DS);
  const tokenReference = keyInfo && optional(keyInfo, 'SecurityTokenReference', WSSE);
  const reference = tokenReference && optional(tokenReference, 'Reference', WSSE);
  const identifier = tokenReference && optional(tokenReference, 'KeyIdentifier', WSSE);
  const holders = [keyInfo, tokenReference].filter((holder) => holder !== undefined);
  const data = childrenOf(holders, 'X509Data', DS);

  const token = reference
    ? referredToken(reference, document, tokens)
    : (childrenOf(childrenOf(holders, 'Embedded', WSSE), 'BinarySecurityToken', WSSE)[0] ?? identifier);
  const [own, ...issuers] = token ? certificatesIn(token) : [];
  const others = [...issuers, ...certificatesInAll(tokens.filter((other) => other !== token))];
  const carried = own ? [own] : certificatesInAll(childrenOf(data, 'X509Certificate', DS));
  if (carried.length > 0) return { carried, others };
  const names = matcherOf(
    identifier ?? childrenOf(data, 'X509SKI', DS)[0],
    childrenOf(data, 'X509IssuerSerial', DS)[0],
  );
  return { carried: names ? others.filter(names) : others, others, names };
}
