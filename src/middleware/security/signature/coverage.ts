// A signature that holds proves little until what it covers is shown to be what the application will read.
import { quote, shorten } from '../../../support/quote.js';
import type { SecuredEnvelope } from '../header/envelope.js';
import type { FullTrustOptions } from '../options.js';
import { DS, expandTokenName, isAddressing, securityFault, TOKEN_NAMES, WSSE, WSSE11, WSU, XENC } from '../standard.js';
import type { Element } from '../xml/element.js';
import { notCovered, outOfPlace } from './signature-reader.js';

const TOKEN_NAMESPACES =
  /^(?:http:\/\/docs\.oasis-open\.org\/(?:wss|ws-sx)\/|http:\/\/schemas\.xmlsoap\.org\/ws\/2005\/02\/sc$|urn:oasis:names:tc:SAML:[12]\.0:assertion$)/;
const ANONYMOUS =
  /^http:\/\/(?:www\.w3\.org\/2005\/08\/addressing|schemas\.xmlsoap\.org\/ws\/2004\/08\/addressing\/role)\/anonymous$/;

const isEncrypted = (element: Element): boolean =>
  element.is('EncryptedData', XENC) || element.is('EncryptedHeader', WSSE11);

/** The server sends back what else such a header holds, and signs its answer. */
function directsAnswer(block: Element): boolean {
  if (!isAddressing(block) || (block.name !== 'ReplyTo' && block.name !== 'FaultTo')) return false;
  const [address, ...rest] = block.elements();
  const isAnonymous = address?.is('Address', block.namespace) && ANONYMOUS.test(address.text.trim());
  return !isAnonymous || rest.some((element) => element.elements().length > 0);
}

/** The rules of `trust` for what must be signed, and for where signed elements may stand. */
export class Coverage {
  readonly #options: FullTrustOptions;
  readonly #headers: readonly string[];
  readonly #tokens: readonly string[];

  constructor(options: FullTrustOptions) {
    this.#options = options;
    this.#headers = options.headers ?? [];
    this.#tokens = (options.tokens ?? []).map(expandTokenName);
  }

  check(envelope: SecuredEnvelope, signed: ReadonlySet<Element>): void {
    const bare = this.#needed(envelope, signed).find((element) => !signed.has(element));
    if (bare) throw notCovered(`the ${shorten(bare.name)}`);
    // What was signed must not be hidden where nobody reads it.
    const moved = [...signed].find(
      (element) => !element.parent?.isWithin(signed) && !this.#isInPlace(element, envelope),
    );
    if (moved) throw outOfPlace(moved);

    const { root, references, ids, instructionParents } = envelope.document;
    // A lenient reader could take another child of the Envelope for the Body.
    const stray = root.elements().find((child) => child !== envelope.header && child !== envelope.body);
    if (stray) throw notCovered(`the ${shorten(stray.name)}`);
    if (!instructionParents.every((parent) => parent?.isWithin(signed))) throw notCovered('a processing instruction');
    // What a signed element refers to is read in its place, so it must be signed too.
    for (const id of new Set(references.filter(({ from }) => from.isWithin(signed)).map(({ id }) => id))) {
      if (ids.get(id)?.every((target) => target.isWithin(signed)) ?? true) continue;
      throw notCovered(`${quote(`#${id}`)}, to which a signed part refers`);
    }
  }

  /** With no signed Body, only the To header keeps a signature from being used at another service. */
  checkDestination({ blocks, body }: SecuredEnvelope, signed: ReadonlySet<Element>): void {
    const { to } = this.#options;
    if (!to && signed.has(body)) return;
    const headers = blocks.filter((block) => isAddressing(block) && block.name === 'To');
    if (headers.length === 0 || !headers.every((header) => signed.has(header))) {
      throw notCovered(signed.has(body) ? 'a To header' : 'the Body, or a To header');
    }
    const other = to && headers.map(({ text }) => text.trim()).find((address) => !to.includes(address));
    if (other !== undefined) throw securityFault('FailedCheck', `The message was signed for ${quote(other)}`);
  }

  /** By place, and not by name: a signed Body that was moved elsewhere is not the one that the handler gets. */
  #needed({ body, blocks, security }: SecuredEnvelope, signed: ReadonlySet<Element>): Element[] {
    // An element with the name of something signed would be taken for that.
    const names = new Set([...signed].filter((one) => !isEncrypted(one)).map(({ expandedName }) => expandedName));
    const isNeeded = ({ expandedName }: Element, listed: readonly string[]): boolean =>
      listed.includes(expandedName) || (names.has(expandedName) && expandedName !== TOKEN_NAMES.BinarySecurityToken);
    // The two versions of WS-Addressing have the same headers, so one could be added to take the place of the other.
    const addressing = new Set([...signed].filter(isAddressing).map(({ name }) => name));
    const isSignedAddressing = (block: Element): boolean => isAddressing(block) && addressing.has(block.name);
    return [
      ...(this.#options.allowUnsignedBody && !names.has(body.expandedName) ? [] : [body]),
      ...security.elements().filter((token) => token.is('Timestamp', WSU) || isNeeded(token, this.#tokens)),
      ...blocks.filter((block) => isNeeded(block, this.#headers) || isSignedAddressing(block) || directsAnswer(block)),
    ];
  }

  #isInPlace(element: Element, { body, header, security }: SecuredEnvelope): boolean {
    const { parent, namespace, expandedName } = element;
    if (element === body) return true;
    if (isEncrypted(element)) {
      const outermost = parent?.is('EncryptedHeader', WSSE11) ? parent : element;
      return outermost.parent === header || (parent === security && namespace === XENC);
    }
    if (this.#headers.includes(expandedName)) return parent === header;
    const isToken =
      this.#tokens.includes(expandedName) || [DS, XENC].includes(namespace) || TOKEN_NAMESPACES.test(namespace);
    if (!isToken) return parent === header && namespace !== body.namespace;
    // A signature may also cover what names its own key.
    const keyInfo = security.elements('Signature', DS)[0]?.elements('KeyInfo', DS)[0];
    if (element === keyInfo) return true;
    return (
      parent === security || (keyInfo !== undefined && parent === keyInfo && element.is('SecurityTokenReference', WSSE))
    );
  }
}
