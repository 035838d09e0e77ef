import fc from 'fast-check';
import { loadWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { diceOf, seeds } from '../support/dice.js';
import { seeded } from '../support/seeded.js';
import { bodyOf } from '../support/soap.js';
import { codecFor, expectSame } from './codec.js';

import { envelopeOf, RandomSchema } from './random/schema.js';

function withoutOrder(value) {
  if (Array.isArray(value)) return value.map(withoutOrder);
  if (value?.constructor !== Object) return value;
  const entries = Object.entries(value).filter(([key]) => key !== '$order');
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutOrder(item)]));
}

/** The written element has the node's children, in the same order unless the schema says that it means nothing. */
function expectSameChildren(written, node) {
  const nameOf = ({ name }) => name.replace(/.*:/, '');
  const ordered = (children) =>
    node.unordered ? children.toSorted((a, b) => nameOf(a).localeCompare(nameOf(b))) : children;
  const [actual, expected] = [written.elements(), node.children.filter((child) => child.name)].map(ordered);
  expect(actual.map(nameOf)).toEqual(expected.map(nameOf));
  for (const [i, child] of actual.entries()) expectSameChildren(child, expected[i]);
}

test('a valid message of a random schema is read as its value, and written back unchanged', async () => {
  const markers = new Set();
  const settings = seeded(150);
  let givenUp = 0;
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const schema = new RandomSchema(diceOf(seed));
      const contract = await loadWsdl({ xml: schema.wsdl });
      const [strict, lax] = [codecFor(contract), codecFor(contract, { validation: 'lax' })];
      for (const node of [schema.message(), schema.message(), schema.message()]) {
        const xml = envelopeOf(node);
        try {
          const value = await strict.read(xml);
          expectSame(withoutOrder(value), node.value);
          expectSame(await lax.read(xml), value);
          const written = await strict.write(value);
          expectSame(await strict.read(written), value, written);
          expectSameChildren(bodyOf(written)[0], node);
          // As an application writes it. The search for an order is bounded, but must seldom give up.
          const unordered = await strict
            .write(node.value)
            .catch((error) => void expect(error.message).toContain('"$order"'));
          if (unordered) await strict.read(unordered);
          else givenUp++;
          JSON.stringify(
            value,
            (key, item) => (key[0] === '$' && markers.add(key), typeof item === 'bigint' ? 0 : item),
          );
        } catch (cause) {
          throw new Error(`${schema.wsdl}\n${xml}`, { cause });
        }
      }
    }),
    settings,
  );
  expect(givenUp).toBeLessThan(settings.numRuns / 20);
  expect([...markers].sort()).toEqual(['$any', '$anyAttributes', '$order', '$text', '$type', '$value']);
});
