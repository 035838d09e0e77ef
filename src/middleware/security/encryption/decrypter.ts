import { formatName } from '../../../plugin.js';
import type { Attachment, HeaderBlock, SoapFault } from '../../../public.js';
import { LimitError } from '../../../support/errors.js';
import { showId } from '../../../support/mime/content-id.js';
import { quote, shorten } from '../../../support/quote.js';
import type { Envelope, SecuredEnvelope } from '../header/envelope.js';
import { OptionGroup, readKey } from '../keys/certificates.js';
import type { DecryptOptions } from '../options.js';
import { decodeBase64, DS, misconfigured, optional, required, securityFault, WSSE, WSSE11, XENC } from '../standard.js';
import { type DocumentLimits, findById, parseWithin } from '../xml/document.js';
import { applyEdits, replaceElement } from '../xml/edits.js';
import type { Element } from '../xml/element.js';
import type { PartInliner } from '../xml/parts.js';
import { CIPHER_NAMES, ContentCipher } from './ciphers.js';
import { readOaepParameters, unwrapKey } from './key-transport.js';
import { type KeyObject, randomBytes } from 'node:crypto';

const CIPHERS = CIPHER_NAMES.map((name) => new ContentCipher(name));
/** Each costs a pass over the namespaces in scope. */
const MOST_ENCRYPTED_PARTS = 32;

/** An EncryptedData, and the element whose place its plain text takes. */
interface EncryptedPart {
  readonly data: Element;
  readonly replaced: Element;
  /** Whether the plain text must be one element, as a header or a token is. */
  readonly isElement: boolean;
}

/** An envelope with its plain text in place. */
export interface Decrypted {
  readonly xml: string;
  /** The positions of the header blocks that were encrypted. */
  readonly headers: ReadonlySet<number>;
  readonly body: boolean;
  /** Whether the cipher would have noticed a change. If not, what goes wrong next tells of the plain text. */
  readonly authenticated: boolean;
}

const isData = (element: Element | undefined): element is Element => element?.is('EncryptedData', XENC) === true;

const cipherValueOf = (element: Element): Buffer =>
  decodeBase64(required(required(element, 'CipherData', XENC), 'CipherValue', XENC));

const embeddedKeysOf = (data: Element): Element[] =>
  optional(data, 'KeyInfo', DS)?.elements('EncryptedKey', XENC) ?? [];

/** The lists of what is encrypted, which stand in Security or in its EncryptedKey. */
const referenceListsOf = (security: Element): Element[] =>
  [security, ...security.elements('EncryptedKey', XENC)].flatMap((parent) => parent.elements('ReferenceList', XENC));

/** Each step of the sender stands above the one before it, so a signature above the list covers ciphertext. */
export function isSignedLast({ security }: SecuredEnvelope): boolean {
  const [signature] = security.elements('Signature', DS);
  return signature !== undefined && referenceListsOf(security).every((list) => signature.end < list.end);
}

/** Decrypts the messages that are for one key. */
export class Decrypter {
  readonly #key: KeyObject;
  readonly #options: DecryptOptions;

  constructor(options: DecryptOptions) {
    this.#key = readKey(new OptionGroup('wsSecurity', 'decrypt'), options).key;
    if (this.#key.asymmetricKeyType !== 'rsa') throw misconfigured('"decrypt" needs an RSA key');
    this.#options = options;
  }

  /** The one fault for every failure. Faults that differ would let a stranger find the plain text by trial. */
  failure(cause: unknown): SoapFault {
    const ciphers = this.#options.allowCbc ? 'AES-GCM or AES-CBC' : 'AES-GCM (AES-CBC needs decrypt.allowCbc)';
    const advice = `It must be intact, and encrypted for the receiver's certificate with RSA-OAEP and ${ciphers}`;
    return securityFault('FailedCheck', `The message could not be decrypted. ${advice}`, cause);
  }

  /** None if nothing in the envelope is encrypted for this node. */
  async decrypt(
    envelope: Envelope,
    security: Element | undefined,
    inliner: PartInliner,
    limits: DocumentLimits,
  ): Promise<Decrypted | undefined> {
    let authenticated = false;
    try {
      const parts = this.#findParts(envelope, security);
      if (parts.length === 0) return undefined;
      const [encryptedKey, second] = [
        ...(security?.elements('EncryptedKey', XENC) ?? []),
        ...parts.flatMap(({ data }) => embeddedKeysOf(data)),
      ];
      // With two keys, a stranger could add parts of their own to those of the sender.
      if (!encryptedKey || second) throw new Error(`Expected one EncryptedKey, got ${second ? 'a second' : 'none'}`);
      const tokens = security?.elements('BinarySecurityToken', WSSE) ?? [];
      await inliner.inline(envelope.document, new Set([encryptedKey, ...tokens, ...parts.map(({ data }) => data)]));

      const cipher = this.#cipherOf(parts);
      const texts = this.#decryptAll(parts, encryptedKey, cipher);
      authenticated = cipher.authenticates;
      const edits = parts.map(({ replaced, isElement }, index) => {
        // Text that is not whole XML by itself could close the Body, or hide what follows it.
        const content = parseWithin(replaced.parent!, texts[index]!, limits);
        if (isElement && !content.onlyChild) throw new Error('Expected an encrypted header or token to be one element');
        return replaceElement(envelope.document, replaced, texts[index]!);
      });
      const places = new Set(parts.flatMap(({ replaced }) => [replaced, replaced.parent]));
      const headers = envelope.blocks.flatMap((block, position) => (places.has(block) ? [position] : []));
      const xml = applyEdits(envelope.document, edits);
      return { xml, headers: new Set(headers), body: places.has(envelope.body), authenticated };
    } catch (error) {
      throw authenticated && error instanceof LimitError ? error : this.failure(error);
    }
  }

  /** Refuses what came as plain text, though it must be encrypted. */
  checkEncrypted(
    blocks: readonly HeaderBlock[],
    decrypted: Decrypted | undefined,
    loose: Attachment | undefined,
  ): void {
    const { headers = [], allowPlainBody, allowPlainAttachments } = this.#options;
    const plain = (what: string): SoapFault => securityFault('InvalidSecurity', `Expected ${what} to be encrypted`);
    if (!decrypted?.body && !allowPlainBody) throw plain('the Body');
    const bare = blocks.find((block, at) => headers.includes(formatName(block)) && !decrypted?.headers.has(at));
    if (bare) throw plain(`the header ${bare.name}`);
    if (loose && decrypted?.body && !allowPlainAttachments) throw plain(`the attachment ${showId(loose.contentId)}`);
  }

  #findParts(envelope: Envelope, security: Element | undefined): EncryptedPart[] {
    const references = (security ? referenceListsOf(security) : []).flatMap((list) => list.elements());
    if (references.length > MOST_ENCRYPTED_PARTS)
      throw new Error(`More than ${MOST_ENCRYPTED_PARTS} parts are encrypted`);
    const found = references.map((reference) => {
      const target = findById(envelope.document, reference.attribute('URI') ?? '');
      const data = target?.is('EncryptedHeader', WSSE11) ? target.onlyChild : target;
      if (!isData(data)) throw new Error(`There is no EncryptedData ${quote(reference.attribute('URI'))}`);
      return data;
    });
    // What carries its own key needs no list.
    const content = envelope.body.onlyChild;
    if (isData(content) && !found.includes(content) && embeddedKeysOf(content).length > 0) found.push(content);
    return found.map((data) => this.#locate(data, envelope, security));
  }

  /** Anywhere else, as in a ReplyTo, the plain text could be sent back to whoever moved the ciphertext there. */
  #locate(data: Element, { header, body }: Envelope, security: Element | undefined): EncryptedPart {
    const parent = data.parent!;
    if (parent === header || parent === security) return { data, replaced: data, isElement: true };
    if (parent.onlyChild === data) {
      const isBlock = header !== undefined && parent.parent === header;
      if (isBlock && parent.is('EncryptedHeader', WSSE11)) return { data, replaced: parent, isElement: true };
      const isListed = isBlock && this.#options.headers?.includes(parent.expandedName);
      if (parent === body || isListed) return { data, replaced: data, isElement: false };
    }
    throw new Error(`An EncryptedData in ${shorten(parent.name)} is not the whole of the Body, a header or a token`);
  }

  #cipherOf(parts: readonly EncryptedPart[]): ContentCipher {
    const uris = new Set(parts.map(({ data }) => required(data, 'EncryptionMethod', XENC).attribute('Algorithm')));
    const cipher = CIPHERS.find(({ uri }) => uris.has(uri));
    if (cipher && uris.size === 1 && (cipher.authenticates || this.#options.allowCbc)) return cipher;
    throw new Error(`The EncryptionMethod ${[...uris].map(quote).join(' with ')} is not allowed`);
  }

  #decryptAll(parts: readonly EncryptedPart[], encryptedKey: Element, cipher: ContentCipher): string[] {
    const values = parts.map(({ data }) => cipherValueOf(data));
    if (new Set(values.map((value) => value.toString('hex', 0, 32))).size < values.length) {
      throw new Error('The message has one ciphertext twice');
    }
    const parameters = readOaepParameters(required(encryptedKey, 'EncryptionMethod', XENC));
    // A wrong key takes the same way as a wrong ciphertext, so that the time taken does not tell them apart.
    const standIn = randomBytes(cipher.keyBytes);
    const key = unwrapKey(this.#key, cipherValueOf(encryptedKey), parameters, cipher.keyBytes) ?? standIn;
    const texts = values.map((value) => new TextDecoder('utf-8', { fatal: true }).decode(cipher.decrypt(key, value)));
    if (key === standIn) throw new Error('The EncryptedKey is not for this key');
    return texts;
  }
}
