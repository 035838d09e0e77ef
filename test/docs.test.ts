import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { blocksOf, checkBlock, PAGES, prepareFolder, ROOT } from './support/examples.js';

const shell = (text) =>
  text.replaceAll(/(npx |(\.\/)?node_modules\/\.bin\/)soapwright/g, `node "${join(ROOT, 'dist/cli/main.js')}"`);

describe.each(PAGES)('%s', (page) => {
  const blocks = blocksOf(page);
  // Inside the package, so that "soapwright" resolves to it.
  const folder = join(ROOT, '.scratch', `${process.pid}-${page.replace('/', '-')}`);
  beforeAll(() => prepareFolder(folder, blocks));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('links only to files that exist', () => {
    const text = readFileSync(join(ROOT, page), 'utf8').replace(/^```[^]*?^```$/gm, '');
    const targets = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  test.for(blocks.filter((block) => block.runs))('the example at line $line prints what it says', (block) =>
    checkBlock(block, folder, { shell }),
  );
});
