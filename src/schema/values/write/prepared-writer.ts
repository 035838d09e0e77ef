import { XmlError } from '../../../xml/errors.js';
import { intern, XSI_NS } from '../../../xml/names.js';
import { Snippet, type XmlWriter } from '../../../xml/write/writer.js';
import { ContractError } from '../../errors.js';
import type { Declaration, ElementDeclaration } from '../../model.js';
import { Form, formOf, largestOf } from '../../simple/forms.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { canBeNil, type Struct } from '../rules.js';
import type { Field, Shape } from '../shape.js';
import type { Prefixes } from './prefixes.js';

/** A list longer than this is left to the general writer, which can pause between its items. */
const LONGEST_LIST = 512;
const TRUE = new Snippet('true');
const FALSE = new Snippet('false');
const NIL = new Snippet(' xsi:nil="true"/>');

/** An element or an attribute, with its markup encoded once and its checks chosen once. */
class Step {
  readonly namespace: string;
  readonly form: Form;
  readonly simple: SimpleCodec | undefined;
  /** The largest value of an integer type. */
  readonly largest: number;
  plan: Plan | null | undefined = undefined;

  constructor(
    readonly key: string,
    declaration: Declaration,
    readonly content: SimpleCodec | Shape,
    readonly min: number,
    readonly max: number,
    readonly nillable: boolean,
    /** For an element, without its `>`. */
    readonly start: Snippet,
    readonly opening: Snippet,
    readonly end: Snippet,
  ) {
    const simple = (this.simple = content.kind === 'simple' ? content : undefined);
    const special =
      declaration.fixed !== undefined ||
      declaration.default !== undefined ||
      key in Object.prototype ||
      // A packager may want to take these bytes out of the XML.
      simple?.builtIn === 'base64Binary' ||
      (declaration as ElementDeclaration).abstract;
    this.namespace = intern(declaration.namespace);
    this.largest = largestOf(simple);
    this.form = special ? Form.Other : simple ? formOf(simple) : Form.Complex;
  }
}

interface Plan {
  readonly attributes: readonly Step[];
  readonly elements: readonly Step[];
  /** The step of `$value`, which has no markup of its own. */
  readonly text: Step | undefined;
}

const NOTHING = new Snippet('');
const QUOTE = new Snippet('"');
const plans = new WeakMap<Shape, Plan | null>();
const steps = new WeakMap<Field, Step>();

function stepOf(field: Field): Step {
  let step = steps.get(field);
  if (!step) {
    const { key, element, content, min, max, markup } = field;
    const opening = new Snippet(`<${element.prefix && `${element.prefix}:`}${element.name}>`);
    steps.set(
      field,
      (step = new Step(key, element, content, min, max, canBeNil(element), markup[0], opening, markup[1])),
    );
  }
  return step;
}

function planOf(shape: Shape): Plan | null {
  if (!plans.has(shape)) {
    const { simpleContent: text, type } = shape;
    const plan = (): Plan => ({
      attributes: shape.attributes.map(
        ({ key, attribute, type, markup }) =>
          new Step(key, attribute, type, Number(attribute.required), 1, false, markup, markup, QUOTE),
      ),
      elements: shape.elements.map(stepOf),
      text: text && new Step('$value', { namespace: '' } as Declaration, text, 1, 1, false, NOTHING, NOTHING, NOTHING),
    });
    plans.set(shape, shape.flat && !type.abstract ? plan() : null);
  }
  return plans.get(shape)!;
}

/**
 * Writes plain, valid values by a plan that is made once for each type. It never refuses: at anything else it takes back
 * what it wrote, and the general writer, which gives every verdict, writes that element.
 */
export class PreparedWriter {
  readonly #out: XmlWriter;
  readonly #context: SimpleContext & { readonly prefixes: Prefixes };
  readonly #mapped: boolean;
  #namespace = '';
  #until = 0;

  constructor(out: XmlWriter, context: SimpleContext & { readonly prefixes: Prefixes }) {
    this.#out = out;
    this.#context = context;
    this.#mapped = context.scalarFor !== undefined;
  }

  /** False if it wrote nothing. It writes at most about `bytes`, and goes no deeper than `levels`. */
  write(field: Field, value: unknown, levels: number, bytes: number): boolean {
    const out = this.#out;
    const { size } = out;
    const { prefixes } = this.#context;
    const { count } = prefixes;
    this.#until = size + bytes;
    try {
      if (this.#element(stepOf(field), value, levels)) return true;
    } catch (error) {
      if (!(error instanceof XmlError || error instanceof ContractError)) throw error;
    }
    out.size = size;
    prefixes.forgetFrom(count);
    this.#namespace = '';
    return false;
  }

  #element(step: Step, value: unknown, levels: number): boolean {
    const out = this.#out;
    if (step.namespace !== this.#namespace) this.#use(step.namespace);
    if (value === null) {
      if (!step.nillable || (step.content.kind === 'complex' && step.content.attributes.length > 0)) return false;
      this.#use(XSI_NS);
      out.snippet(step.start);
      out.snippet(NIL);
      return true;
    }
    if (step.form !== Form.Complex) {
      out.snippet(step.opening);
      if (!this.#text(step, value, false)) return false;
    } else if (!this.#complex(step, value, levels)) return false;
    out.snippet(step.end);
    return true;
  }

  #complex(step: Step, given: unknown, levels: number): boolean {
    const out = this.#out;
    const plan = step.plan === undefined ? (step.plan = planOf(step.content as Shape)) : step.plan;
    if (plan === null || levels <= 1 || typeof given !== 'object' || out.size > this.#until) return false;
    if (Object.getPrototypeOf(given) !== Object.prototype) return false;
    const value = given as Struct;
    const { attributes, elements, text } = plan;
    let keys = 0;
    if (attributes.length === 0) out.snippet(step.opening);
    else {
      out.snippet(step.start);
      for (let i = 0; i < attributes.length; i++) {
        const attribute = attributes[i]!;
        const item = value[attribute.key];
        if (item === undefined && attribute.min === 0) continue;
        if (attribute.namespace !== '') this.#use(attribute.namespace);
        out.snippet(attribute.opening);
        if (!this.#text(attribute, item, true)) return false;
        out.byte(0x22);
        keys++;
      }
      out.byte(0x3e);
    }
    if (text !== undefined) {
      if (!this.#text(text, value.$value, false)) return false;
      keys++;
    }
    for (let i = 0; i < elements.length; i++) {
      const child = elements[i]!;
      const item = value[child.key];
      if (item === undefined) {
        if (child.min > 0) return false;
        continue;
      }
      keys++;
      if (child.max === 1) {
        if (!this.#element(child, item, levels - 1)) return false;
        continue;
      }
      if (!Array.isArray(item) || item.length < child.min || item.length > child.max || item.length > LONGEST_LIST)
        return false;
      for (let j = 0; j < item.length; j++) if (!this.#element(child, item[j], levels - 1)) return false;
    }
    // A key that found no place may be misspelt.
    for (const key in value) if (value[key] !== undefined) keys--;
    return keys === 0;
  }

  #text({ form, simple, largest }: Step, value: unknown, inAttribute: boolean): boolean {
    const out = this.#out;
    let text = value;
    if (form === Form.Other || value === undefined) return false;
    if (form === Form.Simple || this.#mapped) {
      if (typeof value === 'object' && !(value instanceof Date)) return false;
      text = simple!.write(value, this.#context);
    } else if (form === Form.Integer) {
      if (typeof value === 'number' && (value | 0) === value && value >= 0 && value <= largest) {
        out.digits(value);
        return true;
      }
      text = simple!.write(value, this.#context);
    } else if (form === Form.Decimal) {
      if (typeof value === 'string' && out.decimal(value)) return true;
      text = simple!.write(value, this.#context);
    } else if (form === Form.Boolean) {
      out.snippet(value ? TRUE : FALSE);
      return typeof value === 'boolean';
    }
    if (typeof text !== 'string') return false;
    if (inAttribute) out.attributeValue(text);
    else out.text(text);
    return true;
  }

  #use(namespace: string): void {
    if (namespace !== '') this.#context.prefixFor(namespace);
    this.#namespace = namespace;
  }
}
