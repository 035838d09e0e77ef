import { setOwn } from '../../../support/own-keys.js';
import { quote, shorten } from '../../../support/quote.js';
import { detached, isBlank } from '../../../xml/characters.js';
import { attributeOf, type StartTag, type XmlAttribute, type XmlHandler } from '../../../xml/events.js';
import { formatName, type PrefixResolver, type QName, XSI_NS } from '../../../xml/names.js';
import type { TreeBuilder } from '../../../xml/parse/tree-builder.js';
import { ANY_TYPE } from '../../derivation.js';
import { Invalid, MOST_ISSUES, ValidationError } from '../../errors.js';
import { FullValidator } from '../../full/full-validator.js';
import type { Declaration, ElementDeclaration, Wildcard } from '../../model.js';
import { ANY_SIMPLE_TYPE } from '../../simple/built-in-types.js';
import { QNAME } from '../../simple/lexical.js';
import { mend } from '../../simple/mend.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { abstractType, checkFixed, type ValueRules, XOP_NS } from '../rules.js';
import { Field, rootField, shapeOf } from '../shape.js';
import { inNamespace, isInstanceAttribute, readAttributes, readUndeclared } from './attributes.js';
import { InnerXml } from './inner-xml.js';
import { readInstanceType, readNil } from './instance-type.js';
import { makeRoom, type PlacementInput, placeUnexpected } from './lax-placement.js';
import { Notes, place, Unsettled } from './notes.js';
import {
  addText,
  completeValue,
  countOf,
  keepPrefixes,
  nilValue,
  ReaderFrame,
  resume,
  stepsTo,
  stepTo,
  undeclaredElement,
} from './reader-frame.js';
import { finishMixed, isOpen, SimpleContent } from './simple-content.js';

export interface ReaderOptions {
  /** Holds what wildcards let in, and what a lax reader does not know. Without it, the reader only checks. */
  readonly trees: TreeBuilder | undefined;
  /** Go on after a problem, to find them all. */
  readonly collect?: boolean | undefined;
  /** Attributes that the envelope may add to any element. */
  readonly ignores?: ((attribute: XmlAttribute) => boolean) | undefined;
  /** Children of the top element that the envelope may add. */
  readonly passesOver?: ((name: QName) => boolean) | undefined;
  /** The bytes that an `xop:Include` refers to. */
  readonly include?: ((href: string) => unknown) | undefined;
  /** Added to the error for text that lax reading cannot mend. */
  readonly advice?: string | undefined;
}

const NO_SCOPE: PrefixResolver = { resolve: () => undefined };
const NO_CONTENT = shapeOf({ kind: 'complex', attributes: [] });

/** Turns the events of one element into its value, validating as it goes. */
export class ValueReader implements XmlHandler, PlacementInput {
  value: unknown;
  readonly notes: Notes;
  readonly lax: boolean;
  readonly maxDigits: number;
  readonly scalarFor: SimpleContext['scalarFor'];
  readonly validator: FullValidator | undefined;

  readonly #root: ElementDeclaration;
  /** Set where this reader only checks what a wildcard of another let in. */
  readonly #outer: ValueReader | undefined;
  #frame: ReaderFrame | undefined;
  readonly #simple = new SimpleContent();
  /** The open element, if its type is simple and it needs no frame. */
  #leaf: Field | undefined;
  /** How deep inside content that is passed over, or built as a tree. */
  #skipping = 0;
  #trees: TreeBuilder | undefined;
  #checker: ValueReader | undefined;
  #scope = NO_SCOPE;
  #outerDefault = '';
  #below = '';
  #line = 0;

  constructor(
    root: ElementDeclaration,
    readonly rules: ValueRules,
    readonly options: ReaderOptions,
    outer?: ValueReader,
  ) {
    this.#root = root;
    this.#outer = outer;
    this.notes = outer?.notes ?? new Notes();
    this.lax = rules.lax;
    this.maxDigits = rules.limits.digits;
    this.scalarFor = rules.scalarFor;
    this.validator =
      outer?.validator ?? (rules.full ? new FullValidator((problem) => this.#record(problem)) : undefined);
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
      this.#trees?.open(tag);
      return this.#checker?.open(tag);
    }
    this.#line = tag.line;
    const frame = this.#frame;
    if (this.#simple.type !== undefined || frame?.nil) return this.#openInSimple(tag);
    if (frame === undefined) return this.#enter(rootField(this.#root), tag);
    const move = frame.state.find(tag.name, tag.namespace);
    if (move === undefined) return this.#openUnexpected(frame, tag);
    frame.state = move.next;
    if (move.leaf.kind === 'any') return this.#openWild(tag, move.leaf.wildcard);
    const field = move.target;
    if (this.lax && !makeRoom(this, frame, field, tag)) return this.#keep(tag);
    this.#enter(move.leaf.element === field.element ? field : field.variant(move.leaf.element), tag);
  }

  text(text: string): void {
    const frame = this.#frame;
    if (this.#skipping > 0) {
      this.#trees?.text(text);
      this.#checker?.text(text);
    } else if (this.#simple.type !== undefined) this.#simple.text += text;
    else if (frame!.shape.mixed && !frame!.nil) addText(frame!, detached(text));
    else if (!isBlank(text)) {
      this.complain(`expected ${frame!.nil ? 'nothing, as it is nil' : 'elements'}, got ${quote(text.trim())}`);
      if (this.lax) addText(frame!, text);
    } else if (this.rules.full && text !== '' && (frame!.nil || frame!.shape.model.start.moves.length === 0)) {
      this.complain('expected nothing, got white space');
    }
  }

  comment(markup: string): void {
    this.#trees?.comment(markup);
  }

  close(scope: PrefixResolver): void {
    if (this.#skipping > 0) return this.#closeSkipped(scope);
    this.#scope = scope;
    const leaf = this.#leaf;
    const frame = this.#frame!;
    const value = leaf
      ? this.#simple.finish(this, leaf.element, this.#frame?.moved?.get(leaf))
      : frame.nil
        ? nilValue(frame.value)
        : this.#finish(frame);
    this.validator?.close(!leaf && frame.nil);
    if (leaf) this.#leaf = undefined;
    else this.#frame = frame.parent;
    this.#assign(leaf ?? frame.field, value);
  }

  complain(reason: string, below = ''): void {
    const { warnings } = this.notes;
    if (!this.lax) this.refuse(reason, below);
    else if (warnings.length < MOST_ISSUES) warnings.push({ path: this.#path() + below, message: reason });
  }

  letThrough(reason: string): void {
    this.complain(reason, this.#below);
  }

  readText(declaration: Declaration | undefined, type: SimpleCodec, text: string, below = ''): unknown {
    this.#below = below;
    const value = type.read(detached(text), this);
    if (!(value instanceof Invalid)) {
      const wrong = declaration?.fixed === undefined ? undefined : checkFixed(declaration, type, text, this);
      if (wrong) this.complain(wrong.reason, below);
      return value;
    }
    const mended = this.lax ? mend(type, text, this) : undefined;
    if (mended) {
      this.complain(mended.message, below);
      return mended.value;
    }
    if (!this.lax || !this.rules.onInvalid)
      return this.refuse(value.reason + (this.lax ? (this.options.advice ?? '') : ''), below);
    this.options.trees?.count(1);
    const unsettled = new Unsettled({ path: this.#path() + below, type: type.label, text }, value.reason, this.#line);
    this.notes.unsettled.push(unsettled);
    return unsettled;
  }

  #enter(field: Field, tag: StartTag): void {
    const { element } = field;
    const { attributes } = tag;
    let content = field.content;
    let nil = false;
    let typeKey: string | undefined;
    this.#scope = tag;
    this.validator?.open(tag, element, stepTo(field, this.#frame));
    if (attributes.length > 0 && attributes.some(isInstanceAttribute)) {
      this.#leaf = field;
      nil = readNil(this, element, tag);
      const named = readInstanceType(this, element, tag);
      this.#leaf = undefined;
      if (typeof named === 'string') typeKey = named;
      else if (named?.kind === 'complex') [content, typeKey] = [shapeOf(named), this.rules.schema.typeKey(named)];
      else if (named) {
        if (content.kind === 'complex') content = ANY_SIMPLE_TYPE;
        if (!nil) this.#simple.narrowed = named as SimpleCodec;
        else if (isOpen(content)) typeKey = this.rules.schema.typeKey(named);
      }
    }
    if (content.kind === 'simple' && !nil) {
      this.#leaf = field;
      this.#simple.type = content;
      for (let i = 0; i < attributes.length; i++) readUndeclared(this, attributes[i]!, undefined);
    } else {
      const shape = content.kind === 'simple' ? NO_CONTENT : content;
      const frame = (this.#frame = new ReaderFrame(field, shape, this.#frame));
      frame.nil = nil;
      if (typeKey !== undefined) frame.value.$type = typeKey;
      if (!nil) this.#simple.type = shape.simpleContent;
      if (shape.type.abstract && (!nil || this.rules.full))
        this.complain(abstractType(this.rules.schema, shape.type, 'xsi:type'));
      if (attributes.length > 0 || shape.attributes.length > 0) readAttributes(this, frame, tag);
    }
    if (element.abstract) this.complain('the element is abstract; expected one that substitutes for it');
  }

  #openInSimple(tag: StartTag): void {
    const { include, trees } = this.options;
    const type = this.#simple.narrowed ?? this.#simple.type;
    if (
      include &&
      type?.builtIn === 'base64Binary' &&
      tag.namespace === XOP_NS &&
      tag.name === 'Include' &&
      this.#simple.included === undefined
    ) {
      this.#simple.included = include(attributeOf(tag, 'href') ?? '');
    } else if (this.lax && trees && type?.builtIn === 'string') {
      if (!this.#simple.innerXml) this.complain(`expected text, got <${tag.name}>; read as its XML`);
      this.#simple.innerXml ??= new InnerXml();
      this.#outerDefault = tag.declarations?.()?.some(([prefix]) => prefix === '') ? '' : (tag.resolve('') ?? '');
      return this.#keep(tag);
    } else this.refuse(`expected ${type ? 'text' : 'nothing, as it is nil'}, got <${tag.name}>`);
    this.#skipping++;
  }

  #openUnexpected(frame: ReaderFrame, tag: StartTag): void {
    if (frame.parent === undefined && this.options.passesOver?.(tag)) return void this.#skipping++;
    if (this.lax) {
      const field = placeUnexpected(this, frame, tag);
      return field ? this.#enter(field, tag) : this.#keep(tag);
    }
    const exact = frame.shape.field(tag);
    const sameName = !exact && frame.shape.elements.some(({ element }) => element.name === tag.name);
    this.refuse(
      `expected ${frame.state.describe(exact ? undefined : tag)}, got <${tag.name}>${sameName ? ` in ${inNamespace(tag.namespace)}` : ''}`,
    );
    if (this.#skipping > 0) return void this.#skipping++;
    frame.state = resume(frame.state, tag);
    if (exact && (exact.max > 1 || countOf(exact, frame) === 0)) this.#enter(exact, tag);
    else this.#keep(tag);
  }

  /** Keeps what a wildcard lets in as XML. What the contract declares is validated all the same, at any depth. */
  #openWild(tag: StartTag, { processContents }: Wildcard): void {
    if (processContents === 'skip' || this.lax) return this.#keep(tag);
    const declared = this.rules.schema.element(tag);
    if (
      !declared &&
      processContents === 'strict' &&
      this.rules.full &&
      attributeOf(tag, 'type', XSI_NS) === undefined
    ) {
      this.refuse(
        `expected an element that the contract declares, as the wildcard is strict; got <${shorten(formatName(tag), 200)}>`,
      );
      if (this.#skipping > 0) return;
    }
    const element = declared ?? undeclaredElement(tag);
    if (!this.options.trees) return this.#enter(new Field('$any', element), tag);
    this.#keep(tag);
    this.#checker = new ValueReader(
      element,
      this.rules,
      { ...this.options, trees: undefined, passesOver: undefined },
      this,
    );
    this.#checker.open(tag);
  }

  /** Builds an element as a tree. */
  #keep(tag: StartTag): void {
    if (this.#skipping > 0) return;
    this.#skipping = 1;
    this.#trees = this.options.trees;
    this.#trees?.open(tag);
  }

  #closeSkipped(scope: PrefixResolver): void {
    this.#trees?.close(scope);
    this.#checker?.close(scope);
    if (--this.#skipping > 0) return;
    const tree = this.#trees?.result;
    this.#trees = this.#checker = undefined;
    if (tree && this.#simple.innerXml) {
      this.#simple.innerXml.add(this.#simple.text, tree, this.#outerDefault);
      this.#simple.text = '';
    } else if (tree) this.#assign(this.#frame!.shape.wildcard, tree);
  }

  #finish(frame: ReaderFrame): unknown {
    const { value, shape } = frame;
    if (shape.simpleContent) {
      place(value, '$value', this.#simple.finish(this, frame.field.element));
      if (typeof value.$value === 'string' && shape.simpleContent.lexical !== QNAME)
        keepPrefixes(value, value.$value, this.#scope);
      return value;
    }
    if (frame.disordered) {
      for (const field of shape.elements) {
        if (countOf(field, frame) < field.min)
          this.complain('expected this element, got none', `/${field.element.name}`);
      }
    } else if (!frame.state.canEnd) this.complain(`expected ${frame.state.describe()}, got nothing more`);
    if (shape.mixed) {
      finishMixed(this, frame);
      const onlyText = shape.type === ANY_TYPE && Object.keys(value).every((key) => key === '$text');
      if (onlyText) return (value.$text as string[] | undefined)?.[0] ?? '';
      for (const text of (value.$text as string[] | undefined) ?? []) keepPrefixes(value, text, this.#scope);
    }
    return completeValue(shape, value, this.options.trees && frame.order);
  }

  #assign(field: Field, value: unknown): void {
    const frame = this.#frame;
    if (frame === undefined) return void (this.value = value);
    frame.order?.push(field);
    if (field.max <= 1) {
      if (field.inherited || this.rules.onInvalid) place(frame.value, field.key, value);
      else frame.value[field.key] = value;
      return;
    }
    if (frame.listField !== field) {
      frame.listField = field;
      if (Object.hasOwn(frame.value, field.key)) frame.list = frame.value[field.key] as unknown[];
      else setOwn(frame.value, field.key, (frame.list = []));
    }
    if (value instanceof Unsettled) [value.holder, value.key] = [frame.list, frame.list.length];
    frame.list.push(value);
  }

  #path(): string {
    return [...(this.#outer ? [this.#outer.#path()] : []), ...stepsTo(this.#frame, this.#leaf)].join('/');
  }

  refuse(reason: string, below = ''): void {
    if (this.#skipping !== Infinity) this.#record(new ValidationError(this.#path() + below, reason, this.#line));
  }

  #record(problem: ValidationError): void {
    const { problems } = this.notes;
    if (this.options.collect || problems.length === 0) problems.push(problem);
    if (!this.options.collect) this.#giveUp();
  }

  /** The rest of the element is passed over, and the builder is left ready for the next tree. */
  #giveUp(): void {
    this.#trees?.abandon();
    this.#trees = this.#checker = undefined;
    this.#skipping = Infinity;
    if (this.#outer) this.#outer.#giveUp();
  }
}
