import { clientFault, SoapFault } from '../core/message/fault.js';
import type { BodyPart, HeaderBlock } from '../core/message/message.js';
import { ACTOR_ATTRIBUTE, isEncodingNamespace, versionOf } from '../core/message/soap.js';
import { rulesOf } from '../core/message/value-rules.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Unpacked } from '../core/plugins/packager.js';
import { bodyIndex } from '../core/server/body-index.js';
import type { ElementDeclaration } from '../schema/model.js';
import type { ValueRules } from '../schema/values/rules.js';
import { type ReaderOptions, ValueReader } from '../schema/values/read/value-reader.js';
import { quote, shorten } from '../support/quote.js';
import { isBlank } from '../xml/characters.js';
import type { XmlElement } from '../xml/element.js';
import { attributeOf, type StartTag, type XmlAttribute, type XmlHandler } from '../xml/events.js';
import { formatName, type PrefixResolver, resolveName, sameName, XSI_NS } from '../xml/names.js';
import { TreeBuilder } from '../xml/parse/tree-builder.js';

/** A child of Body: a tree, or the value that its declaration gave. */
export interface ReadPart extends BodyPart {
  element: XmlElement | undefined;
  readonly declaration: ElementDeclaration | undefined;
  readonly reader: ValueReader | undefined;
}

const WSU_NS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';

/** What SOAP and WS-Security may add to an element whose schema does not expect it. */
export const isEnvelopeAttribute = ({ name, namespace }: XmlAttribute): boolean =>
  versionOf(namespace) !== undefined || (namespace === WSU_NS && name === 'Id');

/** Checks an envelope's structure, and hands each header and body part to a tree builder or a value reader. */
export class EnvelopeReader implements XmlHandler {
  readonly headers: HeaderBlock[] = [];
  readonly body: ReadPart[] = [];
  readonly trees: TreeBuilder;
  readonly rules: ValueRules;
  readonly options: ReaderOptions;
  /** Whether an `encodingStyle` names SOAP encoding. */
  encoded = false;
  namespace = '';

  #depth = 0;
  #section: 'Envelope' | 'Header' | 'Body' = 'Envelope';
  #reader: ValueReader | undefined = undefined;
  readonly #context: CallContext;

  constructor(payload: Unpacked, context: CallContext, allProblems: boolean) {
    this.#context = context;
    this.rules = rulesOf(context.settings);
    this.trees = new TreeBuilder(context.settings.limits);
    const include = payload.resolve?.bind(payload);
    this.options = { trees: this.trees, collect: allProblems, ignores: isEnvelopeAttribute, include };
  }

  open(tag: StartTag): void {
    const depth = ++this.#depth;
    if (depth <= 3) this.#openOuter(tag, depth);
    if (this.#reader !== undefined) this.#reader.open(tag);
    else if (depth >= 3) this.trees.open(tag);
  }

  text(text: string): void {
    if (this.#reader !== undefined) this.#reader.text(text);
    else if (this.#depth >= 3) this.trees.text(text);
    else if (!isBlank(text)) throw clientFault(`Expected only elements in the envelope, got ${quote(text.trim())}`);
  }

  close(scope: PrefixResolver): void {
    const depth = this.#depth--;
    if (this.#reader !== undefined) {
      this.#reader.close(scope);
      if (depth === 3) this.#reader = undefined;
    } else if (depth >= 3) {
      this.trees.close(scope);
      if (depth > 3) return;
      if (this.#section === 'Header') this.headers.push(this.#block(this.trees.result!));
      else this.body.at(-1)!.element = this.trees.result;
    } else if (depth === 1 && this.#section !== 'Body') throw clientFault('The envelope has no Body');
  }

  #openOuter(tag: StartTag, depth: number): void {
    if (depth === 1) this.#openEnvelope(tag);
    else if (depth === 2) this.#openSection(tag);
    else if (this.#section === 'Body') this.#openPart(tag);
    else return;
    const style = attributeOf(tag, 'encodingStyle', this.namespace);
    if (style !== undefined) this.encoded ||= style.split(/\s+/).some(isEncodingNamespace);
  }

  #openEnvelope(tag: StartTag): void {
    const version = tag.name === 'Envelope' ? versionOf(tag.namespace) : undefined;
    if (version) {
      this.#context.version = version;
      this.namespace = tag.namespace;
      return;
    }
    const got = `<${shorten(formatName(tag), 200)}>`;
    // SOAP 1.2 calls any other root a mismatch; 1.1 only an Envelope in another namespace.
    if (this.#context.side === 'server' && (tag.name === 'Envelope' || this.#context.version === '1.2')) {
      throw new SoapFault({ code: 'VersionMismatch', message: got });
    }
    throw clientFault(`Expected a SOAP Envelope, got ${got}`);
  }

  #openSection({ name, namespace, line }: StartTag): void {
    const own = namespace === this.namespace;
    if (own && ((name === 'Header' && this.#section === 'Envelope') || (name === 'Body' && this.#section !== 'Body'))) {
      this.#section = name;
      return;
    }
    const expected = { Envelope: 'Header or Body', Header: 'Body', Body: 'nothing after Body' }[this.#section];
    const got =
      own && name === this.#section ? `a second ${name}` : `<${shorten(formatName({ name, namespace }), 200)}>`;
    throw clientFault(`Expected ${expected} in the envelope, got ${got} (line ${line})`);
  }

  #openPart(tag: StartTag): void {
    const declaration = this.#declarationOf(tag);
    if (this.body.length > 0) this.trees.count(declaration ? 4 : 1);
    const typeName = attributeOf(tag, 'type', XSI_NS);
    const reader = (this.#reader = declaration && new ValueReader(declaration, this.rules, this.options));
    const type = typeName === undefined ? undefined : resolveName(typeName, tag);
    this.body.push({ name: tag.name, namespace: tag.namespace, type, element: undefined, declaration, reader });
  }

  #declarationOf(tag: StartTag): ElementDeclaration | undefined {
    const { side, settings, version, definition } = this.#context;
    if (side === 'server') return settings.contract && bodyIndex(settings.contract, version).find(tag)?.typed;
    const output = definition?.output;
    const element = output?.use === 'literal' ? output.body[this.body.length]?.element : undefined;
    return element && sameName(element, tag) ? element : undefined;
  }

  #block(element: XmlElement): HeaderBlock {
    const { name, namespace } = element;
    const flag = element.attribute('mustUnderstand', this.namespace)?.trim() ?? '0';
    if (!/^(?:[01]|true|false)$/.test(flag)) {
      throw clientFault(`Expected mustUnderstand on <${shorten(name)}> to be 0 or 1, got ${quote(flag)}`);
    }
    const actor = element.attribute(ACTOR_ATTRIBUTE[this.#context.version], this.namespace)?.trim();
    return { name, namespace, mustUnderstand: flag === '1' || flag === 'true', actor, element };
  }
}
