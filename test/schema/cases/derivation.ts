import { element, MANY, OPTIONAL, root } from '../codec.js';

const derived = (name, how, base, content, marks = '', kind = 'complexContent') =>
  `<xs:complexType name="${name}" ${marks}><xs:${kind}><xs:${how} base="${base}">${content}</xs:${how}></xs:${kind}></xs:complexType>`;

const sequence = (particles) => `<xs:sequence>${particles}</xs:sequence>`;

const shapes = (marks) =>
  `<xs:complexType name="Shape" ${marks}>${sequence(element('id', 'xs:int', OPTIONAL))}
    <xs:attribute name="colour" type="xs:string"/></xs:complexType>` +
  derived('Circle', 'extension', 't:Shape', sequence(element('r'))) +
  derived(
    'Ring',
    'extension',
    't:Circle',
    `${sequence(element('hole'))}<xs:attribute name="thin" type="xs:boolean"/>`,
  ) +
  derived(
    'Plain',
    'restriction',
    't:Shape',
    `${sequence(element('id'))}<xs:attribute name="colour" use="prohibited"/>`,
  ) +
  '<xs:complexType name="Other"/>';

const MONEY =
  derived('Money', 'extension', 'xs:decimal', '<xs:attribute name="currency" type="xs:token"/>', '', 'simpleContent') +
  derived('Taxed', 'extension', 't:Money', '<xs:attribute name="rate" type="xs:int"/>', '', 'simpleContent') +
  derived('Tip', 'restriction', 't:Money', '<xs:maxInclusive value="10"/>', '', 'simpleContent');

export const DERIVATION = [
  {
    name: 'extension and restriction of complex content',
    schema: root(element('ring', 't:Ring', OPTIONAL) + element('plain', 't:Plain', OPTIONAL)) + shapes(''),
    valid: [
      [
        '<ring colour="red" thin="1"><id>1</id><r>2</r><hole>3</hole></ring><plain><id>4</id></plain>',
        { ring: { colour: 'red', thin: true, id: 1, r: 2, hole: 3 }, plain: { id: 4 } },
      ],
    ],
    invalid: [
      ['<ring><hole>3</hole><r>2</r></ring>', 'root/ring: expected <id> or <r>, got <hole>'],
      ['<plain/>', 'root/plain: expected <id>'],
      ['<plain colour="red"><id>1</id></plain>', 'root/plain/@colour: expected no such attribute'],
    ],
  },
  {
    name: 'an abstract type',
    schema: root(element('s', 't:Shape', `nillable="true" ${MANY}`)) + shapes('abstract="true"'),
    valid: [
      [
        '<s xsi:type="t:Ring"><r>1</r><hole>2</hole></s><s xsi:type="Plain"><id>3</id></s>',
        {
          s: [
            { $type: 'Ring', r: 1, hole: 2 },
            { $type: 'Plain', id: 3 },
          ],
        },
      ],
      ['<s xsi:type="t:Circle" xsi:nil="true"/>', { s: [{ $type: 'Circle', $nil: true }] }],
    ],
    invalid: [
      ['<s/>', 'root/s[1]: the type Shape is abstract; expected xsi:type to name one of: Circle, Ring, Plain'],
      ['<s xsi:type="t:Other"/>', 'expected xsi:type to name a type derived from Shape, got "t:Other"'],
      ['<s xsi:type="o:Circle"/>', 'expected xsi:type to name a known type'],
      ['<s xsi:type="t:Circle"/>', 'expected <id> or <r>'],
    ],
    unwritable: [
      [{ s: [{}] }, 'the type Shape is abstract; expected $type to name one of: Circle, Ring, Plain'],
      [{ s: [{ $type: 'Other' }] }, 'expected $type to be one of'],
    ],
  },
  {
    name: 'blocked derivation',
    schema:
      root(element('s', 't:Shape', OPTIONAL) + element('strict', 't:Circle', `block="#all" ${OPTIONAL}`)) +
      shapes('block="restriction"'),
    valid: [
      ['<s xsi:type="t:Circle"><r>1</r></s>', { s: { $type: 'Circle', r: 1 } }],
      ['<s xsi:type="t:Shape"/>', { s: {} }],
    ],
    invalid: [
      ['<s xsi:type="t:Plain"><id>1</id></s>', 'expected xsi:type'],
      ['<strict xsi:type="t:Ring"><r>1</r><hole>1</hole></strict>', 'expected xsi:type'],
    ],
  },
  {
    name: 'simple content',
    schema:
      root(
        element('m', 't:Money', OPTIONAL) + element('tip', 't:Tip', OPTIONAL) + element('d', 'xs:decimal', OPTIONAL),
      ) + MONEY,
    valid: [
      ['<m>1.50</m><tip currency="EUR">10</tip>', { m: { $value: '1.50' }, tip: { currency: 'EUR', $value: '10' } }],
      [
        '<m xsi:type="t:Taxed" currency="EUR" rate="19">2</m>',
        { m: { $type: 'Taxed', currency: 'EUR', rate: 19, $value: '2' } },
      ],
      ['<d xsi:type="t:Money" currency="EUR">2</d>', { d: { $type: 'Money', currency: 'EUR', $value: '2' } }],
      ['<d xsi:type="xsd:int">2</d>', { d: '2' }],
    ],
    invalid: [
      ['<tip>11</tip>', 'root/tip: expected at most 10, got "11"'],
      ['<m><x/></m>', 'expected text, got <x>'],
      ['<d xsi:type="xsd:int">2.5</d>', 'expected xs:int'],
      ['<d xsi:type="xsd:string">2</d>', 'expected xsi:type'],
    ],
    unwritable: [[{ m: { currency: 'EUR' } }, 'root/m: expected xs:decimal, got undefined']],
  },
  {
    name: 'a union that xsi:type settles',
    schema: `${root(element('u', 't:U'))}<xs:simpleType name="U"><xs:union memberTypes="xs:int xs:string"/></xs:simpleType>`,
    valid: [['<u xsi:type="xsd:string">1</u>', { u: { $type: 'xs:string', $value: '1' } }]],
    invalid: [['<u xsi:type="xsd:date">2026-01-01</u>', 'expected xsi:type']],
  },
  {
    name: 'a substitution group',
    schema:
      root(`<xs:element ref="t:shape" ${MANY}/>`) +
      shapes('') +
      element('shape', 't:Shape', 'abstract="true"') +
      element('circle', 't:Circle', 'substitutionGroup="t:shape"') +
      element('ring', 't:Ring', 'substitutionGroup="t:circle"') +
      '<xs:element name="blob" substitutionGroup="t:shape"/>',
    valid: [
      [
        '<ring><r>1</r><hole>2</hole></ring><blob><id>3</id></blob><circle><r>4</r></circle>',
        { ring: [{ r: 1, hole: 2 }], blob: [{ id: 3 }], circle: [{ r: 4 }], $order: ['ring', 'blob', 'circle'] },
      ],
    ],
    invalid: [
      ['<shape/>', 'got <shape>'],
      ['<blob><r>1</r></blob>', 'root/blob[1]: expected'],
    ],
  },
  {
    name: 'blocked substitution',
    schema:
      root(['closed', 'narrow'].map((name) => `<xs:element ref="t:${name}" ${OPTIONAL}/>`).join('')) +
      shapes('') +
      element('closed', 'xs:int', 'block="substitution"') +
      element('a', 'xs:int', 'substitutionGroup="t:closed"') +
      element('narrow', 't:Shape', 'block="extension"') +
      element('circle', 't:Circle', 'substitutionGroup="t:narrow"') +
      element('plain', 't:Plain', 'substitutionGroup="t:narrow"'),
    valid: [['<closed>1</closed><plain><id>1</id></plain>', { closed: 1, plain: { id: 1 } }]],
    invalid: [
      ['<a>1</a>', 'got <a>'],
      ['<circle><r>1</r></circle>', 'got <circle>'],
    ],
  },
  {
    name: 'a substitution group whose members hold its head',
    options: { attributes: 'elementFormDefault="qualified" blockDefault="restriction"' },
    schema:
      root('<xs:element ref="t:term"/>') +
      element('term', 't:Term') +
      element('not', 't:Not', 'substitutionGroup="t:term"') +
      '<xs:complexType name="Term"/>' +
      derived('Not', 'extension', 't:Term', sequence('<xs:element ref="t:term"/>')),
    valid: [['<not><not><term/></not></not>', { not: { not: { term: {} } } }]],
  },
];
