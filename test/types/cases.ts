// Each case has messages to `read`, values to `write`, and values that are `wrong`. Values are TypeScript text, which
// both the compiler and the writer judge. `never` are values that the read type must not allow.
import { wsdlOf } from '../support/soap.js';

const element = (name, type, rest = '') => `<xs:element name="${name}" type="${type}" ${rest}/>`;
const attribute = (name, type, rest = '') => `<xs:attribute name="${name}" type="${type}" ${rest}/>`;
const sequence = (...members) => `<xs:sequence>${members.join('')}</xs:sequence>`;
const choice = (members, rest = '') => `<xs:choice ${rest}>${members.join('')}</xs:choice>`;
const type = (name, content, rest = '') => `<xs:complexType name="${name}" ${rest}>${content}</xs:complexType>`;
const extension = (base, content, kind = 'complex') =>
  `<xs:${kind}Content><xs:extension base="${base}">${content}</xs:extension></xs:${kind}Content>`;
const root = (content, rest = '') =>
  `<xs:element name="root"><xs:complexType ${rest}>${content}</xs:complexType></xs:element>`;
const enumeration = (name, base, values) =>
  `<xs:simpleType name="${name}"><xs:restriction base="${base}">${values.map((value) => `<xs:enumeration value="${value}"/>`).join('')}</xs:restriction></xs:simpleType>`;
const OPTIONAL = 'minOccurs="0"';
const MANY = 'minOccurs="0" maxOccurs="unbounded"';
const optionals = (types) => root(sequence(...types.map((name) => element(name.replace(/.*:/, ''), name, OPTIONAL))));
const int = (name, rest?) => element(name, 'xs:int', rest);

const TEXTS = {
  '1': 'string token NMTOKEN NMTOKENS boolean float double decimal integer nonNegativeInteger positiveInteger long int short byte unsignedLong unsignedInt unsignedShort unsignedByte anySimpleType',
  '-1': 'nonPositiveInteger negativeInteger',
  en: 'normalizedString language Name NCName ID IDREF IDREFS anyURI QName',
  ABCD: 'hexBinary base64Binary',
  P1D: 'duration',
  '2026-03-01T09:30:00': 'dateTime',
  '2026-03-01': 'date',
  '09:30:00': 'time',
  '2026-03': 'gYearMonth',
  '2026': 'gYear',
  '--03-01': 'gMonthDay',
  '--03': 'gMonth',
  '---01': 'gDay',
};
const BUILT_IN = Object.entries(TEXTS).flatMap(([text, names]) => names.split(' ').map((name) => [name, text]));

const SHAPES =
  type('Shape', sequence(element('label', 'xs:string', OPTIONAL))) +
  type('Round', extension('t:Shape', ''), 'abstract="true"') +
  type('Circle', extension('t:Round', sequence(int('radius')))) +
  type('Square', extension('t:Shape', sequence(int('side')) + attribute('unit', 'xs:string')));

const encodedArray = (name, item) =>
  type(
    name,
    `<xs:complexContent><xs:restriction base="enc:Array"><xs:attribute ref="enc:arrayType" w:arrayType="${item}"/></xs:restriction></xs:complexContent>`,
  );

/** An rpc/encoded contract, whose request is `<t:Echo>` with these parts. */
const encoded = (schema, parts) =>
  wsdlOf(schema, { attributes: 'xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/"' })
    .replace('<w:part name="body" element="t:root"/>', parts)
    .replace('<soap:binding ', '<soap:binding style="rpc" ')
    .replaceAll('use="literal"', 'use="encoded" namespace="urn:t"');

const FILE = `new Attachment({ content: 'a' })`;

export const CASES = {
  'built-in types': {
    schema: optionals(BUILT_IN.map(([name]) => `xs:${name}`)),
    read: ['', BUILT_IN.map(([name, text]) => `<${name}>${text}</${name}>`).join('')],
    write: [
      `{ long: 1, unsignedLong: '2', decimal: 3n, integer: undefined }`,
      `{ dateTime: new Date(0), gYear: new Date(0), hexBinary: new Uint8Array(1), decimal: 0.5, anySimpleType: true }`,
    ],
    wrong: [
      `{ int: '1' }`,
      `{ int: 1n }`,
      `{ string: 1 }`,
      `{ duration: new Date(0) }`,
      `{ base64Binary: 'AAAA' }`,
      `{ boolean: 1 }`,
      `{ string: null }`,
      `{ NMTOKENS: 'a' }`,
      `{ strng: 'a' }`,
    ],
    never: [`{ long: 1 }`, `{ decimal: 1 }`, `{ date: new Date(0) }`, `{ unsignedInt: 1n }`, `{ int: undefined }`],
  },
  'an Attachment for base64': {
    schema:
      root(
        sequence(
          element('plain', 'xs:base64Binary', MANY),
          ...['Short', 'Typed', 'List', 'Either'].map((name) => element(name, `t:${name}`, OPTIONAL)),
          element('hex', 'xs:hexBinary', OPTIONAL),
        ) + attribute('digest', 't:Short'),
      ) +
      type('Typed', extension('xs:base64Binary', attribute('kind', 'xs:string'), 'simple')) +
      `<xs:simpleType name="Short"><xs:restriction base="xs:base64Binary"><xs:maxLength value="9"/></xs:restriction></xs:simpleType>
      <xs:simpleType name="List"><xs:list itemType="xs:base64Binary"/></xs:simpleType>
      <xs:simpleType name="Either"><xs:union memberTypes="xs:int xs:base64Binary"/></xs:simpleType>`,
    read: ['<plain>AAAA</plain><Short>AAAA</Short><Typed>AAAA</Typed>'],
    write: [
      `{ plain: [${FILE}, new Uint8Array(1)], Short: ${FILE} }`,
      `{ Typed: { $value: ${FILE}, kind: '' } }`,
      `{ Typed: ${FILE} }`,
    ],
    wrong: [
      `{ digest: ${FILE} }`,
      `{ hex: ${FILE} }`,
      `{ List: [${FILE}] }`,
      `{ List: ${FILE} }`,
      `{ Either: ${FILE} }`,
    ],
    never: [`{ plain: [${FILE}] }`],
  },
  'an Attachment in SOAP encoding': {
    wsdl: encoded(encodedArray('Files', 'xs:base64Binary[]'), '<w:part name="files" type="t:Files"/>'),
    read: ['<t:Echo><files enc:arrayType="xsd:base64Binary[1]"><item>AAAA</item></files></t:Echo>'],
    write: [`{ files: [${FILE}] }`],
    wrong: [`{ files: ['AAAA'] }`],
  },
  enumerations: {
    schema:
      optionals(['t:Word', 't:Token', 't:Small', 't:Big', 't:Rate', 't:Code']) +
      enumeration('Word', 'xs:string', ['a', " it's\\ ", '']) +
      enumeration('Token', 'xs:token', [' x  y ']) +
      enumeration('Small', 'xs:int', ['+01', '-2', 'three']) +
      enumeration('Big', 'xs:long', ['1', '9007199254740993']) +
      enumeration('Rate', 'xs:decimal', ['1.5']) +
      enumeration('Code', 'xs:QName', ['t:one']),
    read: [
      `<Word> it's\\ </Word><Token>x   y</Token><Small>1</Small><Big>9007199254740993</Big><Rate>1.50</Rate><Code>t:one</Code>`,
    ],
    write: [`{ Word: '', Small: -2, Big: 1, Rate: 1.5 }`, `{ Big: '9007199254740993' }`],
    wrong: [`{ Word: 'b' }`, `{ Small: 3 }`, `{ Big: 2n }`, `{ Code: 'one' }`],
  },
  'lists and unions': {
    schema: `${root(sequence(element('list', 't:List'), element('size', 't:Size', OPTIONAL), element('open', 'xs:anySimpleType', OPTIONAL)))}
      <xs:simpleType name="List"><xs:list itemType="t:Size"/></xs:simpleType>
      <xs:simpleType name="Size"><xs:union memberTypes="xs:int t:Named"/></xs:simpleType>${enumeration('Named', 'xs:string', ['big'])}`,
    read: [
      '<list/>',
      '<list>1 big</list><size>big</size>',
      '<list/><size xsi:type="xsd:int">1</size><open xsi:type="xsd:long">1</open>',
    ],
    write: ['{}', `{ list: [1, 'big'] as const, size: { $type: 'xs:int', $value: 2 } }`],
    wrong: [`{ list: 1 }`, `{ list: ['small'] }`, `{ size: true }`],
    never: ['{}'],
  },
  occurrences: {
    schema: root(
      sequence(
        int('one'),
        int('nil', 'nillable="true"'),
        int('any', `${MANY} nillable="true"`),
        int('some', 'maxOccurs="3"'),
        int('fixed', 'fixed="7"'),
      ),
    ),
    read: [
      '<one>1</one><nil xsi:nil="true"/><some>1</some><fixed/>',
      '<one>1</one><nil>1</nil><any xsi:nil="1"/><any>1</any><some>1</some><fixed>07</fixed>',
    ],
    write: ['{ one: 1, nil: null, some: [1] }'],
    wrong: [
      '{ nil: 1, some: [1] }',
      '{ one: 1, some: [1] }',
      '{ one: 1, nil: 1 }',
      '{ one: 1, nil: 1, some: 1 }',
      '{ one: 1, nil: 1, some: [1], fixed: 8 }',
    ],
    never: ['{ one: 1, nil: 1, some: [1], fixed: 7 }', '{ one: 1, nil: 1, any: [], some: [1] }'],
  },
  attributes: {
    schema: root(
      sequence(int('id', OPTIONAL)) +
        attribute('id', 'xs:string', 'use="required"') +
        attribute('on', 'xs:boolean', 'default="1"') +
        attribute('v', 'xs:string', 'use="required" fixed="2"') +
        '<xs:anyAttribute processContents="lax"/>',
    ),
    read: ['<root xmlns="urn:t" id="a" v="2" other="x"><id>1</id></root>'],
    write: [`{ '@id': 'a' }`, `{ '@id': 'a', $anyAttributes: { n: 1 } }`],
    wrong: ['{ id: 1 }', `{ '@id': 'a', v: '3' }`],
    never: [`{ '@id': 'a', v: '2' }`],
  },
  choices: {
    schema: root(
      sequence(
        choice([int('a'), sequence(int('b'), int('c', OPTIONAL)), int('list', 'maxOccurs="9"')]),
        `<xs:sequence minOccurs="0">${int('x')}${int('y')}</xs:sequence>`,
      ),
    ),
    read: ['<a>1</a>', '<b>1</b><c>1</c><x>1</x><y>1</y>', '<list>1</list>'],
    write: ['{ b: 1 }', '{ a: 1, b: undefined, list: [] }', '{ list: [1], x: 1, y: 1 }'],
    wrong: ['{}', '{ a: 1, b: 1 }', '{ c: 1 }', '{ a: 1, list: [1] }', '{ a: 1, x: 1 }'],
    never: ['{ a: 1 }', '{ a: 1, b: 1, list: [] }'],
  },
  'a choice whose branches share a key': {
    schema: root(choice([sequence(int('a'), int('b', OPTIONAL)), int('b', 'nillable="true"')])),
    read: ['<a>1</a>', '<a>1</a><b>1</b>', '<b xsi:nil="true"/>'],
    wrong: ['{}'],
  },
  'a repeated choice': {
    schema: root(choice([int('a'), int('b')], MANY)),
    read: ['', '<b>1</b><a>1</a><b>2</b>'],
    write: ['{}', `{ a: [1], b: [1], $order: ['b', 'a'] }`],
    wrong: ['{ a: 1 }', `{ $order: ['c'] }`],
  },
  'more choices than the compiler can multiply': {
    schema: root(sequence(...Array.from({ length: 20 }, (_, i) => choice([int(`a${i}`), int(`b${i}`)], OPTIONAL)))),
    read: ['<a0>1</a0><b19>1</b19>'],
    wrong: ['{ a0: 1, b0: 1 }'],
  },
  'recursion through a choice and a substitution group': {
    schema: `${root(sequence('<xs:element ref="t:term"/>'))}<xs:element name="term" abstract="true"/>
      ${int('number', 'substitutionGroup="t:term"')}<xs:element name="not" substitutionGroup="t:term">
      <xs:complexType>${sequence('<xs:element ref="t:term"/>')}</xs:complexType></xs:element>`,
    read: ['<not><not><number>1</number></not></not>'],
    wrong: ['{ term: 1 }', '{ not: { not: {} } }', '{ number: 1, not: { number: 1 } }'],
  },
  'derived types': {
    schema:
      root(
        sequence(
          element('shape', 't:Shape', OPTIONAL),
          element('round', 't:Round', OPTIONAL),
          element('plain', 't:Shape', `${OPTIONAL} block="extension"`),
        ),
      ) + SHAPES,
    read: [
      '<shape/><plain/>',
      '<shape xsi:type="t:Square" unit="m"><side>1</side></shape><round xsi:type="t:Circle"><radius>1</radius></round>',
    ],
    write: [`{ shape: { $type: 'Shape', label: 'a' } }`],
    wrong: [
      '{ shape: { radius: 1 } }',
      `{ shape: { $type: 'Circle' } }`,
      `{ shape: { $type: 'Circle', radius: 1, side: 1 } }`,
      `{ shape: { $type: 'Round' } }`,
      '{ round: {} }',
      `{ round: { $type: 'Square', side: 1 } }`,
      `{ plain: { $type: 'Circle', radius: 1 } }`,
    ],
    never: [`{ shape: { $type: 'Shape' } }`],
  },
  'nil with attributes or a type': {
    schema:
      root(
        sequence(
          element('shape', 't:Shape', `${OPTIONAL} nillable="true"`),
          element('price', 't:Price', `${OPTIONAL} nillable="true"`),
        ),
      ) +
      SHAPES +
      type('Price', extension('xs:decimal', attribute('currency', 'xs:string', 'use="required"'), 'simple')),
    read: [
      '<shape xsi:nil="true"/><price currency="EUR" xsi:nil="true"/>',
      '<shape xsi:type="t:Square" unit="m" xsi:nil="true"/><price currency="EUR">1</price>',
    ],
    wrong: ['{ price: null }', '{ price: 1 }', '{ price: { $nil: true } }', `{ price: { currency: 'EUR' } }`],
  },
  'text and wildcards': {
    schema:
      root(
        sequence(
          element('note', 't:Note', OPTIONAL),
          element('mixed', 't:Mixed', OPTIONAL),
          element('open', 't:Open', OPTIONAL),
          `<xs:element name="anything" ${MANY} nillable="true"/>`,
        ),
      ) +
      type('Note', extension('xs:string', attribute('lang', 'xs:language'), 'simple')) +
      type('Mixed', sequence(int('b', MANY)), 'mixed="true"') +
      type('Open', sequence(`<xs:any ${MANY} processContents="skip"/>`)),
    read: [
      '<note>a</note><mixed>a<b>1</b>c</mixed><open/>',
      `<open><x/></open><anything/><anything xsi:type="xsd:int">1</anything><anything a="1">a<b/>c</anything>
       <anything xsi:type="t:Note">a</anything><anything a="1" xsi:nil="true"/>`,
    ],
    write: [
      `{ note: 'a', mixed: 'a', open: { $any: '<x/>' } }`,
      `{ open: new XmlElement({ name: 'x', namespace: '' }), anything: [1, true, new Date(0), null] }`,
    ],
    wrong: ['{ note: {} }', `{ open: 'a' }`, `{ open: { $text: 'a' } }`, '{ anything: [{ a: 1 }] }'],
    never: [`{ note: 'a', anything: [] }`, '{ open: {}, anything: [] }'],
  },
  'keys that are no identifiers, or that every object has': {
    schema: root(
      sequence(
        ...['a-b.c', 'class', 'new', 'größe', 'constructor', 'toString', '__proto__'].map((name) =>
          int(name, OPTIONAL),
        ),
        choice([int('valueOf'), int('other')]),
      ),
    ),
    read: [
      '<other>1</other>',
      '<a-b.c>1</a-b.c><new>1</new><größe>1</größe><constructor>1</constructor><__proto__>1</__proto__><valueOf>1</valueOf>',
    ],
    wrong: [`{ other: 1, toString: 'a' }`],
  },
  'an empty type': {
    schema: root(''),
    read: [''],
    wrong: ['{ a: 1 }', `'text'`],
  },
  scalars: {
    schema: `${optionals(['xs:long', 'xs:int', 'xs:dateTime', 't:Id', 't:Money', 'xs:decimal'])}
      <xs:simpleType name="Id"><xs:restriction base="xs:long"/></xs:simpleType>
      <xs:simpleType name="Money"><xs:restriction base="xs:decimal"/></xs:simpleType>`,
    scalars: { long: 'string', 'xs:dateTime': 'Date', '{urn:t}Money': 'number' },
    read: [
      '<long>1</long><int>1</int><dateTime>2026-03-01T09:30:00Z</dateTime><Id>1</Id><Money>1.5</Money><decimal>1.5</decimal>',
    ],
    write: [`{ long: 1n, dateTime: '2026-03-01T09:30:00Z', Money: '1' }`],
    wrong: [`{ int: '1' }`],
    never: ['{ Id: 1n }', `{ dateTime: '' }`, '{ decimal: 1 }'],
  },
  'SOAP encoding': {
    wsdl: encoded(
      SHAPES +
        encodedArray('Shapes', 't:Shape[]') +
        encodedArray('Grid', 'xs:long[,]') +
        type(
          'Bag',
          sequence(
            element('name', 'xs:string', 'nillable="true"'),
            element('grid', 't:Grid', OPTIONAL),
            `<xs:element name="anything" ${OPTIONAL}/>`,
          ),
        ),
      '<w:part name="shapes" type="t:Shapes"/><w:part name="bag" type="t:Bag"/>',
    ),
    read: [
      '<t:Echo><shapes xsi:nil="true"/><bag><grid xsi:nil="true"/></bag></t:Echo>',
      `<t:Echo><shapes enc:arrayType="t:Shape[3]"><item xsi:type="t:Circle"><radius>1</radius></item><item/><item xsi:nil="true"/></shapes>
       <bag><grid enc:arrayType="xsd:long[1,2]"><i>1</i><i>2</i></grid><anything><a>1</a></anything></bag></t:Echo>`,
    ],
    write: [
      '{ shapes: null, bag: null }',
      `{ shapes: [{ $type: 'Circle', radius: null }], bag: {} }`,
      `{ shapes: [], bag: { grid: [[1, '2']], anything: new Map([[1, 2]]) } }`,
    ],
    wrong: [
      '{ shapes: [] }',
      '{ shapes: { item: [] }, bag: {} }',
      '{ shapes: [], bag: { grid: [1] } }',
      '{ shapes: [{ radius: 1 }], bag: {} }',
    ],
  },
  "scalars: 'json'": {
    scalars: 'json',
    schema: `<xs:element name="root"><xs:complexType>${sequence(
      ...['long', 'decimal', 'double', 'hexBinary', 'base64Binary'].map((name) =>
        element(name, `xs:${name}`, OPTIONAL),
      ),
      ...['Size', 'Longs', 'Either'].map((name) => element(name, `t:${name}`, OPTIONAL)),
    )}</xs:complexType></xs:element>
      <xs:simpleType name="Size"><xs:restriction base="xs:long"><xs:enumeration value="01"/></xs:restriction></xs:simpleType>
      <xs:simpleType name="Longs"><xs:list itemType="xs:long"/></xs:simpleType>
      <xs:simpleType name="Either"><xs:union memberTypes="xs:long xs:boolean"/></xs:simpleType>`,
    read: [
      '<long>1</long><decimal>1.5</decimal><double>-INF</double><hexBinary>FF</hexBinary><base64Binary>AA==</base64Binary>',
      '<double>1</double><Size>+1</Size><Longs>1 2</Longs><Either>7</Either>',
    ],
    write: [`{ long: 1n, double: 'NaN', hexBinary: new Uint8Array(1), base64Binary: 'AA==', Size: 1 }`],
    wrong: [`{ double: 'many' }`, `{ Size: '2' }`],
    never: ['{ long: 1n }', '{ base64Binary: Buffer.alloc(1) }'],
  },
  'a restriction that drops an element': {
    schema: `<xs:element name="root" type="t:Note"/>${type('Note', sequence(int('id'), int('size', OPTIONAL)))}
      <xs:complexType name="Receipt"><xs:complexContent><xs:restriction base="t:Note">${sequence(int('id'))}
      </xs:restriction></xs:complexContent></xs:complexType>`,
    read: ['<id>1</id><size>2</size>', '<root xmlns="urn:t" xsi:type="t:Receipt"><id>1</id></root>'],
    use: 'value.size?.toFixed()',
    wrong: [`{ $type: 'Receipt', id: 1, size: 2 }`],
  },
  'a body of several parts': {
    wsdl: wsdlOf(int('root') + element('flag', 'xs:boolean')).replace(
      'element="t:root"/>',
      '$&<w:part name="second" element="t:flag"/>',
    ),
    read: ['<t:root>1</t:root><t:flag>1</t:flag>'],
    wrong: ['{ body: 1 }', '1'],
  },
  'an empty body': {
    wsdl: wsdlOf('').replace('<w:part name="body" element="t:root"/>', ''),
    read: [''],
    wrong: ['{ body: 1 }'],
  },
};
