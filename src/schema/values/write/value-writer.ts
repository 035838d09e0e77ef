import { quote } from '../../../support/quote.js';
import { XmlElement } from '../../../xml/element.js';
import { XmlError } from '../../../xml/errors.js';
import { isNcName, parseName, sameName, XML_NS, XMLNS_NS, XSI_NS } from '../../../xml/names.js';
import { escapeXml } from '../../../xml/write/escape.js';
import { writeTree } from '../../../xml/write/write-tree.js';
import { Snippet, type XmlWriter } from '../../../xml/write/writer.js';
import { allows, ANY_TYPE } from '../../derivation.js';
import { Invalid, joinPath, ValidationError } from '../../errors.js';
import type { Declaration, ElementDeclaration, SchemaType } from '../../model.js';
import { ANY_SIMPLE_TYPE, typeOfValue } from '../../simple/built-in-types.js';
import { QNAME } from '../../simple/lexical.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { type Child, childrenOf, impliedValue, strayKey, valueAt } from './children.js';
import {
  abstractType,
  canBeNil,
  canStandIn,
  checkFixed,
  checkFixedText,
  defaultValue,
  isStruct,
  type Struct,
  type ValueRules,
  whyNotNil,
  wildAttributeType,
  XOP_NS,
} from '../rules.js';
import { type Field, rootField, type Shape, shapeOf } from '../shape.js';

export interface WriterOptions {
  /** How many levels of the envelope stand above the element. */
  readonly depth: number;
  /** Markup for its start tag, as a header's `mustUnderstand`. */
  readonly attributes?: string | undefined;
  /** Takes a base64Binary value out of the XML, and gives the `href` for its `xop:Include`. */
  readonly externalise?: ((value: unknown, contentType?: string) => string | undefined) | undefined;
}

/** An element whose children are being written. */
class Frame {
  /** The next of the shape's fields or, where the order had to be worked out, of `children`. */
  index = 0;
  /** The repeated field being written, and how many of its items are done. */
  listField: Field | undefined = undefined;
  list: readonly unknown[] = EMPTY;
  done = 0;
  indented = false;

  constructor(
    readonly field: Field,
    readonly position: number,
    readonly shape: Shape,
    readonly value: Struct,
    readonly children: readonly Child[] | undefined,
    /** Keys of the value that have found their place. */
    public keys: number,
    readonly parent: Frame | undefined,
  ) {}
}

const EMPTY: readonly never[] = [];
const NIL = new Snippet(' xsi:nil="true"/>');
const CLOSE = 0x3e;

/** Writes one element from its value, validating as it goes. It keeps its own stack, so that it can pause. */
export class ValueWriter implements SimpleContext {
  readonly lax = false;
  readonly maxDigits: number;
  readonly scalarFor: SimpleContext['scalarFor'];

  #frame: Frame | undefined;
  #depth: number;
  /** The element being written below `frame`, for the path of an error. */
  #field: Field | undefined;
  #position = 0;
  readonly #prefixes = new Map<string, string>();
  #lastNamespace = '';
  #declarationsAt = -1;
  readonly #out: XmlWriter;
  readonly #rules: ValueRules;
  readonly #options: WriterOptions;

  constructor(out: XmlWriter, rules: ValueRules, options: WriterOptions) {
    this.#out = out;
    this.#rules = rules;
    this.#options = options;
    this.maxDigits = rules.limits.digits;
    this.scalarFor = rules.scalarFor;
    this.#depth = options.depth;
  }

  /** Writes the element, yielding after each `slice` of bytes. Throws `ValidationError`. */
  *write(element: ElementDeclaration, value: unknown, slice: number): Generator<void, void> {
    try {
      const root = rootField(element);
      this.#declarationsAt = this.#out.size + root.markup[0].length;
      this.#element(root, value, 0);
      while (!this.#run(this.#out.size + slice)) yield;
    } catch (error) {
      throw error instanceof XmlError ? this.#error(error.message) : error;
    }
    let declarations = '';
    for (const [namespace, prefix] of this.#prefixes) declarations += ` xmlns:${prefix}="${escapeXml(namespace)}"`;
    this.#out.insert(this.#declarationsAt, Buffer.from(declarations + (this.#options.attributes ?? '')));
  }

  prefixFor(namespace: string): string {
    if (namespace === XML_NS) return 'xml';
    let prefix = this.#prefixes.get(namespace);
    if (prefix === undefined) {
      prefix = this.#rules.schema.knownPrefix(namespace);
      if (prefix === undefined && (/[^\x21-\uD7FF]/.test(namespace) || namespace === XMLNS_NS)) {
        throw this.#error(`expected a namespace, got ${quote(namespace)}`);
      }
      this.#prefixes.set(namespace, (prefix ??= `q${this.#prefixes.size}`));
    }
    return prefix;
  }

  resolve(prefix: string): string | undefined {
    return prefix === 'xml' ? XML_NS : [...this.#prefixes].find(([, other]) => other === prefix)?.[0];
  }

  #run(until: number): boolean {
    for (let frame = this.#frame; frame !== undefined; frame = this.#frame) {
      if (this.#out.size > until) return false;
      if (frame.done < frame.list.length) this.#element(frame.listField!, frame.list[frame.done], ++frame.done);
      else if (frame.children === undefined ? !this.#nextField(frame) : !this.#nextChild(frame)) this.#leave(frame);
    }
    return true;
  }

  #nextField(frame: Frame): boolean {
    const field = frame.shape.elements[frame.index++];
    if (field === undefined) return false;
    let value = valueAt(frame.value, field);
    if (value !== undefined) frame.keys++;
    else if (field.min === 0) return true;
    else if (field.max === 1) value = impliedValue(field, this);
    if (field.max === 1 && value !== undefined) {
      this.#element(field, value, 0);
      return true;
    }
    const stray = value === undefined && strayKey(frame.shape, frame.value);
    this.#field = stray ? undefined : field;
    this.#position = 0;
    if (value === undefined) throw this.#error(stray ? stray.reason : 'expected a value, got none');
    if (!Array.isArray(value)) throw this.#error(`expected an array, got ${quote(value)}`);
    if (value.length < field.min) throw this.#error(`expected at least ${field.min} items, got ${value.length}`);
    if (value.length > field.max) throw this.#error(`expected at most ${field.max} items, got ${value.length}`);
    frame.listField = field;
    frame.list = value;
    frame.done = 0;
    return true;
  }

  #nextChild(frame: Frame): boolean {
    const child = frame.children![frame.index++];
    if (child === undefined) return false;
    this.#field = undefined;
    if (typeof child === 'string') this.#out.text(child);
    else if (child instanceof XmlElement) {
      if (this.#out.readable) this.#indent();
      writeTree(this.#out, child);
    } else this.#element(child.field, child.value, child.field.max > 1 ? child.position : 0);
    return true;
  }

  #leave(frame: Frame): void {
    this.#field = undefined;
    if (frame.children === undefined && countKeys(frame.value) !== frame.keys)
      this.#checkKeys(frame.shape, frame.value);
    this.#depth--;
    if (this.#out.readable && frame.indented) this.#out.newline(this.#depth);
    this.#out.snippet(frame.field.markup[1]);
    this.#frame = frame.parent;
  }

  #element(field: Field, value: unknown, position: number): void {
    const out = this.#out;
    const { element, content, markup } = field;
    this.#field = field;
    this.#position = position;
    if (element.namespace !== this.#lastNamespace) this.#use(element.namespace);
    if (out.readable) this.#indent();
    if (element.abstract) throw this.#error('the element is abstract; expected one that substitutes for it');
    out.snippet(markup[0]);
    if (value === null) return this.#nil(field, content, {});
    if (typeof value === 'object' && (value as Struct).$type !== undefined)
      return this.#retyped(field, value as Struct);
    if (content.kind === 'simple') return this.#simple(field, content, value);
    const guessed = content.type === ANY_TYPE && typeof value !== 'string' && typeOfValue(value);
    if (guessed) return this.#retyped(field, { $type: `xs:${guessed.builtIn}`, $value: value });
    this.#complex(field, content, value, 0);
  }

  #indent(): void {
    if (this.#frame === undefined || this.#frame.shape.mixed) return;
    this.#frame.indented = true;
    this.#out.newline(this.#depth);
  }

  #use(namespace: string): void {
    if (namespace !== '') this.prefixFor(namespace);
    this.#lastNamespace = namespace;
  }

  #retyped(field: Field, value: Struct): void {
    const { schema } = this.#rules;
    const type = typeof value.$type === 'string' ? schema.typeByKey(value.$type) : undefined;
    if (!type || !canStandIn(type, field.element)) {
      const declared = field.element.type;
      const choices = [declared, ...schema.subtypes(declared)].slice(0, 8).map((other) => schema.typeKey(other));
      throw this.#error(`expected $type to be one of ${choices.filter(Boolean).join(', ')}, got ${quote(value.$type)}`);
    }
    if (type !== field.element.type) this.#typeAttribute(type);
    if (type.kind === 'complex') return this.#complex(field, shapeOf(type), value, 1);
    const stray = Object.keys(value).find((key) => key !== '$type' && key !== '$value');
    if (stray !== undefined) throw this.#error(`expected only $type and $value, got ${quote(stray)}`);
    this.#simple(field, type as SimpleCodec, value.$value);
  }

  #typeAttribute({ name }: SchemaType): void {
    this.prefixFor(XSI_NS);
    const { namespace } = name!;
    this.#out.markup(` xsi:type="${namespace && `${this.prefixFor(namespace)}:`}${name!.name}"`);
  }

  #nil(field: Field, content: SimpleCodec | Shape, value: Struct): void {
    if (!canBeNil(field.element)) throw this.#error(`expected a value, got null: ${whyNotNil(field.element)}`);
    if (content.kind === 'complex' && this.#attributes(content, value) + countMarkers(value) !== countKeys(value)) {
      this.#checkKeys(content, value);
      const given = content.elements.find((child) => valueAt(value, child) !== undefined);
      if (given) throw this.#error(`expected only attributes beside $nil, got "${given.key}"`);
    }
    this.prefixFor(XSI_NS);
    this.#out.snippet(NIL);
  }

  #simple(field: Field, type: SimpleCodec, value: unknown, contentType?: string): void {
    const out = this.#out;
    const options = this.#options;
    out.byte(CLOSE);
    const href = type.builtIn === 'base64Binary' ? options.externalise?.(value, contentType) : undefined;
    if (href === undefined) out.text(this.#lexical(field.element, type, value));
    else {
      if (type.checks.length > 0 && value instanceof Uint8Array) this.#lexical(field.element, type, value);
      out.markup(`<xop:Include xmlns:xop="${XOP_NS}" href="${escapeXml(href)}"/>`);
    }
    out.snippet(field.markup[1]);
  }

  #lexical(declaration: Declaration, type: SimpleCodec, value: unknown): string {
    let text = type.write(value, this);
    if (typeof text === 'string' && declaration.fixed !== undefined) {
      // Some validators compare a fixed value as text, so a number or a boolean is spelt as the schema does.
      const respelt = typeof value === 'string' || Array.isArray(value) ? text : declaration.fixed;
      text = checkFixed(declaration, type, text, this) ?? respelt;
    }
    if (typeof text !== 'string') throw this.#error(text.reason);
    return text;
  }

  #complex(field: Field, shape: Shape, given: unknown, markers: number): void {
    const value = this.#struct(shape, given);
    if (value.$nil === true) return this.#nil(field, shape, value);
    if (shape.type.abstract) throw this.#error(abstractType(this.#rules.schema, shape.type, '$type'));
    const keys = markers + this.#attributes(shape, value);
    if (shape.simpleContent) {
      if (countKeys(value) !== keys + 1 || value.$value === undefined) this.#checkKeys(shape, value);
      const contentType = typeof value.contentType === 'string' ? value.contentType : undefined;
      return this.#simple(field, shape.simpleContent, value.$value, contentType);
    }
    let children: Child[] | Invalid | undefined;
    if (!shape.flat) children = strayKey(shape, value) ?? childrenOf(shape, value, this.#rules, this);
    if (children instanceof Invalid) throw this.#error(children.reason);
    if (shape.mixed && field.element.fixed !== undefined) {
      const wrong = checkFixedText(
        field.element,
        children!.every((child) => typeof child === 'string') ? (children as string[]) : undefined,
      );
      if (wrong) throw this.#error(wrong.reason);
    }
    if (++this.#depth >= this.#rules.limits.depth) {
      throw this.#error(`the value is nested deeper than limits.depth (${this.#rules.limits.depth}); is it circular?`);
    }
    this.#out.byte(CLOSE);
    this.#frame = new Frame(field, this.#position, shape, value, children, keys, this.#frame);
  }

  /** Where a type has text, the text alone will do for its value. */
  #struct(shape: Shape, value: unknown): Struct {
    if (shape.simpleContent) {
      const whole = isStruct(value) && ('$value' in value || '$nil' in value || value.constructor === Object);
      return whole ? value : { $value: value };
    }
    if (value instanceof XmlElement && shape.hasWildcard) return { $any: [value] };
    if (isStruct(value) && !(value instanceof Map) && !(value instanceof Promise)) return value;
    if (shape.mixed && typeof value === 'string') return { $text: [value] };
    throw this.#error(`expected an object, got ${quote(value)}`);
  }

  /** Writes the attributes, and counts the keys that they came from. */
  #attributes(shape: Shape, value: Struct): number {
    let keys = 0;
    for (const field of shape.attributes) {
      const { attribute, type } = field;
      let item = valueAt(value, field);
      if (item !== undefined) keys++;
      else if (!attribute.required) continue;
      else if (attribute.fixed !== undefined) item = defaultValue(attribute, type, this);
      else if (type.itemType) item = [];
      else throw this.#error('expected a value, got none', `/@${attribute.name}`);
      if (attribute.namespace !== '') this.prefixFor(attribute.namespace);
      this.#out.snippet(field.markup);
      this.#attributeValue(attribute, type, item);
    }
    if (!shape.type.anyAttribute || value.$anyAttributes === undefined) return keys;
    if (!isStruct(value.$anyAttributes)) throw this.#error('expected an object in "$anyAttributes"');
    for (const [key, item] of Object.entries(value.$anyAttributes)) this.#wildAttribute(shape, key, item);
    return keys + 1;
  }

  #wildAttribute(shape: Shape, key: string, value: unknown): void {
    const name = parseName(key);
    const wildcard = shape.type.anyAttribute!;
    const taken = key === 'xmlns' || name.namespace === XSI_NS || shape.type.attributes.some(sameName.bind(null, name));
    if (taken || !isNcName(name.name) || !allows(wildcard, name.namespace)) {
      throw this.#error(`expected an attribute that the wildcard allows in "$anyAttributes", got ${quote(key)}`);
    }
    const type = wildAttributeType(this.#rules.schema, wildcard, name);
    const qname = type?.lexical === QNAME;
    const read = qname ? undefined : type?.read(String(value), this);
    if (read instanceof Invalid) throw this.#error(read.reason, `/@${name.name}`);
    this.#out.markup(` ${name.namespace && `${this.prefixFor(name.namespace)}:`}${name.name}="`);
    this.#attributeValue(name as Declaration, qname ? type : ANY_SIMPLE_TYPE, value);
  }

  #attributeValue(attribute: Declaration, type: SimpleCodec, value: unknown): void {
    try {
      this.#out.attributeValue(this.#lexical(attribute, type, value));
    } catch (error) {
      const reason = error instanceof ValidationError ? error.reason : error instanceof XmlError && error.message;
      throw reason ? this.#error(reason, `/@${attribute.name}`) : error;
    }
    this.#out.byte(0x22);
  }

  #checkKeys(shape: Shape, value: Struct): void {
    const stray = strayKey(shape, value);
    if (stray) throw this.#error(stray.reason);
  }

  #error(reason: string, below = ''): ValidationError {
    const step = ({ element }: Field, position: number): string =>
      position > 0 ? `${element.name}[${position}]` : element.name;
    const steps = this.#field ? [step(this.#field, this.#position)] : [];
    for (let frame = this.#frame; frame; frame = frame.parent) steps.unshift(step(frame.field, frame.position));
    return new ValidationError(joinPath(steps) + below, reason);
  }
}

function countKeys(value: Struct): number {
  let count = 0;
  for (const key in value) if (value[key] !== undefined) count++;
  return count;
}

const countMarkers = (value: Struct): number => Number(value.$nil !== undefined) + Number(value.$type !== undefined);
