import { escapeXml } from '../../../xml/write/escape.js';
import { type CertificateChain, keyTypeOf, type OptionGroup } from '../keys/certificates.js';
import type { HashName, SignatureOptions } from '../options.js';
import { canonicalize, digestOf } from '../xml/canonical.js';
import { type Document, parseWithin, UNLIMITED } from '../xml/document.js';
import type { Element } from '../xml/element.js';
import { ENVELOPED, EXCLUSIVE, HASHES, INCLUSIVE } from './algorithms.js';
import { readSigningKey, type SigningKey } from './signing-key.js';
/** Something to sign. */
export interface SignatureTarget {
  readonly uri: string;
  readonly content: Element | Document;
  /** Unless it is listed, a prefix that only a value such as `xsi:type` uses could be bound anew on the way. */
  readonly prefixes?: readonly string[];
}

/** Where a Signature will stand, and how it is spelt there. */
interface SignatureForm {
  readonly parent: Element;
  /** The prefix with its colon, or nothing. */
  readonly ds: string;
  /** The attributes of Signature, which declare that prefix. */
  readonly attributes: string;
  readonly keyInfo: string;
  readonly enveloped: boolean;
}

/** Writes XML Signatures with one key. */
export class SignatureWriter {
  readonly #key: SigningKey;
  readonly #hash: HashName;
  readonly #digest: HashName;
  readonly #exclusive: boolean;

  constructor(group: OptionGroup, options: SignatureOptions) {
    this.#key = readSigningKey(group, options);
    this.#hash = options.algorithm ?? 'sha256';
    this.#digest = options.digest ?? this.#hash;
    this.#exclusive = options.canonicalization !== 'inclusive';
  }

  get chain(): CertificateChain {
    return this.#key.chain;
  }

  async write(targets: readonly SignatureTarget[], form: SignatureForm, signal?: AbortSignal): Promise<string> {
    const { ds } = form;
    const start =
      `<${ds}Signature${form.attributes}><${ds}SignedInfo>` +
      `<${ds}CanonicalizationMethod Algorithm="${this.#exclusive ? EXCLUSIVE : INCLUSIVE}"/>` +
      `<${ds}SignatureMethod Algorithm="${HASHES[this.#hash][keyTypeOf(this.chain[0])!]}"/>` +
      `${targets.map((target) => this.#reference(target, form)).join('')}</${ds}SignedInfo>`;
    const signedInfo = parseWithin(form.parent, `${start}</${ds}Signature>`, UNLIMITED).onlyChild!.onlyChild!;
    const data = Buffer.from(canonicalize(signedInfo, { exclusive: this.#exclusive }));
    const value = (await this.#key.sign(data, this.#hash, signal)).toString('base64');
    return (
      `${start}<${ds}SignatureValue>${value}</${ds}SignatureValue>` +
      `<${ds}KeyInfo>${form.keyInfo}</${ds}KeyInfo></${ds}Signature>`
    );
  }

  #reference({ uri, content, prefixes = [] }: SignatureTarget, { ds, enveloped }: SignatureForm): string {
    const exclusive = this.#exclusive;
    const digest = digestOf(content, { exclusive, prefixes }, this.#digest).toString('base64');
    const listed = exclusive && prefixes.length > 0;
    const list = listed ? `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE}" PrefixList="${prefixes.join(' ')}"/>` : '';
    return (
      `<${ds}Reference URI="${escapeXml(uri)}"><${ds}Transforms>` +
      (enveloped ? `<${ds}Transform Algorithm="${ENVELOPED}"/>` : '') +
      `<${ds}Transform Algorithm="${exclusive ? EXCLUSIVE : INCLUSIVE}">${list}</${ds}Transform></${ds}Transforms>` +
      `<${ds}DigestMethod Algorithm="${HASHES[this.#digest].digest}"/>` +
      `<${ds}DigestValue>${digest}</${ds}DigestValue></${ds}Reference>`
    );
  }
}
