import { element, OPTIONAL, root } from '../codec.js';

const other = (content, marks = 'targetNamespace="urn:o"') =>
  `<xs:schema ${marks} xmlns:o="urn:o">${content}</xs:schema>`;
const IMPORT = '<xs:import namespace="urn:o"/>';
const WITH_O = 'elementFormDefault="qualified" xmlns:o="urn:o"';

export const NAMES = [
  {
    name: 'attributes and their groups',
    schema:
      root(element('id', 'xs:int', OPTIONAL), '<xs:attributeGroup ref="t:outer"/><xs:attribute ref="xml:lang"/>') +
      `<xs:attributeGroup name="outer"><xs:attribute name="id" type="xs:long" use="required"/>
         <xs:attributeGroup ref="t:inner"/></xs:attributeGroup>
       <xs:attributeGroup name="inner"><xs:attribute name="note"/><xs:attribute name="tags" type="xs:NMTOKENS"/></xs:attributeGroup>`,
    valid: [
      ['@id="1" xml:lang="de" tags="a b"><id>2</id>', { '@id': 1n, id: 2, lang: 'de', tags: ['a', 'b'] }],
      ['@id="1" note=" &quot;&lt;&#9;&#10;&#13; ">', { '@id': 1n, note: ' "<\t\n\r ' }],
      ['@id="1" xsi:schemaLocation="urn:t t.xsd">', { '@id': 1n }],
    ],
    invalid: [
      ['', 'root/@id: expected this attribute, got none'],
      ['@id="x">', 'root/@id: expected xs:long, got "x"'],
      ['@id="1" t:note="x">', 'root/@{urn:t}note: expected no such attribute'],
    ],
    unwritable: [
      [{}, 'root/@id: expected a value, got none'],
      [{ '@id': 1, note: 'a\0' }, 'root/@note: '],
    ],
  },
  {
    name: 'unqualified elements and qualified attributes',
    options: { attributes: 'attributeFormDefault="qualified"' },
    schema:
      root(
        `${element('a')}${element('b', 'xs:int', 'form="qualified"')}<xs:element ref="t:c"/>`,
        '<xs:attribute name="x" type="xs:int"/><xs:attribute name="y" type="xs:int" form="unqualified"/>',
      ) + element('c'),
    valid: [['@t:x="4" y="5"><a xmlns="">1</a><b>2</b><c>3</c>', { x: 4, y: 5, a: 1, b: 2, c: 3 }]],
    invalid: [
      ['<a>1</a><b>2</b><c>3</c>', 'got <a> in the namespace urn:t'],
      ['@x="4"><a xmlns="">1</a><b>2</b><c>3</c>', 'root/@x: expected no such attribute'],
    ],
  },
  {
    name: 'one name in two namespaces',
    options: {
      attributes: WITH_O,
      others: other(`${element('id', 'xs:string')}<xs:attribute name="n" type="xs:boolean"/>`),
    },
    schema:
      IMPORT +
      root(
        `${element('id')}<xs:element ref="o:id"/>`,
        '<xs:attribute name="n" type="xs:int"/><xs:attribute ref="o:n"/>',
      ),
    valid: [['@n="1" o:n="1"><id>1</id><o:id>1</o:id>', { n: 1, '@n': true, id: 1, '{urn:o}id': '1' }]],
    invalid: [['<o:id>1</o:id><id>1</id>', 'root: expected']],
  },
  {
    name: 'a type extended in another namespace, under the same name',
    options: {
      attributes: WITH_O,
      others: other(`<xs:import namespace="urn:t"/><xs:complexType name="T"><xs:complexContent><xs:extension base="t:T">
        <xs:sequence>${element('b')}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`),
    },
    schema: `${root(element('v', 't:T'))}<xs:complexType name="T"><xs:sequence>${element('a')}</xs:sequence></xs:complexType>`,
    valid: [['<v xsi:type="o:T"><a>1</a><b xmlns="">2</b></v>', { v: { $type: '{urn:o}T', a: 1, b: 2 } }]],
    unwritable: [[{ v: { $type: 'T', a: 1 } }, 'expected $type to be one of {urn:t}T, {urn:o}T']],
  },
  {
    name: 'a schema with no namespace',
    options: {
      others: other(
        `<xs:complexType name="Bare"><xs:sequence>${element('q', 'xs:QName')}</xs:sequence></xs:complexType>`,
        '',
      ),
    },
    schema: `<xs:import/>${root(`${element('a', 'Bare')}<xs:element name="any"/>`)}`,
    valid: [
      [
        '<a><q xmlns="">local</q></a><t:any xmlns="" xsi:type="Bare"><q>o:x</q></t:any>',
        { a: { q: 'local' }, any: { $type: 'Bare', q: '{urn:o}x' } },
      ],
    ],
  },
];
