import type { Principal } from '../../../public.js';
import { showId } from '../../../support/mime/content-id.js';
import type { SecuredEnvelope } from '../header/envelope.js';
import { OptionGroup } from '../keys/certificates.js';
import { Trust } from '../keys/trust.js';
import type { FullTrustOptions } from '../options.js';
import { DS, required, WSSE, WSSE11, WSU } from '../standard.js';
import { doubledId } from '../xml/document.js';
import type { Element } from '../xml/element.js';
import type { PartInliner } from '../xml/parts.js';
import { Coverage } from './coverage.js';
import { checkDigests, notCovered, readSignature } from './signature-reader.js';
import type { X509Certificate } from 'node:crypto';

/** A message's signature that holds. */
export interface VerifiedSignature {
  readonly certificate: X509Certificate;
  readonly signer: Principal;
  readonly signedInfo: string;
  /** The elements that it covers. */
  readonly signed: ReadonlySet<Element>;
}

/** The elements of the decrypted envelope that stand where signed ones stood in the encrypted one. */
function followDecryption(signed: ReadonlySet<Element>, before: SecuredEnvelope, after: SecuredEnvelope): Set<Element> {
  const places = ({ body, blocks, security }: SecuredEnvelope): Element[] => [body, ...blocks, ...security.elements()];
  const isSigned = (element: Element): boolean =>
    signed.has(element) || (element.is('EncryptedHeader', WSSE11) && signed.has(element.onlyChild!));
  const flags = places(before).map(isSigned);
  return new Set(places(after).filter((_, index) => flags[index]));
}

/** Checks the signature of a message, and that it covers what the application will read. */
export class Verifier {
  readonly #trust: Trust;
  readonly #coverage: Coverage;
  readonly #allowUnsignedAttachments: boolean;

  constructor(options: FullTrustOptions) {
    this.#trust = new Trust(new OptionGroup('wsSecurity', 'trust'), options);
    this.#coverage = new Coverage(options);
    this.#allowUnsignedAttachments = options.allowUnsignedAttachments === true;
  }

  /** Checks an envelope whose signature was the last thing done to it. */
  async verify(envelope: SecuredEnvelope, parts: PartInliner): Promise<VerifiedSignature> {
    const verified = await this.verifyCiphertext(envelope, parts);
    return this.#finish(verified, envelope, parts);
  }

  /** Checks what can be checked before decryption. `verifyDecrypted` must follow. */
  async verifyCiphertext(envelope: SecuredEnvelope, parts: PartInliner): Promise<VerifiedSignature> {
    const { document, security } = envelope;
    for (const [id, elements] of document.ids) {
      if (elements.length > 1 && elements.some((one) => one.attribute('Id', WSU)?.trim() === id)) throw doubledId(id);
    }
    const element = required(security, 'Signature', DS);
    const tokens = security.elements('BinarySecurityToken', WSSE);
    await parts.inline(document, new Set([element, ...tokens]));
    const signature = readSignature(element, document, tokens, this.#trust);
    const signed = new Set(signature.references.map(({ target }) => target));
    this.#coverage.check(envelope, signed);
    await parts.inline(document, signed);
    checkDigests(signature);
    return { certificate: signature.certificate, signer: signature.signer, signedInfo: signature.signedInfo, signed };
  }

  /** Only decryption shows which headers a message has, so the rules are applied again. */
  verifyDecrypted(
    verified: VerifiedSignature,
    encrypted: SecuredEnvelope,
    decrypted: SecuredEnvelope,
    parts: PartInliner,
  ): VerifiedSignature {
    const signed = followDecryption(verified.signed, encrypted, decrypted);
    this.#coverage.check(decrypted, signed);
    return this.#finish({ ...verified, signed }, decrypted, parts);
  }

  #finish(verified: VerifiedSignature, envelope: SecuredEnvelope, { loose }: PartInliner): VerifiedSignature {
    this.#coverage.checkDestination(envelope, verified.signed);
    if (!loose || this.#allowUnsignedAttachments || !verified.signed.has(envelope.body)) return verified;
    throw notCovered(`the attachment ${showId(loose.contentId)}`);
  }
}
