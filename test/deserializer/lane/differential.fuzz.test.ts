import fc from 'fast-check';
import { loadWsdl, rawXml } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { expectSame } from '../../schema/codec.js';
import { mutated } from '../../schema/random/mutate.js';
import { envelopeOf, RandomSchema } from '../../schema/random/schema.js';
import { damaged, diceOf, seeds } from '../../support/dice.js';
import { seeded } from '../../support/seeded.js';
import { countLane, echoOf, replyOf, withoutShortcuts } from '../../support/shortcuts.js';
import { contractOf, envelope } from '../../support/soap.js';

async function* cutAt(bytes, cuts) {
  for (const [i, end] of [...cuts, bytes.length].entries()) yield bytes.subarray(cuts[i - 1] ?? 0, end);
}

async function expectSameOutcome(read, xml, cuts?) {
  const content = () => (cuts ? cutAt(Buffer.from(xml), cuts) : xml);
  expectSame(await read(content()), await withoutShortcuts(() => read(content())), `${xml}\ncut at ${cuts}`);
}

const randomCuts = (xml, { some, below, oneIn }) =>
  oneIn(4) ? undefined : some(5, () => below(xml.length)).sort((a, b) => a - b);

const DAMAGE = {
  values: [
    '',
    ' ',
    'true',
    '1',
    '0',
    '-1',
    '007',
    '2147483648',
    '&amp;',
    '&#10;',
    '&#0;',
    '&#xD800;',
    '&bad;',
    ']]>',
    'é€😀',
    '\uFFFE',
    '\r\n',
    '\t',
    'xsd:int',
  ],
  keys: [
    'xsi:nil',
    'xsi:type',
    'xmlns',
    'xmlns:t',
    'xmlns:xml',
    'xmlns:1',
    'xml:lang',
    'n',
    's:encodingStyle',
    'xsi:schemaLocation',
    'u:a',
  ],
  markup: ['<!-- c -->', '<![CDATA[1]]>', '<?pi?>', ' \r\n', '<s:Body>', '</s:Body>', '<s:Body/>', '\uFEFF'],
};

test('random schemas and mutated messages give the same value, bytes or error with the shortcuts and without', async () => {
  const { taken, left } = await countLane(() =>
    fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const dice = diceOf(seed);
        const schema = new RandomSchema(dice);
        const contract = await loadWsdl({ xml: schema.wsdl });
        const options = dice.pick([{}, {}, { validation: 'lax', writing: 'lax' }, { scalars: 'json' }]);
        const readers = [echoOf(contract, options), replyOf(contract, 'Echo', rawXml(''))];
        const node = schema.message();
        const valid = envelopeOf(node);
        for (const xml of [valid, envelopeOf(mutated(schema, node, dice)), damaged(valid, dice, DAMAGE)]) {
          for (const read of readers) await expectSameOutcome(read, xml, randomCuts(xml, dice));
        }
      }),
      seeded(200),
    ),
  );
  expect(Math.min(taken, left)).toBeGreaterThan((taken + left) / 10);
});

describe('a message in the spellings of real stacks', async () => {
  const contract = await contractOf(`
    <xs:complexType name="Row"><xs:sequence>
      <xs:element name="id" type="xs:int"/><xs:element name="note" type="xs:string" minOccurs="0" nillable="true"/>
      <xs:element name="größe" type="xs:boolean" minOccurs="0"/><xs:element name="kind" type="xs:QName" minOccurs="0"/>
    </xs:sequence><xs:attribute name="n" type="xs:token" default="none"/></xs:complexType>
    <xs:complexType name="Wide"><xs:complexContent><xs:extension base="t:Row"/></xs:complexContent></xs:complexType>
    <xs:element name="root"><xs:complexType><xs:sequence>
      <xs:element name="row" type="t:Row" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:element>`);
  const body = `
    <t:root xmlns:t="urn:t">\r
      <t:row n=' a &amp; "é"'><t:id>7</t:id><t:note>Crème &lt;&#x1F600;&gt; €\r\n]</t:note></t:row >
      <row xmlns="urn:t" xsi:type="Wide"><id xsi:type="xsd:int"> -8 </id><note xsi:nil="true" /><größe>1</größe><kind>t:a</kind></row>
      <u:row xmlns:u="urn:t"><t:id>9</t:id><u:note/></u:row>
    </t:root>\n`;
  const MESSAGES = [
    `<?xml version='1.0' encoding='utf-8'?>\n${envelope(body)}\n`,
    envelope(body, { header: '<h:Hop xmlns:h="urn:h">é</h:Hop>' }),
  ];
  const read = echoOf(contract);

  test.for(MESSAGES)('stays in the lane wherever it is cut: %#', async (xml) => {
    const size = Buffer.byteLength(xml);
    const expected = await withoutShortcuts(() => read(xml));
    expect(expected.status).toBe(200);
    const { taken } = await countLane(async () => {
      for (let at = 0; at < size; at++) expectSame(await read(cutAt(Buffer.from(xml), [at])), expected, `cut at ${at}`);
      expectSame(await read(cutAt(Buffer.from(xml), [...new Array(size).keys()])), expected);
    });
    expect(taken).toBe(size + 1);
  });

  test('gives the same outcome however it is damaged', () =>
    fc.assert(
      fc.asyncProperty(seeds, (seed) => {
        const dice = diceOf(seed);
        const xml = damaged(dice.pick(MESSAGES), dice, DAMAGE);
        return expectSameOutcome(read, xml, randomCuts(xml, dice));
      }),
      seeded(1500),
    ));

  test('gives the same outcome with any one byte changed', async () => {
    const bytes = Buffer.from(MESSAGES[0]);
    for (let at = 0; at < bytes.length; at++) {
      for (const byte of [0x80, 0x20, 0x3a])
        await expectSameOutcome(read, Buffer.from(bytes).fill(byte, at, at + 1), []);
    }
  });

  test.for(['depth', 'elements', 'attributes', 'nameLength', 'untypedNodes', 'digits'])(
    'meets limits.%s at the same point',
    async (name) => {
      for (let limit = 0; limit < 45; limit++) {
        const limited = echoOf(contract, { limits: { [name]: limit } });
        for (const xml of [...MESSAGES, ...MESSAGES]) await expectSameOutcome(limited, xml);
      }
    },
  );
});
