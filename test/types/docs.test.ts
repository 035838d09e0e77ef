import { expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { blocksOf } from '../support/examples.js';
import { orders } from '../support/orders.js';
import { contractOf } from '../support/soap.js';
import { compile } from './compile.js';

test('the examples of generated types compile', () => {
  const examples = blocksOf('docs/generate.md').filter(({ language, runs }) => language === 'ts' && runs);
  const files = Object.fromEntries(examples.map(({ line, code }) => [`line-${line}.ts`, code]));
  expect(examples).not.toEqual([]);
  expect(Object.values(compile({ ...files, 'orders.ts': typesOf(orders) })).flat()).toEqual([]);
});

test('a scalar of your own types base64 that may be streamed', async () => {
  const contract = await contractOf('<xs:element name="root" type="xs:base64Binary"/>');
  const errors = compile({
    'binary.ts': `import type { Attachment } from 'soapwright'; export type Binary = Buffer | Attachment;`,
    'files.ts': typesOf(contract, ["base64Binary=import('./binary.js').Binary"]),
    'use.ts': `import type { Service } from './files.js';
      export const size = (data: Service['Echo']['input']['read']) => ('stream' in data ? data.size : data.length);
      export const unchecked = (data: Service['Echo']['input']['read']) => data.length;`,
  });
  expect(Object.values(errors).flat()).toEqual([expect.stringMatching(/^3: .*'length' does not exist/)]);
});
