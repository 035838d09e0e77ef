import { constants, createCipheriv, privateDecrypt, publicEncrypt, randomBytes } from 'node:crypto';
import {
  Attachment,
  ConfigurationError,
  createClient,
  createServer,
  LocalTransport,
  MtomPackager,
  SoapSerializer,
} from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { getOrder, order, orders } from '../../support/orders.js';
import { contractOf, post } from '../../support/soap.js';
import { commonKeys, pfxOf } from './keys.js';
import { doubled, into, moved, partOf, postAsMtom, requestOf, secured, without, withoutIds } from './secured.js';

const { root, shop, service, curve } = commonKeys();
const TENANT = '{urn:t}Tenant';
const FAILURE = /^FailedCheck: The message could not be decrypted/;
const trust = { authorities: [root.cert] };
const decrypt = service.sign;
const headers = { [TENANT]: 'north' };

const encrypted = (encrypt = {}, options = {}) =>
  requestOf({ encrypt: { cert: service.cert, ...encrypt }, ...options }, 'GetOrder', { id: 4711 }, { headers });
const valuesOf = (xml) => [...xml.matchAll(/<xenc:CipherValue>([^<]*)/g)].map(([, value]) => value);

/** Changes one of the ciphertexts. The first is the key, and the last is the Body. */
function withValue(xml, index, change) {
  const value = valuesOf(xml).at(index);
  return xml.replace(value, change(Buffer.from(value, 'base64')).toString('base64'));
}
const flip = (at) => (bytes) => Buffer.from(bytes.with(at, bytes.at(at) ^ 0x40));
const keyOf = (xml) => privateDecrypt(service.key, Buffer.from(valuesOf(xml)[0], 'base64'));

/** Puts other plain text in the place of a ciphertext, as the sender could. */
const withPlainText = (xml, index, text) =>
  withValue(xml, index, () => {
    const iv = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', keyOf(xml), iv);
    return Buffer.concat([iv, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
  });

describe.for(['signThenEncrypt', 'encryptThenSign'])('with %s', (steps) => {
  const own = { order: steps, headers: [TENANT] };
  const serve = () =>
    secured({
      trust: { ...trust, headers: [TENANT] },
      decrypt: { ...decrypt, headers: [TENANT] },
      sign: service.sign,
      encrypt: { cert: 'signer', order: steps },
    });

  test.for([
    [{ version: '1.1' }, {}],
    [{ version: '1.2' }, { keyIdentifier: 'binarySecurityToken' }],
    [{ serializer: new SoapSerializer({ readable: true, charset: 'iso-8859-1' }) }, { keyTransport: 'rsa-oaep' }],
  ])('requests, responses and faults are secret, and the server answers to the signer: %#', async ([options, more]) => {
    const { client, seen } = serve();
    const encrypt = { cert: service.cert, ...own, ...more };
    const security = { sign: { ...shop.sign, headers: [TENANT] }, trust, encrypt, decrypt: { pfx: pfxOf(shop, '') } };
    const wire = [];
    const tap = { rewrite: (xml) => (wire.push(xml), xml) };
    const caller = client(undefined, { ...options, headers, middleware: [tap, wsSecurity(security)] });
    const long = { ...order, note: '🧼\r\n]]> '.repeat(20_000) };
    const { value, requestXml } = await caller.call('EchoOrder', { order: long });
    expect(value).toEqual({ order: long });
    await expect(caller.call('GetOrder', { id: 1 })).rejects.toMatchObject({ detail: { OrderNotFound: { id: 1n } } });
    expect([seen[0].principal.name, seen[0].headers[TENANT]]).toEqual(['shop', 'north']);
    expect(wire).toHaveLength(2);
    expect(requestXml + wire.join()).not.toMatch(/EchoOrder|>north|No such order/);
  });

  test.for([
    ['a changed Body', (xml) => withPlainText(xml, -1, partOf(getOrder(1), 'GetOrder'))],
    ['a changed header', (xml) => withPlainText(xml, 1, '<Tenant xmlns="urn:t">south</Tenant>')],
    ['a plain header beside the encrypted one', (xml) => into(xml, 'Header', '<Tenant xmlns="urn:t">south</Tenant>')],
    ['swapped ciphertexts', (xml) => xml.replace(/(?<=CipherValue>)[^<]+/g, (one) => swap(valuesOf(xml), one))],
    ['a header hidden in Security', (xml) => moved(xml, 'EncryptedHeader', 'Security')],
    ['a stripped header', (xml) => without(xml, 'EncryptedHeader').replace(/<xenc:DataReference[^>]*>(?=<\/)/, '')],
    ['a header taken off the list', (xml) => xml.replace(/<xenc:DataReference[^>]*>(?=<\/)/, '')],
    ['a stripped signature', (xml) => without(xml, 'Signature')],
    [
      'steps in the other order',
      (xml) => moved(xml, steps === 'signThenEncrypt' ? 'EncryptedKey' : 'Signature', 'Security'),
    ],
  ])('a server refuses %s', async ([, change]) => {
    const { verdict, seen } = serve();
    const xml = await encrypted(own, { sign: { ...shop.sign, headers: [TENANT] } });
    expect(await verdict(change(xml))).toMatch(/^(FailedCheck|InvalidSecurity):/);
    expect(seen).toEqual([]);
    expect(await verdict(xml)).toBe('accepted');
    expect(await verdict(xml)).toMatch(/received before/);
  });

  test('a header that must be signed is not taken because it is encrypted', async () => {
    expect(await serve().verdict(await encrypted(own, { sign: shop.sign }))).toMatch(/does not cover the Tenant/);
  });

  test('a server can demand this order', async () => {
    const { verdict } = secured({ trust, decrypt: { ...decrypt, order: steps } });
    for (const order of ['signThenEncrypt', 'encryptThenSign']) {
      expect(await verdict(await encrypted({ order }, { sign: shop.sign }))).toMatch(
        order === steps ? /^accepted/ : /order/,
      );
    }
  });

  test('a signer whose key cannot encrypt is refused before the handler runs', async () => {
    const { verdict, seen } = serve();
    const xml = await encrypted(own, { sign: { ...curve.sign, headers: [TENANT] } });
    expect([await verdict(xml), seen]).toEqual([expect.stringMatching(/has no RSA key/), []]);
  });
});

const swap = ([, first, second], one) => (one === first ? second : one === second ? first : one);

test('every failure to decrypt gets one and the same answer', async () => {
  const [gcm, cbc] = [await encrypted({ headers: [TENANT] }), await encrypted({ algorithm: 'aes128-cbc' })];
  const rsa15 = withValue(gcm, 0, () =>
    publicEncrypt({ key: service.cert, padding: constants.RSA_PKCS1_PADDING }, keyOf(gcm)),
  );
  const bodyData = partOf(partOf(gcm, 'Body'), 'EncryptedData');
  const messages = [
    await encrypted({ cert: shop.cert }),
    ...[0, 1, -1].flatMap((index) => [0, 20, -1].map((at) => withValue(gcm, index, flip(at)))),
    ...[0, -1, -17].map((at) => withValue(cbc, -1, flip(at))),
    ...[gcm, cbc].flatMap((xml) => [0, 16, 20].map((size) => withValue(xml, -1, (bytes) => bytes.subarray(0, size)))),
    withValue(gcm, 0, () => publicEncrypt(service.cert, randomBytes(16))),
    rsa15,
    rsa15.replace('rsa-oaep-mgf1p', 'rsa-1_5'),
    gcm.replace('xmldsig#sha1', 'xmlenc#sha256').replace('2000/09/xmlenc', '2001/04/xmlenc'),
    cbc.replace('aes128-cbc', 'tripledes-cbc'),
    cbc.replace(/<xenc:CipherValue>[^<]*<\/xenc:CipherValue>/, '<xenc:CipherReference URI="file:///key"/>'),
    ...[
      '<a>',
      '</soap:Body><soap:Body>',
      '</parent><parent>',
      '<!--',
      '<!DOCTYPE a><a/>',
      '<a>&b;</a>',
      Buffer.of(0xff),
    ].map((text) => withPlainText(gcm, -1, text)),
    withPlainText(gcm, 1, '<a/><b/>'),
    without(gcm, 'EncryptedKey'),
    without(gcm, 'ReferenceList'),
    without(gcm, 'Security'),
    doubled(gcm, 'EncryptedKey'),
    doubled(gcm, 'DataReference'),
    doubled(gcm, 'EncryptedHeader'),
    into(gcm, 'Body', withoutIds(bodyData)),
    into(gcm, 'Body', partOf(getOrder(1), 'GetOrder')),
    into(
      gcm.replace(bodyData, ''),
      'Header',
      `<MessageID xmlns="http://www.w3.org/2005/08/addressing">${bodyData}</MessageID>`,
    ),
  ];
  const { server, verdict, seen } = secured({ decrypt: { ...decrypt, allowCbc: true } });
  const first = await post(server, messages[0]);
  for (const [index, xml] of messages.entries()) expect(await post(server, xml), `message ${index}`).toEqual(first);
  expect(await verdict(messages[0])).toMatch(FAILURE);
  expect(seen).toEqual([]);
  expect([await verdict(gcm), await verdict(cbc)]).toEqual(['accepted', 'accepted']);
});

test('rsa-oaep uses SHA-256 for its digest and its mask, as it says', async () => {
  const xml = await encrypted({ keyTransport: 'rsa-oaep' });
  expect(partOf(xml, 'EncryptionMethod')).toMatch(/xmlenc11#rsa-oaep".*xmlenc#sha256".*xmlenc11#mgf1sha256"/);
  expect(
    privateDecrypt({ key: service.key, oaepHash: 'sha256' }, Buffer.from(valuesOf(xml)[0], 'base64')),
  ).toHaveLength(32);
});

test('CBC is a choice, and a signature under it fails as decryption does', async () => {
  const xml = await encrypted({ algorithm: 'aes256-cbc' }, { sign: shop.sign });
  expect(await secured({ decrypt, trust }).verdict(xml)).toMatch(/could not be decrypted.*decrypt\.allowCbc/);
  const { verdict } = secured({ decrypt: { ...decrypt, allowCbc: true }, trust });
  for (let at = 0; at < 16; at++) expect(await verdict(withValue(xml, -1, flip(at)))).toMatch(FAILURE);
  expect(await verdict(xml.replace('<soap:Body', '$& a="b"'))).toMatch(FAILURE);
  expect(await verdict(xml)).toBe('accepted');
});

test('decrypted XML is held to the limits and the contract', async () => {
  const { verdict } = secured({ decrypt }, { limits: { depth: 20, elements: 200 } });
  const xml = await encrypted();
  const holding = (content) =>
    verdict(withPlainText(xml, -1, `<GetOrder xmlns="urn:example:orders">${content}</GetOrder>`));
  expect(await holding('<a>'.repeat(30) + '</a>'.repeat(30))).toMatch(/depth/);
  expect(await holding('<!---->'.repeat(195))).toMatch(/elements/);
  expect(await holding('<id>seven</id>')).toMatch(/^Client: .*seven/);
});

describe('plain text', () => {
  test('is refused by a server, unless it is allowed', async () => {
    expect(await secured({ decrypt }).verdict(getOrder())).toBe('InvalidSecurity: Expected the Body to be encrypted');
    const headerOnly = await encrypted({ body: false, headers: [TENANT] });
    expect(await secured({ decrypt }).verdict(headerOnly)).toMatch(/Expected the Body/);
    const { verdict } = secured({ decrypt: { ...decrypt, allowPlainBody: true, headers: [TENANT] } });
    expect(await verdict(await encrypted())).toMatch(/Expected the header Tenant to be encrypted/);
    expect([await verdict(getOrder()), await verdict(headerOnly)]).toEqual(['accepted', 'accepted']);
  });

  test('is refused by a client, which tells what a plain fault says', async () => {
    const call = (cert) =>
      secured({ decrypt }).client({ encrypt: { cert }, decrypt: shop.sign }).call('GetOrder', { id: 4711 });
    await expect(call(service.cert)).rejects.toThrow('The response was refused. Expected the Body to be encrypted');
    await expect(call(shop.cert)).rejects.toThrow(/nothing vouches for: "The message could not be decrypted/);
    await expect(requestOf({ decrypt })).rejects.toThrow(/Expected an encrypted message, got an empty one/);
  });
});

test('a client refuses a response that is for another', async () => {
  const client = secured({ encrypt: { cert: service.cert } }).client({ decrypt: shop.sign });
  await expect(client.call('GetOrder', { id: 4711 })).rejects.toMatchObject({
    code: 'Server',
    message: expect.stringMatching(/^The response was refused. The message could not be decrypted/),
  });
});

test('a password and a signature can be encrypted too, in the header for a role', async () => {
  const options = { sign: shop.sign, usernameToken: { username: 'ann', password: 'lavender' }, actor: 'urn:gate' };
  const xml = await encrypted({ tokens: ['UsernameToken', 'Signature'] }, options);
  expect(xml).not.toMatch(/lavender|SignedInfo/);
  const { verdict, seen } = secured(
    { decrypt, trust, users: { ann: { password: 'lavender' } } },
    { roles: ['urn:gate'] },
  );
  expect([await verdict(xml), seen[0].principal.name]).toEqual(['accepted', 'ann']);
});

test('an encrypted header cannot take the place of the Security header that was checked', async () => {
  const xml = await encrypted(
    { headers: [TENANT] },
    { sign: shop.sign, usernameToken: { username: 'ann', password: 'a' } },
  );
  const other = await requestOf({
    usernameToken: { username: 'eve', password: 'e' },
    timestamp: true,
    actor: 'urn:gate',
  });
  const users = { ann: { password: 'a' }, eve: { password: 'e' } };
  const { verdict } = secured({ decrypt, trust, users }, { roles: ['urn:gate'] });
  expect(await verdict(withPlainText(xml, 1, partOf(other, 'Security')))).toMatch(/one Security header, got a second/);
});

describe('binary content', async () => {
  const contract = await contractOf('<xs:element name="root" type="xs:base64Binary"/>');
  const bytes = Buffer.alloc(5000, 'secret');
  const call = (encrypt, own, options) =>
    secured({ decrypt: { ...decrypt, ...own } }, { contract, handlers: { Echo: (input) => input } })
      .client({ encrypt: { cert: service.cert, ...encrypt } }, { packager: MtomPackager })
      .call('Echo', bytes, options);

  test('is encrypted under MTOM, and an attachment needs the consent of both sides', async () => {
    expect((await call()).value).toEqual(bytes);
    const options = { attachments: [new Attachment({ content: 'loose' })] };
    const allow = { allowPlainAttachments: true };
    await expect(call({}, allow, options)).rejects.toThrow(/attachments are not encrypted/);
    await expect(call(allow, {}, options)).rejects.toThrow(/Expected the attachment .* to be encrypted/);
    expect((await call(allow, allow, options)).value).toEqual(bytes);
  });

  test.for(['signThenEncrypt', 'encryptThenSign'])('may be the ciphertext, in MTOM parts: %s', async (order) => {
    const xml = await encrypted({ order }, { sign: shop.sign });
    const elements = xml.match(/<xenc:CipherValue>.*?<\/xenc:CipherValue>/g);
    expect((await postAsMtom(secured({ decrypt, trust }).server, xml, elements)).status).toBe(200);
  });
});

describe('an attachment that a value refers to', () => {
  const letter = () => new Attachment({ content: 'for your eyes only' });
  const encrypt = { cert: service.cert };

  test('leaves a client only by consent', async () => {
    const sent = [];
    const send = async (request) => (sent.push(request), { status: 202, header: () => undefined, content: '' });
    const call = (more) =>
      createClient({
        namespace: 'urn:t',
        transport: { send },
        middleware: [wsSecurity({ encrypt: { ...encrypt, ...more } })],
      }).call('Keep', [letter()]);
    await expect(call({})).rejects.toThrow(/attachments are not encrypted/);
    expect(sent).toEqual([]);
    await call({ allowPlainAttachments: true });
    expect(sent[0].headers['content-type']).toMatch(/^multipart/);
  });

  test('does not leave a server, which sends an encrypted fault', async () => {
    const errors = [];
    const onError = (error) => errors.push(error.message);
    const server = createServer({ handlers: { Give: letter }, middleware: [wsSecurity({ encrypt })], onError });
    const middleware = [wsSecurity({ decrypt })];
    const client = createClient({ namespace: 'urn:t', transport: new LocalTransport(server), middleware });
    await expect(client.call('Give')).rejects.toMatchObject({ code: 'Server', status: 500 });
    expect(errors).toEqual([expect.stringMatching(/attachments are not encrypted/)]);
  });
});

test.for([
  [() => wsSecurity({ encrypt: {} }), /"encrypt.cert" must be the content/],
  [() => wsSecurity({ encrypt: { cert: curve.cert } }), /has no RSA key/],
  [() => wsSecurity({ encrypt: { cert: 'signer' } }), /only with "trust"/],
  [() => wsSecurity({ encrypt: { cert: shop.cert, keyTransport: 'rsa-1_5' } }), /one of rsa-oaep/],
  [() => wsSecurity({ encrypt: { cert: shop.cert, body: false } }), /nothing to encrypt/],
  [() => wsSecurity({ encrypt: { cert: shop.cert, order: 'encryptThenSign' } }), /needs "sign"/],
  [() => wsSecurity({ decrypt: curve.sign }), /needs an RSA key/],
  [() => wsSecurity({ decrypt: { key: shop.key, cert: service.cert } }), /not the certificate of/],
  [
    () => createClient({ contract: orders, middleware: [wsSecurity({ trust, encrypt: { cert: 'signer' } })] }),
    /only on a server/,
  ],
])('options that cannot work are refused: %#', ([make, message]) => {
  expect(make).toThrow(ConfigurationError);
  expect(make).toThrow(message);
});
