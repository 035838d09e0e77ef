import { wsSecurity } from 'soapwright/security';
import { expect, test } from 'vitest';
import { commonKeys } from './keys.js';
import { requestOf, secured, withoutIds, WSSE, WSU } from './secured.js';

const { root, shop, service, curve, deep } = commonKeys();
const TENANT = '{urn:t}Tenant';
const PLACES = ['Header', 'Security', 'Signature', 'KeyInfo', 'Body'];
const PREFIXES = ` xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}" xmlns:ds="http://www.w3.org/2000/09/xmldsig#"`;

/** Each message that comes from stripping, doubling, swapping or moving one element. */
function* alterationsOf(xml) {
  const starts = [];
  for (const { 0: tag, index } of xml.matchAll(/<[^?][^>]*>/g)) {
    if (!tag.startsWith('</')) starts.push(index);
    if (!tag.startsWith('</') && !tag.endsWith('/>')) continue;
    const [from, to] = [starts.pop(), index + tag.length];
    const [before, element, after] = [xml.slice(0, from), xml.slice(from, to), xml.slice(to)];
    const forged = withoutIds(element).replace('>4711<', '>1<').replace('>north<', '>south<');
    for (const replacement of ['', element + element, forged + element, element + forged])
      yield before + replacement + after;
    const next = /^<([\w:]+)[ >].*?<\/\1>/s.exec(after)?.[0];
    if (next) yield before + next + element + after.slice(next.length);
    for (const place of PLACES) {
      for (const left of ['', forged])
        yield (before + left + after).replace(new RegExp(`</\\w+:${place}>`), (end) => element + end);
    }
  }
}

const encrypt = { cert: service.cert, headers: [TENANT] };

test.for([
  ['a thumbprint and ECDSA', { sign: { ...curve.sign, keyIdentifier: 'thumbprint' } }],
  [
    'a path and the inclusive form',
    { sign: { ...deep.sign, keyIdentifier: 'pkiPath', canonicalization: 'inclusive' } },
  ],
  ['signThenEncrypt', { sign: shop.sign, encrypt }],
  [
    'encryptThenSign',
    { sign: { ...curve.sign, keyIdentifier: 'issuerSerial' }, encrypt: { ...encrypt, order: 'encryptThenSign' } },
  ],
])('with %s, an altered message is refused or means what it did', async ([, own]) => {
  const options = {
    ...own,
    sign: { ...own.sign, headers: [TENANT] },
    usernameToken: { username: 'ann', password: 'a' },
  };
  const middleware = [{ send: (xml) => xml.replace('<soap:Envelope', `$&${PREFIXES}`) }, wsSecurity(options)];
  const xml = await requestOf(options, 'GetOrder', { id: 4711 }, { middleware, headers: { [TENANT]: 'north' } });
  const { verdict, seen, onError } = secured({
    trust: { certificates: [curve.cert], authorities: [root.cert] },
    users: { ann: { password: 'a' } },
    decrypt: own.encrypt && service.sign,
    nonces: { claim: () => true },
  });
  expect(await verdict(xml)).toBe('accepted');
  let refused = 0;
  for (const altered of new Set(alterationsOf(xml))) {
    if ((await verdict(altered)) !== 'accepted') refused++;
    else expect([seen.at(-1).input, seen.at(-1).headers[TENANT]], altered).toEqual([{ id: 4711n }, 'north']);
  }
  expect(onError).not.toHaveBeenCalled();
  expect(refused).toBeGreaterThan(200);
});
