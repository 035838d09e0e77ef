import { X509Certificate } from 'node:crypto';
import {
  Attachment,
  ConfigurationError,
  createClient,
  LocalTransport,
  MtomPackager,
  SoapData,
  SoapSerializer,
} from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { pair } from '../../support/contractless.js';
import { getOrder, order, orders } from '../../support/orders.js';
import { contractOf, post } from '../../support/soap.js';
import { requestOf, secured, WSSE, WSU } from './secured.js';

const [authority, other] = [await createAuthority(), await createAuthority()];
const identity = async (issuer, name) => (({ key, cert }) => ({ key, cert }))(await issuer.issue(name));
const [till, service, impostor] = [
  await identity(authority, 'till'),
  await identity(authority, 'service'),
  await identity(other, 'till'),
];
const trust = { certificates: [till.cert] };
const mutual = { sign: till, trust: { certificates: [service.cert] } };
const signed = (options = {}, ...call) => requestOf({ sign: till, ...options }, ...call);

const BODY = /<soap:Body.*<\/soap:Body>/s;
const TIMESTAMP = /<wsu:Timestamp.*<\/wsu:Timestamp>/;
const intoHeader = (xml, block) => xml.replace('</soap:Header>', () => `${block}</soap:Header>`);

afterEach(() => vi.useRealTimers());

test.for([
  { version: '1.1' },
  { version: '1.2' },
  { serializer: new SoapSerializer({ readable: true }) },
  { serializer: new SoapSerializer({ charset: 'iso-8859-1' }) },
])('requests, responses and faults are signed and checked: %#', async (options) => {
  const { client, seen } = secured({ sign: service, trust });
  const caller = client(mutual, options);
  const lines = { ...order, note: 'one\r\ntwo\tthree ]]> \u0085\u2028' };
  const reply = await caller.call('EchoOrder', { order: lines });
  expect(reply.value).toEqual({ order: lines });
  expect(reply.requestXml).toContain('#rsa-sha256');
  expect(seen[0].principal).toEqual({ name: 'till', roles: [] });
  await expect(caller.call('GetOrder', { id: 1 })).rejects.toMatchObject({ detail: { OrderNotFound: { id: 1n } } });
});

describe.for(['1.1', '1.2'])('in SOAP %s, a value that the Body refers to', (version) => {
  /** `before` changes the request before it is signed, and `after` on its way. */
  function echo({ before = (xml) => xml, after = (xml) => xml }) {
    const middleware = [{ send: before }, wsSecurity({ sign: till }), { send: after }];
    const { client } = pair(
      { handlers: { echo: ({ arg0 }) => arg0 }, middleware: [wsSecurity({ trust })] },
      { version, middleware, serializer: new SoapSerializer({ references: 'inline' }) },
    );
    const account = { number: 'mine' };
    return client.call('echo', [account], { headers: { '{urn:h}Account': account } });
  }

  test('is signed with it, though it stands in a header', async () => {
    expect((await echo({})).value).toEqual({ number: 'mine' });
    await expect(echo({ after: (xml) => xml.replace('mine', 'yours') })).rejects.toThrow('Account is not as it was');
  });

  test('is refused if it is not signed', () =>
    expect(echo({ before: (xml) => xml.replace(/ soap:encodingStyle="[^"]*"/, '') })).rejects.toThrow(
      'The signature does not cover "#id0"',
    ));
});

describe('a server refuses', () => {
  const forged = (xml) => BODY.exec(xml)[0].replace('4711', '1');
  const withoutId = (text) => text.replace(/ wsu:Id="[^"]*"/, '');

  test.for([
    ['a changed Body', (xml) => xml.replace('>4711<', '>1<'), /^FailedCheck: The Body is not as it was signed/],
    ['a changed namespace', (xml) => xml.replace('"urn:example:orders"', '"urn:other"'), /^FailedCheck: The Body/],
    ['a changed Timestamp', (xml) => xml.replace(/<wsu:Expires.*Expires>/, ''), /^FailedCheck: The Timestamp is not/],
    [
      'a changed digest',
      (xml) => xml.replace('<ds:DigestValue>', '$&AAAA'),
      /^FailedCheck: The signature was not made/,
    ],
    ['a changed signature', (xml) => xml.replace('<ds:SignatureValue>', '$&AAAA'), /^FailedCheck: The signature was/],
    [
      'a Body moved to the Header',
      (xml) => intoHeader(xml.replace(BODY, withoutId(forged(xml))), BODY.exec(xml)[0]),
      /^FailedCheck: .* does not cover the Body/,
    ],
    ['a Body moved into the Body', (xml) => xml.replace(BODY, '<soap:Body>$&</soap:Body>'), /does not cover the Body/],
    [
      'a Body copied with its Id',
      (xml) => intoHeader(xml.replace(BODY, forged(xml)), BODY.exec(xml)[0]),
      /^InvalidSecurity: Two elements have the Id/,
    ],
    ['a second Body', (xml) => xml.replace(BODY, `$&${withoutId(forged(xml))}`), /a second Body/],
    ['a second Body first', (xml) => xml.replace(BODY, `${withoutId(forged(xml))}$&`), /a second Body/],
    [
      'an Id doubled in another attribute',
      (xml) => intoHeader(xml, `<x ID="${/URI="#([^"]+)/.exec(xml)[1]}"/>`),
      /Two elements/,
    ],
    [
      'a doubled Id that is not signed',
      (xml) => intoHeader(xml, `<x xmlns:u="${WSU}" u:Id="a"><y u:Id="a"/></x>`),
      /Two elements have the Id "a"/,
    ],
    ['no Timestamp', (xml) => xml.replace(TIMESTAMP, ''), /^InvalidSecurity: Expected a Timestamp/],
    [
      'a hidden Timestamp',
      (xml) => xml.replace(TIMESTAMP, (old) => `<x>${old}</x>${withoutId(old)}`),
      /does not cover the Timestamp/,
    ],
    ['a second Timestamp', (xml) => xml.replace(TIMESTAMP, (old) => old + withoutId(old)), /one Timestamp/],
    ['no Signature', (xml) => xml.replace(/<ds:Signature .*<\/ds:Signature>/, ''), /Expected a Signature/],
    ['a second SignedInfo', (xml) => xml.replace(/<ds:SignedInfo.*SignedInfo>/, '$&$&'), /one SignedInfo/],
    [
      'a vast SignedInfo',
      (xml) => xml.replace('<ds:SignedInfo>', `$&${'<x/>'.repeat(3000)}`),
      /SignedInfo has more than/,
    ],
    ['an instruction in the Body', (xml) => xml.replace('4711', '47<?cut 9?>11'), /^FailedCheck: The Body is not/],
    [
      'an instruction in SignedInfo',
      (xml) => xml.replace('<ds:SignedInfo>', '$&<?a?>'),
      /^FailedCheck: The signature was/,
    ],
    ['an instruction in the Header', (xml) => intoHeader(xml, '<?a b?>'), /not cover a processing instruction/],
    ['an instruction after the Envelope', (xml) => `${xml}<?a b?>`, /not cover a processing instruction/],
    ['an HMAC', (xml) => xml.replace('#rsa-sha256', '#hmac-sha256'), /^UnsupportedAlgorithm/],
    ['another canonical form', (xml) => xml.replace('xml-exc-c14n#', '$&WithComments'), /^UnsupportedAlgorithm/],
    ['no Security', () => getOrder(), /^InvalidSecurity: Expected a Security header/],
  ])('%s', async ([, change, fault]) => {
    const { verdict, seen } = secured({ trust });
    const xml = await signed();
    expect(await verdict(change(xml))).toMatch(fault);
    expect(seen).toEqual([]);
    expect(await verdict(xml)).toBe('accepted');
  });

  test('a replay, even one that is spelt differently', async () => {
    const { verdict } = secured({ trust });
    const xml = await signed();
    expect(await verdict(xml)).toBe('accepted');
    expect(await verdict(xml.replace('<ds:SignatureValue>', '$& '))).toMatch(/has been received before/);
  });

  test('a hidden Timestamp where none is needed', async () => {
    const { verdict } = secured({ trust, timestamp: false });
    expect(await verdict((await signed()).replace(TIMESTAMP, '<x>$&</x>'))).toMatch(/Timestamp is not in its place/);
    expect(await verdict(await signed({ timestamp: false }))).toBe('accepted');
  });

  test('a prefix in a value that is bound anew', async () => {
    const { verdict } = secured({ trust }, { contract: undefined, handlers: () => 'done' });
    const xml = await signed({}, 'Put', [new SoapData({ value: 1, type: '{urn:a}Euro' })], {
      contract: undefined,
      namespace: 'urn:t',
    });
    expect(await verdict(xml.replace('"urn:a"', '"urn:b"'))).toMatch(/^FailedCheck: The Body/);
    expect(await verdict(xml)).toBe('accepted');
  });

  test('a message whose canonical form would be vast', async () => {
    const { server } = secured({ trust }, { limits: { bytesInFlight: 2_000_000 } });
    const xml = intoHeader(await signed(), `<x xmlns:p="${'n'.repeat(1000)}">${'<p:a/>'.repeat(3000)}</x>`);
    expect(await post(server, xml)).toMatchObject({ status: 413, text: expect.stringContaining('bytesInFlight') });
  });
});

test('the handler gets the signed value, though comments and CDATA are put into it', async () => {
  const { verdict, seen } = secured({ trust });
  expect(await verdict((await signed()).replace('>4711<', '>4<!-- -->7<!-- <?a ?> --><![CDATA[1]]>&#49;<'))).toBe(
    'accepted',
  );
  expect(seen[0].input).toEqual({ id: 4711n });
});

test.for([
  ['a byte order mark', (xml) => Buffer.from(`\uFEFF${xml}`)],
  ['UTF-16', (xml) => Buffer.from(`\uFEFF${xml.replace(/utf-8/i, 'utf-16')}`, 'utf16le')],
  ['CRLF', (xml) => xml.replaceAll('\n', '\r\n')],
])('a signature holds in a message saved with %s', async ([, save]) => {
  const xml = await signed({}, 'EchoOrder', { order }, { serializer: new SoapSerializer({ readable: true }) });
  expect(await secured({ trust }).verdict(save(xml))).toBe('accepted');
});

describe('trust', () => {
  const byAuthority = { authorities: [authority.ca] };

  test.for([trust, byAuthority])("comes from the options, never from the message's certificate: %#", async (trust) => {
    const { verdict } = secured({ trust });
    const xml = await signed({ sign: impostor });
    const genuine = new X509Certificate(till.cert).raw.toString('base64');
    expect(await verdict(xml)).toBe('FailedAuthentication: The certificate of "CN=till" is not trusted');
    expect(await verdict(xml.replace(/[^>]*(?=<\/wsse:BinarySecurityToken)/, genuine))).toMatch(/^FailedCheck/);
    expect(await verdict(xml.replace(/[^>]*(?=<\/wsse:BinarySecurityToken)/, 'AAAA'))).toMatch(/^InvalidSecurityToken/);
    expect(await verdict(await signed())).toBe('accepted');
  });

  test.for([trust, byAuthority])('ends when a certificate expires: %#', async (trust) => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3 * 86_400_000 });
    expect(await secured({ trust }).verdict(await signed())).toMatch(/is valid only from|is not trusted/);
  });

  test('gives roles by subject, and refuses other subjects', async () => {
    const { verdict, seen } = secured({ trust: { ...byAuthority, subjects: { till: ['get'] } } });
    expect(await verdict(await signed({ sign: service }))).toMatch(/^FailedAuthentication: The signer "service"/);
    await verdict(await signed());
    expect(seen.map(({ principal }) => principal)).toEqual([{ name: 'till', roles: ['get'] }]);
  });

  test.for([
    ['DER', new X509Certificate(till.cert).raw],
    ['a bundle', service.cert + till.cert],
    ['UTF-16 with CRLF', Buffer.from(`\uFEFF${till.cert.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('reads certificates in %s', async ([, cert]) => {
    const xml = await signed({ sign: { key: `\uFEFF${till.key}`, cert } });
    expect(await secured({ trust: { certificates: [cert] } }).verdict(xml)).toBe('accepted');
  });

  test('takes SHA-1 only when asked', async () => {
    const using = (algorithm) => signed({ sign: { ...till, algorithm } });
    expect(await secured({ trust }).verdict(await using('sha1'))).toMatch(/^UnsupportedAlgorithm: .*allowSha1/);
    expect(await secured({ trust: { ...trust, allowSha1: true } }).verdict(await using('sha1'))).toBe('accepted');
    expect(await secured({ trust }).verdict(await using('sha512'))).toBe('accepted');
  });

  test('with users too, asks for both, and the user is the principal', async () => {
    const { verdict, seen } = secured({ trust, users: { ann: { password: 'secret' } } });
    const usernameToken = { username: 'ann', password: 'secret' };
    expect(await verdict(await signed())).toMatch(/Expected a UsernameToken/);
    expect(await verdict(await requestOf({ usernameToken, timestamp: true }))).toMatch(/Expected a Signature/);
    await verdict(await signed({ usernameToken }));
    expect(seen.map(({ principal }) => principal.name)).toEqual(['ann']);
  });

  test('may ask that a header be signed', async () => {
    const headers = ['{urn:t}Tenant'];
    const { verdict } = secured({ trust: { ...trust, headers } });
    const send = (sign) => signed({ sign }, 'GetOrder', { id: 4711 }, { headers: { [headers[0]]: 'north' } });
    expect(await verdict(await send(till))).toMatch(/does not cover the Tenant/);
    const xml = await send({ ...till, headers });
    expect(await verdict(xml.replace('north', 'south'))).toMatch(/Tenant is not as it was signed/);
    expect(await verdict(xml.replace(/(<\/wsse:Security>)(.*)(?=<\/soap:Header>)/, '$2$1'))).toMatch(
      /not in its place/,
    );
    expect(await verdict(xml)).toBe('accepted');
  });

  test('need not list a signed header, for no forgery to be taken in its place', async () => {
    const { verdict } = secured({ trust });
    const options = { sign: { ...till, headers: ['{urn:t}Tenant'] } };
    const xml = await signed(options, 'GetOrder', { id: 4711 }, { headers: { '{urn:t}Tenant': 'north' } });
    const forged = intoHeader(xml, '<Tenant xmlns="urn:t">south</Tenant>');
    const hidden = forged.replace(/(<\/wsse:Security>)(.*)(?=<Tenant xmlns="urn:t">south)/, '$2$1');
    for (const changed of [forged, hidden]) expect(await verdict(changed)).toMatch(/does not cover the Tenant/);
    expect(await verdict(intoHeader(xml, '<Route xmlns="urn:t">gateway</Route>'))).toBe('accepted');
  });
});

describe('a client refuses', () => {
  const refusal = (code, message) => ({
    code: 'Server',
    subcodes: [`{${WSSE}}${code}`],
    message: expect.stringMatching(message),
  });

  test('a response that is unsigned, or signed by another', async () => {
    const call = (options) => secured(options).client(mutual).call('GetOrder', { id: 4711 });
    await expect(call({ trust })).rejects.toMatchObject(refusal('InvalidSecurity', /^The response was refused/));
    await expect(call({ trust, sign: impostor })).rejects.toMatchObject(refusal('FailedAuthentication', /not trusted/));
  });

  test('a response that was changed or emptied', async () => {
    const local = new LocalTransport(secured({ trust, sign: service }).server);
    const call = (change) => {
      const send = async (request) => {
        const response = await local.send(request);
        return {
          status: 200,
          header: (name) => response.header(name),
          ...change(Buffer.from(response.content).toString()),
        };
      };
      return createClient({ contract: orders, transport: { send }, middleware: [wsSecurity(mutual)] }).call(
        'GetOrder',
        { id: 4711 },
      );
    };
    await expect(call((xml) => ({ content: xml.replace('4.95', '0.01') }))).rejects.toMatchObject(
      refusal('FailedCheck', /Body/),
    );
    await expect(call(() => ({ status: 202, content: '' }))).rejects.toMatchObject(refusal('InvalidSecurity', /empty/));
  });

  test('an unsigned fault, and tells what it says', async () => {
    const call = secured({ trust, sign: service })
      .client({ ...mutual, sign: impostor })
      .call('GetOrder', { id: 4711 });
    await expect(call).rejects.toMatchObject({
      ...refusal('InvalidSecurity', /nothing vouches for: .*is not trusted/),
      cause: { code: `{${WSSE}}FailedAuthentication` },
    });
  });
});

describe('binary content', async () => {
  const contract = await contractOf('<xs:element name="root" type="xs:base64Binary"/>');
  const bytes = Buffer.from('the signed bytes');
  const echo = (options = trust) =>
    secured({ trust: options, sign: service }, { contract, handlers: { Echo: (input) => input } });

  test('is signed under MTOM', async () => {
    expect(await echo().client(mutual, { packager: MtomPackager }).operations.Echo(bytes)).toEqual(bytes);
  });

  test('that a peer moved into a part is checked as if it were in its place', async () => {
    const xml = await signed({}, 'Echo', bytes, { contract });
    const include = '<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:part"/>';
    const send = (part, before = '') =>
      post(
        echo().server,
        '--b\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n' +
          `${xml.replace(bytes.toString('base64'), before + include)}\r\n--b\r\nContent-ID: <part>\r\n\r\n${part}\r\n--b--\r\n`,
        { 'content-type': 'multipart/related; type="application/xop+xml"; boundary=b' },
      );
    expect((await send(bytes)).status).toBe(200);
    expect((await send('the forged bytes')).text).toContain('The Body is not as it was signed');
    expect((await send(bytes.subarray(3), btoa('the'))).text).toContain('to stand alone');
  });

  test('beside the envelope is refused unless it is allowed', async () => {
    const call = (options) =>
      echo(options)
        .client(mutual)
        .call('Echo', bytes, { attachments: [new Attachment({ content: 'loose' })] });
    await expect(call(trust)).rejects.toThrow(/does not cover the attachment/);
    expect((await call({ ...trust, allowUnsignedAttachments: true })).value).toEqual(bytes);
  });
});

test.for([
  [{ sign: { ...till, key: 'till.key' } }, /content of a private key/],
  [{ sign: { ...till, cert: 'till.pem' } }, /not its path/],
  [{ sign: { ...till, cert: service.cert } }, /not the certificate of/],
  [{ sign: { ...till, algorithm: 'md5' } }, /one of sha256/],
  [{ sign: { ...till, headers: ['Tenant'] } }, /\{namespace\}name/],
  [{ trust: {} }, /needs "certificates" or/],
  [{ trust: { certificates: [undefined] } }, /trust.certificates\[0\]/],
  [{ trust: { authorities: [till.cert] } }, /not an authority/],
  [{ trust: { ...trust, allowSha1: 'no' } }, /true or false/],
])('options that cannot work are refused: %#', ([options, message]) => {
  expect(() => wsSecurity(options)).toThrow(ConfigurationError);
  expect(() => wsSecurity(options)).toThrow(message);
});
