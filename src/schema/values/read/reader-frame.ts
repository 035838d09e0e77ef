import { setOwn } from '../../../support/own-keys.js';
import type { XmlElement } from '../../../xml/element.js';
import type { StartTag } from '../../../xml/events.js';
import type { PrefixResolver, QName } from '../../../xml/names.js';
import { PREFIX_USE } from '../../../xml/parse/tree-builder.js';
import { LazyElement } from '../../compile/declarations.js';
import type { State } from '../../content-model.js';
import { ANY_TYPE } from '../../derivation.js';
import { Invalid } from '../../errors.js';
import type { ElementDeclaration } from '../../model.js';
import { arrange } from '../arrange.js';
import type { Struct } from '../rules.js';
import type { Field, Shape } from '../shape.js';

/** An element with attributes or children, while it is open. */
export class ReaderFrame {
  readonly value: Struct = {};
  state: State<Field>;
  nil = false;
  /** In lax reading: whether its children have left the contract's order. */
  disordered = false;
  /** In lax reading: the fields that were filled from another namespace, each with its element if it is simple. */
  moved: Map<Field, XmlElement | undefined> | undefined = undefined;
  /** The repeated field read last, and its array. */
  listField: Field | undefined = undefined;
  list: unknown[] = EMPTY;
  /** The fields in the order read; `undefined` stands for text. */
  order: (Field | undefined)[] | undefined;

  constructor(
    readonly field: Field,
    readonly shape: Shape,
    readonly parent: ReaderFrame | undefined,
  ) {
    this.state = shape.model.start;
    this.order = shape.orderMatters ? [] : undefined;
  }
}

const EMPTY: unknown[] = [];

/** How many items of a field have been read. */
export function countOf({ key, max }: Field, { value }: ReaderFrame): number {
  return !Object.hasOwn(value, key) ? 0 : max > 1 ? (value[key] as unknown[]).length : 1;
}

export const stepTo = (field: Field, parent: ReaderFrame | undefined): string =>
  field.max <= 1 || !parent ? field.element.name : `${field.element.name}[${countOf(field, parent) + 1}]`;

/** The steps of the path to a frame, or to a simple element in it. */
export function stepsTo(innermost: ReaderFrame | undefined, leaf: Field | undefined): string[] {
  const steps = leaf ? [stepTo(leaf, innermost)] : [];
  for (let frame = innermost; frame; frame = frame.parent) steps.unshift(stepTo(frame.field, frame.parent));
  return steps;
}

export function addText(frame: ReaderFrame, text: string): void {
  const texts = (frame.value.$text ??= []) as string[];
  if (texts.length > 0 && frame.order?.at(-1) === undefined) texts[texts.length - 1] += text;
  else if (text !== '') {
    texts.push(text);
    frame.order?.push(undefined);
  }
}

export const nilValue = (attributes: Struct): Struct | null =>
  Object.keys(attributes).length === 0 ? null : { ...attributes, $nil: true };

/** The state after an element that came too early, so that one gap is reported once. */
export function resume(from: State<Field>, tag: StartTag): State<Field> {
  const reached = new Set([from]);
  for (const state of reached) {
    const move = state.find(tag.name, tag.namespace);
    if (move) return move.next;
    if (reached.size < 200) for (const { next } of state.moves) reached.add(next);
  }
  return from;
}

/** Whether the writer would choose this order by itself: text first, then `arrange`. */
function isUsualOrder(shape: Shape, order: readonly (Field | undefined)[], wild: XmlElement[] = []): boolean {
  if (order.includes(undefined, 1)) return false;
  const fields = order.filter((field) => field !== undefined);
  const counts = new Array<number>(shape.elements.length + 1).fill(0);
  for (const field of fields) counts[field.index]!++;
  if (counts[shape.wildcard.index] !== wild.length) return false;
  // A sender must not be able to start a long search. Giving up only costs an `$order` that was not needed.
  const usual = arrange(shape, counts, wild, [], 16);
  return !(usual instanceof Invalid) && usual.every((move, i) => move.target.index === fields[i]!.index);
}

/** The declaration by which an element is checked that a wildcard let in, and that the contract does not declare. */
export const undeclaredElement = ({ name, namespace }: QName): ElementDeclaration =>
  new UndeclaredElement({ name, namespace }, '', () => ANY_TYPE, { nillable: true });

export class UndeclaredElement extends LazyElement {}

/** Keeps the namespaces of the prefixes in a text, which would mean nothing outside its message. */
export function keepPrefixes(value: Struct, text: string, scope: PrefixResolver): void {
  if (!text.includes(':')) return;
  for (const [prefix] of text.matchAll(PREFIX_USE)) {
    const namespace = prefix === 'xml' ? undefined : scope.resolve(prefix);
    if (namespace) setOwn((value.$namespaces ??= {}) as Struct, prefix, namespace);
  }
}

/** Gives each repeated field that did not come its empty list, and the value its `$order` if it needs one. */
export function completeValue(shape: Shape, value: Struct, order: readonly (Field | undefined)[] | undefined): Struct {
  const { repeated } = shape;
  for (let i = 0; i < repeated.length; i++) {
    if (!Object.hasOwn(value, repeated[i]!.key)) setOwn(value, repeated[i]!.key, []);
  }
  if (order && !isUsualOrder(shape, order, value.$any as XmlElement[]))
    value.$order = order.map((field) => field?.key ?? '$text');
  return value;
}
