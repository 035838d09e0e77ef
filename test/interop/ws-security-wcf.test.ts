import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SoapSerializer, wsAddressing } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { beforeAll, expect, test } from 'vitest';
import { commonKeys, pfxOf } from '../middleware/security/keys.js';
import { handlers, orders } from '../support/orders.js';
import { run, temporaryFolder, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

withPeers('mono-mcs', 'libmono-system-servicemodel4.0a-cil')("Mono's WCF", () => {
  const { shop, service } = commonKeys();
  const cwd = temporaryFolder();
  beforeAll(async () => {
    writeFileSync(join(cwd, 'shop.p12'), pfxOf(shop, 'secret', '-legacy'));
    writeFileSync(join(cwd, 'service.pem'), service.cert);
    const references = ['ServiceModel', 'IdentityModel', 'Runtime.Serialization'].map((name) => `-r:System.${name}`);
    await run(
      'mcs',
      [...references, '-out:client.exe', fileURLToPath(new URL('security/WcfClient.cs', import.meta.url))],
      { cwd },
    );
  });

  test.for(['SignBeforeEncrypt', 'SignBeforeEncryptAndEncryptSignature'])('calls with %s', async (order) => {
    const callers = [];
    const GetOrder = (input, { principal }) => (callers.push(principal.name), handlers.GetOrder(input));
    // Mono puts its own prefixes on an answer's Body and addressing headers before it checks their digests.
    const serializer = new SoapSerializer({ envelopePrefix: 's' });
    const parts = ['Body', 'Timestamp'];
    const tokens = order.endsWith('Signature') ? ['Signature'] : [];
    const security = wsSecurity({
      trust: { certificates: [shop.cert], allowSha1: true },
      decrypt: { ...service.sign, allowCbc: true },
      sign: { ...service.sign, parts, digest: 'sha1', keyIdentifier: 'thumbprint' },
      encrypt: { cert: 'signer', algorithm: 'aes256-cbc', tokens, keyIdentifier: 'thumbprint' },
    });
    const { url } = await listen({
      contract: orders,
      handlers: { GetOrder },
      serializer,
      middleware: [wsAddressing(), security],
    });
    const printed = await run('mono', ['client.exe', order, String(url), 'shop.p12', 'service.pem'], { cwd });
    expect(callers).toEqual(['shop']);
    expect(printed).toContain('Lavender bar soap');
  });
});
