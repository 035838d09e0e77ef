import { parseXml } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { codecOf, contentOf, element, MANY, message, OPTIONAL, root, rootOf } from './codec.js';

const ofType = (type, settings?) => codecOf(`<xs:element name="root" type="xs:${type}"/>`, settings);
const DATE = new Date('2026-03-01T23:30:00.250Z');

describe('what is also accepted when writing', () => {
  test.for([
    ['long', 7, '7'],
    ['integer', '-12345678901234567890', '-12345678901234567890'],
    ['decimal', 1e21, '1000000000000000000000'],
    ['decimal', 1.5e-7, '0.00000015'],
    ['decimal', 7n, '7'],
    ['dateTime', DATE, '2026-03-01T23:30:00.250Z'],
    ['date', DATE, '2026-03-01'],
    ['time', DATE, '23:30:00.250Z'],
    ['base64Binary', new Uint8Array([0, 104, 105]).subarray(1), 'aGk='],
    ['hexBinary', new Uint8Array([255]), 'FF'],
  ])('%s from %s', async ([type, value, text]) => {
    expect(contentOf(await (await ofType(type)).write(value))).toBe(text);
  });

  test.for([
    ['long', 2 ** 53],
    ['long', 1.5],
    ['int', '1'],
    ['int', 2 ** 31],
    ['decimal', NaN],
    ['float', 1e39],
    ['boolean', 'true'],
    ['string', 1],
    ['dateTime', new Date(NaN)],
    ['date', '2026-02-30'],
    ['base64Binary', 'aGk='],
  ])('but not %s from %s', async ([type, value]) => {
    await expect((await ofType(type)).write(value)).rejects.toThrow(`root: expected xs:${type}, got`);
  });

  test.for(['\0', '\x1B', '\uFFFE', '\uD83E'])('nor a character that XML cannot carry: %j', async (character) => {
    const { write } = await codecOf(root(element('a', 'xs:string', MANY)));
    await expect(write({ a: ['fine', `x${character}`] })).rejects.toMatchObject({
      name: 'ValidationError',
      path: 'root/a[2]',
    });
  });

  test('keys in any order, and none for what is absent, fixed or an empty array', async () => {
    const { write } = await codecOf(
      root(
        element('a') +
          element('b', 'xs:int', OPTIONAL) +
          element('c', 'xs:int', MANY) +
          element('d', 'xs:int', 'fixed="4"') +
          element('e'),
      ),
    );
    expect(contentOf(await write({ e: 5, b: undefined, a: 1 }))).toBe('<a>1</a><d>4</d><e>5</e>');
  });

  test('a fixed number is spelt as the schema does', async () => {
    const { write } = await codecOf(root(element('version', 'xs:double', 'fixed="1.0"')));
    expect(contentOf(await write({ version: 1 }))).toBe('<version>1.0</version>');
  });

  test('a bare value for simple content, XML text for $any, and any simple value for anyType', async () => {
    const { read, write } = await codecOf(
      root(`<xs:element name="m"><xs:complexType><xs:simpleContent><xs:extension base="xs:int"/></xs:simpleContent>
        </xs:complexType></xs:element><xs:element name="v" ${MANY}/><xs:any namespace="##local"/>`),
    );
    expect(await read(await write({ m: 1, v: [1.5, true, DATE], $any: ['<x/>'] }))).toEqual({
      m: { $value: 1 },
      v: [
        { $type: 'xs:double', $value: 1.5 },
        { $type: 'xs:boolean', $value: true },
        { $type: 'xs:dateTime', $value: DATE.toISOString() },
      ],
      $any: [parseXml('<x/>')],
    });
  });
});

test('with no $order, the writer finds the one order that fits', async () => {
  const { write } = await codecOf(
    rootOf(`<xs:sequence ${MANY}>${element('key')}${element('item', 'xs:int', 'maxOccurs="unbounded"')}</xs:sequence>`),
  );
  const numbers = (count) => Array.from({ length: count }, (_, i) => i);
  expect(contentOf(await write({ key: numbers(30), item: numbers(30) }))).toBe(
    numbers(30)
      .map((n) => `<key>${n}</key><item>${n}</item>`)
      .join(''),
  );
  await expect(write({ key: numbers(1000), item: numbers(999) })).rejects.toThrow('give it in "$order"');
});

describe('scalars', () => {
  test.for([
    ['long', 'number', '7', 7],
    ['long', 'string', '9007199254740993', '9007199254740993'],
    ['decimal', 'number', '1.5', 1.5],
    ['int', 'bigint', '7', 7n],
    ['boolean', 'string', 'true', 'true'],
    ['dateTime', 'Date', '2026-03-01T23:30:00.250Z', DATE],
    ['date', 'Date', '2026-03-01', new Date('2026-03-01')],
  ])('map %s to %s, both ways', async ([type, mapping, text, value]) => {
    const { read, write } = await ofType(type, { scalars: { [type]: mapping } });
    expect(await read(message(text))).toEqual(value);
    expect(contentOf(await write(value))).toBe(text);
  });

  test.for([
    ['long', '9007199254740993'],
    ['decimal', '0.12345678901234567890'],
  ])('refuse a %s that a number would round', async ([type, text]) => {
    const { read } = await ofType(type, { scalars: { [type]: 'number' } });
    await expect(read(message(text))).rejects.toThrow(`root: "${text}" cannot be held exactly by a number`);
  });

  test("of one's own hold for restrictions, attributes and lists, and keep the facets", async () => {
    const cents = { read: (text) => Math.round(text * 100), write: (value) => (value / 100).toFixed(2) };
    const { read, write } = await codecOf(
      `${root(element('tips', 't:Tips') + element('plain', 'xs:decimal') + element('n'), '<xs:attribute name="sum" type="t:Money"/>')}
       <xs:simpleType name="Money"><xs:restriction base="xs:decimal"/></xs:simpleType>
       <xs:simpleType name="Tips"><xs:list><xs:simpleType>
         <xs:restriction base="t:Money"><xs:maxInclusive value="9"/></xs:restriction></xs:simpleType></xs:list></xs:simpleType>`,
      { scalars: { Money: cents, long: 'string' } },
    );
    const value = { sum: 350, tips: [150, 200], plain: '1.5', n: 1 };
    expect(await read(message('@sum="3.5"><tips>1.5 2</tips><plain>1.5</plain><n>1</n>'))).toEqual(value);
    expect(contentOf(await write(value))).toContain('<tips>1.50 2.00</tips>');
    await expect(write({ ...value, tips: [901] })).rejects.toThrow('root/tips: expected at most 9');
  });
});

describe('a lax reader', () => {
  const schema = root(
    element('a') +
      `<xs:element name="b" ${OPTIONAL}><xs:simpleType><xs:restriction base="xs:string">
        <xs:enumeration value="old"/></xs:restriction></xs:simpleType></xs:element>`,
  );
  const inT = (xml) => parseXml(xml.replace('>', ' xmlns="urn:t">'));

  test.for([
    ['an unknown element', '<a>1</a><c>3</c>', { a: 1, $any: [inT('<c>3</c>')] }],
    ['one element too many', '<a>1</a><a>2</a>', { a: 1, $any: [inT('<a>2</a>')] }],
    ['an unknown attribute', '@x="1"><a>1</a>', { a: 1, $anyAttributes: { x: '1' } }],
    ['stray text', '<a>1</a>text', { a: 1, $text: ['text'] }],
    ['elements out of order', '<b>old</b><a>1</a>', { a: 1, b: 'old' }],
    ['a missing element', '', {}],
    ['a new member of an enumeration', '<a>1</a><b>new</b>', { a: 1, b: 'new' }],
    ['nil where none is allowed', '<a xsi:nil="true"/>', { a: null }],
    ['an unknown type', '@xsi:type="o:New"><a>1</a>', { $type: '{urn:o}New', a: 1 }],
  ])('takes %s, which a strict one refuses', async ([, content, value]) => {
    expect(await (await codecOf(schema, { validation: 'lax' })).read(message(content))).toEqual(value);
    await expect((await codecOf(schema)).read(message(content))).rejects.toHaveProperty('code', 'Client');
  });

  test('does not guess at text that is not of its type, and its writer is strict', async () => {
    const { read, write } = await codecOf(schema, { validation: 'lax' });
    await expect(read(message('<a>two</a>'))).rejects.toThrow('root/a: expected xs:int, got "two"');
    await expect(write({ a: 1, b: 'new' })).rejects.toThrow('root/b: expected one of "old"');
  });
});
