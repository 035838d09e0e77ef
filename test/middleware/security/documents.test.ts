import { rawXml } from 'soapwright';
import { signDocument, verifyDocument } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { contractOf } from '../../support/soap.js';
import { commonKeys } from './keys.js';
import { doubled, into, moved, partOf, secured, without } from './secured.js';

const { root, shop, service, curve } = commonKeys();
const trust = { authorities: [root.cert] };
const invoice = (id) => `<NFe><infNFe Id="${id}" versao='4.00'><xNome>Sabão</xNome><vNF>10.00</vNF></infNFe></NFe>`;
const batch = `<enviNFe xmlns="urn:nfe">\r\n${invoice('NFe1')}${invoice('NFe2')}</enviNFe>`;
const options = { ...shop.sign, element: 'infNFe', canonicalization: 'inclusive' };

describe('a batch with a signature beside each element', async () => {
  const { xml } = await signDocument(batch, options);

  test('is otherwise as it was, and gives what was signed', async () => {
    expect(without(without(xml, 'Signature'), 'Signature')).toBe(batch);
    expect(xml).toContain('</infNFe><Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo>');
    const found = await verifyDocument(xml, trust);
    expect(found.map(({ element, signer }) => [element.attribute('Id'), signer.name])).toEqual([
      ['NFe1', 'shop'],
      ['NFe2', 'shop'],
    ]);
  });

  test.for([
    ['changed', () => xml.replace('10.00', '1.00'), /infNFe is not as it was signed/],
    ['given an instruction', () => xml.replace('10.00', '1<?a?>0.00'), /infNFe is not as it was signed/],
    ['moved', () => moved(xml, 'infNFe', 'enviNFe'), /not in its place/],
    ['doubled', () => doubled(xml, 'infNFe'), /Two elements have the Id/],
    ['joined by a forgery', () => into(xml, 'enviNFe', invoice('NFe3')), /does not cover another infNFe/],
    ['stripped of one signature', () => without(xml, 'Signature'), /does not cover another infNFe/],
    ['given a signature twice', () => doubled(xml, 'Signature'), /one Signature twice/],
    ['never signed', () => batch, /got none/],
  ])('is refused when it is %s', ([, change, message]) =>
    expect(verifyDocument(change(), trust)).rejects.toThrow(message),
  );

  test('is refused from a stranger', () =>
    expect(verifyDocument(xml, { certificates: [service.cert] })).rejects.toThrow(/is not trusted/));
});

test.for([
  ['UTF-16', Buffer.from('\uFEFF<?xml version="1.0" encoding="UTF-16"?>\r\n<a>é</a>\r\n', 'utf16le')],
  ['Latin-1', Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1')],
  ['rawXml', rawXml('\uFEFF<a>é</a>')],
])('a whole document is signed from %s', async ([, source]) => {
  const signed = await signDocument(source, curve.sign);
  expect(signed.xml).toMatch(/^<a>é<Signature .*URI="".*<\/Signature><\/a>$/);
  const [{ element }] = await verifyDocument(signed, trust);
  expect([element.text, element.elements()]).toEqual(['é', []]);
  await expect(verifyDocument(`<?a?>${signed.xml}`, trust)).rejects.toThrow(/not as it was signed/);
});

test.for(['inclusive', 'exclusive'])('a document travels in a signed message: %s', async (canonicalization) => {
  const contract = await contractOf(
    '<xs:element name="root"><xs:complexType><xs:sequence><xs:any processContents="skip"/></xs:sequence></xs:complexType></xs:element>',
  );
  const Echo = async (input) => ({ $any: [(await verifyDocument(input.$any[0], trust))[1].element] });
  const { client } = secured({ trust }, { contract, handlers: { Echo } });
  const signed = await signDocument(batch, { ...options, canonicalization });
  const { requestXml, xml } = await client({ sign: shop.sign }).call('Echo', { $any: [signed] });
  expect(requestXml).toContain(signed.xml);
  expect(partOf(xml, 'infNFe')).toContain('NFe2');
});

test.for([
  [batch, { ...options, element: 'total' }, /no element "total"/],
  [batch, { ...options, element: '{urn:nfe}NFe' }, /needs an attribute Id/],
  [doubled(batch, 'NFe'), options, /two elements have the Id/],
  [batch, { ...options, keyIdentifier: 'thumbprint' }, /has no option/],
  [{ total: 1 }, options, /takes XML as text/],
  ['<a>', shop.sign, /Malformed XML/],
])('what cannot be signed is refused: %#', ([xml, given, message]) =>
  expect(signDocument(xml, given)).rejects.toThrow(message),
);
