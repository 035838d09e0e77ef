import { envelope, wsdlOf } from '../../support/soap.js';

const rootOf = (content) => envelope(`<t:root xmlns:t="urn:t">${content}</t:root>`);
const rootWith = (particle) =>
  `<xs:element name="root"><xs:complexType><xs:sequence>${particle}</xs:sequence></xs:complexType></xs:element>`;

/** Each type, by its name, with those that it derives from directly. */
const BASES = {
  'xs:anyType': [],
  'xs:anySimpleType': ['xs:anyType'],
  'xs:decimal': ['xs:anySimpleType'],
  'xs:int': ['xs:decimal', 't:Either'],
  'xs:boolean': ['t:Either'],
  't:Small': ['xs:int'],
  't:Either': ['xs:anySimpleType'],
  't:Unit': ['xs:int'],
  't:Tiny': ['t:Unit'],
  't:Box': ['xs:anyType'],
  't:Big': ['t:Box'],
  't:Bare': ['t:Box'],
  't:Bigger': ['t:Big'],
  't:Text': ['xs:anyType'],
};
const TYPES = Object.keys(BASES);
const below = (type) => [type, ...TYPES.filter((other) => BASES[other].includes(type)).flatMap(below)];

/** `xsi:type`, `xsi:nil` and substitutes, against `block`, `abstract`, `nillable`, `default` and `fixed`. */
export function derivations({ oneIn, pick }) {
  const sometimes = (odds, text) => (oneIn(odds) ? text : '');
  const block = (...more) => sometimes(4, ` block="${pick(['extension', 'restriction', '#all', '', ...more])}"`);
  const complex = (name, content, marks = '') =>
    `<xs:complexType name="${name}"${marks}${block()}${sometimes(8, ' abstract="true"')}>${content}</xs:complexType>`;
  const derived = (kind, step, base, content) =>
    `<xs:${kind}Content><xs:${step} base="${base}">${content}</xs:${step}></xs:${kind}Content>`;
  const optional = (name) => `<xs:sequence><xs:element name="${name}" type="xs:int" minOccurs="0"/></xs:sequence>`;
  const attribute = `<xs:attribute name="a" type="xs:int"${pick(['', '', ' default="1"', ' fixed="1"'])}/>`;
  const types = [
    '<xs:simpleType name="Small"><xs:restriction base="xs:int"><xs:maxInclusive value="5"/></xs:restriction></xs:simpleType>',
    '<xs:simpleType name="Either"><xs:union memberTypes="xs:int xs:boolean"/></xs:simpleType>',
    complex('Unit', derived('simple', 'extension', 'xs:int', attribute)),
    complex('Tiny', derived('simple', 'restriction', 't:Unit', '<xs:maxInclusive value="5"/>')),
    complex('Box', optional('x') + attribute),
    complex('Big', derived('complex', 'extension', 't:Box', optional('y'))),
    complex('Bare', derived('complex', 'restriction', 't:Box', '<xs:attribute name="a" use="prohibited"/>')),
    complex('Bigger', derived('complex', 'extension', 't:Big', '')),
    complex('Text', optional('x'), ' mixed="true"'),
  ];
  const declared = { head: pick(TYPES) };
  // Xerces lets a member of a union past block="restriction", which the standard does not.
  const narrower = (type) => (type === 't:Either' ? type : pick(below(type)));
  declared.member = narrower(declared.head);
  declared.last = narrower(declared.member);
  const element = (name, head?) =>
    `<xs:element name="${name}" type="${declared[name]}"${head ? ` substitutionGroup="t:${head}"` : ''}${block('substitution')}` +
    sometimes(8, ' abstract="true"') +
    sometimes(2, ' nillable="true"') +
    (/Box|Big|Bare|anySimpleType/.test(declared[name]) ? '' : sometimes(4, ` ${pick(['default', 'fixed'])}="1"`)) +
    '/>';
  const elements = [
    element('head'),
    element('member', 'head'),
    element('last', 'member'),
    rootWith('<xs:element ref="t:head"/>'),
  ];
  const attributes = `elementFormDefault="qualified"${sometimes(6, ` blockDefault="${pick(['extension', 'restriction', 'substitution'])}"`)}`;

  const message = () => {
    const name = pick(['head', 'head', 'member', 'last']);
    const type = sometimes(2, pick(oneIn(5) ? TYPES : below(declared[name])));
    const marks =
      (type && ` xsi:type="${type}"`) +
      sometimes(5, ` xsi:nil="${pick(['true', 'true', 'false'])}"`) +
      sometimes(8, ` a="${pick(['01', '2'])}"`);
    const usual = /Box|Big|Bare/.test(type || declared[name]) ? ['', '<t:x>1</t:x>'] : ['1', '1', '01', ''];
    return rootOf(
      `<t:${name}${marks}>${pick(oneIn(4) ? ['', ' ', '7', 'true', '<t:x>1</t:x>', '<t:y>1</t:y>'] : usual)}</t:${name}>`,
    );
  };
  return { wsdl: wsdlOf([...types, ...elements].join(''), { attributes }), message };
}

const INTEGERS = ['0', '-0', '+1', '-1', '127', '-128', '255', '010'];

/** By built-in type: valid texts, near the edges of the type. */
const SAMPLES = {
  ...Object.fromEntries(
    ['byte', 'unsignedByte', 'integer', 'nonPositiveInteger', 'positiveInteger'].map((name) => [name, INTEGERS]),
  ),
  decimal: ['0.0', '-.5', '1.', '+10.010', '0.001', '100'],
  float: ['0', '-0', '1e1', '-1.5E-3', 'INF', '-INF', 'NaN', '3.4028235E38', '1.4E-45'],
  double: ['0', '-0', '1e1', '-1.5E-3', 'INF', '-INF', 'NaN', '1.7976931348623157E308', '4.9E-324'],
  boolean: ['true', '0'],
  duration: ['P1Y', 'P365D', 'P1M', 'P30D', '-P1D', 'PT24H', 'P1Y2M3DT4H5M6.7S', 'PT0S'],
  dateTime: [
    '2000-02-29T00:00:00',
    '2000-02-28T24:00:00',
    '2000-02-29T10:00:00Z',
    '2000-02-29T00:00:00.5-10:00',
    '-0001-12-31T23:59:59+14:00',
  ],
  date: ['2000-02-29', '2000-03-01Z', '2000-02-29-13:00', '1900-02-28', '10000-01-01'],
  time: ['00:00:00', '12:00:00Z', '13:00:00+01:00', '23:59:59.999', '10:00:00-02:00'],
  gYearMonth: ['2000-01', '1999-12Z', '-0100-10'],
  gYear: ['2000', '2000Z', '0001', '-2000+01:00'],
  gMonthDay: ['--02-29', '--12-31Z', '--04-30'],
  gMonth: ['--01', '--12Z', '--10-05:00'],
  gDay: ['---01', '---31Z', '---15+10:00'],
  hexBinary: ['', '0a', '0AfF'],
  base64Binary: ['', 'QQ==', 'QUI=', 'QU JD'],
  anyURI: ['', 'http://a.example/b?c#d', '../a%20b', 'urn:a:b', '#a', 'a b', 'http://[::1]:80/'],
  QName: ['a', 't:a', 'xsd:b-1'],
  language: ['en', 'en-GB', 'x-abcdefgh'],
  Name: ['a:b', '_a.1'],
  NCName: ['a-b', '_1'],
  NMTOKENS: ['1 :a', '-'],
  normalizedString: ['a\tb', ' a '],
  token: ['a  b', ' a'],
};
const ORDERED = /yte|nteger|decimal|float|double|duration|date|time|^g/i;

/** Each built-in type under a facet, with texts that are valid or one character away from it. */
export function lexicalForms({ below, oneIn, pick }) {
  const type = pick(Object.keys(SAMPLES));
  const sample = () => pick(SAMPLES[type]);
  const facets = [
    ...(type === 'boolean' ? [] : [['enumeration', sample()]]),
    ...(ORDERED.test(type)
      ? ['minInclusive', 'maxInclusive', 'minExclusive', 'maxExclusive'].map((name) => [name, sample()])
      : []),
    ...(ORDERED.test(type) || type === 'boolean' ? [] : [[pick(['length', 'minLength', 'maxLength']), below(4)]]),
    ...(type === 'decimal'
      ? [
          ['totalDigits', 1 + below(3)],
          ['fractionDigits', below(3)],
        ]
      : []),
  ];
  const [facet, value] = oneIn(2) ? [] : (pick(facets) ?? []);
  const restriction = `<xs:restriction base="xs:${type}">${facet ? `<xs:${facet} value="${value}"/>` : ''}</xs:restriction>`;
  const message = () => {
    const text = sample();
    const at = below(text.length + 1);
    const changed = text.slice(0, at) + pick(['', '', ...'00123469+-.:eETZ=%# ']) + text.slice(at + below(2));
    return rootOf(`<t:v>${oneIn(2) ? text : changed}</t:v>`);
  };
  return {
    wsdl: wsdlOf(rootWith(`<xs:element name="v"><xs:simpleType>${restriction}</xs:simpleType></xs:element>`)),
    message,
  };
}
