import { fromXml } from 'soapwright';
import { expect, test } from 'vitest';
import { contractOf, envelope } from '../../support/soap.js';

async function read(schema, content, validation) {
  const contract = await contractOf(schema);
  return (await fromXml(contract, envelope(`<root xmlns="urn:t">${content}</root>`), { validation, response: false }))
    .value;
}

const keyed = (attributes) => `
  <xs:element name="root"><xs:complexType><xs:sequence>
    <xs:element name="row" nillable="true"><xs:complexType>${attributes}</xs:complexType></xs:element>
  </xs:sequence></xs:complexType>
  <xs:key name="rows"><xs:selector xpath="t:row"/><xs:field xpath="@*"/></xs:key></xs:element>`;

test.for([
  ['<xs:attribute name="no"/>', '<row no="1" xsi:nil="true"/>', 'got a second'],
  ['<xs:anyAttribute processContents="skip"/>', '<row no="1"/>', 'expected a simple value for the field'],
])('a field sees what is not declared: %s %s', async ([attributes, content, message]) => {
  await expect(read(keyed(attributes), content, 'full')).rejects.toThrow(message);
  expect(await read(keyed(attributes), content, 'strict')).toHaveProperty('row');
});

test('a field takes an attribute that a lax wildcard lets in', async () => {
  const value = await read(keyed('<xs:anyAttribute processContents="lax"/>'), '<row no="1"/>', 'full');
  expect(value).toEqual({ row: { $anyAttributes: { no: '1' } } });
});

test.for(['strict', 'full'])('xsi:nil does not empty an element that has no declaration: %s', async (validation) => {
  const open = `<xs:element name="root"><xs:complexType><xs:sequence>
    <xs:any processContents="lax"/></xs:sequence></xs:complexType></xs:element>`;
  const { $any } = await read(open, '<note xsi:nil="true">text</note>', validation);
  expect($any[0].text).toBe('text');
});
