import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { blocksOf, checkBlock, PAGES, prepareFolder, ROOT } from './support/examples.js';

const shell = (text) =>
  text.replaceAll(/(npx |(\.\/)?node_modules\/\.bin\/)soapwright/g, `node "${join(ROOT, 'dist/cli/main.js')}"`);

const proseOf = (file) => readFileSync(file, 'utf8').replace(/^```[^]*?^```$/gm, '');

/** The anchors that GitHub gives to the headings of a page. */
const anchorsOf = (file) =>
  [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

describe.each(PAGES)('%s', (page) => {
  const blocks = blocksOf(page);
  // Inside the package, so that "soapwright" resolves to it.
  const folder = join(ROOT, '.scratch', `${process.pid}-${page.replace('/', '-')}`);
  beforeAll(() => prepareFolder(folder, blocks));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('links only to files and headings that exist', () => {
    const links = [...proseOf(join(ROOT, page)).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, target, anchor]) => {
      const file = target ? join(ROOT, dirname(page), target) : join(ROOT, page);
      return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test.for(blocks.filter((block) => block.runs))('the example at line $line prints what it says', (block) =>
    checkBlock(block, folder, { shell }),
  );
});
