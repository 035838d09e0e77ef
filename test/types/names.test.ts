import { loadWsdl } from 'soapwright';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { contractOf, wsdlOf } from '../support/soap.js';
import { compile } from './compile.js';

const type = (name, field) =>
  `<xs:complexType name="${name}"><xs:sequence><xs:element name="${field}" type="xs:base64Binary"/></xs:sequence></xs:complexType>`;
const root = (...types) => `<xs:element name="root"><xs:complexType xmlns:o="urn:o"><xs:sequence>
  ${types.map((name, i) => `<xs:element name="e${i}" type="${name}"/>`).join('')}</xs:sequence></xs:complexType></xs:element>`;
const documented = (text) => `<xs:annotation><xs:documentation>${text}</xs:documentation></xs:annotation>`;

const parse = (text) => ts.createSourceFile('types.ts', text, ts.ScriptTarget.Latest, true);
const declared = (text) => parse(text).statements.flatMap(({ name }) => name?.text ?? []);

test('each type keeps its own fields, whatever its name', async () => {
  const names = [
    ...['class', 'string', 'undefined', 'Object', 'Date', 'Buffer', 'Array', 'Promise', 'Record', 'Service', 'OneOf'],
    ...[
      'order',
      'Order',
      'OrderWrite',
      'Order2',
      'order-line',
      'order.line',
      'OrderLine',
      'Root',
      '_',
      '_-1',
      'größe',
      '注文',
    ],
  ];
  const others = `<xs:schema targetNamespace="urn:o">${type('Order', `f${names.length}`)}</xs:schema>`;
  const schema =
    root(...names.map((name) => `t:${name}`), 'o:Order') + names.map((name, i) => type(name, `f${i}`)).join('');
  const text = typesOf(await contractOf(schema, { others }));
  const uses = [...names, 'o:Order'].map(
    (_, i) => `read.e${i}.f${i}.readInt8(); write.e${i} = { f${i}: new Uint8Array() };`,
  );
  const program = `import type { Service } from './types.js';
    declare const read: Service['Echo']['input']['read'], write: Service['Echo']['input']['write'];
    ${uses.join('\n')}`;

  expect(compile({ 'types.ts': text, 'only.d.ts': text, 'use.ts': program })).toEqual({
    'types.ts': [],
    'only.d.ts': [],
    'use.ts': [],
  });
  // Two interfaces of one name would merge, with no error.
  expect(declared(text)).toEqual([...new Set(declared(text))]);
  expect(declared(text)).toEqual(
    expect.arrayContaining(['Class', 'DateType', 'OrderLine', 'RootElement', 'Größe', '注文']),
  );
  expect(text).toContain('/** In the schema: {urn:t}order-line */');
});

test('the order of declarations in the schema changes nothing', async () => {
  const parts = [root('t:a-b', 't:a.b', 't:AB'), type('a-b', 'x'), type('a.b', 'y'), type('AB', 'z')];
  expect(typesOf(await contractOf(parts.toReversed().join('')))).toBe(typesOf(await contractOf(parts.join(''))));
});

test('documentation becomes doc comments', async () => {
  const xml = wsdlOf(`${root('t:Item')}<xs:complexType name="Item">${documented('A thing for sale.')}
    <xs:sequence><xs:element name="price" type="xs:decimal">${documented('Before tax.')}</xs:element></xs:sequence>
    <xs:attribute name="unit" type="xs:string" default="kg">${documented('What is counted.')}</xs:attribute></xs:complexType>`)
    .replace('<w:input message', '<w:documentation>Gives it back.</w:documentation>$&')
    .replace('<w:types>', '<w:documentation>The shop.</w:documentation>$&');
  const comments = {};
  const visit = (node) => {
    if (node.jsDoc) comments[node.name.text] = node.jsDoc[0].comment;
    node.forEachChild(visit);
  };
  visit(parse(typesOf(await loadWsdl({ xml }))));

  expect(comments).toEqual({
    Service: 'The shop.',
    Echo: 'Gives it back.',
    Item: 'A thing for sale.',
    ItemWrite: 'A thing for sale.',
    price: 'Before tax.\n\nxs:decimal',
    unit: 'What is counted.\n\nby default "kg"',
  });
});

test.for([
  '*/ export type Stray = 1; /*',
  `'; export type Stray = 1; //`,
  '\\',
  '`${1}` $& *\\/ **//',
  'a\nexport type Stray = 1;\r\u2028\u2029\u202e',
  '@ts-nocheck @internal @deprecated',
])("the contract's text %j stays text", async (text) => {
  const escaped = text.replace(/[^\w ]/g, (character) => `&#${character.charCodeAt(0)};`);
  const file = parse(
    typesOf(
      await contractOf(`${root('t:Word')}<xs:simpleType name="Word">${documented(escaped)}
        <xs:restriction base="xs:string"><xs:enumeration value="${escaped}"/></xs:restriction></xs:simpleType>`),
    ),
  );
  const word = file.statements.find(({ name }) => name.text === 'Word');

  expect(file.parseDiagnostics).toEqual([]);
  expect(declared(file.text)).toEqual(['Service', 'Root', 'RootWrite', 'Word', 'WordWrite']);
  expect(word.type.literal.text).toBe(text);
  expect(ts.getJSDocTags(word)).toEqual([]);
});

test('a defect leaves the file sound, and the operation says why it cannot be used', async () => {
  const text = typesOf(await contractOf(root('t:Missing')));
  expect(text).toMatch(/It cannot be used: .*Missing/);
  expect(compile({ 'types.ts': text })).toEqual({ 'types.ts': [] });
});
