import { expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { blocksOf } from '../support/examples.js';
import { orders } from '../support/orders.js';
import { compile } from './compile.js';

test('the examples of generated types compile', () => {
  const examples = blocksOf('docs/generate.md').filter(({ language, runs }) => language === 'ts' && runs);
  const files = Object.fromEntries(examples.map(({ line, code }) => [`line-${line}.ts`, code]));
  expect(examples).not.toEqual([]);
  expect(Object.values(compile({ ...files, 'orders.ts': typesOf(orders) })).flat()).toEqual([]);
});
