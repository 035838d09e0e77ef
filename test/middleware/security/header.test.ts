import { parseXml, rawXml } from 'soapwright';
import { signDocument, verifyDocument, wsSecurity } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { commonKeys } from './keys.js';
import { into, partOf, requestOf, secured, WSSE } from './secured.js';

const { shop, service } = commonKeys();
const users = { ann: { password: 'a' }, bob: { password: 'b' } };
const usernameToken = { username: 'ann', password: 'a', digest: true };
const trust = { certificates: [shop.cert] };
const call = (client) => client.call('GetOrder', { id: 4711 });
const securityOf = (xml) => parseXml(xml).elements('Header')[0].elements('Security', WSSE);

describe.for([
  ['1.1', 'actor'],
  ['1.2', 'role'],
])('in SOAP %s', ([version, attribute]) => {
  test('a server reads the header for its roles', async () => {
    const actor = 'urn:gate?a&b';
    const middleware = [
      wsSecurity({ usernameToken, sign: shop.sign, actor }),
      wsSecurity({ usernameToken: { username: 'bob', password: 'b' } }),
    ];
    const gate = secured({ users, trust }, { roles: [actor] });
    const last = secured({ users });
    const { requestXml } = await call(gate.client(undefined, { middleware, version }));
    await call(last.client(undefined, { middleware, version }));
    expect([gate, last].map(({ seen }) => seen[0].principal.name)).toEqual(['ann', 'bob']);
    expect(requestXml).toContain(`soap:${attribute}="urn:gate?a`);
    await expect(call(last.client({ usernameToken, actor }, { version }))).rejects.toThrow(/Expected a UsernameToken/);
  });

  test('mustUnderstand can be left out', async () => {
    const send = (more) => requestOf({ usernameToken, ...more }, 'GetOrder', { id: 1 }, { version });
    expect(await send({})).toContain('mustUnderstand');
    expect(await send({ mustUnderstand: false })).not.toContain('mustUnderstand');
  });
});

describe('a given token', async () => {
  const SAML = 'urn:oasis:names:tc:SAML:2.0:assertion';
  const text = `<Assertion ID='a'  xmlns="${SAML}" xmlns:xs="urn:unused"><!-- kept --><Issuer>Zoë&#x20;</Issuer></Assertion>`;
  const { xml: assertion } = await signDocument(text, { ...service.sign, element: 'Assertion' });

  test.for([[[assertion]], [[rawXml(`<?xml version="1.0"?>\n${assertion}`)]], [async () => [assertion]]])(
    'travels verbatim beside ours, and can be signed and checked: %#',
    async ([tokens]) => {
      const parts = ['Body', 'Timestamp', `{${SAML}}Assertion`];
      const { client, seen } = secured({ users, trust });
      const { requestXml } = await call(client({ usernameToken, tokens, sign: { ...shop.sign, parts } }));
      expect(requestXml).toContain(assertion);
      expect(partOf(requestXml.replace(assertion, ''), 'SignedInfo')).toContain('URI="#a"');
      const [token] = seen[0].message.headers[0].element.elements('Assertion');
      const [{ signer }] = await verifyDocument(token, { certificates: [service.cert] });
      expect(signer.name).toBe('service');
    },
  );

  test.for([parseXml, rawXml])(
    'may stand in a Security header made by hand, which is then the only one: %#',
    async (make) => {
      const token = `<Assertion xmlns="${SAML}" ID="a"/>`;
      const headers = [make(`<Security xmlns="${WSSE}">\n  ${token}\n</Security>`)];
      const { client } = secured({ users, trust });
      const { requestXml } = await call(client({ usernameToken, sign: shop.sign }, { headers }));
      expect(securityOf(requestXml)).toHaveLength(1);
      expect(securityOf(requestXml)[0].elements('Assertion', SAML)[0].attribute('ID')).toBe('a');
      if (make === rawXml) expect(requestXml).toContain(token);
    },
  );

  test.for(['</wsse:Security>', '<a/><b/>', '<p:a/>', 'text', 7])('must be one element: %s', (token) => {
    expect(() => wsSecurity({ tokens: [token] })).toThrow(/"tokens\[0\]" must be one XML element/);
  });
});

test('two wsSecurity share one header, but do not double a part of it', async () => {
  const { client } = secured({ users, trust });
  const using = (...list) => call(client(undefined, { middleware: list.map(wsSecurity) }));
  expect(securityOf((await using({ usernameToken }, { sign: shop.sign })).requestXml)).toHaveLength(1);
  await expect(using({ usernameToken }, { usernameToken })).rejects.toThrow(/has its UsernameToken already/);
});

test('two headers for one role are refused', async () => {
  const xml = await requestOf({ usernameToken, actor: 'urn:gate' });
  const { verdict } = secured({ users }, { roles: ['urn:gate'] });
  expect(await verdict(into(xml, 'Header', partOf(xml, 'Security')))).toMatch(/one Security header/);
});

test('a Timestamp can be sent without asking for one back', async () => {
  const { client } = secured({ sign: service.sign, timestamp: false });
  const own = { sign: shop.sign, trust: { certificates: [service.cert] } };
  await expect(call(client(own))).rejects.toThrow(/Expected a Timestamp/);
  expect((await call(client({ ...own, timestamp: 'send' }))).requestXml).toContain('<wsu:Timestamp');
  expect((await call(secured({ timestamp: 'send' }).client())).xml).toContain('<wsu:Timestamp');
});

test('a clock or an offset follows a peer whose time is wrong, and replays are still refused', async () => {
  const time = Date.UTC(2001, 0, 1);
  const { client, verdict } = secured({ users, timestamp: true, clock: () => new Date(time) });
  const own = { usernameToken, timestamp: true };
  await expect(call(client(own))).rejects.toThrow(/but it is only 2001/);
  await call(client({ ...own, clock: () => time }));
  const { requestXml } = await call(client({ ...own, clockOffset: time - Date.now() }));
  expect(await verdict(requestXml)).toMatch(/used before/);
  await expect(call(client({ ...own, clock: () => 'noon' }))).rejects.toThrow(/"clock" must give/);
});
