import { createPrivateKey, sign, X509Certificate } from 'node:crypto';
import { ConfigurationError } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { CA, commonKeys, ecKey, issue, pfxOf, rsaKey } from './keys.js';
import { doubled, moved, partOf, postAsMtom, requestOf, secured, without } from './secured.js';

const { root, intermediate, shop, service, curve, deep } = commonKeys();
const byRoot = { authorities: [root.cert] };
const CARRIED = ['binarySecurityToken', 'pkiPath', 'embedded', 'x509Data'];
const NAMED = ['issuerSerial', 'subjectKeyIdentifier', 'thumbprint'];

const verdictOn = async (sign, trust: object = byRoot) => secured({ trust }).verdict(await requestOf({ sign }));

describe.for([...CARRIED, ...NAMED])('with the key identifier %s', (keyIdentifier) => {
  const signedBy = ({ sign }) => requestOf({ sign: { ...sign, keyIdentifier } });

  test('the right one of several certificates is the signer, and no other can be named', async () => {
    const { verdict, seen } = secured({ trust: { certificates: [service.cert, curve.cert, shop.cert] } });
    const [xml, other] = [await signedBy(shop), await signedBy(service)];
    const name = /Token$|Path$/.test(keyIdentifier) ? 'BinarySecurityToken' : 'KeyInfo';
    const content = (text) => partOf(text, name).replace(/^<[^>]*>/, '');
    expect(await verdict(xml.replace(content(xml), content(other)))).toMatch(/^FailedCheck/);
    expect(await verdict(doubled(xml, name))).toMatch(/^InvalidSecurity:/);
    for (const message of [xml, await signedBy(curve)]) await verdict(message);
    expect(seen.map(({ principal }) => principal.name)).toEqual(['shop', 'curve']);
  });

  test('an authority is enough only if the certificate travels', async () => {
    const expected = CARRIED.includes(keyIdentifier) ? /^accepted/ : /^SecurityTokenUnavailable/;
    expect(await verdictOn({ ...shop.sign, keyIdentifier })).toMatch(expected);
  });
});

test('a token that is stripped or moved is refused', async () => {
  const { verdict } = secured({ trust: { certificates: [shop.cert] } });
  const xml = await requestOf({ sign: shop.sign });
  expect(await verdict(without(xml, 'BinarySecurityToken'))).toMatch(/^SecurityTokenUnavailable/);
  expect(await verdict(moved(xml, 'BinarySecurityToken', 'KeyInfo'))).toMatch(/^SecurityTokenUnavailable/);
});

test('a signed token cannot be swapped for another certificate of the same key', async () => {
  const xml = await requestOf({ sign: { ...shop.sign, parts: ['Body', 'Timestamp', 'BinarySecurityToken'] } });
  const [own, other] = [shop, deep].map(({ cert }) => new X509Certificate(cert).raw.toString('base64'));
  const { verdict } = secured({ trust: { ...byRoot, intermediates: [intermediate.cert] } });
  expect(await verdict(xml.replace(own, other))).toMatch(/BinarySecurityToken is not as it was signed/);
  expect(await verdict(xml)).toBe('accepted');
});

test('a certificate may come as an MTOM part', async () => {
  const { server } = secured({ trust: byRoot });
  const xml = await requestOf({ sign: shop.sign });
  const elements = [partOf(xml, 'BinarySecurityToken'), partOf(xml, 'SignatureValue')];
  const swap = () => new X509Certificate(service.cert).raw;
  expect((await postAsMtom(server, xml, elements.slice(0, 1), swap)).text).toContain('FailedCheck');
  expect((await postAsMtom(server, xml, elements)).status).toBe(200);
});

describe('a path', () => {
  const under = (issuer, name = 'leaf', options = {}) => ({
    ...issue(name, { issuer, ...options }).sign,
    keyIdentifier: 'pkiPath',
  });
  const authority = (extensions, options = {}) => issue('authority', { issuer: root, extensions, ...options });
  const [weak, small] = [rsaKey(512), rsaKey(1024)];

  test('may have intermediates from the message or from the options, which are not trusted alone', async () => {
    expect(await verdictOn(deep.sign)).toMatch(/is not trusted/);
    expect(await verdictOn({ ...deep.sign, keyIdentifier: 'pkiPath' })).toBe('accepted');
    expect(await verdictOn({ ...deep.sign, keyIdentifier: 'x509Data' })).toBe('accepted');
    const intermediates = [intermediate.cert];
    expect(await verdictOn(deep.sign, { ...byRoot, intermediates })).toBe('accepted');
    const authorities = [issue('other', { extensions: [CA] }).cert];
    expect(await verdictOn(deep.sign, { authorities, intermediates })).toMatch(/is not trusted/);
  });

  test.for([
    ['an issuer that is no authority', () => under(shop), /is not that of an authority/],
    [
      'an issuer that may not sign certificates',
      () => under(authority([CA, 'keyUsage=digitalSignature'])),
      /not trusted/,
    ],
    [
      'too many steps',
      () => under(issue('below', { issuer: authority([`${CA},pathlen:0`]), extensions: [CA] })),
      /path length of only 0/,
    ],
    ['a key of 512 bits', () => under(root, 'leaf', { key: weak }), /512 bits, where 2048/],
    ['an issuer of 512 bits', () => under(authority([CA], { key: weak })), /512 bits, where 2048/],
    ['a weak curve', () => under(root, 'leaf', { key: ecKey('prime192v1') }), /weak curve/],
    ['MD5', () => under(authority([CA], { key: shop.key }), 'leaf', { flags: ['-md5'] }), /signed with MD5/],
    ['SHA-1 in an issuer', () => under(authority([CA], { flags: ['-sha1'] })), /SHA-1, which needs/],
    [
      'a key that is not for signing',
      () => under(root, 'leaf', { extensions: ['keyUsage=keyAgreement'] }),
      /key usage/,
    ],
    ['an unknown critical extension', () => under(authority([CA, '1.2.3.4=critical,ASN1:NULL'])), /1\.2\.3\.4/],
  ])('is refused with %s', async ([, make, problem]) => {
    const verdict = await verdictOn(make());
    expect(verdict).toMatch(/^FailedAuthentication/);
    expect(verdict).toMatch(problem);
  });

  test('may have RSA-PSS, and by choice SHA-1 or 1024 bits', async () => {
    const pss = { flags: ['-sigopt', 'rsa_padding_mode:pss'] };
    expect(await verdictOn(under(authority([`${CA},pathlen:0`], { key: shop.key }), 'leaf', pss))).toBe('accepted');
    expect(await verdictOn(under(root, 'leaf', { flags: ['-sha1'] }), { ...byRoot, allowSha1: true })).toBe('accepted');
    const old = under(root, 'leaf', { key: small });
    expect(await verdictOn(old)).toMatch(/1024 bits/);
    expect(await verdictOn(old, { ...byRoot, minRsaBits: 1024 })).toBe('accepted');
    expect(await verdictOn(old, { certificates: [old.cert] })).toBe('accepted');
  });

  test('cannot start or end at a configured key of 512 bits', () => {
    const { cert } = issue('weak', { key: weak, extensions: [CA] });
    for (const name of ['certificates', 'authorities']) {
      expect(() => wsSecurity({ trust: { [name]: [cert] } })).toThrow(/512 bits/);
    }
  });

  describe('keeps to name constraints', () => {
    const rules =
      'permitted;dirName:only,permitted;DNS:example.org,excluded;DNS:bank.example.org,permitted;email:example.org';
    const more = 'permitted;IP:10.0.0.0/255.0.0.0,permitted;URI:.example.org';
    const limited = authority([CA, `nameConstraints=critical,${rules},${more}`, '[only]', 'O=Example']);

    test.for([
      ['/O=EXAMPLE/CN=a', 'DNS:a.example.org,email:a@example.org,IP:10.1.2.3,URI:https://a.example.org/b', true],
      ['/O=Other/CN=a', 'DNS:example.org', false],
      ['/O=Example/CN=a', 'DNS:badexample.org', false],
      ['/O=Example/CN=a', 'DNS:my.bank.example.org', false],
      ['/O=Example/CN=example.com', 'DNS:example.org', false],
      ['/O=Example/CN=a/emailAddress=a@example.com', 'DNS:example.org', false],
      ['/O=Example/CN=a', 'IP:11.0.0.1', false],
      ['/O=Example/CN=a', 'URI:urn:example.org', false],
    ])('%s with %s', async ([subject, names, allowed]) => {
      const verdict = await verdictOn(under(limited, subject, { extensions: [`subjectAltName=${names}`] }));
      expect(verdict).toMatch(allowed ? /^accepted/ : /has name constraints/);
    });
  });
});

describe('a key may come', () => {
  test.for([[[]], [['-legacy']]])('from PKCS#12, with its issuers: %j', async ([flags]) => {
    const pfx = pfxOf(deep, 'crème', ...flags);
    expect(await verdictOn({ pfx, passphrase: 'crème', keyIdentifier: 'pkiPath' })).toBe('accepted');
    expect(() => wsSecurity({ sign: { pfx, passphrase: 'wrong' } })).toThrow(/passphrase/);
  });

  test('as a KeyObject', async () => {
    expect(await verdictOn({ key: createPrivateKey(shop.key), cert: new X509Certificate(shop.cert) })).toBe('accepted');
  });

  test.for([
    ['RSA', shop, 'der'],
    ['ECDSA in DER', curve, 'der'],
    ['ECDSA on P-521 in DER', issue('large', { issuer: root, key: ecKey('P-521') }), 'der'],
    ['ECDSA as two numbers', curve, 'ieee-p1363'],
  ])('as a function: %s', async ([, { key, cert }, dsaEncoding]) => {
    const signer = async (data, { hash }) => sign(hash, data, { key, dsaEncoding });
    expect(await verdictOn({ signer, cert, algorithm: 'sha384' })).toBe('accepted');
  });

  test('as a function, whose failure is that of the call', async () => {
    const using = (signer) => requestOf({ sign: { signer, cert: shop.cert } });
    await expect(using(() => Promise.reject(new Error('The HSM is locked')))).rejects.toThrow('The HSM is locked');
    await expect(using((data) => sign('sha256', data, service.key))).rejects.toThrow(/did not sign the data/);
    await expect(using(() => 'c2lnbmVk')).rejects.toThrow(/must give bytes/);
  });
});

test.for([
  [{ sign: { ...shop.sign, pfx: Buffer.of(1) } }, /takes the place of/],
  [{ sign: { pfx: 'shop.p12' } }, /not its path/],
  [{ sign: { ...shop.sign, signer: () => Buffer.of() } }, /takes the place of/],
  [{ sign: { key: shop.key } }, /needs its certificate/],
  [{ sign: { ...shop.sign, keyIdentifier: 'ski' } }, /subjectKeyIdentifier/],
  [{ sign: { ...shop.sign, parts: ['body'] } }, /one of Body/],
  [{ sign: { ...shop.sign, parts: [] } }, /is empty/],
  [{ sign: { ...shop.sign, parts: ['Timestamp'] }, timestamp: false }, /none is sent/],
  [{ sign: { ...shop.sign, parts: ['BinarySecurityToken'], keyIdentifier: 'thumbprint' } }, /sends none/],
  [{ sign: shop.sign, trust: null }, /must be an object/],
  [{ trust: { ...byRoot, minRsaBits: 512 } }, /1024 or more/],
  [{ trust: { ...byRoot, allowUnsignedBody: true }, timestamp: false }, /must ask for a Timestamp/],
])('options that cannot work are refused: %#', ([options, message]) => {
  expect(() => wsSecurity(options)).toThrow(ConfigurationError);
  expect(() => wsSecurity(options)).toThrow(message);
});
