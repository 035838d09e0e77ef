import { parseWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { CASES } from '../schema/cases/index.js';
import { contractOf } from '../support/soap.js';
import { definitions, echoing, importing, ITEM, schema, SERVICE, types } from './support.js';

const warningsOf = (...lines) =>
  parseWsdl({ xml: importing('o.xsd'), files: { 'o.xsd': schema('urn:o', '<xs:element name="item"/>', ...lines) } })
    .warnings;

const complex = (content) => `<xs:complexType name="T">${content}</xs:complexType>`;
const sequence = (particles) => complex(`<xs:sequence>${particles}</xs:sequence>`);
const simple = (base, facets, name = 'T') =>
  `<xs:simpleType name="${name}"><xs:restriction base="${base}">${Object.entries(facets)
    .map(([facet, value]) => `<xs:${facet} value="${value}"/>`)
    .join('')}</xs:restriction></xs:simpleType>`;
const constraint = (kind, marks) => `<xs:${kind} ${marks}><xs:selector xpath="a"/><xs:field xpath="@b"/></xs:${kind}>`;

test.for([
  ['<elemnt> is unknown, and is ignored. Did you mean "element"?', sequence('<xs:elemnt name="a"/>')],
  ['<element> is not in the namespace of XML Schema', sequence('<element name="a"/>')],
  ['<attribute> cannot stand in <sequence>', sequence('<xs:attribute name="a"/>')],
  ['<sequence> cannot stand in <element>', '<xs:element name="a"><xs:sequence/></xs:element>'],
  ['<sequence> must stand before <attribute>', complex('<xs:attribute name="a"/><xs:sequence/>')],
  ['<choice> cannot stand in <complexType>, which already has <sequence>', complex('<xs:sequence/><xs:choice/>')],
  [
    '<attribute> is ignored beside <simpleContent>',
    complex('<xs:simpleContent><xs:extension base="xs:int"/></xs:simpleContent><xs:attribute name="a"/>'),
  ],
  ['<assert> belongs to XML Schema 1.1', complex('<xs:assert test="true()"/>')],
  ['<simpleType> needs <restriction> or <list> or <union>', '<xs:simpleType name="T"/>'],
  [
    'cannot have the attribute "minoccurs" here. Did you mean "minOccurs"?',
    sequence('<xs:element name="a" minoccurs="0"/>'),
  ],
  ['cannot have the attribute "maxOccurs" here', '<xs:element name="a" maxOccurs="2"/>'],
  ['<complexType> has no "name" attribute', '<xs:complexType/>'],
  ['nillable must be true or false, not "True"', '<xs:element name="a" nillable="True"/>'],
  ['use must be optional, required or prohibited', complex('<xs:attribute name="a" use="mandatory"/>')],
  ['cannot have both "type" and <complexType>', '<xs:element name="a" type="xs:int"><xs:complexType/></xs:element>'],
  ['cannot have both "default" and "fixed"', '<xs:element name="a" default="1" fixed="1"/>'],
  ['the element {urn:o}item is declared twice: also at o.xsd:2', '<xs:element name="item" type="xs:int"/>'],
  ['the type {urn:o}T is declared twice', complex('') + simple('xs:int', {})],
  ['the attribute "a" is declared twice', complex('<xs:attribute name="a"/><xs:attribute name="a"/>')],
  [
    'the element "a" is declared twice',
    sequence('<xs:element name="a" type="xs:int"/><xs:element name="a" type="xs:date"/>'),
  ],
  [
    'the identity constraint {urn:o}k is declared twice',
    `<xs:element name="a">${constraint('key', 'name="k"').repeat(2)}</xs:element>`,
  ],
  ['the type {urn:o}Lost is not declared', sequence('<xs:element name="a" type="o:Lost"/>')],
  [
    'the group {urn:o}lost is not declared',
    '<xs:group name="g"><xs:sequence><xs:group ref="o:lost"/></xs:sequence></xs:group>',
  ],
  ['the element {urn:o}lost is not declared', '<xs:element name="a" type="xs:int" substitutionGroup="o:lost"/>'],
  [
    'the key {urn:o}lost is not declared',
    `<xs:element name="a">${constraint('keyref', 'name="r" refer="o:lost"')}</xs:element>`,
  ],
  ['the simpleType "T" is defined in terms of itself', simple('o:T', {})],
  [
    'the group "g" is defined in terms of itself',
    '<xs:group name="g"><xs:sequence><xs:group ref="o:g"/></xs:sequence></xs:group>',
  ],
  [
    'does not derive from that of {urn:o}a',
    '<xs:element name="a" type="xs:int"/><xs:element name="b" type="xs:date" substitutionGroup="o:a"/>',
  ],
  ...[
    ['"a[1]" is not a step of a path', 'a[1]'],
    ['"no:a" is not a step of a path', 'no:a'],
    ['a selector cannot pick an attribute', 'a/@b'],
  ].map(([message, path]) => [
    message,
    `<xs:element name="a">${constraint('key', 'name="k"').replace('"a"', `"${path}"`)}</xs:element>`,
  ]),
  ['minOccurs (3) is above maxOccurs (2)', sequence('<xs:any minOccurs="3" maxOccurs="2"/>')],
  ['maxOccurs cannot be above 1', complex('<xs:all><xs:element name="a" maxOccurs="unbounded"/></xs:all>')],
  ['minLength (5) is above maxLength (2)', simple('xs:string', { minLength: 5, maxLength: 2 })],
  ['minInclusive (10) is above maxInclusive (9)', simple('xs:int', { minInclusive: 10, maxInclusive: 9 })],
  ['minExclusive (1) is equal to maxInclusive (1.0)', simple('xs:decimal', { minExclusive: 1, maxInclusive: '1.0' })],
  ['fractionDigits (3) is above totalDigits (2)', simple('xs:decimal', { totalDigits: 2, fractionDigits: 3 })],
  [
    'maxLength (9) is outside that of the base type (3)',
    simple('xs:string', { maxLength: 3 }, 'B') + simple('o:B', { maxLength: 9 }),
  ],
  ['maxLength does not apply to xs:int', simple('xs:int', { maxLength: 3 })],
  ['"300" cannot be the maxInclusive of xs:byte', simple('xs:byte', { maxInclusive: 300 })],
  ['this enumeration value can never be used: expected xs:int, got "one"', simple('xs:int', { enumeration: 'one' })],
  ['the pattern "[a" is not valid', simple('xs:string', { pattern: '[a' })],
  [
    'the default value is not valid: expected xs:boolean, got "no"',
    '<xs:attribute name="a" type="xs:boolean" default="no"/>',
  ],
])('a schema gives one warning: %s', ([message, line]) => {
  expect(warningsOf(line)).toEqual([{ file: 'o.xsd', line: 3, message: expect.stringContaining(message) }]);
});

test('each dangling reference of a type is listed, by line', () => {
  const warnings = warningsOf(
    sequence('\n<xs:element ref="o:a"/>\n<xs:group ref="o:b"/>\n<xs:element name="c" type="o:C"/>'),
  );
  expect(warnings.map(({ line }) => line)).toEqual([4, 5, 6]);
});

test('a failed import is one warning, whatever depends on it', () => {
  expect(parseWsdl({ xml: importing('o.xsd') }).warnings).toMatchObject([
    { message: expect.stringMatching(/^cannot import/) },
  ]);
});

test('an import of a schema in another namespace is named', () => {
  const { warnings } = parseWsdl({ xml: importing('o.xsd'), files: { 'o.xsd': schema('urn:other') } });
  expect(warnings[0].message).toBe('the schema in o.xsd has the namespace "urn:other", not "urn:o"');
});

test('chameleons, redefinitions and copies of a schema are no faults', () => {
  const redefined = complex('<xs:complexContent><xs:extension base="o:T"/></xs:complexContent>');
  const files = {
    'o.xsd': schema(
      'urn:o',
      `<xs:redefine schemaLocation="c.xsd">${redefined}</xs:redefine>`,
      '<xs:element name="item" type="xs:int"/>',
    ),
    'c.xsd': schema('', complex(''), '<xs:element name="a" type="T"/><xs:element name="b" substitutionGroup="a"/>'),
  };
  expect(parseWsdl({ xml: importing('o.xsd').replace('</types>', `${ITEM}</types>`), files }).warnings).toEqual([]);
});

test('the schemas of the unit tests that libxml2 compiles have no warnings', async () => {
  for (const { name, schema, options } of CASES.filter(({ libxml2 }) => libxml2 !== false)) {
    expect((await contractOf(schema, options)).warnings, name).toEqual([]);
  }
});

test.for([
  ['<mesage> is unknown, and is ignored. Did you mean "message"?', '<mesage name="M"/>'],
  ['<soap:adress> is unknown', SERVICE.replace('soap:address', 'soap:adress')],
  ['<part> cannot stand in <definitions>', '<part name="a" type="xs:int"/>'],
  ['<schema> is ignored here: it must stand in <types>', '<xs:schema/>'],
  ['the message "Echo" is declared twice: also at the WSDL:3', '<message name="Echo"/>'],
  ['the part "a" is declared twice', `<message name="M">${'<part name="a" type="xs:int"/>'.repeat(2)}</message>`],
  ['<part> must have either "element" or "type"', '<message name="M"><part name="a"/></message>'],
  ['the element {urn:t}lost is not declared', '<message name="M"><part name="a" element="t:lost"/></message>'],
  ['the binding {urn:t}Lost is not declared', SERVICE.replace('t:B', 't:Lost')],
  ['the portType {urn:t}Lost is not declared', '<binding name="C" type="t:Lost"/>'],
  ['the binding leaves out the operation "Echo"', '<binding name="C" type="t:P"><soap:binding/></binding>'],
  [
    'style must be document or rpc, not "RPC"',
    '<binding name="C" type="t:P"><soap:binding style="RPC"/><operation name="Echo"/></binding>',
  ],
])('a WSDL gives one warning: %s', ([message, line]) => {
  const { warnings } = parseWsdl({ xml: definitions(types('<xs:element name="a"/>'), echoing({ Echo: 't:a' }), line) });
  expect(warnings).toEqual([{ file: 'the WSDL', line: 4, message: expect.stringContaining(message) }]);
});
