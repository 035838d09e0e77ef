import { createHash, createPrivateKey, type KeyObject, randomUUID, sign } from 'node:crypto';
import { resolveLimits } from '../../../core/compose/limits.js';
import { NAMESPACES } from '../../../plugin.js';
import { quote } from '../../../support/quote.js';
import { escapeXml } from '../../../xml/write/escape.js';
import { createCanonicalizer } from '../xml/canonical.js';
import { isRsa, pemOf, readCertificates } from '../keys/certificates.js';
import { Document, type Element } from '../xml/document.js';
import { misconfigured, type SignOptions } from '../options.js';
import { ALGORITHMS, BASE64, DS, EXCLUSIVE, type Hash, WSSE, WSU, X509 } from '../standard.js';

const LIMITS = resolveLimits();

function readKey({ key, passphrase = '' }: SignOptions): KeyObject {
  try {
    return createPrivateKey({ key: pemOf(key), passphrase });
  } catch (error) {
    throw misconfigured(
      '"sign.key" must be the content of a private key in PEM, with its "passphrase" if it has one',
      error,
    );
  }
}

/** In SOAP encoding, the Body may hold only a reference to a value that a header has too. */
const holdsSharedValue = (element: Element): boolean =>
  (element.attribute('id') ?? element.attribute('id', NAMESPACES.encoding12)) !== undefined ||
  element.elements().some(holdsSharedValue);

/** Makes the X.509 signatures of one identity. */
export class Signer {
  readonly #key: KeyObject;
  readonly #certificate: string;
  readonly #hash: Hash;
  readonly #headers: readonly string[];
  readonly #canonicalize = createCanonicalizer();

  constructor(options: SignOptions) {
    const { algorithm = 'sha256', headers = [] } = options;
    if (!Object.hasOwn(ALGORITHMS, algorithm)) {
      const known = Object.keys(ALGORITHMS).join(', ');
      throw misconfigured(`"sign.algorithm" must be one of ${known}, not ${quote(algorithm)}`);
    }
    const key = (this.#key = readKey(options));
    const certificate = readCertificates('sign.cert', options.cert).find((one) => one.checkPrivateKey(key));
    if (!certificate) throw misconfigured('"sign.cert" is not the certificate of "sign.key"');
    if (!isRsa(certificate)) throw misconfigured('"sign.key" must be an RSA key');
    this.#certificate = certificate.raw.toString('base64');
    this.#hash = algorithm;
    this.#headers = headers;
  }

  /** The Body, and the headers that are to be signed. */
  targetsIn(root: Element): Element[] {
    const blocks = root.elements('Header', root.namespaceURI)[0]?.elements() ?? [];
    const chosen = (block: Element): boolean =>
      block.namespaceURI === NAMESPACES.addressing ||
      this.#headers.includes(block.expandedName) ||
      (block.attribute('encodingStyle', root.namespaceURI) !== undefined && holdsSharedValue(block));
    return [...root.elements('Body', root.namespaceURI), ...blocks.filter(chosen)];
  }

  /** The certificate and the Signature, for an envelope whose first header is Security and whose targets have ids. */
  sign({ root, valuePrefixes }: Document): string {
    const tokens = root.elements('Header', root.namespaceURI)[0]!.elements('Security', WSSE)[0]!.elements();
    const references = [
      ...this.targetsIn(root).map((target) => this.#reference(target, [...valuePrefixes])),
      ...tokens.map((token) => this.#reference(token, [])),
    ];
    const signedInfo =
      `<ds:SignedInfo><ds:CanonicalizationMethod Algorithm="${EXCLUSIVE}"/>` +
      `<ds:SignatureMethod Algorithm="${ALGORITHMS[this.#hash].signature}"/>${references.join('')}</ds:SignedInfo>`;
    const start = `<ds:Signature xmlns:ds="${DS}">${signedInfo}`;
    const canonical = this.#canonicalize(new Document(`${start}</ds:Signature>`, LIMITS).root.elements()[0]!);
    const value = sign(this.#hash, Buffer.from(canonical), this.#key).toString('base64');
    const id = `id-${randomUUID()}`;
    return (
      `<wsse:BinarySecurityToken EncodingType="${BASE64}" ValueType="${X509}" wsu:Id="${id}">` +
      `${this.#certificate}</wsse:BinarySecurityToken>${start}<ds:SignatureValue>${value}</ds:SignatureValue>` +
      `<ds:KeyInfo><wsse:SecurityTokenReference><wsse:Reference URI="#${id}" ValueType="${X509}"/>` +
      '</wsse:SecurityTokenReference></ds:KeyInfo></ds:Signature>'
    );
  }

  /** Unless it is listed, a prefix that only a value such as `xsi:type` uses could be bound anew on the way. */
  #reference(target: Element, prefixes: readonly string[]): string {
    const digest = createHash(this.#hash).update(this.#canonicalize(target, prefixes)).digest('base64');
    const list =
      prefixes.length > 0 ? `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE}" PrefixList="${prefixes.join(' ')}"/>` : '';
    return (
      `<ds:Reference URI="#${escapeXml(target.attribute('Id', WSU)!)}">` +
      `<ds:Transforms><ds:Transform Algorithm="${EXCLUSIVE}">${list}</ds:Transform></ds:Transforms>` +
      `<ds:DigestMethod Algorithm="${ALGORITHMS[this.#hash].digest}"/><ds:DigestValue>${digest}</ds:DigestValue>` +
      '</ds:Reference>'
    );
  }
}
