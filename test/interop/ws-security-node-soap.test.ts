import soap from 'soap';
import { wsSecurity } from 'soapwright/security';
import { expect, test } from 'vitest';
import { commonKeys } from '../middleware/security/keys.js';
import { secured } from '../middleware/security/secured.js';
import { handlers, orders } from '../support/orders.js';
import { listen } from '../support/soap.js';

const { root, shop } = commonKeys();
const trust = { authorities: [root.cert] };
const users = { ann: { password: 'lavender' } };
const certificate = (options?) => new soap.WSSecurityCert(shop.key, shop.cert, '', options);
const token = (options?) => new soap.WSSecurity('ann', 'lavender', options);

test.for([
  ['its default WSSecurityCert', () => certificate(), { trust }, 'shop'],
  [
    'RSA-SHA512',
    () => certificate({ signatureAlgorithm: 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha512' }),
    { trust },
    'shop',
  ],
  [
    'a token and a certificate',
    () => new soap.WSSecurityPlusCert(token({ hasTimeStamp: false }), certificate()),
    { trust, users },
    'ann',
  ],
  ['a digest for an actor', () => token({ passwordType: 'PasswordDigest', actor: 'urn:gate' }), { users }, 'ann'],
])('node-soap calls with %s', async ([, security, options, caller]) => {
  const callers = [];
  const GetOrder = (input, { principal }) => (callers.push(principal.name), handlers.GetOrder(input));
  const middleware = [wsSecurity(options)];
  const { url } = await listen({ contract: orders, handlers: { GetOrder }, middleware, roles: ['urn:gate'] });
  const client = await soap.createClientAsync(`${url}?wsdl`, { endpoint: String(url) });
  client.setSecurity(security());
  const [, answer] = await client.GetOrderAsync({ id: 4711 }, { proxy: false });
  expect([answer, callers]).toEqual([expect.stringContaining('Lavender bar soap'), [caller]]);
  if (!options.trust) return;
  expect(await secured(options).verdict(client.lastRequest.replace('>4711<', '>1<'))).toMatch(/Body is not as it was/);
});
