import { fromXml } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { answeredBy, caseContract, caseFile } from '../../support/cases.js';
import { encodedContract, readCall } from '../../support/encoded.js';
import { envelope } from '../../support/soap.js';

const contract = await encodedContract();
const read = (operation, content, options?) =>
  fromXml(
    contract,
    envelope(`<t:${operation}Response xmlns:t="urn:t">${content}</t:${operation}Response>`, { encoded: true }),
    options,
  );
const LAX = { validation: 'lax' };

describe('lax reading mends, with a warning, what strict reading refuses', () => {
  test.for([
    ['long', '<return xsi:type="xsd:long"/>', null, ''],
    ['long', '<return>7.0</return>', 7n, ''],
    ['any', '<return xsi:type="xsd:boolean">True</return>', true, ''],
    ['any', '<return xsi:type="xsd:decimal">4,50</return>', '4.50', ''],
    ['any', '<return xsi:type="xsd:dateTime">0000-00-00 00:00:00</return>', null, ''],
    ['person', '<return><name>a <b>c</b> &amp; d</name></return>', { name: 'a <b>c</b> &amp; d' }, '/name'],
    ['person', '<return><name>a</name><age>4294967296</age></return>', { name: 'a', age: 4294967296 }, '/age'],
    ['person', '<return><name>a</name><age xsi:nil="True"/></return>', { name: 'a', age: null }, '/age'],
    ['person', '<return><age>1</age></return>', { age: 1 }, ''],
    [
      'person',
      '<return><name>a</name><hat/></return>',
      { name: 'a', $any: [expect.objectContaining({ name: 'hat' })] },
      '',
    ],
    ['person', '<return>oops<name>a</name></return>', { name: 'a', $text: ['oops'] }, ''],
    ['strings', '<return enc:arrayType="xsd:string[1]"><i>a</i><i>b</i></return>', ['a', 'b'], ''],
    ['rows', '<return><i><i>1</i><i> </i></i></return>', [[1, null]], '/i[1]/i[2]'],
  ])('%s: %s', async ([operation, content, expected, below]) => {
    await expect(read(operation, content)).rejects.toThrow('expected');
    const { value, warnings } = await read(operation, content, LAX);
    expect(value).toEqual({ return: expected });
    expect(warnings.map(({ path }) => path)).toEqual([`${operation}Response/return${below}`]);
  });

  test('with no contract too', async () => expect(await readCall('<a xsi:type="xsd:int"/>', LAX)).toEqual({ a: null }));
});

test('a clean message has no warning', async () =>
  expect((await read('person', '<return><age xsi:nil="1"/><name>a</name></return>', LAX)).warnings).toEqual([]));

test('onInvalid settles what has no sure meaning', async () => {
  const content = '<return>1,234</return>';
  await expect(read('long', content, LAX)).rejects.toThrow(/expected xs:long, got "1,234".*onInvalid/);
  await expect(read('long', content, { ...LAX, onInvalid() {} })).rejects.toThrow('expected xs:long');
  const onInvalid = vi.fn(() => 1234n);
  const { value, warnings } = await read('long', content, { ...LAX, onInvalid });
  expect(onInvalid.mock.calls).toEqual([[{ path: 'longResponse/return', type: 'xs:long', text: '1,234' }]]);
  expect([value, warnings.length]).toEqual([{ return: 1234n }, 1]);
});

test('a secret is masked', async () => {
  const { warnings } = await read('any', '<return><pin xsi:type="xsd:int">1234.0</pin></return>', LAX);
  expect(warnings[0].message).toBe('expected xs:int, got ***; read as ***');
});

test('one error has all the issues', async () => {
  const error = await read('people', '<return><i><age>x</age></i><i><name>a</name><hat/></i></return>').catch(
    (error) => error,
  );
  expect(error.issues.map(({ reason }) => reason)).toEqual([
    'expected xs:int, got "x"',
    'expected <name>, got none',
    'expected no <hat>',
  ]);
});

describe("a service's reply to ListRows", () => {
  const list = (reply, options?) =>
    answeredBy(caseFile(`replies/reply-enc-${reply}.xml`), options).call('ListRows', { filter: '', limit: 1 });

  test('with an empty int has null, unless the client is strict', async () => {
    expect(await list('empty-int')).toMatchObject({
      value: { return: [{ id: null, name: 'Soap' }] },
      warnings: [{ path: 'ListRowsResponse/return/item[1]/id' }],
    });
    await expect(list('empty-int', { validation: 'strict' })).rejects.toThrow('expected xs:int, got ""');
  });

  test('is read though the contract calls its type xsd:Array', async () => {
    const { value, warnings } = await list('ok', { contract: await caseContract('replies/wsdl-part-xsd-array.wsdl') });
    expect(value).toMatchObject({ return: [{ id: 7, name: 'Soap' }] });
    expect(warnings).not.toEqual([]);
  });
});
