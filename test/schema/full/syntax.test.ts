import { fromXml } from 'soapwright';
import { expect, test } from 'vitest';
import { contractOf, envelope } from '../../support/soap.js';

const contract = await contractOf(`
  <xs:element name="root"><xs:complexType><xs:choice minOccurs="0">
    <xs:element name="uri" type="xs:anyURI"/>
    <xs:element name="uris"><xs:simpleType><xs:list itemType="xs:anyURI"/></xs:simpleType></xs:element>
    <xs:element name="either"><xs:simpleType><xs:union memberTypes="xs:anyURI xs:string"/></xs:simpleType></xs:element>
    <xs:element name="span" type="xs:duration"/>
  </xs:choice><xs:attribute name="href" type="xs:anyURI"/></xs:complexType></xs:element>`);

const read = async (content, validation, attributes = '') => {
  const xml = envelope(`<root xmlns="urn:t" ${attributes}>${content}</root>`);
  return (await fromXml(contract, xml, { validation, response: false })).value;
};

test.for([
  ['<uri>100%</uri>', /root\/uri: .*two hex digits/],
  ['<uri>a#b#c</uri>', /second "#"/],
  ['<uri>:a</uri>', /no scheme/],
  ['<uris>a:b 1:b</uris>', /no scheme/],
  ['<span> PT1.S </span>', /no digit after/],
  ['', /root\/@href: .*two hex digits/, 'href="a%zz"'],
])('%s is refused by full validation only', async ([content, message, attributes]) => {
  await expect(read(content, 'full', attributes)).rejects.toThrow(message);
  expect(Object.keys(await read(content, 'strict', attributes))).toHaveLength(1);
});

test.for(['', 'a b', 'é/x:y', '?a:b', 'urn:a:%2F#b', 'http://[::1]/'])('the URI "%s" is valid', async (uri) => {
  expect(await read(`<uri> ${uri} </uri>`, 'full')).toEqual({ uri });
});

test('a union takes a faulty URI as another member', async () => {
  expect(await read('<either>100%</either>', 'full')).toEqual({ either: '100%' });
});
