import fc from 'fast-check';

/** Seeded choices, for what is easier to build step by step than from combinators. A seed repeats a failure. */
export function diceOf(seed) {
  // Mulberry32.
  const below = (count) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % count;
  };
  return {
    below,
    draw: (arbitrary) => fc.sample(arbitrary, { seed: below(2 ** 31), numRuns: 1 })[0],
    pick: (items) => items[below(items.length)],
    oneIn: (count) => below(count) === 0,
    some: (most, make) => Array.from({ length: below(most + 1) }, make),
  };
}

export const seeds = fc.noShrink(fc.noBias(fc.nat()));

/**
 * XML with a few changes, most of which leave it well-formed, so that they reach what lies behind the parser. The
 * `values`, attribute `keys` and `markup` given are put in, as are the document's own.
 */
export function damaged(original, { below, pick }, { values = [], keys = [], markup = [] }) {
  let xml = original;
  const found = (pattern) => pick([...xml.matchAll(pattern)]) ?? Object.assign([''], { index: 0 });
  const put = ({ index, 0: old }, text) => xml.slice(0, index) + text + xml.slice(index + old.length);
  const value = () => pick([pick(values), found(/(?<==")[^"]*/g)[0]]);
  // An element from a random tag to the first end that matches.
  const element = () => {
    const { index, 1: name } = found(/<([\w:]+)/g);
    const whole = new RegExp(`<${name}[^>]*/>|<${name}[^]*?</${name}>`, 'y');
    whole.lastIndex = index;
    return whole.exec(xml) ?? found(/^/g);
  };
  const changes = [
    () => put(found(/(?<=(?<!xmlns:\w+)=")[^"]*/g), value()),
    () => put(found(/(?<=(?<!xmlns:\w+)=")[^"]*/g), value()),
    () => put(found(/(?<=>)[^<]+/g), value()),
    () => put(found(/ [\w:]+="[^"]*"/g), ''),
    () => put(found(/(?<=<[\w:]+)(?=[ >])/g), ` ${pick(keys)}="${value()}"`),
    () => put(element(), ''),
    () => put(element(), element()[0]),
    () => put(found(/(?<=>)/g), pick([element()[0], pick(markup) ?? ''])),
    () => put(found(/[^]/g), pick(['', '<', '>', '&', '"', ':', '\0', '\uD800', 'é'])),
  ];
  for (let count = 1 + below(3); count > 0; count--) xml = pick(changes)();
  return xml;
}
