import type { Snippet } from '../../../xml/write/writer.js';
import { joinPath } from '../../errors.js';
import type { Struct } from '../rules.js';
import type { Field, Shape } from '../shape.js';
import type { Child } from './children.js';

export const NO_ITEMS: readonly never[] = [];

/** An element whose children are being written. */
export class WriterFrame {
  /** The next of the shape's fields or, where the order had to be worked out, of `children`. */
  index = 0;
  /** The repeated field being written, and how many of its items are done. */
  listField: Field | undefined = undefined;
  list: readonly unknown[] = NO_ITEMS;
  done = 0;
  indented = false;
  /** Where its content starts in the output. */
  contentAt = 0;
  defaultNamespace = '';

  constructor(
    readonly field: Field,
    readonly position: number,
    readonly shape: Shape,
    readonly value: Struct,
    readonly children: readonly Child[] | undefined,
    readonly endTag: Snippet,
    readonly parent: WriterFrame | undefined,
  ) {}
}

/** The path to a frame, or to an element in it. */
export function writerPath(innermost: WriterFrame | undefined, field: Field | undefined, position: number): string {
  const step = ({ element }: Field, at: number): string => (at > 0 ? `${element.name}[${at}]` : element.name);
  const steps = field ? [step(field, position)] : [];
  for (let frame = innermost; frame; frame = frame.parent) steps.unshift(step(frame.field, frame.position));
  return joinPath(steps);
}
