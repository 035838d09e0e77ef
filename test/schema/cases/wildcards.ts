import { parseXml } from 'soapwright';
import { element, MANY, OPTIONAL, root } from '../codec.js';

const any = (marks) => `<xs:any ${marks}/>`;
const XSD = 'http://www.w3.org/2001/XMLSchema';

const DIFFGRAM =
  '<d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1" xmlns=""><Set><Row d:id="Row1"><n>1</n></Row></Set></d:diffgram>';
const ROW_SCHEMA = `<xs:schema xmlns:xs="${XSD}" xmlns="" id="Set"><xs:element name="n" type="xs:int"/></xs:schema>`;

export const WILDCARDS = [
  {
    name: 'any in another namespace',
    schema: root(element('a') + any(`namespace="##other" processContents="lax" ${MANY}`)),
    valid: [
      ['<a>1</a>', { a: 1, $any: [] }],
      [
        '<a>1</a><o:x o:k="v"> <y/>t:z</o:x>',
        { a: 1, $any: [parseXml('<o:x xmlns:o="urn:o" xmlns="urn:t" xmlns:t="urn:t" o:k="v"> <y/>t:z</o:x>')] },
      ],
    ],
    invalid: [
      ['<a>1</a><x/>', 'expected an element not in urn:t or nothing more, got <x>'],
      ['<a>1</a><x xmlns=""/>', 'got <x>'],
    ],
    unwritable: [
      [{ a: 1, $any: ['<x xmlns="urn:t"/>'] }, 'got "$any"'],
      [{ a: 1, $any: ['<x'] }, 'expected XML in "$any"'],
      [{ a: 1, $any: [7] }, 'expected XmlElement or XML text in "$any"'],
    ],
  },
  {
    name: 'any that is checked, and any that is skipped',
    schema:
      root(
        any(`namespace="##targetNamespace ##local" processContents="lax"`) +
          element('then') +
          any(`processContents="skip" ${OPTIONAL}`),
      ) + element('known'),
    valid: [
      [
        '<known>1</known><then>2</then><known>x</known>',
        { then: 2, $any: [parseXml('<known xmlns="urn:t">1</known>'), parseXml('<known xmlns="urn:t">x</known>')] },
      ],
    ],
    invalid: [
      ['<known>x</known><then>2</then>', 'root/known: expected xs:int, got "x"'],
      ['<o:x/><then>2</then>', 'got <x>'],
      ['<then>2</then>', 'got nothing more'],
    ],
    unwritable: [[{ then: 2, $any: ['<known xmlns="urn:t">x</known>'] }, 'in "$any", known: expected xs:int']],
  },
  {
    name: 'anyAttribute',
    schema:
      root(
        '',
        '<xs:attribute name="own" type="xs:int"/><xs:anyAttribute namespace="urn:o urn:t" processContents="lax"/>',
      ) + '<xs:attribute name="known" type="xs:int"/><xs:attribute name="kind" type="xs:QName"/>',
    valid: [
      ['@own="1" o:x="y" t:known="2">', { own: 1, $anyAttributes: { '{urn:o}x': 'y', '{urn:t}known': '2' } }],
      ['@t:kind="o:x">', { $anyAttributes: { '{urn:t}kind': '{urn:o}x' } }],
    ],
    invalid: [
      ['@x="1">', 'root/@x: expected no such attribute'],
      ['@t:known="x">', 'expected xs:int, got "x"'],
    ],
    unwritable: [
      [{ $anyAttributes: { x: '1' } }, 'expected an attribute that the wildcard allows'],
      [{ $anyAttributes: { '{urn:o}a b': '1' } }, 'expected an attribute that the wildcard allows'],
      [{ $anyAttributes: { '{urn:t}known': 'x' } }, 'expected xs:int'],
    ],
  },
  {
    name: 'anyAttribute joined by extension and narrowed by a group',
    schema: `<xs:element name="root"><xs:complexType><xs:complexContent><xs:extension base="t:Base">
        <xs:attributeGroup ref="t:g"/><xs:anyAttribute namespace="##local urn:t" processContents="skip"/>
      </xs:extension></xs:complexContent></xs:complexType></xs:element>
      <xs:attributeGroup name="g"><xs:anyAttribute namespace="##local urn:x" processContents="skip"/></xs:attributeGroup>
      <xs:complexType name="Base"><xs:anyAttribute namespace="urn:o" processContents="skip"/></xs:complexType>`,
    valid: [['@a="1" o:b="2">', { $anyAttributes: { a: '1', '{urn:o}b': '2' } }]],
    invalid: [['@t:a="1">', 'no such attribute']],
  },
  {
    name: 'anyType',
    schema: `${root(`<xs:element name="v" nillable="true" ${MANY}/>`)}
      <xs:complexType name="Point"><xs:sequence>${element('x')}</xs:sequence></xs:complexType>`,
    valid: [
      ['<v/><v> text </v><v xsi:nil="true"/>', { v: ['', ' text ', null] }],
      ['<v xsi:type="xsd:long">1</v>', { v: [{ $type: 'xs:long', $value: 1n }] }],
      ['<v xsi:type="t:Point"><x>1</x></v>', { v: [{ $type: 'Point', x: 1 }] }],
      [
        '<v k="1"><x/>tail</v>',
        {
          v: [
            {
              $anyAttributes: { k: '1' },
              $any: [parseXml('<x xmlns="urn:t"/>')],
              $text: ['tail'],
              $order: ['$any', '$text'],
            },
          ],
        },
      ],
    ],
    invalid: [
      ['<v xsi:type="xsd:int">x</v>', 'root/v[1]: expected xs:int, got "x"'],
      ['<v xsi:type="t:Unknown"/>', 'expected xsi:type to name a known type'],
    ],
    unwritable: [[{ v: [{ x: 1 }] }, 'expected no key "x"']],
  },
  {
    name: "a DataSet of .NET's",
    libxml2: false,
    schema: root(`<xs:element ref="xs:schema"/>${any('')}`),
    valid: [[ROW_SCHEMA + DIFFGRAM, { $any: [parseXml(ROW_SCHEMA), parseXml(DIFFGRAM)] }]],
    invalid: [[DIFFGRAM, `expected an element in ${XSD}, got <diffgram>`]],
  },
];
