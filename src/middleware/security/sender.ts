import type { CallContext, Message, Principal } from '../../public.js';
import { quote } from '../../support/quote.js';
import { Encrypter, recipientProblem } from './encryption/encrypter.js';
import { type Envelope, envelopeOf, type SecuredEnvelope, withSecurity } from './header/envelope.js';
import type { Freshness } from './header/freshness.js';
import { HeaderWriter } from './header/header-writer.js';
import { describeCertificate } from './keys/certificates.js';
import type { FullWsSecurityOptions } from './options.js';
import { Signer } from './signature/signer.js';
import { isAddressing, misconfigured, securityFault, WSU, XENC } from './standard.js';
import { Document, UNLIMITED } from './xml/document.js';
import { appendContent, applyEdits, insertBefore } from './xml/edits.js';
import type { Element } from './xml/element.js';
import type { X509Certificate } from 'node:crypto';

/** What an answer must know of the request that was accepted. */
export interface AcceptedRequest {
  readonly principal?: Principal | undefined;
  /** The certificate that signed it. */
  readonly certificate?: X509Certificate | undefined;
  /** Whether it is signed, but has a MessageID that is not. Anyone may have put that there. */
  readonly unsignedMessageId?: boolean;
}

function readOutgoing(xml: string, headOnly: boolean): Envelope {
  const envelope = envelopeOf(new Document(xml, UNLIMITED, headOnly));
  if (!envelope) throw misconfigured('the message to send is not a SOAP envelope');
  return envelope;
}

/** Secures the messages that are sent. */
export class Sender {
  readonly #header: HeaderWriter;
  readonly #signer: Signer | undefined;
  readonly #encrypter: Encrypter | undefined;
  readonly #signsLast: boolean;

  constructor(options: FullWsSecurityOptions, freshness: Freshness) {
    this.#header = new HeaderWriter(options, freshness);
    this.#signer = options.sign && new Signer(options.sign);
    this.#encrypter = options.encrypt && new Encrypter(options.encrypt);
    this.#signsLast = options.encrypt?.order === 'encryptThenSign';
  }

  /** Refuses a request whose answer could not be secured, before its handler runs. */
  checkAnswerable({ headers = [] }: Message, { certificate }: AcceptedRequest): void {
    const problem = certificate && this.#encrypter && !this.#encrypter.recipient && recipientProblem(certificate);
    if (problem) {
      const message = `The answer cannot be encrypted: the ${describeCertificate(certificate)} ${problem}`;
      throw securityFault('UnsupportedSecurityToken', message);
    }
    if (certificate) return;
    // WS-Addressing sends these back as headers, and a stranger must not choose what the server signs.
    const echoed = headers
      .filter((block) => isAddressing(block) && (block.name === 'ReplyTo' || block.name === 'FaultTo'))
      .flatMap(({ element }) => element.elements().flatMap((holder) => holder.elements()))
      .find((parameter) => this.#signer?.couldSign(parameter));
    if (!echoed) return;
    throw securityFault(
      'InvalidSecurity',
      `The reference parameter ${quote(echoed.name)} would be signed in the answer`,
    );
  }

  async secure(plain: string, context: CallContext, request: AcceptedRequest = {}): Promise<string> {
    const [signer, encrypter] = [this.#signer, this.#encrypter];
    const written = await this.#header.write(readOutgoing(plain, true), context);
    const read = (xml: string, headOnly = false): SecuredEnvelope =>
      withSecurity(readOutgoing(xml, headOnly), written.position);
    const encrypt = (xml: string): string => {
      if (!encrypter) return xml;
      const envelope = read(xml);
      encrypter.checkAttachments(envelope, context);
      return encrypter.encrypt(envelope, encrypter.recipient ?? request.certificate!);
    };
    if (!signer) return encrypt(written.xml);

    const head = read(written.xml, true);
    const isUnproven = (target: Element): boolean =>
      request.unsignedMessageId === true && isAddressing(target) && target.name === 'RelatesTo';
    const targets = signer.targetsIn(head).filter((target) => !isUnproven(target));
    const marked = signer.giveIds(head, targets);
    const envelope = read(this.#signsLast ? encrypt(marked) : marked);
    const { document, security } = envelope;
    const signature = await signer.sign(envelope, findAgain(targets, head, envelope), context.signal);
    const [key] = this.#signsLast ? security.elements('EncryptedKey', XENC) : [];
    if (key) return applyEdits(document, [insertBefore(document, key, signature)]);
    const signed = applyEdits(document, [appendContent(document, security, signature)]);
    return this.#signsLast ? signed : encrypt(signed);
  }
}

/** The same elements in a later form of the envelope, where a header may be encrypted and Security may have a key. */
function findAgain(targets: readonly Element[], earlier: SecuredEnvelope, later: SecuredEnvelope): Element[] {
  const [before, after] = [earlier.security.elements(), later.security.elements()];
  return targets.map((target) => {
    if (target === earlier.body) return later.body;
    if (target.parent === earlier.header) return later.blocks[earlier.blocks.indexOf(target)]!;
    // What was added stands at the top, after a Timestamp.
    const index = before.indexOf(target);
    return index === 0 && target.is('Timestamp', WSU) && after[0]!.is('Timestamp', WSU)
      ? after[0]!
      : after.at(index - before.length)!;
  });
}
