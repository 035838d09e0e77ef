import { setOwn } from '../../../support/own-keys.js';
import { quote, shorten } from '../../../support/quote.js';
import { isBlank } from '../../../xml/characters.js';
import type { XmlElement } from '../../../xml/element.js';
import { attributeOf, type StartTag, type XmlAttribute, type XmlHandler } from '../../../xml/events.js';
import { formatName, type PrefixResolver, resolveName, XSI_NS } from '../../../xml/names.js';
import type { TreeBuilder } from '../../../xml/parse/tree-builder.js';
import { allows, ANY_TYPE } from '../../derivation.js';
import { Invalid, ValidationError } from '../../errors.js';
import type { ElementDeclaration, SchemaType } from '../../model.js';
import { ANY_SIMPLE_TYPE } from '../../simple/built-in-types.js';
import { QNAME } from '../../simple/lexical.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { addText, Frame, isUsualOrder, nilValue, resume, stepsTo } from './reader-frame.js';
import {
  abstractType,
  canBeNil,
  canStandIn,
  checkFixed,
  checkFixedText,
  defaultValue,
  type Struct,
  type ValueRules,
  whyNotNil,
  wildAttributeType,
  XOP_NS,
} from '../rules.js';
import { type Field, rootField, shapeOf } from '../shape.js';

export interface ReaderOptions {
  /** Holds what wildcards let in, and what a lax reader does not know. */
  readonly trees: TreeBuilder;
  /** Go on after a problem, to find them all. */
  readonly collect?: boolean | undefined;
  /** Attributes that the envelope may add to any element. */
  readonly ignores?: ((attribute: XmlAttribute) => boolean) | undefined;
  /** The bytes that an `xop:Include` refers to. */
  readonly include?: ((href: string) => unknown) | undefined;
}

const NO_SCOPE: PrefixResolver = { resolve: () => undefined };
const SCHEMA_HINTS = ['type', 'nil', 'schemaLocation', 'noNamespaceSchemaLocation'];

/** Turns the events of one element into its value, validating as it goes. */
export class ValueReader implements XmlHandler, SimpleContext {
  value: unknown;
  readonly problems: ValidationError[] = [];
  readonly lax: boolean;
  readonly maxDigits: number;
  readonly scalarFor: SimpleContext['scalarFor'];

  #frame: Frame | undefined;
  // Simple content cannot nest, so its state needs no frame.
  #simple: SimpleCodec | undefined;
  #leaf: Field | undefined;
  #content = '';
  #included: unknown;
  /** A type from `xsi:type`: it labels the value if the declared type is open, and else only narrows it. */
  #narrowed: SimpleCodec | undefined;
  /** How deep inside content that is passed over, or built as a tree. */
  #skipping = 0;
  #building = false;
  #checker: ValueReader | undefined;
  #scope = NO_SCOPE;
  #line = 0;
  readonly #root: ElementDeclaration;
  readonly #rules: ValueRules;
  readonly #options: ReaderOptions;
  /** Set where this reader only checks what a wildcard of another let in. */
  readonly #outer: ValueReader | undefined;

  constructor(root: ElementDeclaration, rules: ValueRules, options: ReaderOptions, outer?: ValueReader) {
    this.#root = root;
    this.#rules = rules;
    this.#options = options;
    this.#outer = outer;
    this.lax = rules.lax;
    this.maxDigits = rules.limits.digits;
    this.scalarFor = rules.scalarFor;
  }

  resolve(prefix: string): string | undefined {
    return this.#scope.resolve(prefix);
  }

  prefixFor(): string {
    return '';
  }

  open(tag: StartTag): void {
    if (this.#skipping > 0) {
      this.#skipping++;
      if (this.#building) this.#options.trees.open(tag);
      return this.#checker?.open(tag);
    }
    this.#line = tag.line;
    const frame = this.#frame;
    if (this.#simple !== undefined || frame?.nil) return this.#openInSimple(tag);
    if (frame === undefined) return this.#enter(rootField(this.#root), tag);
    const move = frame.state.find(tag.name, tag.namespace);
    if (move === undefined) return this.#openUnexpected(frame, tag);
    frame.state = move.next;
    if (move.leaf.kind === 'any') return this.#keep(tag, move.leaf.wildcard.processContents !== 'skip');
    const field = move.target;
    if (this.lax && field.max === 1 && Object.hasOwn(frame.value, field.key)) return this.#keep(tag, false);
    this.#enter(move.leaf.element === field.element ? field : field.variant(move.leaf.element), tag);
  }

  text(text: string): void {
    if (this.#skipping > 0) {
      if (this.#building) this.#options.trees.text(text);
      this.#checker?.text(text);
    } else if (this.#simple !== undefined) this.#content += text;
    else if (this.#frame!.shape.mixed && !this.#frame!.nil) addText(this.#frame!, text);
    else if (isBlank(text)) return;
    else if (this.lax) addText(this.#frame!, text);
    else
      this.#problem(`expected ${this.#frame!.nil ? 'nothing, as it is nil' : 'elements'}, got ${quote(text.trim())}`);
  }

  close(scope: PrefixResolver): void {
    if (this.#skipping > 0) return this.#closeSkipped(scope);
    this.#scope = scope;
    const leaf = this.#leaf;
    if (leaf !== undefined) {
      const value = this.#simpleValue(leaf.element);
      this.#leaf = undefined;
      return this.#assign(leaf, value);
    }
    const frame = this.#frame!;
    const value = frame.nil ? nilValue(frame.value) : this.#finish(frame);
    this.#frame = frame.parent;
    this.#assign(frame.field, value);
  }

  #enter(field: Field, tag: StartTag): void {
    const { element } = field;
    const { attributes } = tag;
    let content = field.content;
    let nil = false;
    let typeKey: string | undefined;
    if (attributes.length > 0 && attributes.some(isInstanceAttribute)) {
      this.#leaf = field;
      nil = this.#isNil(element, tag);
      const named = this.#namedType(element, tag);
      this.#leaf = undefined;
      if (typeof named === 'string') typeKey = named;
      else if (named?.kind === 'simple') this.#narrowed = nil ? undefined : (named as SimpleCodec);
      else if (named) [content, typeKey] = [shapeOf(named), this.#rules.schema.typeKey(named)];
      if (named && typeof named !== 'string' && named.kind === 'simple' && content.kind === 'complex') {
        content = ANY_SIMPLE_TYPE;
      }
    }
    if (content.kind === 'simple' && !nil) {
      this.#leaf = field;
      this.#simple = content;
      if (attributes.length > 0) for (const attribute of attributes) this.#strayAttribute(attribute, undefined);
    } else {
      const shape = content.kind === 'simple' ? NO_CONTENT : content;
      const frame = (this.#frame = new Frame(field, shape, this.#frame));
      frame.nil = nil;
      if (typeKey !== undefined) frame.value.$type = typeKey;
      if (!nil) this.#simple = shape.simpleContent;
      if (shape.type.abstract && !nil && !this.lax)
        this.#problem(abstractType(this.#rules.schema, shape.type, 'xsi:type'));
      if (attributes.length > 0 || shape.attributes.length > 0) this.#readAttributes(frame, tag);
    }
    if (element.abstract && !this.lax) this.#problem('the element is abstract; expected one that substitutes for it');
  }

  #isNil(element: ElementDeclaration, tag: StartTag): boolean {
    const text = attributeOf(tag, 'nil', XSI_NS)?.trim();
    if (text === undefined) return false;
    const nil = text === 'true' || text === '1';
    if (!nil && text !== 'false' && text !== '0') this.#problem(`expected xsi:nil to be a boolean, got ${quote(text)}`);
    else if (nil && !this.lax && !canBeNil(element))
      this.#problem(`expected a value, got xsi:nil: ${whyNotNil(element)}`);
    return nil;
  }

  /** The type that `xsi:type` gives instead of the declared one; only its name, if a lax reader does not know it. */
  #namedType(element: ElementDeclaration, tag: StartTag): SchemaType | string | undefined {
    const text = attributeOf(tag, 'type', XSI_NS);
    if (text === undefined) return undefined;
    const name = resolveName(text, tag);
    const type = name && this.#rules.schema.type(name);
    if (type === element.type) return undefined;
    if (type && canStandIn(type, element)) return type;
    if (this.lax) return name && !type ? formatName(name) : undefined;
    const declared = this.#rules.schema.typeKey(element.type) || 'its own type';
    this.#problem(
      `expected xsi:type to name ${type ? `a type derived from ${declared}` : 'a known type'}, got ${quote(text)}`,
    );
    return undefined;
  }

  #readAttributes(frame: Frame, tag: StartTag): void {
    const { value, shape } = frame;
    this.#scope = tag;
    let matched = 0;
    for (const { key, attribute, type } of shape.attributes) {
      const text = attributeOf(tag, attribute.name, attribute.namespace);
      let read: unknown;
      if (text !== undefined) {
        matched++;
        read = type.read(text, this);
        if (attribute.fixed !== undefined && !this.lax && !(read instanceof Invalid)) {
          read = checkFixed(attribute, type, text, this) ?? read;
        }
      } else if (attribute.required && !this.lax) read = new Invalid('expected this attribute, got none');
      else if ((attribute.default ?? attribute.fixed) === undefined || frame.nil) continue;
      // A default that its own type refuses is the contract's fault, not the message's.
      else if ((read = defaultValue(attribute, type, this)) instanceof Invalid) continue;
      if (read instanceof Invalid) this.#problem(read.reason, `/@${attribute.name}`);
      else setOwn(value, key, read);
    }
    if (matched === tag.attributes.length) return;
    for (const given of tag.attributes) {
      const declared = shape.attributes.some(
        ({ attribute }) => attribute.name === given.name && attribute.namespace === given.namespace,
      );
      if (!declared) this.#strayAttribute(given, frame);
    }
  }

  #strayAttribute(attribute: XmlAttribute, frame: Frame | undefined): void {
    if (isInstanceAttribute(attribute) || this.#options.ignores?.(attribute)) return;
    const wildcard = frame?.shape.type.anyAttribute;
    const place = `/@${shorten(formatName(attribute), 200)}`;
    if (!this.lax && !(wildcard && allows(wildcard, attribute.namespace))) {
      return this.#problem('expected no such attribute', place);
    }
    if (!frame) return;
    const type = wildcard && wildAttributeType(this.#rules.schema, wildcard, attribute);
    const read = type?.read(attribute.value, this);
    if (read instanceof Invalid && !this.lax) this.#problem(read.reason, place);
    // A prefix would mean nothing outside this message.
    const text = type?.lexical === QNAME && typeof read === 'string' ? read : attribute.value;
    this.#options.trees.count(1);
    setOwn((frame.value.$anyAttributes ??= {}) as Struct, formatName(attribute), text);
  }

  #openInSimple(tag: StartTag): void {
    const { include } = this.#options;
    const binary = (this.#narrowed ?? this.#simple)?.builtIn === 'base64Binary';
    if (include && binary && tag.namespace === XOP_NS && tag.name === 'Include' && this.#included === undefined) {
      this.#included = include(attributeOf(tag, 'href') ?? '');
    } else this.#problem(`expected ${this.#simple ? 'text' : 'nothing, as it is nil'}, got <${tag.name}>`);
    this.#skipping++;
  }

  #openUnexpected(frame: Frame, tag: StartTag): void {
    const field = frame.shape.field(tag);
    if (!this.lax) {
      const sameName = frame.shape.elements.some(({ element }) => element.name === tag.name) && !field;
      const got = sameName
        ? `<${tag.name}> in ${tag.namespace ? `the namespace ${tag.namespace}` : 'no namespace'}`
        : `<${tag.name}>`;
      this.#problem(`expected ${frame.state.describe(field ? undefined : tag)}, got ${got}`);
      if (this.#skipping > 0) return void this.#skipping++;
      frame.state = resume(frame.state, tag);
    }
    if (field && (field.max > 1 || !Object.hasOwn(frame.value, field.key))) this.#enter(field, tag);
    else this.#keep(tag, false);
  }

  /** Keeps an element as XML. If the schema declares it, it is validated all the same. */
  #keep(tag: StartTag, validate: boolean): void {
    const declared = validate && !this.lax ? this.#rules.schema.element(tag) : undefined;
    this.#checker = declared && new ValueReader(declared, this.#rules, this.#options, this);
    this.#building = this.#outer === undefined;
    this.#skipping = 1;
    if (this.#building) this.#options.trees.open(tag);
    this.#checker?.open(tag);
  }

  #closeSkipped(scope: PrefixResolver): void {
    if (this.#building) this.#options.trees.close(scope);
    this.#checker?.close(scope);
    if (--this.#skipping > 0) return;
    if (this.#building) this.#assign(this.#frame!.shape.wildcard, this.#options.trees.result);
    this.#building = false;
    this.#checker = undefined;
  }

  #simpleValue(element: ElementDeclaration): unknown {
    const content = this.#content;
    const narrowed = this.#narrowed;
    const included = this.#included;
    const declared = this.#simple!;
    this.#simple = this.#narrowed = this.#included = undefined;
    this.#content = '';
    const labelled = narrowed !== undefined && (declared === ANY_SIMPLE_TYPE || declared.memberTypes !== undefined);
    const type = labelled ? narrowed : declared;
    let value: unknown;
    if (included !== undefined) value = this.#checkIncluded(type, included, content);
    else if (content === '' && (element.default ?? element.fixed) !== undefined) {
      value = narrowed && defaultValue(element, narrowed, this);
      if (!(value instanceof Invalid)) value = defaultValue(element, type, this);
    } else {
      value = narrowed?.read(content, this);
      if (narrowed === undefined || (!labelled && !(value instanceof Invalid))) value = type.read(content, this);
      if (element.fixed !== undefined && !this.lax && !(value instanceof Invalid)) {
        value = checkFixed(element, type, content, this) ?? value;
      }
    }
    if (value instanceof Invalid) this.#problem(value.reason);
    return labelled ? { $type: this.#rules.schema.typeKey(narrowed), $value: value } : value;
  }

  #checkIncluded(type: SimpleCodec, bytes: unknown, content: string): unknown {
    if (!isBlank(content)) return new Invalid('expected xop:Include alone, got text beside it');
    const plain = type.checks.length === 0 && !this.scalarFor?.(type);
    return plain || !Buffer.isBuffer(bytes) ? bytes : type.read(bytes.toString('base64'), this);
  }

  #finish(frame: Frame): unknown {
    const { value, shape } = frame;
    if (shape.simpleContent) {
      value.$value = this.#simpleValue(frame.field.element);
      return value;
    }
    if (!frame.state.canEnd && !this.lax) this.#problem(`expected ${frame.state.describe()}, got nothing more`);
    if (shape.mixed) {
      this.#finishMixed(frame);
      const onlyText = shape.type === ANY_TYPE && Object.keys(value).every((key) => key === '$text');
      if (onlyText) return (value.$text as string[] | undefined)?.[0] ?? '';
    }
    const { repeated } = shape;
    for (let i = 0; i < repeated.length; i++) {
      if (!Object.hasOwn(value, repeated[i]!.key)) setOwn(value, repeated[i]!.key, []);
    }
    if (frame.order && !isUsualOrder(shape, frame.order, value.$any as XmlElement[])) {
      value.$order = frame.order.map((field) => field?.key ?? '$text');
    }
    return value;
  }

  #finishMixed(frame: Frame): void {
    const { element } = frame.field;
    const preset = element.fixed ?? element.default;
    if (preset === undefined) return;
    if (frame.order!.length === 0) return addText(frame, preset);
    const wrong = checkFixedText(element, frame.order!.some(Boolean) ? undefined : (frame.value.$text as string[]));
    if (wrong && !this.lax) this.#problem(wrong.reason);
  }

  #assign(field: Field, value: unknown): void {
    const frame = this.#frame;
    if (frame === undefined) return void (this.value = value);
    frame.order?.push(field);
    if (field.max <= 1) {
      if (field.inherited) setOwn(frame.value, field.key, value);
      else frame.value[field.key] = value;
    } else if (frame.listField === field) frame.list.push(value);
    else {
      frame.listField = field;
      if (Object.hasOwn(frame.value, field.key)) (frame.list = frame.value[field.key] as unknown[]).push(value);
      else setOwn(frame.value, field.key, (frame.list = [value]));
    }
  }

  #path(): string {
    return [...(this.#outer ? [this.#outer.#path()] : []), ...stepsTo(this.#frame, this.#leaf)].join('/');
  }

  #problem(reason: string, below = ''): void {
    this.#record(new ValidationError(this.#path() + below, reason, this.#line));
  }

  #record(problem: ValidationError): void {
    if (this.#options.collect || this.problems.length === 0) this.problems.push(problem);
    if (this.#outer) this.#outer.#record(problem);
    if (this.#options.collect) return;
    // The rest of the element is passed over, and the builder is left ready for the next tree.
    if (this.#building) this.#options.trees.abandon();
    this.#building = false;
    this.#checker = undefined;
    this.#skipping = Infinity;
  }
}

const NO_CONTENT = shapeOf({ kind: 'complex', attributes: [] });

const isInstanceAttribute = ({ name, namespace }: XmlAttribute): boolean =>
  namespace === XSI_NS && SCHEMA_HINTS.includes(name);
