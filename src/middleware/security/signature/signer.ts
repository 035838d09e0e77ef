import { formatName, NAMESPACES } from '../../../plugin.js';
import type { XmlElement } from '../../../public.js';
import type { SecuredEnvelope } from '../header/envelope.js';
import { OptionGroup } from '../keys/certificates.js';
import { writeKeyInfo } from '../keys/write-key-info.js';
import type { KeyIdentifier, FullSignOptions } from '../options.js';
import { DS, expandTokenName, isAddressing, misconfigured, optional, WSSE, WSU } from '../standard.js';
import { type Document, parseWithin, UNLIMITED } from '../xml/document.js';
import { addAttributes, applyEdits, type Edit, newId, prefixFor } from '../xml/edits.js';
import type { Element } from '../xml/element.js';
import { type SignatureTarget, SignatureWriter } from './signature-writer.js';
const DEFAULT_PARTS = ['Body', 'Timestamp', 'UsernameToken', 'Addressing'];

/** In SOAP encoding, the Body may hold only a reference to a value that a header has too. */
const holdsSharedValue = (element: Element): boolean =>
  (element.attribute('id') ?? element.attribute('id', NAMESPACES.encoding12)) !== undefined ||
  element.elements().some(holdsSharedValue);

/** A token such as a SAML assertion has an id of its own, and a second would break its own signature. */
const idOf = (element: Element, security: Element): string | undefined =>
  element.attribute('Id', WSU) ??
  (element.parent === security ? (element.attribute('ID') ?? element.attribute('AssertionID')) : undefined);

function giveId(document: Document, element: Element): Edit {
  const [prefix, declaration] = prefixFor(element, WSU, 'wsu');
  return addAttributes(document, element, `${declaration} ${prefix}:Id="${newId()}"`);
}

/** Signs the messages of one identity. */
export class Signer {
  readonly #writer: SignatureWriter;
  readonly #keyIdentifier: KeyIdentifier;
  readonly #parts: readonly string[];
  readonly #names: ReadonlySet<string>;
  readonly #needsUsernameToken: boolean;

  constructor(options: FullSignOptions) {
    this.#writer = new SignatureWriter(new OptionGroup('wsSecurity', 'sign'), options);
    this.#keyIdentifier = options.keyIdentifier ?? 'binarySecurityToken';
    this.#parts = options.parts ?? DEFAULT_PARTS;
    this.#names = new Set([...this.#parts.map(expandTokenName), ...(options.headers ?? [])]);
    this.#needsUsernameToken = options.parts?.includes('UsernameToken') === true;
  }

  /** Whether a header could be signed for its name, or for a value that it shares with the Body. */
  couldSign(block: XmlElement): boolean {
    return this.#names.has(formatName(block)) || block.attributes.some(({ name }) => name === 'encodingStyle');
  }

  /** The elements to sign. Only the head of the envelope need have been read. */
  targetsIn({ body, blocks, security }: SecuredEnvelope): Element[] {
    if (this.#needsUsernameToken && !optional(security, 'UsernameToken', WSSE)) {
      throw misconfigured('"sign.parts" names a UsernameToken, but the message has none');
    }
    const signsBody = this.#parts.includes('Body');
    const isChosen = (block: Element): boolean =>
      this.#names.has(block.expandedName) ||
      (isAddressing(block) && this.#parts.includes('Addressing')) ||
      (signsBody && block.attribute('encodingStyle', body.namespace) !== undefined && holdsSharedValue(block));
    return [
      ...(signsBody ? [body] : []),
      ...blocks.filter((block) => block !== security && isChosen(block)),
      ...security.elements().filter((token) => this.#names.has(token.expandedName)),
    ];
  }

  /** The envelope's text, with an id on each target that has none. */
  giveIds({ document, security }: SecuredEnvelope, targets: readonly Element[]): string {
    const bare = targets.filter((target) => idOf(target, security) === undefined);
    return applyEdits(
      document,
      bare.map((target) => giveId(document, target)),
    );
  }

  /** The Signature over these targets, after the token that it refers to. Both are for the Security header. */
  async sign(
    { document, security }: SecuredEnvelope,
    elements: readonly Element[],
    signal: AbortSignal,
  ): Promise<string> {
    const { content, token } = writeKeyInfo(this.#keyIdentifier, this.#writer.chain, security);
    const targets: SignatureTarget[] = elements.map((element) => ({
      uri: `#${idOf(element, security)!}`,
      content: element,
      prefixes: element.parent === security ? [] : [...document.valuePrefixes],
    }));
    if (token && this.#parts.includes('BinarySecurityToken')) {
      targets.push({ uri: `#${token.id}`, content: parseWithin(security, token.xml, UNLIMITED).onlyChild! });
    }
    if (targets.length === 0) throw misconfigured('the message has none of "sign.parts"');
    // Mono reads an encrypted Signature without the prefixes of its parent.
    const attributes = ` xmlns:ds="${DS}" xmlns:wsse="${WSSE}"`;
    const form = { parent: security, ds: 'ds:', attributes, keyInfo: content, enveloped: false };
    return (token?.xml ?? '') + (await this.#writer.write(targets, form, signal));
  }
}
