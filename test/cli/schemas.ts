// Schemas that are hard to make a sample for.

export const root = (content, rest = '') =>
  `<xs:element name="root"><xs:complexType><xs:sequence>${content}</xs:sequence>${rest}</xs:complexType></xs:element>`;

/** `base` is a built-in type's name, or another anonymous type. */
export function restricted(base, facets) {
  const own = Object.entries(facets).flatMap(([name, values]) =>
    [values].flat().map((value) => `<xs:${name} value="${value}"/>`),
  );
  const start = base.startsWith('<') ? `>${base}` : ` base="xs:${base}">`;
  return `<xs:simpleType><xs:restriction${start}${own.join('')}</xs:restriction></xs:simpleType>`;
}

const list = (item) => `<xs:simpleType><xs:list itemType="xs:${item}"/></xs:simpleType>`;
const union = (members) => `<xs:simpleType><xs:union>${members.join('')}</xs:union></xs:simpleType>`;

const BUILT_IN =
  'string normalizedString token language NMTOKEN NMTOKENS Name NCName ID anyURI QName boolean hexBinary base64Binary ' +
  'float double duration dateTime date time gYearMonth gYear gMonthDay gMonth gDay decimal integer nonPositiveInteger ' +
  'negativeInteger nonNegativeInteger positiveInteger long int short byte unsignedLong unsignedInt unsignedShort unsignedByte';

const PATTERNS = String.raw`[A-Z]{2}\d{2}[A-Z0-9]{11,30}
[0-9a-f]{8}-([0-9a-f]{4}-){3}[0-9a-f]{12}
[^@]+@[^\.]+\..+
\+?\(\d{3}\) \d{3}-\d{4}
\p{Lu}\p{IsGreek}+\P{L}
[a-z-[a-x]]{3}
\i\c*:\W\S\D
(25[0-5]|2[0-4]\d|1?\d?\d)(\.(25[0-5]|2[0-4]\d|1?\d?\d)){3}
[\[\]]\^$\|\\\{
(a*)*b|
[一-龥]{2}🧼`.split('\n');

export const SIMPLE_TYPES = [
  ...BUILT_IN.split(' ').map((name) => restricted(name, {})),
  ...PATTERNS.map((pattern) => restricted('string', { pattern })),
  restricted('string', { length: 0 }),
  restricted('string', { minLength: 300 }),
  restricted('string', { pattern: '(ab|cde)+', length: 11 }),
  restricted('string', { pattern: '[A-Z]+-\\d+', minLength: 40, maxLength: 41 }),
  restricted('string', { enumeration: ['a', 'bb', 'ccc'], minLength: 3 }),
  restricted(restricted('token', { pattern: '[A-Z0-9]{4}' }), { pattern: '\\d.*X' }),
  restricted('language', { length: 16 }),
  restricted('anyURI', { maxLength: 5 }),
  restricted('hexBinary', { length: 16, pattern: '[0-9A-F]*' }),
  restricted('base64Binary', { minLength: 20 }),
  restricted('boolean', { pattern: '0' }),
  restricted('int', { minExclusive: 2147483646 }),
  restricted('int', { pattern: '\\d{5}', minInclusive: 7, maxInclusive: 9 }),
  restricted('int', { pattern: '[3-5]7\\d' }),
  restricted('long', { minExclusive: '9223372036854775806' }),
  restricted('integer', { maxExclusive: -100, totalDigits: 3 }),
  restricted('decimal', { minExclusive: '0.001', maxExclusive: '0.002' }),
  restricted('decimal', { minExclusive: '-5.5', maxExclusive: '-4.25', fractionDigits: 0 }),
  restricted('decimal', { pattern: '\\d{3}\\.\\d{2}', maxInclusive: 20 }),
  restricted('double', { minExclusive: '1e-30', maxExclusive: '2e-30' }),
  restricted('float', { minExclusive: '1e30' }),
  restricted('date', { minExclusive: '2030-12-31' }),
  restricted('date', { minExclusive: '2020-01-31', maxExclusive: '2020-02-02' }),
  restricted('dateTime', { maxExclusive: '2000-01-01T00:00:00Z' }),
  restricted('dateTime', { pattern: '.+\\.\\d{3}[+\\-].+' }),
  restricted('time', { minExclusive: '23:59:59' }),
  restricted('duration', { minExclusive: 'P1Y', maxExclusive: 'P2Y' }),
  restricted('duration', { pattern: 'PT\\d+H\\d+M' }),
  restricted('QName', { enumeration: 't:name' }),
  restricted(list('int'), { length: 3 }),
  restricted(list('int'), { pattern: '7 \\d \\d' }),
  union([restricted('date', {}), restricted('int', {})]),
  restricted(union([restricted('date', {}), restricted('int', {})]), { pattern: '\\d\\d' }),
];

const type = (name, content, attributes = '') =>
  `<xs:complexType name="${name}" ${attributes}>${content}</xs:complexType>`;
const sequence = (content) => `<xs:sequence>${content}</xs:sequence>`;
const extension = (base, content) =>
  `<xs:complexContent><xs:extension base="t:${base}">${sequence(content)}</xs:extension></xs:complexContent>`;
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

export const STRUCTURES = {
  'choices and repeated groups': root(`
    <xs:choice minOccurs="2" maxOccurs="3"><xs:element name="a" type="xs:int"/><xs:element name="b" type="xs:date"/></xs:choice>
    <xs:sequence minOccurs="2" maxOccurs="2"><xs:element name="c" type="xs:int"/><xs:element name="d" type="xs:int" minOccurs="2" maxOccurs="9"/></xs:sequence>
    <xs:choice minOccurs="0"/>`),
  'fixed values, defaults and IDs': root(
    `<xs:element name="f" type="xs:int" fixed="7"/><xs:element name="q" type="xs:QName" fixed="t:x"/>
     <xs:element name="item" minOccurs="3" maxOccurs="3"><xs:complexType><xs:simpleContent><xs:extension base="xs:decimal">
       <xs:attribute name="id" type="xs:ID" use="required"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>
     <xs:element name="anything"/><xs:element name="__proto__" type="xs:int"/>`,
    '<xs:attribute name="f" type="xs:boolean" default="0"/><xs:attribute name="to" type="xs:IDREF"/>',
  ),
  'an abstract type':
    root('<xs:element name="shape" type="t:Shape"/>') +
    type('Shape', '', 'abstract="true"') +
    type('Round', extension('Shape', ''), 'abstract="true"') +
    type('Circle', extension('Round', '<xs:element name="radius" type="xs:int"/>')),
  'a substitution group': `${root('<xs:element ref="t:head"/>')}<xs:element name="head" type="xs:int" abstract="true"/>
    <xs:element name="one" substitutionGroup="t:head"/><xs:element name="two" substitutionGroup="t:head"/>`,
  wildcards: `${root(`<xs:any namespace="##other" processContents="lax"/><xs:any namespace="##targetNamespace"/>
      <xs:any namespace="##local" processContents="skip"/>`)}
    <xs:element name="declared"><xs:complexType>${sequence('<xs:element name="n" type="xs:int"/>')}
      <xs:attribute name="a" type="xs:date" use="required"/></xs:complexType></xs:element>`,
  'optional recursion':
    root('<xs:element name="node" type="t:Node"/>') +
    type(
      'Node',
      sequence(
        '<xs:element name="label" type="xs:string"/><xs:element name="child" type="t:Node" minOccurs="0" maxOccurs="unbounded"/>',
      ),
    ),
  'recursion that only nil ends':
    root('<xs:element name="link" type="t:Link"/>') +
    type(
      'Link',
      `${sequence('<xs:element name="next" type="t:Link" nillable="true"/>')}<xs:attribute name="n" type="xs:int" use="required"/>`,
    ),
  'recursion that only the last branch ends': `${root('<xs:group ref="t:term"/>')}
    <xs:group name="term"><xs:choice>${many(30, (i) => `<xs:element name="op${i}" type="t:Op${i}"/>`)}
      <xs:element name="number" type="xs:int"/></xs:choice></xs:group>
    ${many(30, (i) => type(`Op${i}`, sequence('<xs:group ref="t:term" minOccurs="2" maxOccurs="2"/>')))}`,
  'recursion through an abstract type':
    root('<xs:element name="e" type="t:Expression"/>') +
    type('Expression', '', 'abstract="true"') +
    type('Not', extension('Expression', '<xs:element name="e" type="t:Expression"/>')) +
    type('True', extension('Expression', '')),
  'twenty types that all hold each other':
    root('<xs:element name="start" type="t:T0"/>') +
    many(20, (i) =>
      type(`T${i}`, sequence(many(20, (j) => `<xs:element name="t${j}" type="t:T${j}" minOccurs="0"/>`))),
    ),
};
