import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diceOf, seeds } from '../support/dice.js';
import { seeded } from '../support/seeded.js';
import { bodyOf } from '../support/soap.js';
import { codecOf, element, message, root } from './codec.js';

const LETTERS = ['a', 'b', 'c'];

/** A particle, ambiguous or not; the regular expression that it means; and a word of it. */
function particle(dice, depth) {
  const { below, oneIn, pick, some } = dice;
  const min = pick([0, 1, 1, 2]);
  const max = pick([min || 1, min || 1, min + 1, '']);
  const marks = `minOccurs="${min}" maxOccurs="${max || 'unbounded'}"`;
  const repeat = (once) => () => Array.from({ length: min + below((max || 3) - min + 1) }, once).join('');
  if (depth === 0 || oneIn(3)) {
    const letter = pick(LETTERS);
    return { xml: element(letter, 'xs:int', marks), pattern: `${letter}{${min},${max}}`, word: repeat(() => letter) };
  }
  const members = [0, ...some(2, () => 0)].map(() => particle(dice, depth - 1));
  const kind = pick(['sequence', 'choice']);
  return {
    xml: `<xs:${kind} ${marks}>${members.map(({ xml }) => xml).join('')}</xs:${kind}>`,
    pattern: `(?:${members.map(({ pattern }) => pattern).join(kind === 'choice' ? '|' : '')}){${min},${max}}`,
    word: repeat(() => (kind === 'choice' ? [pick(members)] : members).map(({ word }) => word()).join('')),
  };
}

test('a content model takes the orders that its regular expression does, and writes each back', async () => {
  const verdicts = new Set();
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const dice = diceOf(seed);
      const { xml, pattern, word } = particle(dice, 2);
      const { read, write } = await codecOf(root(xml));
      for (let i = 0; i < 10; i++) {
        // Short, as the regular expression backtracks.
        const letters = [...word().slice(0, 8)];
        letters.splice(dice.below(letters.length + 1), dice.below(2), ...dice.some(1, () => dice.pick(LETTERS)));
        const children = letters.map((letter, i) => `<${letter}>${i}</${letter}>`);
        const value = await read(message(children.join(''))).catch((error) => void expect(error.code).toBe('Client'));
        const valid = new RegExp(`^${pattern}$`).test(letters.join(''));
        expect(value !== undefined, `${letters.join('')} in ${pattern}`).toBe(valid);
        verdicts.add(valid);
        if (!valid) continue;
        const written = bodyOf(await write(value))[0].elements();
        expect(
          written.map(({ name, text }) => `<${name}>${text}</${name}>`),
          pattern,
        ).toEqual(children);
      }
    }),
    seeded(150),
  );
  expect(verdicts.size).toBe(2);
});
