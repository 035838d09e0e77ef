import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from 'xspattern';
import { compilePattern } from '../../src/schema/simple/pattern.js';
import { piecesOf } from '../../src/schema/simple/pattern-syntax.js';
import { seeded } from '../support/seeded.js';

const ours = (pattern) => compilePattern(piecesOf(pattern).join(''));

const attempt = (make) => {
  try {
    return make();
  } catch {
    return undefined;
  }
};

const piece = fc.constantFrom(
  ...'aaabb🧼.^$-|()()[]?*+',
  ...[
    '{2}',
    '{0}',
    '{1,2}',
    '{2,}',
    '(a|b)',
    '(ab?)',
    '[^a]',
    '[a-c-[b]]',
    '[-a]',
    '[+-a]',
    '\\d',
    '\\w',
    '\\-',
    '\\\\',
  ],
);
const text = fc.string({ unit: fc.constantFrom(...'aaabb1-^\\🧼\n'), maxLength: 5 });

test('a pattern matches what xspattern says, and one that compiles never throws', () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(
      fc.string({ unit: piece, maxLength: 7 }),
      fc.array(text, { minLength: 30, maxLength: 30 }),
      (pattern, texts) => {
        const [matches, reference] = [attempt(() => ours(pattern)), attempt(() => compile(pattern))];
        const found = matches && texts.map(matches);
        if (reference) expect(found).toEqual(texts.map(reference));
        for (const verdict of found ?? ['refused']) verdicts.add(verdict);
      },
    ),
    seeded(1500),
  );
  expect(verdicts).toEqual(new Set([true, false, 'refused']));
});

test.for([
  ['(\\d\\/)+\\_', '1/2/_', '1\\/_'],
  ['(?:ab)+?c??', 'abab', '?:ab'],
  ['[\\u00C0-\\u00FF\\x2D]+\\u002E', 'é-.', 'é-x'],
  ['[\\w-\\.]+[a-z0-9-_[]', 'a-b.[', 'a-b.:'],
  ['a{b}]', 'a{b}]', 'ab'],
])("another dialect's %s is understood", ([pattern, valid, invalid]) => {
  expect([valid, invalid].map(ours(pattern))).toEqual([true, false]);
  // A contract that is defined in code is published, so its patterns must be standard.
  expect(() => compilePattern(pattern)).toThrow('write it as');
});

test.for(['(a', 'a)', '[a', '*a', 'a**', 'a{2,1}', '\\b', '\\1', '(?=a)', '\\p{Nope}', '[z-a]', 'a\\'])(
  '%s is refused',
  (pattern) => {
    expect(() => ours(pattern)).toThrow();
  },
);

// An engine that backtracks, recurses or unrolls counts does not come back from these.
test.for([
  ['(a*)*b', 'a'.repeat(100_000), false],
  ['(\\w|\\s){0,4000}', 'a '.repeat(2000), true],
  ['(\\w|\\s){0,4000}', 'a'.repeat(4001), false],
  ['(.{0,2000})*', 'a'.repeat(5000), true],
  ['([a-z]{1,10} ?){1,500}', 'word '.repeat(500), true],
  ['.*', 'é'.repeat(16_000_000), true],
])('%s copes with a long text', ([pattern, text, verdict]) => {
  expect(ours(pattern)(text)).toBe(verdict);
});
