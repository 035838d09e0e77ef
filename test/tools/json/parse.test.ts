import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Digits } from '../../../src/tools/json-values/read.js';
import { JsonParser } from '../../../src/tools/json/parse.js';

const LIMITS = { depth: 100, elements: 10_000, nameLength: 1000, digits: 1000 };
const SETTINGS = { seed: 18, numRuns: 500 };

const rounded = (text) =>
  JSON.stringify(new JsonParser(text, LIMITS).parse(), (_, value) =>
    value instanceof Digits ? Number(value.text) : value,
  );

function outcome(read) {
  try {
    return read();
  } catch (error) {
    return error.name;
  }
}

test('reads what JSON.parse reads', () => {
  const json = fc.json({ stringUnit: 'binary' });
  fc.assert(
    fc.property(json, (text) => rounded(text) === JSON.stringify(JSON.parse(text))),
    SETTINGS,
  );
});

test('refuses what JSON.parse refuses', () => {
  const pieces = fc.constantFrom(...'[]{}",: \n\\-+.e01', '"a"', '"\\u00e9"', '\\u12', 'true', 'nul', '\0', '\u00a0');
  const texts = fc.array(pieces, { maxLength: 6 }).map((list) => list.join(''));
  const agree = (text) => outcome(() => rounded(text)) === outcome(() => JSON.stringify(JSON.parse(text)));
  fc.assert(fc.property(texts, agree), { ...SETTINGS, numRuns: 5000 });
});

test('keeps "__proto__" as a key', () => {
  const value = new JsonParser('{"__proto__": {"a": 1}}', LIMITS).parse();
  expect([Object.keys(value), value.a]).toEqual([['__proto__'], undefined]);
});

test('reads a string of a million escapes', () => {
  expect(new JsonParser(`"${'a\\n'.repeat(1e6)}"`, LIMITS).parse()).toHaveLength(2e6);
});
