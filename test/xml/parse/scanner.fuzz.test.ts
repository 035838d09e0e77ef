import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { Scanner } from '../../../src/xml/parse/scanner.js';
import { seeded } from '../../support/seeded.js';

function record(chunks, make) {
  const events = [];
  const parser = make((...event) => events.push([...event, parser.line, parser.column]));
  try {
    for (const chunk of chunks) parser.write(chunk);
    parser.close();
  } catch (error) {
    events.push([error.message, parser.line, parser.column]);
  }
  return events;
}

const ours = (note) =>
  new Scanner({
    attribute: ({ name }, value) => note('attribute', name, value),
    open: ({ name }) => note('open', name),
    text: (text) => note('text', text),
    close: () => note('close'),
    doctype: (text) => note('doctype', text),
    comment() {},
    instruction() {},
    countNode: () => undefined,
    fail(reason) {
      throw new Error(reason);
    },
  });

function untouched(note) {
  const parser = new SaxesParser({ defaultXMLVersion: '1.0', forceXMLVersion: true });
  parser.on('attribute', ({ name, value }) => note('attribute', name, value));
  parser.on('opentag', ({ name }) => note('open', name));
  parser.on('text', (text) => note('text', text));
  parser.on('cdata', (text) => note('text', text));
  parser.on('closetag', () => note('close'));
  parser.on('doctype', (text) => note('doctype', text));
  parser.on('error', ({ message }) => {
    // XmlParser refuses these, by their namespaces.
    if (!message.includes('duplicate attribute')) throw new Error(message.replace(/^\d+:\d+: |\.$/g, ''));
  });
  return parser;
}

const name = fc.constantFrom('a', 'ab', 'a:b', 'aé', 'é', 'a-1.x', 'a\u{10000}', 'Aa', 'BB');
const text = fc.constantFrom(
  '',
  'x',
  'two words',
  ']',
  ']]',
  '>',
  ']x]>',
  '&amp;',
  '\r\n',
  '\n',
  '\r',
  '\t',
  'é€🧼',
  "'",
);
const texts = fc.array(text, { maxLength: 4 }).map((parts) => parts.join(''));
const attribute = fc.tuple(name, texts).map(([key, value]) => ` ${key}="${value}"`);
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(name, fc.array(attribute, { maxLength: 2 }), fc.array(tie('content'), { maxLength: 3 }))
    .map(([tag, attributes, content]) =>
      content.length === 0
        ? `<${tag}${attributes.join('')}/>`
        : `<${tag}${attributes.join('')}>${content.join('')}</${tag}>`,
    ),
  content: fc.oneof({ maxDepth: 4 }, texts, tie('element'), tie('element'), fc.constant('<![CDATA[<]]><!-- - -->')),
}));
const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(...'<>/&"\' =:\n\0a1\uFFFF\uD800', '', '<a>', '</a>'));

test('the scanner reports what saxes does, at the same places, however the text is damaged or cut', () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(element, fc.array(damage, { maxLength: 2 }), fc.integer({ min: 1, max: 80 }), (sound, edits, size) => {
      let xml = sound;
      for (const [place, cut, added] of edits) {
        const at = place % (xml.length + 1);
        xml = xml.slice(0, at) + added + xml.slice(at + cut);
      }
      const chunks = xml.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
      const expected = record(chunks, untouched);
      expect(record(chunks, ours)).toEqual(expected);
      verdicts.add(expected.at(-1)?.[0]);
    }),
    seeded(3000),
  );
  expect(verdicts).toContain('close');
  expect(verdicts.size).toBeGreaterThan(10);
});
