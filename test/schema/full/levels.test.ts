import { createServer, fromXml, loadWsdl, parseXml, toXml } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { caseContract, caseFile } from '../../support/cases.js';
import { failureOf } from '../../support/raw-server.js';
import { contractOf, envelope, post, wsdlOf } from '../../support/soap.js';

/** Reads a case's document by its schema, and gives the value, and that value written and read again. */
async function echo(name, validation) {
  const document = String(caseFile(`schema/${name}.xml`));
  const others = String(caseFile(`schema/${name}.xsd`));
  const contract = await loadWsdl({ xml: wsdlOf('', { others }).replace('t:root', parseXml(document).name) });
  const { value } = await fromXml(contract, envelope(document), { validation, response: false });
  const xml = await toXml(contract, 'Echo', value, { validation });
  return { value, xml, again: (await fromXml(contract, xml, { validation, response: false })).value };
}

test.for([
  ['nil-loses-type', { $type: 'xs:int', $nil: true }],
  ['simple-type-dropped', 'DE02 1203'],
  ['list-pattern', [52.5, 13.4]],
  ['float-pattern', 0.125],
  ['union-list-member', [2]],
  ['fixed-list-respelt', [1, 2]],
  ['double-overflow', Number.MAX_VALUE],
  ['prohibited-in-group', { note: 'x' }],
  ['all-order', { first: 'Ann', last: 'Lee' }],
])('%s is read, and written again with the same meaning', async ([name, expected]) => {
  const { value, again } = await echo(name, 'full');
  expect([value, again]).toEqual([expected, expected]);
});

test.for([
  ['lax-nested', 'box/wrapper/count: expected xs:int'],
  ['block-on-anytype', 'expected xsi:type to name a type derived'],
  ['type-blocks-substitution', 'expected <animal>, got <dog>'],
])('%s is refused', ([name, message]) => expect(echo(name, 'strict')).rejects.toThrow(message));

test.for([
  ['unique', /^order\/line\[2\]: .*unique once.*order\/line\[1\]/],
  ['id-idref', /^node\/@next: .*"b"/],
  ['strict-wildcard', /wildcard is strict; got <undeclared>/],
  ['nil-false', /not nillable/],
])('%s is refused by full validation only', async ([name, message]) => {
  await expect(echo(name, 'full')).rejects.toThrow(message);
  const { value, again } = await echo(name, 'strict');
  expect(again).toEqual(value);
});

describe('identity constraints', async () => {
  const contract = await contractOf(`
    <xs:element name="root"><xs:complexType><xs:choice maxOccurs="unbounded">
      <xs:element name="group"><xs:complexType><xs:sequence>
        <xs:element name="part" maxOccurs="unbounded"><xs:complexType>
          <xs:attribute name="no" type="xs:decimal"/><xs:attribute name="id" type="xs:ID"/>
        </xs:complexType></xs:element></xs:sequence></xs:complexType>
        <xs:key name="parts"><xs:selector xpath="./t:part"/><xs:field xpath="@no"/></xs:key></xs:element>
      <xs:element name="use" type="xs:int"/></xs:choice></xs:complexType>
      <xs:keyref name="uses" refer="t:parts"><xs:selector xpath=".//t:use"/><xs:field xpath="."/></xs:keyref></xs:element>`);
  const read = (content) =>
    fromXml(contract, envelope(`<root xmlns="urn:t">${content}</root>`), { validation: 'full', response: false });
  const group = (...parts) => `<group>${parts.map((part) => `<part ${part}/>`).join('')}</group>`;

  test('compare values, and let a reference come before its key', async () => {
    expect((await read(`<use>01</use>${group('no="1.0"', 'no="2"')}${group('no="2"')}`)).value.use).toEqual([1]);
  });

  test.for([
    [group('no="1"', 'no="1.00"'), /part\[2\]: .*key parts.*part\[1\] \(line 1\)/],
    [group('no="1"', ''), /part\[2\]: expected the field @no/],
    [`${group('no="1"')}<use>3</use>`, /use\[1\]: .*key parts has in root/],
    [`${group('no="1"')}${group('no="1"')}<use>1</use>`, /keyref uses/],
    [group('no="1" id="a"', 'no="2" id=" a"'), /part\[2\]\/@id: .*part\[1\]\/@id/],
  ])('refuse %s, and give both places', ([content, message]) => expect(read(content)).rejects.toThrow(message));

  test('are all told at once', async () => {
    expect((await failureOf(read('<use>1</use><use>2</use>'))).issues).toHaveLength(2);
  });
});

describe('SOAP 1.2', async () => {
  const contract = await caseContract('../wsdl/cases/rpc.wsdl');
  const handlers = { divide: () => ({ whole: 3, rest: 1 }), walk() {} };
  const answer = (name, validation?) =>
    post(createServer({ contract, handlers, validation }), caseFile(`soap/${name}.xml`), {
      'content-type': 'application/soap+xml',
    });

  test.for([
    ['bad-arguments', /Sender.*soap-rpc">code:BadArguments/],
    ['missing-id', /Sender.*soap-encoding">code:MissingID/],
    ['no-procedure', /Sender.*soap-rpc">code:ProcedureNotPresent/],
    ['unknown-encoding', /soap:DataEncodingUnknown/],
    ['header-twice', /Sender.*got a second/],
  ])('%s gets its fault', async ([name, fault]) => expect((await answer(name)).text).toMatch(fault));

  test.for(['nil-member', 'omitted-parameter', 'header-use', 'void-result'])('%s is accepted', async (name) => {
    expect(await answer(name, 'full')).toMatchObject({ status: 200, text: expect.not.stringContaining('result') });
  });

  test.for(['<Hop/>', '<t:Hop e:relay="9"/>'])('the header %s is refused by full validation only', async (header) => {
    const xml = String(caseFile('soap/void-result.xml')).replace('<e:Body>', `<e:Header>${header}</e:Header>$&`);
    const status = async (validation) => (await post(createServer({ contract, handlers, validation }), xml)).status;
    expect([await status('strict'), await status('full')]).toEqual([200, 400]);
  });

  test.for(['style-on-envelope', 'style-on-body', 'bare-attribute'])(
    '%s is refused by full validation only',
    async (name) => {
      expect([(await answer(name)).status, (await answer(name, 'full')).status]).toEqual([200, 400]);
    },
  );
});

test('a processing instruction has no colon in its target, and U+FFFD is a character where the charset has it', () => {
  expect(() => parseXml('<a><?b:c?></a>')).toThrow('malformed name');
  const inGb18030 = (hex) =>
    Buffer.concat([
      Buffer.from('<?xml version="1.0" encoding="GB18030"?><a>'),
      Buffer.from(hex, 'hex'),
      Buffer.from('</a>'),
    ]);
  expect(parseXml(inGb18030('8431a437')).text).toBe('\uFFFD');
  expect(() => parseXml(inGb18030('ff'))).toThrow('not valid');
});
