import { quote } from '../../../support/quote.js';
import { XmlElement } from '../../../xml/element.js';
import { XmlError } from '../../../xml/errors.js';
import { isNcName, parseName, XML_NS, XSI_NS } from '../../../xml/names.js';
import { CData, isVerbatim, RawXml } from '../../../xml/verbatim.js';
import { escapeXml } from '../../../xml/write/escape.js';
import { isElement } from '../../../xml/write/raw-xml.js';
import { writeTree } from '../../../xml/write/write-tree.js';
import { Snippet, type XmlWriter } from '../../../xml/write/writer.js';
import { ANY_TYPE } from '../../derivation.js';
import { Invalid, joinErrors, MOST_ISSUES, ValidationError } from '../../errors.js';
import type { ElementDeclaration } from '../../model.js';
import { shortcuts } from '../../shortcuts.js';
import { typeOfValue } from '../../simple/built-in-types.js';
import { QNAME } from '../../simple/lexical.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import {
  abstractType,
  canBeNil,
  canStandIn,
  checkFixedText,
  isStruct,
  type Struct,
  type ValueRules,
  whyNotNil,
  XOP_NS,
} from '../rules.js';
import { type Field, rootField, type Shape, shapeOf } from '../shape.js';
import { type AttributeOutput, writeAttributes } from './attributes.js';
import { childrenOf, impliedValue, laxItems, nodeSoapHint, strayKeys, type TextContent, valueAt } from './children.js';
import { type GivenPrefixes, Prefixes } from './prefixes.js';
import { PreparedWriter } from './prepared-writer.js';
import { declaredText, type Strictness } from './simple-text.js';
import { NO_ITEMS, WriterFrame, writerPath } from './writer-frame.js';

export interface WriterOptions extends GivenPrefixes {
  /** How many levels of the envelope stand above the element. */
  readonly depth: number;
  /** Markup for its start tag, such as a header's `mustUnderstand`. */
  readonly attributes: string;
  /** Takes a base64Binary value out of the XML, and gives the `href` for its `xop:Include`. */
  readonly binary: { externalise(value: unknown, contentType?: string): string | undefined } | undefined;
  /** Gives a string its `xsi:type` where any type may stand. */
  readonly typedStrings: boolean;
  /** Lets a simple value be given as its text. */
  readonly takesText: boolean;
}

const SLICE = 128 * 1024;
const CLOSE = 0x3e;

/** Writes one element from its value, validating as it goes. It keeps its own stack, so that it can pause. */
export class ValueWriter implements AttributeOutput {
  readonly lax = false;
  readonly maxDigits: number;
  readonly scalarFor: SimpleContext['scalarFor'];
  readonly prefixes: Prefixes;
  readonly strictness: Strictness;
  readonly #options: WriterOptions;
  readonly #prepared: PreparedWriter | undefined;
  readonly #issues: ValidationError[] = [];
  #frame: WriterFrame | undefined;
  #depth: number;
  /** The element being written below the frame. */
  #field: Field | undefined;
  #position = 0;
  #endTag: Snippet | undefined;
  #defaultNamespace = '';
  #declarationsAt = -1;

  constructor(
    readonly out: XmlWriter,
    readonly rules: ValueRules,
    options: WriterOptions,
  ) {
    this.maxDigits = rules.limits.digits;
    this.scalarFor = rules.scalarFor;
    this.prefixes = new Prefixes(rules.schema, options);
    this.strictness = rules.laxWriting ? 'lax' : options.takesText ? 'text' : 'strict';
    this.#options = options;
    this.#depth = options.depth;
    const usual = !out.readable && out.selfClosing === undefined && !options.chosen && shortcuts.preparedWriter;
    this.#prepared = usual ? new PreparedWriter(out, this) : undefined;
  }

  start(element: ElementDeclaration, value: unknown): void {
    const root = rootField(element);
    this.#declarationsAt = this.out.size + root.markup[0].length;
    try {
      this.#element(root, value, 0);
    } catch (error) {
      this.#note(error);
    }
  }

  /** Writes on. False if it has paused, and must be called again. At its end it throws all issues as one error. */
  write(): boolean {
    const until = this.out.size + SLICE;
    for (let frame = this.#frame; frame !== undefined && this.#issues.length < MOST_ISSUES; frame = this.#frame) {
      if (this.out.size > until) return false;
      try {
        if (frame.done < frame.list.length) this.#element(frame.listField!, frame.list[frame.done], ++frame.done);
        else if (frame.children === undefined ? !this.#nextField(frame) : !this.#nextChild(frame)) this.#leave(frame);
      } catch (error) {
        this.#note(error);
      }
    }
    if (this.#issues.length > 0) throw joinErrors(this.#issues);
    this.out.insert(this.#declarationsAt, this.prefixes.declarations + this.#options.attributes);
    return true;
  }

  issue(reason: string, below = ''): void {
    if (this.#issues.length >= MOST_ISSUES) return;
    this.#issues.push(new ValidationError(writerPath(this.#frame, this.#field, this.#position) + below, reason));
  }

  prefixFor(namespace: string): string {
    return this.prefixes.use(namespace);
  }

  resolve(prefix: string): string | undefined {
    return prefix === 'xml' ? XML_NS : this.prefixes.meaningOf(prefix);
  }

  #note(error: unknown): void {
    if (!(error instanceof XmlError)) throw error;
    this.issue(error.message);
  }

  #nextField(frame: WriterFrame): boolean {
    const field = frame.shape.elements[frame.index++];
    if (field === undefined) return false;
    let value = valueAt(frame.value, field);
    if (value === undefined && field.min === 0) return true;
    if (value === undefined && field.max === 1) value = impliedValue(field, this);
    if (this.strictness === 'lax') {
      const items = laxItems(field, value);
      if (field.max === 1 && items.length === 1) this.#element(field, items[0], 0);
      else Object.assign(frame, { listField: field, list: items, done: 0 });
      return true;
    }
    this.#field = field;
    this.#position = 0;
    if (value === undefined) this.issue('expected a value, got none');
    else if (field.max === 1) this.#element(field, value, 0);
    else if (value instanceof RawXml) this.#element(field, value, 1);
    else if (!Array.isArray(value)) this.issue(`expected an array, got ${quote(value)}`);
    else {
      if (value.length < field.min) this.issue(`expected at least ${field.min} items, got ${value.length}`);
      if (value.length > field.max) this.issue(`expected at most ${field.max} items, got ${value.length}`);
      frame.listField = field;
      frame.list = value;
      frame.done = 0;
    }
    return true;
  }

  #nextChild(frame: WriterFrame): boolean {
    const child = frame.children![frame.index++];
    if (child === undefined) return false;
    this.#field = undefined;
    if (typeof child === 'string' || isVerbatim(child)) this.#text(child);
    else if (child instanceof XmlElement) {
      this.#indent();
      writeTree(this.out, child, new Map([['', frame.defaultNamespace]]));
    } else this.#element(child.field, child.value, child.field.max > 1 ? child.position : 0);
    return true;
  }

  #leave(frame: WriterFrame): void {
    this.#depth--;
    if (frame.indented) this.out.newline(this.#depth);
    this.#end(frame.endTag, frame.contentAt);
    this.#frame = frame.parent;
  }

  #element(field: Field, value: unknown, position: number): void {
    const { element, content } = field;
    this.#field = field;
    this.#position = position;
    if (this.#prepared?.write(field, value, this.rules.limits.depth - this.#depth, SLICE)) return;
    this.#indent();
    if (value instanceof RawXml && this.#isWholeElement(field, value)) return this.#text(value);
    if (element.abstract && this.strictness !== 'lax')
      return this.issue('the element is abstract; expected one that substitutes for it');
    this.#startTag(field);
    if (value === null) return this.#nil(field, content, {});
    if (
      this.strictness === 'lax' &&
      isStruct(value) &&
      value.$nil === true &&
      value.$type === undefined &&
      content.kind === 'simple'
    )
      return this.#nil(field, content, value);
    if (value instanceof RawXml) return this.#content(value);
    if (typeof value === 'object' && (value as Struct).$type !== undefined)
      return this.#retyped(field, value as Struct);
    if (content.kind === 'simple') return this.#simple(field, content, value);
    const isText = typeof value === 'string' || value instanceof CData;
    const guessed =
      content.type === ANY_TYPE && (!isText || this.#options.typedStrings) && typeOfValue(isText ? '' : value);
    if (guessed) return this.#retyped(field, { $type: `xs:${guessed.builtIn}`, $value: value });
    this.#complex(field, content, value);
  }

  /** Raw XML is an element's content, unless it is that very element and could not stand inside it. */
  #isWholeElement({ element, content }: Field, raw: RawXml): boolean {
    if (this.#frame === undefined || content.kind === 'simple' || content.hasWildcard || content.field(element))
      return false;
    return isElement(raw, element, (prefix) => this.prefixes.meaningOf(prefix));
  }

  #indent(): void {
    if (!this.out.readable || this.#frame === undefined || this.#frame.shape.mixed) return;
    this.#frame.indented = true;
    this.out.newline(this.#depth);
  }

  /** Writes the start tag without its `>`. */
  #startTag({ element, markup }: Field): void {
    const { out, prefixes } = this;
    const { name, namespace } = element;
    if (!this.#options.chosen) {
      if (namespace !== '') prefixes.use(namespace);
      out.snippet(markup[0]);
      this.#endTag = markup[1];
      return;
    }
    const outer = this.#frame?.defaultNamespace ?? '';
    const bare = namespace === '' || prefixes.isDefault(namespace);
    const tag = bare ? name : prefixes.qualified(element);
    out.markup(`<${tag}`);
    if (this.#frame === undefined) this.#declarationsAt = out.size;
    this.#defaultNamespace = bare ? namespace : outer;
    if (this.#defaultNamespace !== outer) out.attribute('xmlns', namespace);
    this.#endTag = new Snippet(`</${tag}>`);
  }

  #end(endTag: Snippet, contentAt: number): void {
    const { out } = this;
    if (!out.selfClosing || out.size > contentAt) return out.snippet(endTag);
    out.size--;
    out.markup('/>');
  }

  /** Ends the start tag, and writes the content and the end tag. */
  #content(content: TextContent): void {
    this.out.byte(CLOSE);
    const { size } = this.out;
    this.#text(content);
    this.#end(this.#endTag!, size);
  }

  #text(text: TextContent): void {
    if (typeof text === 'string') return this.out.text(text);
    if (text instanceof CData) return this.out.cdata(text.text);
    this.prefixes.admit(text);
    this.out.markup(text.xml);
  }

  #retyped(field: Field, value: Struct): void {
    const { schema } = this.rules;
    const { $type: key } = value;
    const known = typeof key === 'string' ? schema.typeByKey(key) : undefined;
    const declared = field.element.type;
    // Lax reading keeps the name of a type that the contract lacks.
    const foreign =
      this.strictness === 'lax' &&
      !known &&
      typeof key === 'string' &&
      key.startsWith('{') &&
      isNcName(parseName(key).name);
    if (!foreign && !(known && (this.strictness === 'lax' || canStandIn(known, field.element)))) {
      const choices = [declared, ...schema.subtypes(declared)].slice(0, 8).map((other) => schema.typeKey(other));
      return this.issue(`expected $type to be one of ${choices.filter(Boolean).join(', ')}, got ${quote(key)}`);
    }
    const type = known ?? declared;
    if (known !== declared) {
      if (this.#defaultNamespace !== '' && known?.name?.namespace === '') return this.issue(bareName(known.name.name));
      const attribute = this.prefixes.qualified({ name: 'type', namespace: XSI_NS });
      this.out.markup(` ${attribute}="${this.prefixes.qualified(known?.name ?? parseName(key as string))}"`);
    }
    if (type.kind === 'complex') return this.#complex(field, shapeOf(type), value);
    const content = value.$nil === true ? '$nil' : '$value';
    const stray = Object.keys(value).find((name) => name !== '$type' && name !== content);
    if (stray !== undefined) this.issue(`expected only $type and $value, got ${quote(stray)}`);
    else if (content === '$nil') this.#nil(field, type as SimpleCodec, value);
    else this.#simple(field, type as SimpleCodec, value.$value);
  }

  #nil({ element }: Field, content: SimpleCodec | Shape, value: Struct): void {
    if (!canBeNil(element) && this.strictness !== 'lax')
      return this.issue(`expected a value, got null: ${whyNotNil(element)}`);
    if (content.kind === 'complex') {
      writeAttributes(this, content, value);
      const given = content.elements.find((child) => valueAt(value, child) !== undefined);
      if (given) this.issue(`expected only attributes beside $nil, got "${given.key}"`);
    }
    this.out.markup(` ${this.prefixFor(XSI_NS)}:nil="true"`);
    // Lax reading keeps the text that a service wrote into a nil element.
    const text = this.strictness === 'lax' ? [value.$text ?? []].flat().join('') : '';
    if (text !== '' || this.out.selfClosing === false) this.#content(text);
    else this.out.markup('/>');
  }

  #simple({ element }: Field, type: SimpleCodec, value: unknown, contentType?: string): void {
    if (value instanceof RawXml) return this.#content(value);
    const section = value instanceof CData;
    const href =
      type.builtIn === 'base64Binary' && !section ? this.#options.binary?.externalise(value, contentType) : undefined;
    const unchecked = href !== undefined && !(type.checks.length > 0 && value instanceof Uint8Array);
    const strictness = section && this.strictness === 'strict' ? 'text' : this.strictness;
    const text = unchecked
      ? ''
      : declaredText(
          element,
          type,
          section ? value.text : (value ?? (strictness === 'lax' ? '' : value)),
          this,
          strictness,
        );
    if (typeof text !== 'string') return this.issue(text.reason + nodeSoapHint(value));
    if (this.#defaultNamespace !== '' && type.lexical === QNAME && !text.includes(':'))
      return this.issue(bareName(text));
    if (href === undefined) return this.#content(section ? value : text);
    this.out.markup(`><xop:Include xmlns:xop="${XOP_NS}" href="${escapeXml(href)}"/>`);
    this.out.snippet(this.#endTag!);
  }

  #complex(field: Field, shape: Shape, given: unknown): void {
    const lax = this.strictness === 'lax';
    let value = structOf(shape, given, lax);
    if (!value) return this.issue(`expected an object, got ${quote(given)}`);
    const strays = hasOnlyKeysOf(shape, value) ? NO_ITEMS : strayKeys(shape, value, lax);
    for (const reason of strays) this.issue(reason);
    if (value.$nil === true) return this.#nil(field, shape, value);
    if (shape.type.abstract && !lax) return this.issue(abstractType(this.rules.schema, shape.type, '$type'));
    if (value.$namespaces !== undefined) value = this.prefixes.declareOwn(this.out, value);
    writeAttributes(this, shape, value);
    if (shape.simpleContent) {
      const contentType = typeof value.contentType === 'string' ? value.contentType : undefined;
      return this.#simple(field, shape.simpleContent, value.$value, contentType);
    }
    const listed = shape.flat && !(lax && (value.$any ?? value.$text ?? value.$order) !== undefined);
    const children = listed ? undefined : childrenOf(field.element, shape, value, this.rules, this);
    if (children instanceof Invalid) return this.issue(children.reason);
    if (shape.mixed && field.element.fixed !== undefined && !lax) {
      const onlyText = children!.every((child) => typeof child === 'string' || child instanceof CData);
      const wrong = checkFixedText(field.element, onlyText ? children!.map(String) : undefined);
      if (wrong) return this.issue(wrong.reason);
    }
    if (++this.#depth >= this.rules.limits.depth) {
      this.issue(`the value is nested deeper than limits.depth (${this.rules.limits.depth}); is it circular?`);
      throw joinErrors(this.#issues);
    }
    this.out.byte(CLOSE);
    const frame = (this.#frame = new WriterFrame(
      field,
      this.#position,
      shape,
      value,
      children,
      this.#endTag!,
      this.#frame,
    ));
    frame.contentAt = this.out.size;
    frame.defaultNamespace = this.#defaultNamespace;
  }
}

function hasOnlyKeysOf(shape: Shape, value: Struct): boolean {
  for (const key in value) if (!shape.has(key)) return false;
  return true;
}

/** The value of a complex type as an object. Where a type has text, the text alone will do. */
function structOf(shape: Shape, value: unknown, lax: boolean): Struct | undefined {
  if (shape.simpleContent) {
    const whole = isStruct(value) && ('$value' in value || '$nil' in value || value.constructor === Object);
    return whole ? value : { $value: value };
  }
  if (typeof value === 'string' || value instanceof CData) return shape.mixed || lax ? { $text: [value] } : undefined;
  if (value instanceof XmlElement && (shape.hasWildcard || lax)) return { $any: [value] };
  return isStruct(value) && !(value instanceof Map) && !(value instanceof Promise) ? value : undefined;
}

const bareName = (name: string): string =>
  `the name ${quote(name)} is in no namespace, which cannot be written under a default namespace; choose a prefix`;
