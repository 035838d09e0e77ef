import { SOAP_VERSIONS } from '../../../plugin.js';
import type { CallContext } from '../../../public.js';
import { escapeXml } from '../../../xml/write/escape.js';
import type { FullWsSecurityOptions } from '../options.js';
import { DS, misconfigured, WSSE, WSU, XENC } from '../standard.js';
import { addAttributes, applyEdits, declareWithin, type Edit, prefixFor, prependContent } from '../xml/edits.js';
import type { Element } from '../xml/element.js';
import { addressesOf, type Envelope, isAddressedTo, type SecuredEnvelope, withSecurity } from './envelope.js';
import type { Freshness } from './freshness.js';
import { writeGivenTokens } from './given-tokens.js';
import { writeUsernameToken } from './username-token.js';
/** Writes the Security header with its tokens, or adds them to one that the message has. */
export class HeaderWriter {
  readonly #options: FullWsSecurityOptions;
  readonly #freshness: Freshness;
  readonly #stamps: boolean;
  readonly #fixedTokens: string;

  constructor(options: FullWsSecurityOptions, freshness: Freshness) {
    this.#options = options;
    this.#freshness = freshness;
    this.#stamps = Boolean(options.timestamp ?? options.sign);
    this.#fixedTokens = typeof options.tokens === 'function' ? '' : writeGivenTokens(options.tokens ?? []);
  }

  /** The envelope's new text, and the position of Security among its headers. */
  async write(envelope: Envelope, context: CallContext): Promise<{ xml: string; position: number }> {
    const { tokens, actor } = this.#options;
    const given = typeof tokens === 'function' ? writeGivenTokens(await tokens(context)) : this.#fixedTokens;
    const isOurs = (block: ReturnType<typeof addressesOf>[number]): boolean =>
      block.name === 'Security' &&
      block.namespace === WSSE &&
      (actor ? block.actor === actor : isAddressedTo(block, []));
    const addresses = addressesOf(envelope);
    const position = addresses.findIndex(isOurs);
    if (addresses.findLastIndex(isOurs) !== position)
      throw misconfigured('the message has two Security headers already');
    const edits =
      position < 0 ? [this.#create(envelope, given)] : this.#extend(withSecurity(envelope, position), given);
    return { xml: applyEdits(envelope.document, edits), position: Math.max(position, 0) };
  }

  #create(envelope: Envelope, given: string): Edit {
    const { document, header } = envelope;
    const { root } = document;
    const parent = header ?? root;
    // A given token may have names in no namespace.
    const declarations = ` xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}"${given && parent.resolve('') ? ' xmlns=""' : ''}`;
    const attributes = this.#attributes(envelope, parent, this.#options.actor);
    const block = `<wsse:Security${declarations}${attributes}>${this.#ownTokens('')}${given}</wsse:Security>`;
    if (header) return prependContent(document, header, block);
    const tag = root.prefix ? `${root.prefix}:Header` : 'Header';
    return prependContent(document, root, `<${tag}>${block}</${tag}>`);
  }

  #extend(envelope: SecuredEnvelope, given: string): Edit[] {
    const { document, security, body } = envelope;
    const { usernameToken, mustUnderstand } = this.#options;
    // A receiver takes only one of each.
    const clashes = [
      ...(this.#stamps ? security.elements('Timestamp', WSU) : []),
      ...(usernameToken ? security.elements('UsernameToken', WSSE) : []),
      ...(this.#options.sign ? security.elements('Signature', DS) : []),
      ...security.elements('EncryptedKey', XENC).filter(() => this.#options.sign ?? this.#options.encrypt),
    ];
    if (clashes[0]) {
      throw misconfigured(
        `the message's Security header has its ${clashes[0].name} already. Use one wsSecurity for both`,
      );
    }
    const own = this.#ownTokens(declareWithin(security, { wsse: WSSE, wsu: WSU }));
    const isSet = security.attribute('mustUnderstand', body.namespace) !== undefined;
    const attributes = isSet || mustUnderstand === false ? '' : this.#attributes(envelope, security, undefined);
    return [addAttributes(document, security, attributes), prependContent(document, security, own + given)];
  }

  /** The attributes that say who must understand the header. */
  #attributes({ version, body }: Envelope, scope: Element, actor: string | undefined): string {
    const [soap, declaration] = prefixFor(
      scope,
      body.namespace,
      /^(ws(se|u))?$/.test(body.prefix) ? 'soap' : body.prefix,
    );
    const mandatory = ` ${soap}:mustUnderstand="${version === '1.1' ? '1' : 'true'}"`;
    const attributes =
      (this.#options.mustUnderstand === false ? '' : mandatory) +
      (actor ? ` ${soap}:${SOAP_VERSIONS[version].actorAttribute}="${escapeXml(actor)}"` : '');
    return attributes && declaration + attributes;
  }

  #ownTokens(declarations: string): string {
    const { usernameToken } = this.#options;
    return (
      (this.#stamps ? this.#freshness.timestamp(declarations) : '') +
      (usernameToken ? writeUsernameToken(usernameToken, this.#freshness.now(), declarations) : '')
    );
  }
}
