import type { Declarations } from './events.js';

/** A comment or a processing instruction, before the child at `index`, or at `offset` inside it if it is text. */
export interface Comment {
  readonly markup: string;
  readonly index: number;
  readonly offset: number;
}

/** What a parsed element keeps beside its content, so that a signature over it stays valid when it is written. */
export interface Original {
  readonly declarations: Declarations | undefined;
  comments: Comment[] | undefined;
}

const originals = new WeakMap<object, Original>();

/** None for an element that has neither declarations nor comments, or that was made in code. */
export const originalOf = (element: object): Original | undefined => originals.get(element);

export function keepOriginal(element: object, declarations?: Declarations): Original {
  const original = originals.get(element) ?? { declarations, comments: undefined };
  originals.set(element, original);
  return original;
}

/** Sends the comments from `next` on that belong to the child at `index`, and the child if it is text. Gives the new `next`. */
export function withComments<Child>(
  comments: readonly Comment[],
  next: number,
  children: readonly (Child | string)[],
  index: number,
  handler: { text(text: string): void; comment?(markup: string): void },
): number {
  const child = children[index];
  let [at, done] = [next, 0];
  for (; at < comments.length && (comments[at]!.index <= index || child === undefined); at++) {
    const { offset, markup } = comments[at]!;
    if (typeof child === 'string' && offset > done) handler.text(child.slice(done, (done = offset)));
    handler.comment?.(markup);
  }
  if (typeof child === 'string' && done < child.length) handler.text(child.slice(done));
  return at;
}

export const NO_COMMENTS: readonly Comment[] = [];
