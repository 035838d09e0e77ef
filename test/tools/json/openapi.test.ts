import { conform } from 'soapwright';
import { toOpenApi } from 'soapwright/json';
import { sample } from 'soapwright/tools';
import { describe, expect, test } from 'vitest';
import { compile } from 'xspattern';
import { translatePattern } from '../../../src/tools/json/openapi/pattern.js';
import { encodedContract } from '../../support/encoded.js';
import { bodyChecker, documentErrors, jsonServer, postJson } from '../../support/json.js';
import { orders } from '../../support/orders.js';
import { contractOf } from '../../support/soap.js';

const restricted = (base, facets) =>
  `<xs:simpleType><xs:restriction base="xs:${base}">${Object.entries(facets)
    .flatMap(([name, values]) => [values].flat().map((value) => `<xs:${name} value="${value}"/>`))
    .join('')}</xs:restriction></xs:simpleType>`;
const rootOf = (type) => `<xs:element name="root">${type}</xs:element>`;
const complex = (content) => rootOf(`<xs:complexType>${content}</xs:complexType>`);
const SHAPES = `
  <xs:complexType name="Shape" abstract="true"/>
  <xs:complexType name="Circle"><xs:complexContent><xs:extension base="t:Shape">
    <xs:attribute name="radius" type="xs:int" use="required"/></xs:extension></xs:complexContent></xs:complexType>`;

test.for([
  ['orders', orders],
  ['SOAP encoding', await encodedContract()],
])('the document of %s is valid, and its samples pass its schemas', async ([, contract]) => {
  const document = toOpenApi(contract);
  const errorsOf = bodyChecker(document);
  expect(await documentErrors(document)).toEqual([]);
  for (const { name, output } of contract.operations) {
    const values = sample(contract, name);
    const server = jsonServer({ contract, handlers: () => values.output });
    const input = JSON.parse(JSON.stringify(conform(contract, name, values.input, { scalars: 'json' })));
    const { status, json } = await postJson(server, `/${name}`, input);
    expect([status, errorsOf(name, 'request', input)], name).toEqual([output ? 200 : 202, []]);
    if (output) expect(errorsOf(name, 200, json), name).toEqual([]);
  }
});

describe('the schemas and the server agree', () => {
  test.for([
    [rootOf(restricted('string', { minLength: 2, maxLength: 3 })), ['ab', '🧼🧼🧼'], ['a', 'abcd', 12]],
    [rootOf(restricted('string', { enumeration: ['a', 'b'] })), ['a'], ['c']],
    [rootOf(restricted('string', { pattern: ['\\d+', 'x$'] })), ['12', 'x$'], ['a12', 'x']],
    [rootOf(restricted('int', { minExclusive: 0, maxInclusive: 9 })), [1, 9], [0, 10, 1.5]],
    [rootOf(restricted('unsignedByte', {})), [0, 255], [-1, 256]],
    [rootOf(restricted('unsignedInt', {})), [4294967295], [4294967296]],
    [rootOf(restricted('long', { minInclusive: 1 })), ['9223372036854775807', 1], [0, '1.5', 'seven']],
    [rootOf(restricted('long', { enumeration: [1, 2] })), [1, '2'], [3, '3']],
    [rootOf(restricted('decimal', { maxInclusive: 9.5 })), ['9.50', 9.5], [9.6, 'nine']],
    [rootOf(restricted('double', {})), [1.5, 'INF', 'NaN'], ['many']],
    [rootOf(restricted('double', { minInclusive: 0, maxInclusive: 1 })), [0.5], [2, 'INF']],
    [rootOf(restricted('base64Binary', { maxLength: 3 })), ['YWJj'], ['YWJjZA==']],
    [rootOf(restricted('dateTime', {})), ['2026-03-01T09:30:00'], [true]],
    [rootOf('<xs:simpleType><xs:list itemType="xs:int"/></xs:simpleType>'), [[1, 2], []], [['a']]],
    [rootOf('<xs:simpleType><xs:union memberTypes="xs:int xs:boolean"/></xs:simpleType>'), [1, true], ['a']],
    [
      complex('<xs:sequence><xs:element name="a" type="xs:int" nillable="true" maxOccurs="2"/></xs:sequence>'),
      [{ a: [1, null] }],
      [{}, { a: [] }, { a: [1, 2, 3] }, { a: [1], b: 1 }],
    ],
    [
      complex(
        '<xs:simpleContent><xs:extension base="xs:long"><xs:attribute name="unit"/></xs:extension></xs:simpleContent>',
      ),
      [{ $value: 1, unit: 'm' }, '1'],
      [{ $value: 'a' }],
    ],
    [
      complex('<xs:sequence><xs:any processContents="skip"/></xs:sequence><xs:anyAttribute processContents="skip"/>'),
      [{ $any: ['<a xmlns="urn:a"/>'], $anyAttributes: { b: 'c' } }],
      [{ $any: [1] }],
    ],
    [
      SHAPES + complex('<xs:sequence><xs:element name="shape" type="t:Shape" nillable="true"/></xs:sequence>'),
      [{ shape: { $type: 'Circle', radius: 1 } }, { shape: { $type: 'Circle', $nil: true, radius: 1 } }],
      [{ shape: { radius: 1 } }, { shape: { $type: 'Circle' } }, { shape: { $type: 'Square', radius: 1 } }],
    ],
  ])('on case %#', async ([schema, good, bad]) => {
    const contract = await contractOf(schema);
    const server = jsonServer({ contract, handlers: (value) => value });
    const errorsOf = bodyChecker(toOpenApi(contract));
    for (const value of [...good, ...bad]) {
      const [label, valid] = [JSON.stringify(value), good.includes(value)];
      const { status, json } = await postJson(server, '/Echo', label);
      expect([status, errorsOf('Echo', 'request', value).length === 0], label).toEqual([valid ? 200 : 400, valid]);
      expect(errorsOf('Echo', status, json), label).toEqual([]);
    }
  });
});

test('has the documentation as plain text, and the facets that have no keyword', async () => {
  const about = '<xs:annotation><xs:documentation>The price.&lt;br /&gt;With tax.</xs:documentation></xs:annotation>';
  const document = toOpenApi(await contractOf(rootOf(about + restricted('decimal', { fractionDigits: 2 }))));
  expect(document.paths['/Echo'].post.responses[200].content['application/json'].schema).toMatchObject({
    type: 'string',
    description: 'The price.\nWith tax.\n\nxs:decimal, fractionDigits 2.',
  });
});

test("types a declared fault's detail", () => {
  const errorsOf = bodyChecker(toOpenApi(orders));
  const [{ key }] = orders.operation('GetOrder').faults;
  const problem = (id) => ({
    type: '',
    title: '',
    status: 400,
    detail: '',
    fault: { code: 'Client', subcodes: [], detail: { [key]: { id } } },
  });
  expect(errorsOf('GetOrder', 400, problem('7'))).toEqual([]);
  expect(errorsOf('GetOrder', 400, problem(7))).toContain(`/fault/detail/${key}/id must be string`);
});

test('gives types with odd or equal names a schema each', async () => {
  const names = ['Problem', 'Größe', '大', '小', '__proto__'];
  const types = names.map((name, index) => restricted('string', { length: index }).replace('>', ` name="${name}">`));
  const elements = names.map((name) => `<xs:element name="${name}" type="t:${name}"/>`);
  const document = toOpenApi(
    await contractOf(types.join('') + complex(`<xs:sequence>${elements.join('')}</xs:sequence>`)),
  );
  expect(await documentErrors(document)).toEqual([]);
  const value = Object.fromEntries(names.map((name, index) => [name, 'a'.repeat(index)]));
  expect(bodyChecker(document)('Echo', 200, value)).toEqual([]);
});

describe('a pattern', () => {
  const TEXTS = [
    '',
    'a',
    'e',
    'ab',
    'A',
    '7',
    '٣',
    '_',
    '-',
    '^',
    '$',
    'a$',
    '.',
    ' ',
    '\u00a0',
    '\n',
    '\u2028',
    'é',
    '+',
    ']',
    '🧼',
    'a-7',
  ];

  test.for([
    ...['\\d', '\\D', '\\w+', '\\W', '\\s', '\\S', '\\i\\c*', '\\I', '\\C', '.', '^|a$', 'a\\-7', '\\p{Lu}|\\P{L}'],
    ...['[a-z-[aeiou]]', '[\\w-[\\d]]+', '[^\\s]', '[\\S ]', '[^\\Wa]', '[a^]', '[-+]', '[+-]', '[\\]\\-]', '[^a-[e]]'],
    ...['\\p{IsBasicLatin}*', '[\\P{IsBasicLatin}a]', '[\\d-]', '[\\c-]+', '(a|b){1,2}', ''],
  ])('%j means the same in JSON Schema', (pattern) => {
    const translated = new RegExp(translatePattern(pattern), 'u');
    expect(TEXTS.filter((text) => translated.test(text))).toEqual(TEXTS.filter(compile(pattern)));
  });

  test('that names another block is only described', async () => {
    const document = toOpenApi(await contractOf(rootOf(restricted('string', { pattern: '\\p{IsGreek}' }))));
    expect(document.paths['/Echo'].post.requestBody.content['application/json'].schema).toEqual({
      type: 'string',
      description: 'xs:string, pattern `\\p{IsGreek}`.',
    });
  });
});
