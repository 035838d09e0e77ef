import type { CallContext } from '../../core/plugins/context.js';
import type { SchemaType } from '../../schema/model.js';
import { Form } from '../../schema/simple/forms.js';
import { QNAME } from '../../schema/simple/lexical.js';
import type { SimpleCodec } from '../../schema/simple/simple-type.js';
import { isInstanceAttribute } from '../../schema/values/read/attributes.js';
import { Notes } from '../../schema/values/read/notes.js';
import { completeValue, keepPrefixes } from '../../schema/values/read/reader-frame.js';
import { canStandIn, type Struct } from '../../schema/values/rules.js';
import { type Field, rootField, type Shape, shapeOf } from '../../schema/values/shape.js';
import { SHORTEST_SHARED } from '../../xml/characters.js';
import { attributeOf } from '../../xml/events.js';
import type { XmlLimits } from '../../xml/limits.js';
import { resolveName, XSI_NS } from '../../xml/names.js';
import { type EnvelopeReader, PART_NODES, partDeclaration } from '../envelope-reader.js';
import { findStep, isNil, takeAttributes, valid } from './checks.js';
import { type Cursor, NEEDS_MORE, UNEXPECTED } from './cursor.js';
import { type ElementPlan, Literal, planOf, type StatePlan, statePlanOf, Tag } from './plan.js';
import { type Declared, LaneStartTag } from './start-tag.js';

/** An element with children, while it is open. */
class Level {
  listPlan: ElementPlan | undefined = undefined;
  list: unknown[] | undefined = undefined;
  readonly order: Field[] | undefined;

  constructor(
    readonly plan: ElementPlan,
    readonly shape: Shape,
    readonly tag: Tag,
    readonly value: Struct,
    public state: StatePlan,
    /** The prefixes in scope outside it. */
    readonly outerScope: Declared | undefined,
    readonly parent: Level | undefined,
  ) {
    this.order = shape.orderMatters ? [] : undefined;
  }
}

/** Stands for the value of an element whose children are still to come. */
const OPENED = Symbol('opened');
const LESS = new Literal('<');
const NO_NOTES = new Notes();

/**
 * Reads the children of Body from bytes straight into values. Each tag, or each simple element, is read whole or not at
 * all, so that it can stop wherever a chunk ends.
 */
export class BodyLane {
  /** How many elements the message has had, those of the envelope too. */
  elements: number;
  readonly #envelope: EnvelopeReader;
  readonly #context: CallContext;
  readonly #limits: XmlLimits;
  readonly #tag: LaneStartTag;
  readonly #mostElements: number;
  readonly #deepest: number;
  readonly #longestName: number;
  /** Whether a value may be taken from the bytes without asking its type. */
  readonly #fromBytes: boolean;
  readonly #bodyTag: Tag;
  #level: Level | undefined = undefined;
  #depth = 2;

  constructor(
    envelope: EnvelopeReader,
    context: CallContext,
    start: { scope: Declared | undefined; elements: number; body: Tag },
  ) {
    this.elements = start.elements;
    this.#envelope = envelope;
    this.#context = context;
    this.#limits = envelope.rules.limits;
    this.#tag = new LaneStartTag(envelope.rules, start.scope);
    this.#mostElements = this.#limits.elements;
    this.#deepest = this.#limits.depth;
    this.#longestName = this.#limits.nameLength;
    this.#fromBytes = envelope.rules.scalarFor === undefined && envelope.rules.limits.digits >= SHORTEST_SHARED;
    this.#bodyTag = start.body;
  }

  /** True once it has taken Body's end tag. Else the cursor stands before the piece that the bytes end in. */
  read(cursor: Cursor): boolean {
    const startTag = this.#tag;
    let [at, scope] = [cursor.at, startTag.scope];
    try {
      for (; ; at = cursor.at, scope = startTag.scope) {
        const level = this.#level;
        if (level !== undefined && this.#takesUsual(cursor, level)) continue;
        if (!cursor.openTag()) {
          if (level === undefined) this.#openPart(cursor);
          else this.#openChild(cursor, level);
        } else if (level === undefined) {
          cursor.restOfEndTag(this.#bodyTag);
          return true;
        } else {
          cursor.restOfEndTag(level.tag);
          this.#close(level);
        }
      }
    } catch (signal) {
      if (signal !== NEEDS_MORE) throw signal;
      [cursor.at, startTag.scope] = [at, scope];
      return false;
    }
  }

  /** Takes the next tag if it is written just as last time, and declares nothing. Most are. */
  #takesUsual(cursor: Cursor, level: Level): boolean {
    cursor.skipSpace();
    const { state } = level;
    const step = state.usual;
    if (state.canEnd && cursor.takes(level.tag.end)) return (this.#close(level), true);
    if (step === undefined || this.elements >= this.#mostElements || this.#depth >= this.#deepest) return false;
    const { plan } = step;
    const { tag } = plan;
    if (!plan.plain || this.#tag.resolve(tag.prefix) !== plan.namespace || tag.name.length > this.#longestName)
      return false;
    if (plan.form === Form.Complex) {
      if (!this.#opensUsual(cursor, plan)) return false;
    } else {
      if (!cursor.takes(tag.start)) return false;
      this.#assign(plan, this.#simple(cursor, plan, plan.simple!, false));
    }
    level.state = step.next;
    this.elements++;
    return true;
  }

  /** Takes a start tag whose attributes are in the schema's order, each after one space and in double quotes. */
  #opensUsual(cursor: Cursor, plan: ElementPlan): boolean {
    const { attributes, tag } = plan;
    const { at } = cursor;
    if (
      attributes === undefined ||
      attributes.length > this.#limits.attributes ||
      !cursor.takes(LESS) ||
      !cursor.takes(tag.name)
    )
      return ((cursor.at = at), false);
    const value: Struct = {};
    for (let i = 0; i < attributes.length; i++) {
      const { key, opening, required, simple, form, largest } = attributes[i]!;
      if (opening.length <= this.#longestName && cursor.takes(opening)) {
        const usual = this.#fromBytes ? cursor.usualValue(form, largest, 0x22) : undefined;
        if (usual !== undefined) cursor.at++;
        value[key] = usual ?? valid(simple.read(cursor.restOfValue(), this.#tag));
      } else if (required) return ((cursor.at = at), false);
    }
    if (!cursor.takesEnd()) return ((cursor.at = at), false);
    this.#level = new Level(
      plan,
      plan.shape!,
      tag,
      value,
      (plan.start ??= statePlanOf(plan.shape!.model.start)),
      this.#tag.scope,
      this.#level,
    );
    this.#depth++;
    return true;
  }

  #close(level: Level): void {
    this.#tag.scope = level.outerScope;
    this.#level = level.parent;
    this.#depth--;
    this.#assign(level.plan, finish(level));
  }

  #openPart(cursor: Cursor): void {
    const startTag = this.#tag;
    const outerScope = startTag.scope;
    cursor.name();
    const { prefix, local: name } = cursor;
    startTag.readRest(cursor);
    const namespace = startTag.resolve(prefix);
    const declaration =
      namespace === undefined
        ? undefined
        : partDeclaration({ name, namespace }, this.#envelope.body.length, this.#context);
    if (!declaration || attributeOf(startTag, 'type', XSI_NS) !== undefined) throw UNEXPECTED;
    const plan = planOf(rootField(declaration));
    if (plan.tag.prefix !== prefix) plan.tag = new Tag(prefix, plan.name);
    const value = this.#content(cursor, plan, outerScope);
    if (value !== OPENED) this.#assign(plan, value);
  }

  #openChild(cursor: Cursor, level: Level): void {
    const startTag = this.#tag;
    const outerScope = startTag.scope;
    const { state } = level;
    let step = state.usual;
    if (step === undefined || !cursor.takesName(step.plan.tag)) step = state.usual = findStep(cursor, state);
    const { prefix, local } = step.plan.tag;
    startTag.readRest(cursor);
    const namespace = startTag.resolve(prefix);
    if (namespace !== step.plan.namespace) {
      // Two elements of one type may share a local name.
      step = state.steps.find(({ plan }) => plan.name === local && plan.namespace === namespace);
      if (step === undefined) throw UNEXPECTED;
      step.plan.tag = new Tag(prefix, local);
    }
    const value = this.#content(cursor, step.plan, outerScope);
    level.state = step.next;
    if (value !== OPENED) this.#assign(step.plan, value);
  }

  /** Takes all that follows a start tag, unless the element has children. */
  #content(cursor: Cursor, plan: ElementPlan, outerScope: Declared | undefined): unknown {
    const startTag = this.#tag;
    const limits = this.#limits;
    const { tag } = plan;
    if (
      !plan.plain ||
      this.elements >= limits.elements ||
      this.#depth >= limits.depth ||
      tag.name.length > limits.nameLength
    )
      throw UNEXPECTED;
    let value: unknown;
    if (startTag.attributes.length > 0 && isNil(startTag, plan)) {
      if (!startTag.empty) cursor.endTag(tag);
      value = null;
    } else if (plan.form === Form.Complex) value = this.#complex(cursor, plan, outerScope);
    else {
      if (
        startTag.attributes.length > 0 &&
        (!startTag.attributes.every(isInstanceAttribute) || this.#typeOf(plan) !== plan.simple)
      )
        throw UNEXPECTED;
      value = this.#simple(cursor, plan, plan.simple!, startTag.empty);
    }
    if (value !== OPENED) startTag.scope = outerScope;
    this.elements++;
    return value;
  }

  #simple(cursor: Cursor, plan: ElementPlan, type: SimpleCodec, empty: boolean): unknown {
    const { form } = plan;
    const usual =
      form !== Form.Text && !empty && this.#fromBytes ? cursor.usualValue(form, plan.largest, 0x3c) : undefined;
    const text = empty || usual !== undefined ? '' : cursor.text();
    if (!empty) cursor.endTag(plan.tag);
    if (usual !== undefined) return usual;
    if (plan.hasDefault && text === '') throw UNEXPECTED;
    return form === Form.Text && this.#fromBytes ? text : valid(type.read(text, this.#tag));
  }

  #complex(cursor: Cursor, plan: ElementPlan, outerScope: Declared | undefined): unknown {
    const startTag = this.#tag;
    const value: Struct = {};
    let shape = plan.shape!;
    if (startTag.attributes.length > 0) {
      const type = this.#typeOf(plan);
      if (type?.kind !== 'complex') throw UNEXPECTED;
      if (type !== shape.type) [shape, value.$type] = [shapeOf(type), this.#envelope.rules.schema.typeKey(type)];
    }
    if (shape.mixed || shape.type.abstract) throw UNEXPECTED;
    if (startTag.attributes.length > 0 || shape.attributes.length > 0) takeAttributes(startTag, shape, value);
    if (shape.simpleContent) {
      const text = (value.$value = this.#simple(cursor, plan, shape.simpleContent, startTag.empty));
      if (typeof text === 'string' && shape.simpleContent.lexical !== QNAME) keepPrefixes(value, text, startTag);
      return value;
    }
    const start =
      shape === plan.shape ? (plan.start ??= statePlanOf(shape.model.start)) : statePlanOf(shape.model.start);
    const level = new Level(plan, shape, plan.tag, value, start, outerScope, this.#level);
    if (startTag.empty) return finish(level);
    this.#level = level;
    this.#depth++;
    return OPENED;
  }

  /** The declared type, or the one that `xsi:type` may put in its place. */
  #typeOf({ field: { element } }: ElementPlan): SchemaType | undefined {
    const text = attributeOf(this.#tag, 'type', XSI_NS);
    if (text === undefined) return element.type;
    const name = resolveName(text, this.#tag);
    const type = name && this.#envelope.rules.schema.type(name);
    return type && (type === element.type || canStandIn(type, element)) ? type : undefined;
  }

  #assign(plan: ElementPlan, value: unknown): void {
    const level = this.#level;
    if (level === undefined) return this.#addPart(plan, value);
    level.order?.push(plan.field);
    if (!plan.repeats) level.value[plan.key] = value;
    else if (level.listPlan === plan) level.list!.push(value);
    else {
      level.listPlan = plan;
      (level.list = (level.value[plan.key] ??= []) as unknown[]).push(value);
    }
  }

  #addPart({ name, namespace, field }: ElementPlan, value: unknown): void {
    const { body, trees } = this.#envelope;
    if (body.length > 0) trees.count(PART_NODES);
    body.push({
      name,
      namespace,
      type: undefined,
      element: undefined,
      declaration: field.element,
      reader: { value, notes: NO_NOTES },
    });
  }
}

function finish({ state, shape, value, order }: Level): Struct {
  if (!state.canEnd) throw UNEXPECTED;
  return completeValue(shape, value, order);
}
