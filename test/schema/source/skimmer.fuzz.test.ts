import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseTable } from '../../../src/schema/source/parsed-table.js';
import { skimTable } from '../../../src/schema/source/skimmed-table.js';
import { namespaceIn } from '../../../src/schema/source/table.js';
import { XML_LIMITS } from '../../../src/xml/limits.js';
import { diceOf, seeds } from '../../support/dice.js';
import { seeded } from '../../support/seeded.js';

const DOCUMENT = `\uFEFF\r\n<?xml version="1.0" encoding='utf-8' standalone="yes"?>
<?xml-stylesheet href="a?b&c"?><!-- R & D ]]> -->
<w:root xmlns:w="urn:w" xmlns="urn:d" xmlns:o='urn:o' name = "a&amp;b&#x41;&#10;\tc\r\nd">\r
  <w:documentation xmlns:w="urn:w">One &lt;<br/>Twö\r\n<![CDATA[<p>&amp;]]><o:p name=">">🧼&#129532;</o:p><!-- no --></w:documentation >
  <w:documentation xmlns:w="urn:w"/>
  <item name="x" type='o:"y"' other=" name='z'"/><item
     type="a/" o:name="b" xml:lang="en"><item xmlns="" xmlns:o="urn:w" o:type="c"><o:item></o:item></item><o:item/></item>
  <items name="x"/><item name="y"/><item name="y"/>
</w:root>
<!-- end --> `;

const PIECES = [
  ...'<>&"\'/=:; \t\r\n-]?!x1é\0\u0085\u00A0\u2028\uFFFE\uFEFF',
  ...[
    '--',
    ']]>',
    '<!--',
    '-->',
    '<![CDATA[',
    '<?',
    '?>',
    '<?xml ?>',
    '<?a:b?>',
    '<!DOCTYPE a>',
    '<item>',
    '</item>',
    '<q:a/>',
  ],
  ...['&#0;', '&#xD800;', '&#x110000;', '&#xFFFF;', '&#X41;', '&#13;', '&#;', '&no;', '&amp', '<xmlns:a/>', '<xml:a/>'],
  ...[
    ' name="2"',
    ' o:name="2"',
    ' w:type="2"',
    ' q:a=""',
    ' xmlns:q="urn:o"',
    ' xmlns:o=""',
    ' xmlns=" urn:s "',
    ' xmlns:w="urn:w"',
  ],
  ...[
    ' xmlns:xml="urn:x"',
    ' xmlns:xmlns="urn:x"',
    ' xmlns:q="http://www.w3.org/2000/xmlns/"',
    ' xmlns:q="&#x110000;"',
  ],
];

/** All that a table says of each element. */
function contentOf(table) {
  let documentedUpTo = 0;
  return Array.from({ length: table.after(0) }, (_, i) => {
    const { name, namespace } = table.nameOf(i);
    const documents = name === 'documentation' && i >= documentedUpTo;
    if (documents) documentedUpTo = table.after(i);
    return JSON.stringify([
      [name, namespace, table.after(i), table.lineOf(i), table.tagEndOf(i), documents && table.textOf(i)],
      table.attributesOf(i).map(({ name, namespace, prefix, value }) => [name, namespace, prefix, value]),
      ['name', 'type', 'other'].map((attribute) => table.attributeOf(i, attribute)),
      ['', 'w', 'o', 'q', 'xml'].map((prefix) => namespaceIn(table.scopeOf(i), prefix)),
    ]);
  });
}

test('a plain document is skimmed, and reads as the parser reads it', () => {
  const table = skimTable(DOCUMENT, XML_LIMITS);
  expect(contentOf(table)).toEqual(contentOf(parseTable(DOCUMENT, XML_LIMITS)));
  expect(table.textOf(1)).toBe('One <\nTwö\n<p>&amp;\n🧼🧼\n');
  expect(table.attributeOf(0, 'name')).toBe('a&bA\n c d');
});

test('whatever is skimmed, the parser accepts too, with the same content', () => {
  const settings = seeded(4000);
  let skimmed = 0;
  fc.assert(
    fc.property(seeds, (seed) => {
      const { below, oneIn, pick } = diceOf(seed);
      let text = DOCUMENT;
      for (let changes = 1 + below(2); changes > 0; changes--) {
        const at = oneIn(2) ? below(text.length) : pick([...text.matchAll(/\/?>|<|$/g)]).index;
        text = text.slice(0, at) + (oneIn(5) ? '' : pick(PIECES)) + text.slice(at + pick([0, 0, 0, 1, below(30)]));
      }
      const limits = oneIn(8) ? { ...XML_LIMITS, depth: 3 + below(3), elements: 16 + below(6) } : XML_LIMITS;
      const table = text.isWellFormed() && skimTable(text, limits);
      if (!table) return;
      skimmed++;
      expect(contentOf(table), text).toEqual(contentOf(parseTable(text, limits)));
    }),
    settings,
  );
  expect(skimmed).toBeGreaterThan(settings.numRuns / 10);
});

test.for([
  ['attributes', 12, `<a ${Array.from({ length: 13 }, (_, i) => `a${i}=""`).join(' ')}/>`],
  ['attributes', 1, '<a b="" c=""/>'],
  ['nameLength', 3, '<long/>'],
  ['nameLength', 300, `<a xmlns="${'n'.repeat(301)}"/>`],
])('a document above the limit %s of %i is left to the parser', ([limit, most, text]) => {
  expect(skimTable(text, XML_LIMITS)).toBeDefined();
  expect(skimTable(text, { ...XML_LIMITS, [limit]: most })).toBeUndefined();
});
