import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { signDocument, verifyDocument } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { commonKeys } from '../middleware/security/keys.js';
import { partOf, requestOf, secured } from '../middleware/security/secured.js';
import { getOrder } from '../support/orders.js';
import { run, temporaryFolder, withPeers } from '../support/peers.js';

const DS = 'http://www.w3.org/2000/09/xmldsig#';
const XENC = 'http://www.w3.org/2001/04/xmlenc#';
const IDS = ['infNFe', 'Body', 'Timestamp'].flatMap((name) => ['--id-attr:Id', name]);
const INVOICE =
  '<?style a?><NFe xmlns="http://www.portalfiscal.inf.br/nfe" xmlns:unused="urn:u" xml:lang="pt">\r\n' +
  '<infNFe versao="4.00" Id="NFe35"><!-- a --><xNome>Sabão &amp; Cia&#13;</xNome><vNF xmlns="">10.00</vNF></infNFe></NFe>';

withPeers('xmlsec1')('xmlsec1', () => {
  const { root, shop, service, curve } = commonKeys();
  const cwd = temporaryFolder();
  const signers = { shop, curve };

  function xmlsec1(xml, ...args) {
    writeFileSync(join(cwd, 'in.xml'), xml);
    return run('xmlsec1', [...args, ...IDS, 'in.xml'], { cwd });
  }
  const holds = (xml) =>
    xmlsec1(xml, '--verify', '--trusted-pem', `${root.path}.pem`).then(
      () => true,
      () => false,
    );

  describe.for([
    ['shop', { canonicalization: 'inclusive', algorithm: 'sha1', element: 'infNFe' }],
    ['shop', { canonicalization: 'inclusive' }],
    ['shop', { element: 'infNFe', digest: 'sha512' }],
    ['curve', {}],
  ])('a document of %s with %j', ([signer, options]) => {
    const sign = () => signDocument(INVOICE, { ...signers[signer].sign, ...options });

    test('holds for it until it is changed', async () => {
      const { xml } = await sign();
      expect([await holds(xml), await holds(xml.replace('10.00', '1.00'))]).toEqual([true, false]);
    });

    test('holds for us when it has signed that form', async () => {
      const template = (await sign()).xml.replace(/(?<=<(DigestValue|SignatureValue|X509Certificate)>)[^<]+/g, '');
      const { path } = signers[signer];
      const xml = await xmlsec1(
        template.replace('10.00', '20.00'),
        '--sign',
        '--privkey-pem',
        `${path}.key,${path}.pem`,
      );
      const trust = { authorities: [root.cert], allowSha1: true };
      expect(String((await verifyDocument(xml, trust))[0].element)).toContain('20.00');
      await expect(verifyDocument(xml.replace('20.00', '1.00'), trust)).rejects.toThrow(/not as it was signed/);
    });
  });

  test.for(['exclusive', 'inclusive'])('takes our %s signature of a message', async (canonicalization) => {
    const xml = await requestOf({ sign: { ...curve.sign, canonicalization, keyIdentifier: 'x509Data' } });
    expect([await holds(xml), await holds(xml.replace('>4711<', '>1<'))]).toEqual([true, false]);
  });

  test('decrypts our Body, once its key is put where it looks', async () => {
    const xml = await requestOf({ encrypt: { cert: service.cert } });
    const key = partOf(xml, 'EncryptedKey');
    const bare = key.replace(partOf(key, 'KeyInfo'), '').replace(partOf(key, 'ReferenceList'), '');
    const rest = xml.replace(key, '');
    const moved = rest.replace(partOf(rest, 'SecurityTokenReference'), bare);
    expect(await xmlsec1(moved, '--decrypt', '--privkey-pem', `${service.path}.key`)).toContain('>4711<');
  });

  test('encrypts a Body that we decrypt', async () => {
    const cipher = '<CipherData><CipherValue/></CipherData>';
    const template =
      `<EncryptedData xmlns="${XENC}" Type="${XENC}Content">` +
      '<EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#aes128-gcm"/>' +
      `<KeyInfo xmlns="${DS}"><EncryptedKey xmlns="${XENC}"><EncryptionMethod Algorithm="${XENC}rsa-oaep-mgf1p"/>` +
      `${cipher}</EncryptedKey></KeyInfo>${cipher}</EncryptedData>`;
    writeFileSync(join(cwd, 'plain.xml'), getOrder());
    const data = ['--xml-data', 'plain.xml', '--node-xpath', '/*/*[last()]', '--session-key', 'aes-128'];
    const xml = await xmlsec1(template, '--encrypt', '--pubkey-cert-pem', `${service.path}.pem`, ...data);
    expect([xml.includes('>4711<'), await secured({ decrypt: service.sign }).verdict(xml)]).toEqual([
      false,
      'accepted',
    ]);
  });
});
