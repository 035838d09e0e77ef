import type { CallContext } from '../../../public.js';
import { refersToAttachments } from '../../../support/referred-attachments.js';
import { escapeXml } from '../../../xml/write/escape.js';
import type { Envelope, SecuredEnvelope } from '../header/envelope.js';
import { keyTypeOf, LEAST_RSA_BITS, OptionGroup, readCertificates, weaknessOf } from '../keys/certificates.js';
import { writeKeyInfo } from '../keys/write-key-info.js';
import type { CertificateSource, EncryptOptions } from '../options.js';
import { DS, expandTokenName, misconfigured, WSSE, WSSE11, WSU, XENC } from '../standard.js';
import {
  applyEdits,
  declareWithin,
  type Edit,
  innerXml,
  insertAt,
  newId,
  outerXml,
  prefixFor,
  prependContent,
  replaceContent,
  replaceElement,
} from '../xml/edits.js';
import type { Element } from '../xml/element.js';
import { ContentCipher } from './ciphers.js';
import { wrapKey } from './key-transport.js';
import { randomBytes, type X509Certificate } from 'node:crypto';

const cipherData = (bytes: Buffer): string =>
  `<xenc:CipherData><xenc:CipherValue>${bytes.toString('base64')}</xenc:CipherValue></xenc:CipherData>`;

/** What keeps a message from being encrypted for a certificate. */
export const recipientProblem = (certificate: X509Certificate): string | undefined =>
  keyTypeOf(certificate) === 'rsa' ? weaknessOf(certificate, LEAST_RSA_BITS) : 'has no RSA key';

function readRecipient(source: CertificateSource): X509Certificate {
  const group = new OptionGroup('wsSecurity', 'encrypt');
  const certificates = readCertificates(group, 'cert', source);
  // A bundle may have the issuers first.
  const certificate = certificates.find(({ ca }) => !ca) ?? certificates[0];
  const problem = certificate ? recipientProblem(certificate) : 'is empty';
  if (problem) throw group.error(`${group.name('cert')} ${problem}`);
  return certificate!;
}

/** An encrypted header keeps the id by which it is signed, and must be understood by whoever reads Security. */
function encryptedHeader({ header, security, body }: SecuredEnvelope, id: string | undefined, data: string): string {
  const [soap, declaration] = prefixFor(header, body.namespace, 'soap');
  const copied = security.attributes
    .filter(({ namespace }) => namespace === body.namespace)
    .map(({ name, value }) => ` ${soap}:${name}="${escapeXml(value)}"`);
  const [wsu, wsuDeclaration] = prefixFor(header, WSU, 'wsu');
  const [wsse11, wsse11Declaration] = prefixFor(header, WSSE11, 'wsse11');
  const attributes = declaration + copied.join('') + (id ? `${wsuDeclaration} ${wsu}:Id="${id}"` : '');
  return `<${wsse11}:EncryptedHeader${wsse11Declaration}${attributes}>${data}</${wsse11}:EncryptedHeader>`;
}

/** Encrypts messages, each with a key of its own. */
export class Encrypter {
  /** None where each answer is for whoever signed the request. */
  readonly recipient: X509Certificate | undefined;
  readonly #options: EncryptOptions;
  readonly #cipher: ContentCipher;

  constructor(options: EncryptOptions) {
    this.recipient = options.cert === 'signer' ? undefined : readRecipient(options.cert);
    this.#options = options;
    this.#cipher = new ContentCipher(options.algorithm ?? 'aes256-gcm');
  }

  /** Refuses to send in the clear what the user may think is encrypted. */
  checkAttachments({ body }: Envelope, context: CallContext): void {
    const attachments = context.side === 'server' ? context.responseAttachments : context.attachments;
    const isFault = body.elements('Fault', body.namespace).length > 0;
    // A fault drops the listed attachments, but not those that its detail refers to.
    const hasAny = (attachments.length > 0 && !isFault) || refersToAttachments.has(context);
    if (!hasAny || this.#options.allowPlainAttachments) return;
    throw misconfigured('attachments are not encrypted. To send them so, set "encrypt.allowPlainAttachments"');
  }

  /** The envelope's new text. Each header block stays at its position. */
  encrypt(envelope: SecuredEnvelope, recipient: X509Certificate): string {
    const { document, body, blocks, security } = envelope;
    const options = this.#options;
    const [key, keyId] = [randomBytes(this.#cipher.keyBytes), newId()];
    const ids: string[] = [];
    const encryptedData = (type: 'Content' | 'Element', text: string): string => {
      ids.push(newId());
      return this.#encryptedData(ids.at(-1)!, type, keyId, this.#cipher.encrypt(key, text));
    };

    const edits: Edit[] = [];
    if (options.body !== false)
      edits.push(replaceContent(document, body, encryptedData('Content', innerXml(document, body))));
    for (const block of blocks.filter((one) => one !== security && options.headers?.includes(one.expandedName))) {
      const data = encryptedData('Element', outerXml(document, block));
      const id = options.order === 'encryptThenSign' ? newId() : undefined;
      edits.push(replaceElement(document, block, encryptedHeader(envelope, id, data)));
    }
    const names = (options.tokens ?? []).map(expandTokenName);
    for (const token of security.elements().filter(({ expandedName }) => names.includes(expandedName))) {
      edits.push(replaceElement(document, token, encryptedData('Element', outerXml(document, token))));
    }
    if (ids.length === 0) return document.xml;

    // A receiver works from the top down, so the key comes before all that it opens.
    const encryptedKey = this.#encryptedKey(keyId, key, ids, recipient, security);
    const [first] = security.elements();
    const placed =
      first?.is('Timestamp', WSU) && !names.includes(first.expandedName)
        ? insertAt(first.end, encryptedKey)
        : prependContent(document, security, encryptedKey);
    return applyEdits(document, [placed, ...edits]);
  }

  #encryptedData(id: string, type: string, keyId: string, bytes: Buffer): string {
    const tokenType = 'http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#EncryptedKey';
    return (
      `<xenc:EncryptedData xmlns:xenc="${XENC}" Id="${id}" Type="${XENC}${type}">` +
      `<xenc:EncryptionMethod Algorithm="${this.#cipher.uri}"/><ds:KeyInfo xmlns:ds="${DS}">` +
      `<wsse:SecurityTokenReference xmlns:wsse="${WSSE}" xmlns:wsse11="${WSSE11}" wsse11:TokenType="${tokenType}">` +
      `<wsse:Reference URI="#${keyId}"/></wsse:SecurityTokenReference></ds:KeyInfo>` +
      `${cipherData(bytes)}</xenc:EncryptedData>`
    );
  }

  #encryptedKey(id: string, key: Buffer, ids: string[], recipient: X509Certificate, security: Element): string {
    const { content, token } = writeKeyInfo(this.#options.keyIdentifier ?? 'issuerSerial', [recipient], security);
    const { method, value } = wrapKey(this.#options.keyTransport, recipient.publicKey, key);
    const declarations = ` xmlns:xenc="${XENC}" xmlns:ds="${DS}"${declareWithin(security, { wsse: WSSE })}`;
    const references = ids.map((target) => `<xenc:DataReference URI="#${target}"/>`).join('');
    return (
      `${token?.xml ?? ''}<xenc:EncryptedKey${declarations} Id="${id}">${method}<ds:KeyInfo>${content}</ds:KeyInfo>` +
      `${cipherData(value)}<xenc:ReferenceList>${references}</xenc:ReferenceList></xenc:EncryptedKey>`
    );
  }
}
