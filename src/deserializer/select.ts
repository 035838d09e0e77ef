import { quote } from '../support/quote.js';
import type { XmlElement } from '../xml/element.js';
import { parseName } from '../xml/names.js';

const STEP = /(\/\/?|^)((?:\{[^}]*\})?[^/[\]{}]*)(?:\[([<>=!]*)(\d+)\])?/gy;

const COMPARISONS: Readonly<Record<string, (position: number, given: number) => boolean>> = {
  '': (position, given) => position === given,
  '=': (position, given) => position === given,
  '!': (position, given) => position !== given,
  '!=': (position, given) => position !== given,
  '<': (position, given) => position < given,
  '<=': (position, given) => position <= given,
  '>': (position, given) => position > given,
  '>=': (position, given) => position >= given,
};

/**
 * The elements at a path, in document order. A step is a name, `{namespace}name` or `*`, with or without a position
 * as `[2]` or `[>1]`. After `//`, and first in a path with no leading slash, it matches at any depth.
 */
export function selectElements(
  root: XmlElement,
  path: string,
  target: (element: XmlElement) => XmlElement,
): XmlElement[] {
  const steps = [...path.matchAll(STEP)].filter(([text]) => text !== '');
  if (
    path === '' ||
    steps.map(([text]) => text).join('') !== path ||
    steps.some((step) => !COMPARISONS[step[3] ?? ''])
  ) {
    throw new TypeError(`${quote(path)} is not a path, as "/Envelope/Body/[1]/total" or "//item"`);
  }
  const childrenOf = (parent: XmlElement | undefined): XmlElement[] => (parent ? target(parent).elements() : [root]);
  let parents: (XmlElement | undefined)[] = [undefined];
  for (const [, slashes, text, comparison = '', given] of steps) {
    const { name, namespace } = parseName(text!);
    const found = new Set<XmlElement>();
    const visited = new Set<XmlElement | undefined>();
    const pending = parents.toReversed().map((element) => ({ element, matches: false }));
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.matches) found.add(next.element!);
      const holder = next.element && target(next.element);
      if (visited.has(holder) || (slashes === '/' && next.matches)) continue;
      visited.add(holder);
      let position = 0;
      const children = childrenOf(holder).map((element) => {
        const named =
          (!name || name === '*' || name === element.name) && (!namespace || namespace === element.namespace);
        return { element, matches: named && (!given || COMPARISONS[comparison]!(++position, Number(given))) };
      });
      for (const child of children.reverse()) if (child.matches || slashes !== '/') pending.push(child);
    }
    parents = [...found];
  }
  return parents.filter((element) => element !== undefined);
}
