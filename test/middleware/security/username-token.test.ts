import { createHash } from 'node:crypto';
import { authorize, basicAuth, ConfigurationError, createClient, createServer } from 'soapwright';
import { MemoryNonceStore, wsSecurity } from 'soapwright/security';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { getOrder, order, orders } from '../../support/orders.js';
import { PROFILE, requestOf, secured, security, WSSE } from './secured.js';

const password = ' pä<ss>&"\r\n🧼';
const users = { 'zoë & co': { password, roles: ['get'] }, ann: { password: 'secret' } };
const ann = { username: 'ann', password: 'secret', digest: true };
const at = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();

function digestToken({ created = at(0), nonce = 'bm9uY2U=' } = {}) {
  const digest = createHash('sha1').update(Buffer.from(nonce, 'base64')).update(`${created}secret`).digest('base64');
  return (
    `<e:UsernameToken><e:Username>ann</e:Username><e:Password Type="${PROFILE}#PasswordDigest">${digest}</e:Password>` +
    `<e:Nonce>${nonce}</e:Nonce><u:Created>${created}</u:Created></e:UsernameToken>`
  );
}
const request = (content) => getOrder(4711, { header: security(content) });

afterEach(() => vi.useRealTimers());

describe.each(['1.1', '1.2'])('in SOAP %s', (version) => {
  test.for([{}, { nonce: true }, { digest: true }])('a token with %j signs the user in', async (kind) => {
    const { client, seen } = secured({ users });
    const caller = client({ usernameToken: { username: 'zoë & co', password, ...kind } }, { version });
    await caller.call('GetOrder', { id: 4711 });
    const { requestXml } = await caller.call('GetOrder', { id: 4711 });
    expect(seen[1].principal).toEqual({ name: 'zoë & co', roles: ['get'] });
    expect(requestXml.includes('pä')).toBe(!kind.digest);
    expect(requestXml.includes('Nonce')).toBe(Object.keys(kind).length > 0);
  });

  test.for([
    { password: 'wrong' },
    { password: 'wrong', digest: false },
    { username: 'constructor' },
    { username: 'bob', password: '' },
  ])("%j gets the standard's code", async (change) => {
    const { client, seen } = secured({ users });
    const code = `{${WSSE}}FailedAuthentication`;
    await expect(
      client({ usernameToken: { ...ann, ...change } }, { version }).call('GetOrder', { id: 4711 }),
    ).rejects.toMatchObject({
      message: 'The username or the password is wrong',
      ...(version === '1.1' ? { code } : { code: 'Client', subcodes: [code] }),
    });
    expect(seen).toEqual([]);
  });
});

test.for([
  ['no header', getOrder(), /^InvalidSecurity: Expected a UsernameToken/],
  ['an empty header', request(''), /^InvalidSecurity: Expected a UsernameToken/],
  [
    "another actor's header",
    request(digestToken()).replace('s:mustU', 's:actor="urn:other" s:mustU'),
    /^InvalidSecurity/,
  ],
  ['two headers', getOrder(4711, { header: security(digestToken()) + security('') }), /one Security header/],
  ['two tokens', request(digestToken() + digestToken()), /one UsernameToken in Security, got a second/],
  ['no password', request(digestToken().replace(/<e:Password.*Password>/, '')), /Expected a Password/],
  ['no nonce', request(digestToken().replace(/<e:Nonce.*Nonce>/, '')), /^InvalidSecurityToken: .* needs a Nonce/],
  ['no time', request(digestToken().replace(/<u:Created.*Created>/, '')), /^InvalidSecurityToken: .* needs a Nonce/],
  ['a nonce that is not base64', request(digestToken({ nonce: 'a*b' })), /Expected base64 in Nonce/],
  ['an unknown type', request(digestToken().replace('#PasswordDigest', '#Other')), /^UnsupportedSecurityToken/],
  ['an old token', request(digestToken({ created: at(-400) })), /^MessageExpired/],
  ['a token from the future', request(digestToken({ created: at(600) })), /but it is only/],
  ['a day that there is not', request(digestToken({ created: '2026-02-30T00:00:00Z' })), /Expected a date and time/],
  ['encryption', request('<EncryptedKey xmlns="http://www.w3.org/2001/04/xmlenc#"/>'), /^UnsupportedAlgorithm/],
])('a request with %s is refused', async ([, xml, fault]) => {
  const { verdict, seen } = secured({ users });
  expect(await verdict(xml)).toMatch(fault);
  expect(seen).toEqual([]);
});

describe('a replay', () => {
  test('is refused, however its nonce is spelt, and of many at once one passes', async () => {
    const { verdict } = secured({ users });
    const xml = request(digestToken());
    const verdicts = await Promise.all([xml, xml, xml.replace('bm9uY2U=', 'bm9u Y2V')].map((one) => verdict(one)));
    expect(verdicts).toEqual(['accepted', ...Array(2).fill('FailedAuthentication: The Nonce has been used before')]);
  });

  test('is refused at every moment until the message has expired', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { verdict } = secured({ users, maxAge: 10_000, clockSkew: 5000 });
    const xml = request(digestToken({ created: at(5) }));
    expect(await verdict(xml)).toBe('accepted');
    for (let second = 1; second < 30; second++) {
      vi.advanceTimersByTime(1000);
      expect(await verdict(xml)).toMatch(second <= 20 ? /used before/ : /^MessageExpired/);
    }
  });

  test('cannot be told while the store is down, so the call is refused', async () => {
    const { verdict, seen, onError } = secured({ users, nonces: { claim: () => Promise.reject(new Error('down')) } });
    expect(await verdict(request(digestToken()))).toMatch(/^Server: Internal server error/);
    expect([seen.length, onError.mock.lastCall[0].message]).toEqual([0, 'down']);
  });

  test('with a wrong password takes no room in the store', async () => {
    const claim = vi.fn();
    await secured({ users, nonces: { claim } }).verdict(await requestOf({ usernameToken: { ...ann, password: 'x' } }));
    expect(claim).not.toHaveBeenCalled();
  });
});

test('a full memory store refuses calls, forgets no live nonce, and has room when they expire', () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const store = new MemoryNonceStore({ capacity: 2 });
  expect([store.claim('long', 60_000), store.claim('short', 1000)]).toEqual([true, true]);
  expect(() => store.claim('third', 1000)).toThrow(expect.objectContaining({ status: 503 }));
  vi.advanceTimersByTime(2000);
  expect([store.claim('third', 1000), store.claim('long', 1000)]).toEqual([true, false]);
});

test('"verify" gets a password in text, and cannot take a digest', async () => {
  const { verdict } = secured({ verify: (name, given) => (given === 'secret' ? { name } : undefined) });
  expect(await verdict(await requestOf({ usernameToken: { ...ann, digest: false } }))).toBe('accepted');
  expect(await verdict(await requestOf({ usernameToken: ann }))).toMatch(
    /^UnsupportedSecurityToken: .* PasswordText as/,
  );
});

test('it works with authorize, and beside HTTP Basic', async () => {
  const rules = authorize({ everyone: 'none', operations: { EchoOrder: 'none', GetOrder: 'get' } });
  const { client } = secured({ users }, { middleware: [rules] });
  expect(await client().operations.EchoOrder({ order })).toEqual({ order });
  await expect(client().call('GetOrder', { id: 4711 })).rejects.toMatchObject({ subcodes: ['Unauthenticated'] });
  await expect(client({ usernameToken: ann }).call('GetOrder', { id: 4711 })).rejects.toMatchObject({
    subcodes: ['Forbidden'],
  });

  const { verdict } = secured({ users }, { middleware: [basicAuth({ users })] });
  expect(await verdict(getOrder(), { authorization: `Basic ${btoa('ann:secret')}` })).toBe('accepted');
  expect(await verdict(request(digestToken()))).toBe('accepted');
});

describe('a Timestamp', () => {
  const stamp = (created, expires?) =>
    request(
      `<u:Timestamp><u:Created>${created}</u:Created>${expires ? `<u:Expires>${expires}</u:Expires>` : ''}</u:Timestamp>`,
    );

  test.for([
    [0, 300, /^accepted/],
    [50, 300, /^accepted/],
    [70, 300, /^InvalidSecurity: The message was created at/],
    [-100, -50, /^accepted/],
    [-100, -70, /^MessageExpired/],
    [-350, undefined, /^accepted/],
    [-370, 9999, /^MessageExpired/],
    [0, -10, /expires before/],
  ])('from %d s to %d s', async ([created, expires, expected]) => {
    expect(await secured({ timestamp: true }).verdict(stamp(at(created), expires && at(expires)))).toMatch(expected);
  });

  test('may have a zone, no zone, or many decimals', async () => {
    const { verdict } = secured({ timestamp: true });
    for (const created of [at(7200).replace('Z', '+02:00'), at(0).replace('Z', ''), at(0).replace('Z', '4567Z')]) {
      expect(await verdict(stamp(created))).toBe('accepted');
    }
  });

  test('is asked for, and sent both ways', async () => {
    const { verdict, client } = secured({ timestamp: true });
    expect(await verdict(getOrder())).toMatch(/^InvalidSecurity/);
    expect(await verdict(request(''))).toMatch(/Expected a Timestamp/);
    expect((await client({ timestamp: true }).call('GetOrder', { id: 4711 })).xml).toContain('<wsu:Expires>');
  });
});

test.for([
  [() => wsSecurity(), /nothing to do/],
  [() => wsSecurity({ users: undefined }), /nothing to do/],
  [() => wsSecurity({ user: users }), /Did you mean "users"/],
  [() => wsSecurity({ usernameToken: { username: 'ann' } }), /"usernameToken.password" must be text/],
  [() => wsSecurity({ usernameToken: { ...ann, digest: 'false' } }), /true or false/],
  [() => wsSecurity({ users, clockSkew: -1 }), /"clockSkew" must be milliseconds/],
  [() => wsSecurity({ users, nonces: new Map() }), /claim\(nonce/],
  [() => createServer({ middleware: [wsSecurity({ usernameToken: ann })] }), /not for a server/],
  [() => createClient({ contract: orders, middleware: [wsSecurity({ users })] }), /not for a client/],
  [() => new MemoryNonceStore({ capacity: 0 }), /1 or more/],
])('options that cannot work are refused: %#', ([make, message]) => {
  expect(make).toThrow(ConfigurationError);
  expect(make).toThrow(message);
});
