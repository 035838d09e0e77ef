import { clientFault, SoapFault } from '../core/message/fault.js';
import type { BodyPart, HeaderBlock } from '../core/message/message.js';
import { ACTOR_ATTRIBUTE, ENVELOPE_NS, isEncodingNamespace, RPC_NS, versionOf } from '../core/message/soap.js';
import { rulesOf } from '../core/message/value-rules.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Unpacked } from '../core/plugins/packager.js';
import { bodyIndex } from '../core/server/body-index.js';
import type { ElementDeclaration } from '../schema/model.js';
import { type ReaderOptions, ValueReader } from '../schema/values/read/value-reader.js';
import type { ValueRules } from '../schema/values/rules.js';
import { quote, shorten } from '../support/quote.js';
import { isBlank } from '../xml/characters.js';
import type { XmlElement } from '../xml/element.js';
import { attributeOf, type StartTag, type XmlHandler } from '../xml/events.js';
import { formatName, type PrefixResolver, type QName, resolveName, sameName, XSI_NS } from '../xml/names.js';
import { TreeBuilder } from '../xml/parse/tree-builder.js';
import { isKnownEncoding } from './encoded/encoding-attributes.js';
import { isEnvelopeAttribute } from './envelope-attributes.js';

/** A child of Body: a tree, or the value that its declaration gave. */
export interface ReadPart extends BodyPart {
  element: XmlElement | undefined;
  readonly declaration: ElementDeclaration | undefined;
  readonly reader: Pick<ValueReader, 'value' | 'notes'> | undefined;
}

/** What a further typed part counts against `limits.untypedNodes`, as it takes the memory of that many. */
export const PART_NODES = 4;

const BOOLEAN = /^(?:[01]|true|false)$/;

/** Checks an envelope's structure, and hands each header and body part to a tree builder or a value reader. */
export class EnvelopeReader implements XmlHandler {
  readonly headers: HeaderBlock[] = [];
  readonly body: ReadPart[] = [];
  readonly trees: TreeBuilder;
  readonly rules: ValueRules;
  readonly options: ReaderOptions & { readonly trees: TreeBuilder };
  /** Whether an `encodingStyle` names SOAP encoding. */
  encoded = false;
  namespace = '';
  prefix = '';
  /** The text that was parsed, where it is not the one that came. */
  repaired: string | undefined = undefined;

  #depth = 0;
  section: 'Envelope' | 'Header' | 'Body' = 'Envelope';
  #reader: ValueReader | undefined = undefined;
  readonly #context: CallContext;

  constructor(payload: Unpacked, context: CallContext, allProblems: boolean) {
    this.#context = context;
    this.rules = rulesOf(context.settings);
    this.trees = new TreeBuilder(context.settings.limits);
    const include = payload.resolve?.bind(payload);
    this.options = {
      trees: this.trees,
      collect: allProblems,
      ignores: isEnvelopeAttribute,
      include,
      ...(context.side === 'client' && clientOptions(context)),
    };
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

  comment(markup: string): void {
    if (this.#reader !== undefined) this.#reader.comment(markup);
    else this.trees.comment(markup);
  }

  close(scope: PrefixResolver): void {
    const depth = this.#depth--;
    if (this.#reader !== undefined) {
      this.#reader.close(scope);
      if (depth === 3) this.#reader = undefined;
    } else if (depth >= 3) {
      this.trees.close(scope);
      if (depth > 3) return;
      if (this.section === 'Header') this.headers.push(this.#block(this.trees.result!));
      else this.body.at(-1)!.element = this.trees.result;
    } else if (depth === 1 && this.section !== 'Body') throw clientFault('The envelope has no Body');
  }

  #openOuter(tag: StartTag, depth: number): void {
    if (depth === 1) this.#openEnvelope(tag);
    else if (depth === 2) this.#openSection(tag);
    else if (this.section === 'Body') this.#openPart(tag);
    else return;
    if (tag.attributes.length === 0) return;
    const style = attributeOf(tag, 'encodingStyle', this.namespace);
    if (style !== undefined) this.encoded ||= style.split(/\s+/).some(isEncodingNamespace);
    if (depth < 3 && this.rules.full) this.#checkAttributes(tag, style);
    else if (depth === 3 && style !== undefined) checkEncoding(tag, style, this.#context);
  }

  /** Toolkits send what is refused here, so only full validation does. */
  #checkAttributes({ name, attributes, line }: StartTag, style: string | undefined): void {
    const latest = this.#context.version === '1.2';
    const bare = attributes.find(({ namespace }) => namespace === '');
    if (bare && (latest || name !== 'Body')) {
      throw clientFault(`Expected only attributes with a namespace on ${name}, got ${quote(bare.name)} (line ${line})`);
    }
    if (latest && style !== undefined)
      throw clientFault(`Expected no encodingStyle on ${name} in SOAP 1.2 (line ${line})`);
  }

  #openEnvelope(tag: StartTag): void {
    const version = tag.name === 'Envelope' ? versionOf(tag.namespace) : undefined;
    if (version) {
      this.#context.version = version;
      this.namespace = tag.namespace;
      this.prefix = tag.prefix;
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
    if (own && ((name === 'Header' && this.section === 'Envelope') || (name === 'Body' && this.section !== 'Body'))) {
      this.section = name;
      return;
    }
    const expected = { Envelope: 'Header or Body', Header: 'Body', Body: 'nothing after Body' }[this.section];
    const got =
      own && name === this.section ? `a second ${name}` : `<${shorten(formatName({ name, namespace }), 200)}>`;
    throw clientFault(`Expected ${expected} in the envelope, got ${got} (line ${line})`);
  }

  #openPart(tag: StartTag): void {
    const declaration = this.#declarationOf(tag);
    if (this.body.length > 0) this.trees.count(declaration ? PART_NODES : 1);
    const typeName = attributeOf(tag, 'type', XSI_NS);
    const reader = (this.#reader = declaration && new ValueReader(declaration, this.rules, this.options));
    const type = typeName === undefined ? undefined : resolveName(typeName, tag);
    this.body.push({ name: tag.name, namespace: tag.namespace, type, element: undefined, declaration, reader });
  }

  #declarationOf(tag: StartTag): ElementDeclaration | undefined {
    const { side, definition } = this.#context;
    const exact = partDeclaration(tag, this.body.length, this.#context);
    if (exact || side === 'server' || !this.rules.lax) return exact;
    // A reply in another namespace is read as it arrives too, if it has only one part.
    const [only, other] = definition?.output?.use === 'literal' && this.body.length === 0 ? definition.output.body : [];
    return only && !other && only.element.name === tag.name ? only.element : undefined;
  }

  #block(element: XmlElement): HeaderBlock {
    const { name, namespace } = element;
    const flag = element.attribute('mustUnderstand', this.namespace)?.trim() ?? '0';
    if (!BOOLEAN.test(flag)) {
      throw clientFault(`Expected mustUnderstand on <${shorten(name)}> to be 0 or 1, got ${quote(flag)}`);
    }
    if (this.rules.full) {
      const relay = element.attribute('relay', ENVELOPE_NS['1.2'])?.trim() ?? '0';
      if (namespace === '') throw clientFault(`Expected the header <${shorten(name)}> to have a namespace`);
      if (!BOOLEAN.test(relay))
        throw clientFault(`Expected relay on <${shorten(name)}> to be true or false, got ${quote(relay)}`);
    }
    const actor = element.attribute(ACTOR_ATTRIBUTE[this.#context.version], this.namespace)?.trim();
    return { name, namespace, mustUnderstand: flag === '1' || flag === 'true', actor, element };
  }
}

/** The declaration by which a child of Body is read as it arrives. */
export function partDeclaration(name: QName, position: number, context: CallContext): ElementDeclaration | undefined {
  const { side, settings, version, definition } = context;
  if (side === 'server') return settings.contract && bodyIndex(settings.contract, version).find(name)?.typed;
  const output = definition?.output;
  const element = output?.use === 'literal' ? output.body[position]?.element : undefined;
  return element && sameName(element, name) ? element : undefined;
}

/** A strict SOAP 1.2 server refuses content in an encoding that it does not know. */
export function checkEncoding({ name }: QName, style: string, { side, version, settings }: CallContext): void {
  if (side === 'client' || version === '1.1' || settings.validation === 'lax' || isKnownEncoding(style)) return;
  throw new SoapFault({
    code: 'DataEncodingUnknown',
    message: `The encodingStyle ${quote(style)} of <${shorten(name)}> is not known`,
  });
}

const isRpcResult = ({ name, namespace }: QName): boolean => name === 'result' && namespace === RPC_NS;

const clientOptions = ({ definition }: CallContext): Pick<ReaderOptions, 'advice' | 'passesOver'> => ({
  advice: '; the option onInvalid can give a value for it',
  // PHP names the return value in a literal reply too.
  passesOver: definition?.style === 'rpc' ? isRpcResult : undefined,
});
