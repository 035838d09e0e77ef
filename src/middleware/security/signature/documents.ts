import type { X509Certificate } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { parseXml, type Principal, type RawXml, rawXml, type XmlElement } from '../../../public.js';
import { ConfigurationError, LimitError } from '../../../support/errors.js';
import { isText } from '../../../support/option-kinds.js';
import { quote, shorten } from '../../../support/quote.js';
import { XML_LIMITS } from '../../../xml/limits.js';
import { decodeXml } from '../../../xml/parse/decoder.js';
import { checkKinds, SIGNATURE_KINDS, SIGNERS_KINDS } from '../check-options.js';
import { xmlTextOf } from '../header/given-tokens.js';
import { OptionGroup } from '../keys/certificates.js';
import { Trust } from '../keys/trust.js';
import { writeX509Data } from '../keys/write-key-info.js';
import type { SignatureOptions, TrustedSigners } from '../options.js';
import { DS, securityFault } from '../standard.js';
import { canonicalize } from '../xml/canonical.js';
import { Document, UNLIMITED } from '../xml/document.js';
import { appendContent, applyEdits, type Edit, insertAt } from '../xml/edits.js';
import { Element } from '../xml/element.js';
import {
  checkDigests,
  notCovered,
  outOfPlace,
  readSignature,
  type SignedReference,
  type TrustedSignature,
} from './signature-reader.js';
import { type SignatureTarget, SignatureWriter } from './signature-writer.js';

/** The options of `signDocument`. */
export interface SignDocumentOptions extends SignatureOptions {
  /**
   * The elements to sign, as `name` or `{namespace}name`. Each needs an `Id`, `ID` or `id` attribute, and its signature
   * comes right after it. By default the whole document is signed, and the signature is the root's last child.
   */
  element?: string;
}

/** A part of a document whose signature holds. */
export interface SignedElement {
  /** Exactly what was signed, without its signature. Read your data from this. */
  readonly element: XmlElement;
  readonly signer: Principal;
  readonly certificate: X509Certificate;
}

type DocumentSource = string | Uint8Array | RawXml | XmlElement;

/** Each signature costs a pass over what it covers. */
const MOST_SIGNATURES = 1000;
const DECLARATION = /^\uFEFF?\s*<\?xml\s[^>]*\?>/;

function readSource(owner: string, source: DocumentSource): string {
  const text = source instanceof Uint8Array ? decodeXml(source) : xmlTextOf(source);
  if (text !== undefined) return text;
  throw new ConfigurationError(`${owner} takes XML as text, bytes, rawXml or an XmlElement, not ${quote(source)}.`);
}

function targetsIn(document: Document, name: string | undefined, group: OptionGroup): SignatureTarget[] {
  if (name === undefined) return [{ uri: '', content: document }];
  const elements = document.root.findAll((element) => element.name === name || element.expandedName === name);
  if (elements.length === 0) throw group.error(`the document has no element ${quote(name)}`);
  const all = new Set(elements);
  return elements.map((element) => {
    const id = element.attributes.find((attribute) => /^(?:Id|ID|id)$/.test(attribute.name))?.value.trim();
    if (!id) throw group.error(`the element ${quote(name)} needs an attribute Id, ID or id`);
    if (document.ids.get(id)!.length > 1) throw group.error(`two elements have the Id ${quote(id)}`);
    if (element.parent?.isWithin(all)) throw group.error(`one element ${quote(name)} is within another`);
    return { uri: `#${id}`, content: element };
  });
}

/**
 * Signs a document with an enveloped XML Signature. The result travels in a message byte for byte.
 *
 * @example
 * const invoice = await signDocument(xml, { pfx, passphrase, element: 'infNFe' });
 * await client.operations.Submit({ invoice });
 */
export async function signDocument(xml: DocumentSource, options: SignDocumentOptions): Promise<RawXml> {
  checkKinds('signDocument', options, { ...SIGNATURE_KINDS, element: [isText, 'a name'] });
  const group = new OptionGroup('signDocument');
  const writer = new SignatureWriter(group, options);
  // A declaration cannot stand within a message.
  const document = new Document(readSource('signDocument', xml).replace(DECLARATION, '').trimEnd(), UNLIMITED);
  const { root } = document;
  const form = { ds: '', attributes: ` xmlns="${DS}"`, keyInfo: writeX509Data([writer.chain[0]], ''), enveloped: true };
  const edits: Edit[] = [];
  for (const target of targetsIn(document, options.element ?? undefined, group)) {
    const element = target.content instanceof Element ? target.content : root;
    const prefixes = [...document.valuePrefixes];
    const signature = await writer.write([{ ...target, prefixes }], { ...form, parent: element.parent ?? root });
    edits.push(element === root ? appendContent(document, root, signature) : insertAt(element.end, signature));
  }
  return rawXml(applyEdits(document, edits));
}

/** The one element that a signature is for, which it must stand in or beside. XAdES also signs parts of itself. */
function subjectOf(signature: Element, { references }: TrustedSignature): SignedReference {
  const own = new Set([signature]);
  const [subject, second] = references.filter(({ target }) => !target.isWithin(own));
  if (!subject || second) throw securityFault('InvalidSecurity', 'Expected a Signature to cover one element');
  if (subject.target.parent === signature.parent || signature.isWithin(new Set([subject.target]))) return subject;
  throw outOfPlace(subject.target);
}

/**
 * Checks each enveloped XML Signature of a document, and gives what they cover. It rejects with a `SoapFault` if there
 * is none, or if one does not hold.
 *
 * @example
 * const [{ element, signer }] = await verifyDocument(xml, { authorities: [ca] });
 */
export async function verifyDocument(
  xml: DocumentSource,
  options: TrustedSigners,
): Promise<[SignedElement, ...SignedElement[]]> {
  checkKinds('verifyDocument', options, SIGNERS_KINDS);
  const trust = new Trust(new OptionGroup('verifyDocument'), options);
  const text = readSource('verifyDocument', xml);
  if (Buffer.byteLength(text) > XML_LIMITS.xmlBytes) throw new LimitError('xmlBytes', XML_LIMITS.xmlBytes);
  const document = new Document(text, XML_LIMITS);
  const signatures = document.root.findAll((element) => element.is('Signature', DS));
  if (signatures.length === 0 || signatures.length > MOST_SIGNATURES) {
    const got = signatures.length || 'none';
    throw securityFault('InvalidSecurity', `Expected 1 to ${MOST_SIGNATURES} Signatures in the document, got ${got}`);
  }

  const [signed, seen] = [new Set<Element>(), new Set<string>()];
  const results: SignedElement[] = [];
  for (const element of signatures) {
    // A batch may have many signatures, and other calls should not wait for all of them.
    if (results.length > 0) await setImmediate();
    const signature = readSignature(element, document, [], trust);
    const { signer, certificate, signedInfo } = signature;
    const key = certificate.fingerprint256 + signedInfo;
    if (seen.has(key)) throw securityFault('InvalidSecurity', 'The document has one Signature twice');
    seen.add(key);
    const { target, canonicalization } = subjectOf(element, signature);
    checkDigests(signature);
    signed.add(target);
    results.push({ element: parseXml(canonicalize(target, canonicalization)), signer, certificate });
  }
  // An element with the name of a signed one would be taken for that.
  const names = new Set([...signed].map(({ expandedName }) => expandedName));
  const [bare] = document.root.findAll((element) => names.has(element.expandedName) && !element.isWithin(signed));
  if (bare) throw notCovered(`another ${shorten(bare.name)}`);
  return results as [SignedElement, ...SignedElement[]];
}
