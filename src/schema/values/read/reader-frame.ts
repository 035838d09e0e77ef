import type { XmlElement } from '../../../xml/element.js';
import type { StartTag } from '../../../xml/events.js';
import type { State } from '../../content-model.js';
import { Invalid } from '../../errors.js';
import { arrange } from '../arrange.js';
import type { Struct } from '../rules.js';
import type { Field, Shape } from '../shape.js';

/** An element with attributes or children, while it is open. */
export class Frame {
  readonly value: Struct = {};
  state: State<Field>;
  nil = false;
  /** The repeated field read last, and its array. */
  listField: Field | undefined = undefined;
  list: unknown[] = EMPTY;
  /** The fields in the order read; `undefined` stands for text. */
  order: (Field | undefined)[] | undefined;

  constructor(
    readonly field: Field,
    readonly shape: Shape,
    readonly parent: Frame | undefined,
  ) {
    this.state = shape.model.start;
    this.order = shape.orderMatters ? [] : undefined;
  }
}

const EMPTY: unknown[] = [];

/** The steps of the path to a frame, or to a simple element in it. */
export function stepsTo(innermost: Frame | undefined, leaf: Field | undefined): string[] {
  const step = (field: Field, parent: Frame | undefined): string => {
    if (field.max <= 1 || !parent) return field.element.name;
    const before = Object.hasOwn(parent.value, field.key) ? (parent.value[field.key] as unknown[]).length : 0;
    return `${field.element.name}[${before + 1}]`;
  };
  const steps = leaf ? [step(leaf, innermost)] : [];
  for (let frame = innermost; frame; frame = frame.parent) steps.unshift(step(frame.field, frame.parent));
  return steps;
}

export function addText(frame: Frame, text: string): void {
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
export function isUsualOrder(shape: Shape, order: readonly (Field | undefined)[], wild: XmlElement[] = []): boolean {
  if (order.includes(undefined, 1)) return false;
  const fields = order.filter((field) => field !== undefined);
  const counts = new Array<number>(shape.elements.length + 1).fill(0);
  for (const field of fields) counts[field.index]!++;
  if (counts[shape.wildcard.index] !== wild.length) return false;
  // A sender must not be able to start a long search. Giving up only costs an `$order` that was not needed.
  const usual = arrange(shape, counts, wild, [], 16);
  return !(usual instanceof Invalid) && usual.every((move, i) => move.target.index === fields[i]!.index);
}
