import { addressedTo } from '../../plugin.js';
import {
  type CallContext,
  type Message,
  type QName,
  type ServerContext,
  SoapFault,
  type XmlElement,
} from '../../public.js';
import { LimitError, NeverFitsError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import { Users } from '../access/users.js';
import { type Decrypted, Decrypter, isSignedLast } from './encryption/decrypter.js';
import { addressesOf, type Envelope, envelopeOf, findSecurity, rolesOf, withSecurity } from './header/envelope.js';
import type { Freshness } from './header/freshness.js';
import { checkUsernameToken } from './header/username-token.js';
import type { FullWsSecurityOptions } from './options.js';
import type { AcceptedRequest } from './sender.js';
import { type VerifiedSignature, Verifier } from './signature/verifier.js';
import { isAddressing, misconfigured, optional, required, securityFault, WSSE, WSSE11, WSU, XENC } from './standard.js';
import { Document } from './xml/document.js';
import { PartInliner } from './xml/parts.js';
/** What was found in a message before it was parsed for values. */
interface Opened {
  readonly decrypted?: Decrypted | undefined;
  readonly verified?: VerifiedSignature | undefined;
  readonly inliner: PartInliner;
  /** Which of the headers was read as Security. */
  readonly position: number;
}

const inlinerFor = (context: CallContext): PartInliner =>
  new PartInliner(context.side === 'server' ? context.attachments : context.responseAttachments);

/** Reads a document, and counts its tree among the memory that the call takes. */
function readDocument(xml: string, context: CallContext): Document {
  const document = new Document(xml, context.settings.limits);
  try {
    context.hold(document.weight);
  } catch (error) {
    if (!(error instanceof LimitError) || error instanceof NeverFitsError) throw error;
    throw new SoapFault({ message: error.message, cause: error, status: 503, httpHeaders: { 'retry-after': '1' } });
  }
  return document;
}

/** A message whose tree would not fit on an idle server is too large, so its sender is not asked to try again. */
function explainSize(error: unknown, { side }: CallContext): unknown {
  if (!(error instanceof LimitError) || side === 'client' || error.limit !== 'bytesInFlight') return error;
  const message = `The message is too large for its security to be checked. ${error.message}`;
  return new SoapFault({ code: 'Client', message, cause: error, status: 413 });
}

/** Decrypts and checks the messages that arrive. */
export class Receiver {
  readonly #options: FullWsSecurityOptions;
  readonly #freshness: Freshness;
  readonly #users: Users | undefined;
  readonly #verifier: Verifier | undefined;
  readonly #decrypter: Decrypter | undefined;
  readonly #opened = new WeakMap<CallContext, Opened>();

  constructor(options: FullWsSecurityOptions, freshness: Freshness) {
    this.#options = options;
    this.#freshness = freshness;
    this.#users = (options.users ?? options.verify) === undefined ? undefined : new Users('wsSecurity', options);
    this.#verifier = options.trust && new Verifier(options.trust);
    this.#decrypter = options.decrypt && new Decrypter(options.decrypt);
  }

  /** Gives the envelope with its plain text. Whether it may have come as plain text is for `check` to say. */
  async decrypt(xml: string, context: CallContext): Promise<string> {
    this.#opened.delete(context);
    if (!xml.includes('EncryptedData')) return xml;
    try {
      const envelope = envelopeOf(readDocument(xml, context));
      if (!envelope) return xml;
      context.version = envelope.version;
      const opened = await this.#open(envelope, context);
      this.#opened.set(context, opened);
      return opened.decrypted?.xml ?? xml;
    } catch (error) {
      throw explainSize(error, context);
    }
  }

  async check(message: Message, context: CallContext): Promise<AcceptedRequest> {
    const { headers = [] } = message;
    const server = context.side === 'server' ? (context as ServerContext) : undefined;
    const opened = this.#opened.get(context);
    this.#opened.delete(context);
    const position = findSecurity(headers, rolesOf(context), this.#options.actor);
    // The tokens must come from the header whose signature was checked, and not from one that was encrypted.
    if (opened && opened.position !== position) {
      throw securityFault('InvalidSecurity', 'Expected one Security header, got a second');
    }
    const security = headers[position]?.element;
    this.#checkEncryption(message, security, opened, context);

    const { timestamp } = this.#options;
    const needsTimestamp = this.#verifier ? (timestamp ?? true) === true : timestamp === true && server !== undefined;
    if (!security) {
      if (!this.#verifier && !needsTimestamp) return {};
      throw securityFault('InvalidSecurity', 'Expected a Security header, got none');
    }
    const stamp = (needsTimestamp ? required : optional)(security, 'Timestamp', WSU);
    const deadline = stamp && this.#freshness.checkTimestamp(stamp);
    const verified = opened?.verified ?? (await this.#verify(position, context));
    if (!server) return {};

    const users = this.#users;
    const token = users && optional(security, 'UsernameToken', WSSE);
    const user = token && (await checkUsernameToken(token, users, this.#freshness, server));
    if (
      verified &&
      deadline !== undefined &&
      !(await this.#freshness.isNew('signature', verified.signedInfo, deadline))
    ) {
      throw securityFault('InvalidSecurity', `This message of ${quote(verified.signer.name)} has been received before`);
    }
    // Where users are asked for, a signature alone does not sign anybody in.
    const principal = users ? user : verified?.signer;
    const isMessageId = (block: QName): boolean => isAddressing(block) && block.name === 'MessageID';
    return {
      principal,
      certificate: verified?.certificate,
      unsignedMessageId: verified && ![...verified.signed].some(isMessageId),
    };
  }

  /** Undoes the sender's steps, the last one first. */
  async #open(envelope: Envelope, context: CallContext): Promise<Opened> {
    const [decrypter, verifier, inliner] = [this.#decrypter!, this.#verifier, inlinerFor(context)];
    const position = findSecurity(addressesOf(envelope), rolesOf(context), this.#options.actor);
    const secured = position < 0 ? undefined : withSecurity(envelope, position);
    if (verifier && !secured) throw securityFault('InvalidSecurity', 'Expected a Security header, got none');
    const { order } = this.#options.decrypt!;
    const signedLast = secured !== undefined && isSignedLast(secured);
    const early = verifier && signedLast ? await verifier.verifyCiphertext(secured!, inliner) : undefined;
    const decrypted = await decrypter.decrypt(envelope, secured?.security, inliner, context.settings.limits);
    if (!decrypted) return { inliner, position };
    if (order && signedLast !== (order === 'encryptThenSign')) {
      const fault = securityFault('InvalidSecurity', `Expected the message to be secured in the order ${order}`);
      throw decrypted.authenticated ? fault : decrypter.failure(fault);
    }
    try {
      if (!verifier) return { decrypted, inliner, position };
      const plain = withSecurity(envelopeOf(readDocument(decrypted.xml, context)), position);
      const verified = early
        ? verifier.verifyDecrypted(early, secured!, plain, inliner)
        : await verifier.verify(plain, inliner);
      return { decrypted, verified, inliner, position };
    } catch (error) {
      throw decrypted.authenticated ? error : decrypter.failure(error);
    }
  }

  #checkEncryption(
    { headers = [], body }: Message,
    security: XmlElement | undefined,
    opened: Opened | undefined,
    context: CallContext,
  ): void {
    const decrypter = this.#decrypter;
    if (!decrypter) {
      if (!security?.elements(undefined, XENC).length) return;
      throw securityFault('UnsupportedAlgorithm', 'The message is encrypted, but wsSecurity has no "decrypt" option');
    }
    // A part that was taken off the list of what is encrypted would be lost in silence.
    const isSealed = ({ name, namespace }: QName): boolean =>
      namespace === XENC ? name === 'EncryptedData' : namespace === WSSE11 && name === 'EncryptedHeader';
    const left = [...addressedTo(headers, rolesOf(context)), ...(security?.elements() ?? []), ...body];
    if (left.some(isSealed)) throw decrypter.failure(new Error('An encrypted part is in no ReferenceList'));
    decrypter.checkEncrypted(headers, opened?.decrypted, opened?.inliner.loose);
  }

  async #verify(position: number, context: CallContext): Promise<VerifiedSignature | undefined> {
    if (!this.#verifier) return undefined;
    if (context.xml === undefined) throw misconfigured('signatures need a deserializer that fills context.xml');
    try {
      const envelope = withSecurity(envelopeOf(readDocument(context.xml, context)), position);
      return await this.#verifier.verify(envelope, inlinerFor(context));
    } catch (error) {
      throw explainSize(error, context);
    }
  }
}
