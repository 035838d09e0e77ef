import { element, MANY, OPTIONAL, root, rootOf } from '../codec.js';

const [a, b, c] = ['a', 'b', 'c'].map((name) => element(name));

export const CONTENT_MODELS = [
  {
    name: 'a sequence',
    schema: root(a + element('b', 'xs:int', OPTIONAL) + element('c', 'xs:int', MANY)),
    valid: [
      ['<a>1</a>', { a: 1, c: [] }],
      ['\n <a>1</a> <b>2</b>\n<c>3</c>', { a: 1, b: 2, c: [3] }],
      ['<a><![CDATA[1]]><!-- - -->2</a><c>3</c><?pi?><c>4</c>', { a: 12, c: [3, 4] }],
    ],
    invalid: [
      ['', 'root: expected <a>, got nothing more'],
      ['<b>1</b><a>1</a>', 'root: expected <a>, got <b>'],
      ['<a>1</a><a>1</a>', 'root: expected <b> or <c> or nothing more, got <a>'],
      ['<a>1</a><c>1</c><c>two</c>', 'root/c[2]: expected xs:int, got "two"'],
      ['<a xmlns="">1</a>', 'expected <{urn:t}a>, got <a> in no namespace'],
      ['<a>1</a>text', 'root: expected elements, got "text"'],
      ['<a><b/></a>', 'root/a: expected text, got <b>'],
      ['<a x="1">1</a>', 'root/a/@x: expected no such attribute'],
    ],
    unwritable: [
      [{}, 'root/a: expected a value, got none'],
      [{ a: '1' }, 'root/a: expected xs:int, got "1"'],
      [{ a: 1, bb: 2 }, 'root: expected no key "bb". Did you mean "b"?'],
      [{ a: 1, c: 3 }, 'root/c: expected an array, got 3'],
      [{ a: 1, c: [1, undefined] }, 'root/c[2]: expected xs:int, got undefined'],
      [{ a: 1, b: null }, 'root/b: expected a value, got null: it is not nillable'],
      [[1], 'root: expected an object, got an array'],
    ],
  },
  {
    name: 'counts',
    schema: root(
      element('a', 'xs:int', 'minOccurs="2" maxOccurs="3"') + element('b', 'xs:int', 'minOccurs="0" maxOccurs="0"'),
    ),
    valid: [['<a>1</a><a>2</a><a>3</a>', { a: [1, 2, 3] }]],
    invalid: [
      ['<a>1</a>', 'expected <a>, got nothing more'],
      ['<a>1</a>'.repeat(4), 'expected nothing more, got <a>'],
    ],
    unwritable: [
      [{ a: [1] }, 'expected at least 2 items, got 1'],
      [{ a: [1, 2, 3, 4] }, 'expected at most 3 items, got 4'],
      [{ a: [1, 2], b: 1 }, 'expected no key "b"'],
    ],
  },
  {
    name: 'a large count',
    schema: root(element('a', 'xs:int', 'maxOccurs="2500"') + b),
    valid: [[`${'<a>1</a>'.repeat(2500)}<b>2</b>`, { a: Array(2500).fill(1), b: 2 }]],
    invalid: [[`${'<a>1</a>'.repeat(2501)}<b>2</b>`, 'expected <b>, got <a>']],
  },
  {
    name: 'all',
    schema: rootOf(`<xs:all>${a}${b}${element('c', 'xs:int', OPTIONAL)}</xs:all>`),
    valid: [
      ['<c>3</c><b>2</b><a>1</a>', { a: 1, b: 2, c: 3 }],
      ['<a>1</a><b>2</b>', { a: 1, b: 2 }],
    ],
    invalid: [
      ['<b>2</b>', 'expected <a> or <c>, got nothing more'],
      ['<a>1</a><b>2</b><a>1</a>', 'got <a>'],
    ],
  },
  {
    name: 'an optional all',
    schema: rootOf(`<xs:all minOccurs="0">${a}${b}</xs:all>`),
    valid: [
      ['', {}],
      ['<b>2</b><a>1</a>', { a: 1, b: 2 }],
    ],
    invalid: [['<b>2</b>', 'expected <a>']],
    unwritable: [[{ a: 1 }, 'expected <b> after a, got nothing']],
  },
  {
    name: 'a choice',
    schema: rootOf(`<xs:choice>${a}<xs:sequence>${b}${element('c', 'xs:int', MANY)}</xs:sequence></xs:choice>`),
    valid: [
      ['<a>1</a>', { a: 1, c: [] }],
      ['<b>2</b><c>3</c>', { b: 2, c: [3] }],
    ],
    invalid: [
      ['', 'expected <a> or <b>, got nothing more'],
      ['<a>1</a><b>2</b>', 'expected nothing more, got <b>'],
    ],
    unwritable: [
      [{}, 'expected <a> or <b>, got nothing'],
      [{ a: 1, b: 2 }, 'expected nothing more after a, got "b"'],
      [{ b: 1, c: 1 }, 'expected an array in "c"'],
    ],
  },
  {
    name: 'a repeating choice',
    schema: rootOf(`<xs:choice ${MANY}>${a}${b}</xs:choice>`),
    valid: [
      ['', { a: [], b: [] }],
      ['<a>1</a><a>2</a><b>3</b>', { a: [1, 2], b: [3] }],
      ['<b>1</b><a>2</a><b>3</b>', { a: [2], b: [1, 3], $order: ['b', 'a', 'b'] }],
    ],
    unwritable: [[{ a: [1], $order: ['z'] }, 'expected the key of an element in "$order", got "z"']],
  },
  {
    name: 'a repeating sequence',
    schema: rootOf(`<xs:sequence maxOccurs="3">${a}${element('b', 'xs:int', OPTIONAL)}</xs:sequence>`),
    valid: [
      ['<a>1</a><b>2</b><a>3</a><b>4</b>', { a: [1, 3], b: [2, 4] }],
      ['<a>1</a><a>3</a><b>4</b>', { a: [1, 3], b: [4], $order: ['a', 'a', 'b'] }],
    ],
    invalid: [
      ['<a>1</a><b>2</b><b>2</b>', 'got <b>'],
      ['<a>1</a>'.repeat(4), 'got <a>'],
    ],
    unwritable: [[{ a: [1], b: [1, 2] }, 'got "b"']],
  },
  {
    name: 'counts inside counts',
    schema: rootOf(
      `<xs:sequence minOccurs="2" maxOccurs="2">${element('a', 'xs:int', 'minOccurs="2" maxOccurs="3"')}</xs:sequence>`,
    ),
    valid: [4, 5, 6].map((count) => ['<a>1</a>'.repeat(count), { a: Array(count).fill(1) }]),
    invalid: [3, 7].map((count) => ['<a>1</a>'.repeat(count), 'root: expected']),
  },
  {
    name: 'one name in two places',
    schema: root(a + b + element('a', 'xs:int', `${OPTIONAL} nillable="true"`)),
    valid: [['<a>1</a><b>2</b><a xsi:nil="true"/>', { a: [1, null], b: 2 }]],
    invalid: [['<a xsi:nil="true"/><b>2</b>', 'not nillable']],
  },
  {
    name: 'one name in two branches',
    schema: rootOf(`<xs:choice><xs:sequence>${a}${b}</xs:sequence><xs:sequence>${b}${a}</xs:sequence></xs:choice>`),
    valid: [
      ['<a>1</a><b>2</b>', { a: 1, b: 2 }],
      ['<b>2</b><a>1</a>', { a: 1, b: 2, $order: ['b', 'a'] }],
    ],
  },
  {
    name: 'groups',
    schema:
      root(`<xs:group ref="t:outer" ${OPTIONAL}/>`) +
      `<xs:group name="outer"><xs:sequence><xs:group ref="t:inner" maxOccurs="2"/>${c}</xs:sequence></xs:group>
       <xs:group name="inner"><xs:choice>${a}${b}</xs:choice></xs:group>`,
    valid: [
      ['', { a: [], b: [] }],
      ['<b>1</b><a>2</a><c>3</c>', { a: [2], b: [1], c: 3, $order: ['b', 'a', 'c'] }],
    ],
    invalid: [['<a>1</a>', 'expected <a> or <b> or <c>, got nothing more']],
  },
  {
    name: 'recursion through a type, an element and a group',
    schema:
      root(`<xs:element ref="t:root" ${OPTIONAL}/>${element('node', 't:Node', OPTIONAL)}`) +
      `<xs:complexType name="Node"><xs:group ref="t:g"/></xs:complexType>
       <xs:group name="g"><xs:sequence><xs:element name="in" ${MANY}>
         <xs:complexType><xs:group ref="t:g"/></xs:complexType></xs:element></xs:sequence></xs:group>`,
    valid: [
      ['<root><root/></root><node><in><in/></in></node>', { root: { root: {} }, node: { in: [{ in: [{ in: [] }] }] } }],
    ],
    invalid: [['<node><in/><in><in><x/></in></in></node>', 'root/node/in[2]/in[1]: expected']],
  },
  {
    name: 'nil',
    schema: root(
      element('a', 'xs:int', `nillable="true" ${MANY}`) +
        element('fixed', 'xs:int', `nillable="true" fixed="1" ${OPTIONAL}`) +
        `<xs:element name="b" nillable="true" ${OPTIONAL}><xs:complexType><xs:sequence>${c}</xs:sequence>
          <xs:attribute name="why" type="xs:string"/></xs:complexType></xs:element>`,
    ),
    valid: [
      ['<a xsi:nil="1"/><a xsi:nil="false">2</a><b xsi:nil="true"/>', { a: [null, 2], b: null }],
      ['<b xsi:nil="true" why="lost"/>', { a: [], b: { why: 'lost', $nil: true } }],
    ],
    invalid: [
      ['<a xsi:nil="true">1</a>', 'root/a[1]: expected nothing, as it is nil, got "1"'],
      ['<b xsi:nil="true"><c>1</c></b>', 'expected nothing, as it is nil, got <c>'],
      ['<a xsi:nil="yes"/>', 'expected xsi:nil to be a boolean'],
      ['<fixed xsi:nil="true"/>', 'root/fixed: expected a value, got xsi:nil'],
    ],
    unwritable: [
      [{ b: { $nil: true, c: 1 } }, 'expected only attributes beside $nil, got "c"'],
      [{ fixed: null }, 'root/fixed: expected a value, got null'],
    ],
  },
  {
    name: 'default and fixed values',
    schema: root(
      element('a', 'xs:int', `default="5" ${OPTIONAL}`) +
        element('b', 'xs:decimal', `fixed="1.50" ${OPTIONAL}`) +
        element('q', 'xs:QName', `default="xs:int" ${OPTIONAL}`) +
        `<xs:element name="any" fixed="x" ${OPTIONAL}/>`,
      '<xs:attribute name="d" type="xs:boolean" default="1"/><xs:attribute name="f" type="xs:int" fixed="7"/>',
    ),
    valid: [
      ['', { d: true, f: 7 }],
      ['<a/><b/><q/><any/>', { a: 5, b: '1.50', q: '{http://www.w3.org/2001/XMLSchema}int', any: 'x', d: true, f: 7 }],
      ['@d="false" f="07"><a>6</a>', { a: 6, d: false, f: 7 }],
    ],
    invalid: [
      ['<b xsi:type="xsd:int"/>', 'root/b: expected xs:int, got "1.50"'],
      ['<b>2</b>', 'root/b: expected the fixed value "1.50", got "2"'],
      ['@f="8">', 'root/@f: expected the fixed value "7", got "8"'],
      ['<any>y</any>', 'root/any: expected the fixed value "x", got "y"'],
    ],
    unwritable: [
      [{ b: 2 }, 'root/b: expected the fixed value'],
      [{ f: 8 }, 'root/@f: expected the fixed value'],
      [{ any: 'y' }, 'root/any: expected the fixed value'],
    ],
  },
  {
    name: 'mixed content',
    schema: rootOf(`<xs:sequence>${element('b', 'xs:string', MANY)}</xs:sequence>`, 'mixed="true"'),
    valid: [
      ['', { b: [] }],
      ['only <![CDATA[text]]>', { $text: ['only text'], b: [] }],
      [
        'Dear <b>A</b> <b>B</b>!',
        { $text: ['Dear ', ' ', '!'], b: ['A', 'B'], $order: ['$text', 'b', '$text', 'b', '$text'] },
      ],
    ],
    invalid: [['text<i/>', 'got <i>']],
    unwritable: [[{ $text: [1] }, 'expected strings in "$text"']],
  },
  {
    name: 'names that JavaScript objects have',
    schema: root(
      `<xs:element name="__proto__" ${OPTIONAL}><xs:complexType><xs:sequence>${element('polluted')}</xs:sequence>
        <xs:attribute name="__proto__" type="xs:int"/></xs:complexType></xs:element>` +
        element('constructor', 'xs:int', MANY) +
        element('toString', 'xs:int', OPTIONAL),
      '<xs:attribute name="valueOf" type="xs:int"/><xs:anyAttribute processContents="skip"/>',
    ),
    valid: [
      ['', { constructor: [] }],
      [
        '@valueOf="1" __proto__="x"><__proto__ __proto__="2"><polluted>3</polluted></__proto__><toString>4</toString>',
        {
          valueOf: 1,
          $anyAttributes: { ['__proto__']: 'x' },
          ['__proto__']: { ['__proto__']: 2, polluted: 3 },
          constructor: [],
          toString: 4,
        },
      ],
    ],
  },
];
