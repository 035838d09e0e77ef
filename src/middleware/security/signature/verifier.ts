import { createHash, verify } from 'node:crypto';
import { toClientFault } from '../../../core/server/to-fault.js';
import { AttachmentIndex, NAMESPACES } from '../../../plugin.js';
import { type Attachment, type CallContext, type Principal, SoapFault } from '../../../public.js';
import { showId } from '../../../support/content-id.js';
import { LimitError } from '../../../support/errors.js';
import { quote, shorten } from '../../../support/quote.js';
import { isBlank } from '../../../xml/characters.js';
import { createCanonicalizer } from '../xml/canonical.js';
import { Document, Element, MOST_PREFIXES } from '../xml/document.js';
import { misconfigured, type TrustOptions } from '../options.js';
import {
  ALGORITHMS,
  decodeBase64,
  DS,
  EXCLUSIVE,
  type Hash,
  optional,
  required,
  securityFault,
  WSSE,
  WSU,
} from '../standard.js';
import { Trust } from '../keys/trust.js';

/** A signature that holds. */
export interface Verified {
  readonly signer: Principal;
  /** What was signed, which is the same however a replay is spelt. */
  readonly signedInfo: string;
}

interface Reference {
  readonly target: Element;
  readonly prefixes: readonly string[];
  readonly hash: Hash;
  readonly digest: Buffer;
}

/** SignedInfo is canonicalized before anything is known of its sender. */
const MOST_SIGNED_INFO_NODES = 2000;

const sizeOf = (element: Element): number =>
  element.elements().reduce((sum, child) => sum + sizeOf(child), 1 + element.attributes.length);

/** The prefix list of a CanonicalizationMethod or a Transform. No other transform is ever run. */
function exclusivePrefixes(method: Element): string[] {
  const algorithm = method.attribute('Algorithm') ?? '';
  if (algorithm !== EXCLUSIVE) {
    throw securityFault('UnsupportedAlgorithm', `Expected the ${method.name} ${EXCLUSIVE}, got ${quote(algorithm)}`);
  }
  const prefixes = optional(method, 'InclusiveNamespaces', EXCLUSIVE)?.attribute('PrefixList')?.match(/\S+/g) ?? [];
  if (prefixes.length <= MOST_PREFIXES) return prefixes;
  throw securityFault('InvalidSecurity', `A PrefixList has more than ${MOST_PREFIXES} prefixes`);
}

function targetOf(reference: Element, { ids }: Document): Element {
  const uri = reference.attribute('URI') ?? '';
  if (!uri.startsWith('#')) throw securityFault('InvalidSecurity', `Expected a Reference to "#id", got ${quote(uri)}`);
  const [target, second] = ids.get(uri.slice(1)) ?? [];
  if (second) throw doubled(uri.slice(1));
  if (!target) throw securityFault('FailedCheck', `The signed element ${quote(uri)} is missing`);
  return target;
}

const doubled = (id: string): SoapFault => securityFault('InvalidSecurity', `Two elements have the Id ${quote(id)}`);

/** What a signed element refers to is read in its place, so it must be signed too. */
function coverReferences({ references, ids }: Document, signed: ReadonlySet<Element>): void {
  for (const id of new Set(references.filter(({ from }) => from.isWithin(signed)).map(({ id }) => id))) {
    if (ids.get(id)?.every((target) => target.isWithin(signed)) ?? true) continue;
    throw securityFault(
      'FailedCheck',
      `The signature does not cover ${quote(`#${id}`)}, to which a signed part refers`,
    );
  }
}

/** Puts the bytes of MTOM's parts where they were when the message was signed, and gives those parts. */
async function inlineParts(document: Document, signed: ReadonlySet<Element>, attachments: readonly Attachment[]) {
  const index = new AttachmentIndex(attachments);
  const covered = new Set<Attachment>();
  for (const include of document.includes.filter((element) => element.isWithin(signed))) {
    const href = include.attribute('href') ?? '';
    const siblings = include.parent!.childNodes;
    const alone = siblings.every((node) => (node instanceof Element ? node === include : isBlank(node.data)));
    if (!alone || !href.startsWith('cid:') || include.elements().length > 0) {
      throw securityFault('InvalidSecurity', 'Expected a signed xop:Include to stand alone, with a cid: URL');
    }
    const attachment = index.get(href);
    document.grow(4 * (attachment.size ?? 0));
    const data = (await attachment.bytes()).toString('base64');
    include.parent!.childNodes = data === '' ? [] : [{ data }];
    covered.add(attachment);
  }
  return covered;
}

/** Checks X.509 signatures, and that they cover what the application will read. */
export class Verifier {
  readonly #trust: Trust;
  readonly #canonicalize = createCanonicalizer();
  readonly #options: TrustOptions;

  constructor(options: TrustOptions) {
    this.#options = options;
    this.#trust = new Trust(options);
  }

  /** `position` says which of the message's headers is its Security. */
  async verify(position: number, context: CallContext): Promise<Verified> {
    const { xml, settings, side } = context;
    if (xml === undefined) throw misconfigured('signatures need a deserializer that fills context.xml');
    try {
      return await this.#verify(new Document(xml, settings.limits, settings.limits.bytesInFlight), position, context);
    } catch (error) {
      if (!(error instanceof LimitError) || side === 'client') throw error;
      // It would not fit on an idle server either, so the caller is not asked to try again.
      const message = `The message is too large for its signature to be checked. ${error.message}`;
      throw new SoapFault({ code: 'Client', message, cause: error, status: 413 });
    }
  }

  async #verify(document: Document, position: number, context: CallContext): Promise<Verified> {
    const { root } = document;
    const blocks = required(root, 'Header', root.namespaceURI).elements();
    const security = blocks[position];
    if (security?.name !== 'Security' || security.namespaceURI !== WSSE) {
      throw misconfigured("signatures need a deserializer that gives the envelope's headers in their order");
    }
    for (const [id, elements] of document.ids) {
      if (elements.length > 1 && elements.some((element) => element.attribute('Id', WSU)?.trim() === id))
        throw doubled(id);
    }

    const signature = required(security, 'Signature', DS);
    const info = required(signature, 'SignedInfo', DS);
    if (sizeOf(info) > MOST_SIGNED_INFO_NODES) {
      throw securityFault(
        'InvalidSecurity',
        `SignedInfo has more than ${MOST_SIGNED_INFO_NODES} elements and attributes`,
      );
    }
    const hash = this.#hashOf(required(info, 'SignatureMethod', DS), 'signature');
    const signedInfo = this.#canonicalize(info, exclusivePrefixes(required(info, 'CanonicalizationMethod', DS)));
    const value = decodeBase64(required(signature, 'SignatureValue', DS));
    const bytes = Buffer.from(signedInfo);
    const signer = this.#trust.signerOf(security, signature, ({ publicKey }) => verify(hash, bytes, publicKey, value));

    const references = info.elements('Reference', DS).map((reference) => this.#read(reference, document));
    const signed = new Set(references.map(({ target }) => target));
    if (signed.size < references.length) throw securityFault('InvalidSecurity', 'An element is signed twice');
    this.#checkCoverage(root, security, signature, signed);
    coverReferences(document, signed);
    await this.#coverAttachments(document, signed, context);
    try {
      context.hold(document.weight);
    } catch (error) {
      throw toClientFault(error);
    }
    for (const { target, prefixes, hash, digest } of references) {
      if (createHash(hash).update(this.#canonicalize(target, prefixes)).digest().equals(digest)) continue;
      throw securityFault('FailedCheck', `The ${shorten(target.name)} is not as it was signed`);
    }
    return { signer, signedInfo };
  }

  #checkCoverage(root: Element, security: Element, signature: Element, signed: ReadonlySet<Element>): void {
    // A header with the name of something signed would be taken for that.
    const names = new Set([...(this.#options.headers ?? []), ...[...signed].map(({ expandedName }) => expandedName)]);
    // By place, and not by name: a signed Body that was moved elsewhere is not the one that the handler gets.
    const needed = [
      required(root, 'Body', root.namespaceURI),
      ...security.elements('Timestamp', WSU),
      ...security.parent!.elements().filter((block) => names.has(block.expandedName)),
    ];
    const bare = needed.find((element) => !signed.has(element));
    if (bare) throw securityFault('FailedCheck', `The signature does not cover the ${shorten(bare.name)}`);
    // Nor may what was signed be hidden where nobody reads it.
    const places = new Set([root, security.parent, security, ...signature.elements('KeyInfo', DS), signature]);
    const within = new Set([...signed].filter(({ parent }) => places.has(parent)));
    const moved = [...signed].find((element) => !element.isWithin(within) || this.#isStray(element, security));
    if (moved) throw securityFault('FailedCheck', `The signed ${shorten(moved.name)} is not in its place`);
  }

  /** A Timestamp outside Security would not be read, and a header inside it would not be. */
  #isStray({ name, namespaceURI, expandedName, parent }: Element, security: Element): boolean {
    if (name === 'Timestamp' && namespaceURI === WSU) return parent !== security;
    const isHeader = namespaceURI === NAMESPACES.addressing || this.#options.headers?.includes(expandedName) === true;
    return isHeader && parent !== security.parent;
  }

  async #coverAttachments(document: Document, signed: ReadonlySet<Element>, context: CallContext): Promise<void> {
    const attachments = context.side === 'server' ? context.attachments : context.responseAttachments;
    if (attachments.length === 0) return;
    const covered = await inlineParts(document, signed, attachments);
    const bare = attachments.find((attachment) => !covered.has(attachment));
    if (!bare || this.#options.allowUnsignedAttachments) return;
    throw securityFault('FailedCheck', `The signature does not cover the attachment ${showId(bare.contentId)}`);
  }

  #read(reference: Element, document: Document): Reference {
    return {
      target: targetOf(reference, document),
      prefixes: exclusivePrefixes(required(required(reference, 'Transforms', DS), 'Transform', DS)),
      hash: this.#hashOf(required(reference, 'DigestMethod', DS), 'digest'),
      digest: decodeBase64(required(reference, 'DigestValue', DS)),
    };
  }

  #hashOf(method: Element, use: 'signature' | 'digest'): Hash {
    const uri = method.attribute('Algorithm') ?? '';
    const hash = (Object.keys(ALGORITHMS) as Hash[]).find((name) => ALGORITHMS[name][use] === uri);
    if (hash && (hash !== 'sha1' || this.#options.allowSha1)) return hash;
    const got = hash ? 'SHA-1, which needs trust.allowSha1' : quote(uri);
    throw securityFault('UnsupportedAlgorithm', `Expected the ${method.name} ${ALGORITHMS.sha256[use]}, got ${got}`);
  }
}
