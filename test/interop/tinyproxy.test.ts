import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { createClient, loadWsdl, SoapFault, TransportError } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { handlers, order, orders } from '../support/orders.js';
import { freePort, startPeer, temporaryFolder, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

async function startProxy(...settings) {
  const port = await freePort();
  const file = join(temporaryFolder(), 'tinyproxy.conf');
  writeFileSync(
    file,
    [`Port ${port}`, 'Listen 127.0.0.1', 'Allow 127.0.0.1', 'LogLevel Connect', ...settings, ''].join('\n'),
  );
  const { output, stop } = await startPeer('tinyproxy', ['-d', '-c', file], { port });
  onTestFinished(stop);
  return { url: (credentials = '') => `http://${credentials}127.0.0.1:${port}`, output };
}

withPeers('tinyproxy-bin', 'openssl')('tinyproxy', async () => {
  const { ca, issue } = await createAuthority();
  const { key, cert } = await issue('service');

  describe.each(['http', 'https'])('to an %s service', (scheme) => {
    /** A service that keeps the credentials of each call. */
    async function startService() {
      const seen = [];
      const watched = (input, { operation, request }) => {
        seen.push({ service: request.header('authorization'), proxy: request.header('proxy-authorization') });
        return handlers[operation](input);
      };
      const { url } = await listen(
        { contract: orders, handlers: watched },
        scheme === 'https' ? { tls: { key, cert } } : {},
      );
      return { url, seen, logged: scheme === 'https' ? `CONNECT ${new URL(url).host}` : `POST ${url}` };
    }

    function clientOf(options) {
      const client = createClient({ contract: orders, tls: { ca }, ...options });
      onTestFinished(() => client.close());
      return client;
    }

    test.for([
      { how: 'without authentication', settings: [] },
      { how: 'with authentication', settings: ['BasicAuth ann sesame-1'], credentials: 'ann:sesame-1@' },
    ])('carries the WSDL, calls and faults $how', async ({ settings, credentials }) => {
      const [proxy, service] = [await startProxy(...settings), await startService()];
      const connection = { proxy: proxy.url(credentials), tls: { ca } };
      const contract = await loadWsdl(`${service.url}?wsdl`, connection);
      await vi.waitFor(() =>
        expect(proxy.output()).toContain(scheme === 'https' ? service.logged : `GET ${service.url}?wsdl`),
      );

      const { operations } = clientOf({ contract, ...connection, auth: { bearer: 'token' } });
      const large = { ...order, line: Array(5000).fill(order.line[0]) };
      expect(await operations.EchoOrder({ order })).toEqual({ order });
      expect(await operations.EchoOrder({ order: large }, { version: '1.2' })).toEqual({ order: large });
      await expect(operations.GetOrder({ id: order.id })).rejects.toMatchObject({
        constructor: SoapFault,
        detail: { OrderNotFound: { id: order.id } },
      });
      expect(service.seen).toEqual(Array(3).fill({ service: 'Bearer token', proxy: undefined }));
      // The WSDL took the first connection, so a second shows that the calls came this way too.
      await vi.waitFor(() => expect(proxy.output().match(/Request \(file/g).length).toBeGreaterThan(1));
    });

    test('is found in the environment, unless no_proxy names the host', async () => {
      const [proxy, service] = [await startProxy('BasicAuth ann sesame-1'), await startService()];
      onTestFinished(() => vi.unstubAllEnvs());
      const call = (credentials, bypass) => {
        vi.stubEnv(`${scheme}_proxy`, proxy.url(credentials));
        for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, bypass);
        return clientOf({ endpoint: service.url }).operations.EchoOrder({ order });
      };
      // With no password, only a call that passes the proxy by can succeed.
      expect(await call('', '127.0.0.1')).toEqual({ order });
      expect(await call('ann:sesame-1@', '')).toEqual({ order });
      await vi.waitFor(() => expect(proxy.output()).toContain(service.logged));
    });

    test.for([
      ['no password', '', 407],
      ['a wrong password', 'ann:barley-2@', 401],
    ])('refuses %s, and the error has the status but no credential', async ([, credentials, status]) => {
      const [proxy, service] = [await startProxy('BasicAuth ann sesame-1'), await startService()];
      const error = await clientOf({ endpoint: service.url, proxy: proxy.url(credentials) })
        .call('GetOrder', { id: 4711 })
        .catch((error) => error);
      expect(error).toMatchObject({ constructor: TransportError, message: expect.stringMatching(`\\b${status}\\b`) });
      expect(inspect(error, { depth: 9 })).not.toMatch(new RegExp(`barley|${btoa('ann:barley-2')}`));
      expect(service.seen).toEqual([]);
    });
  });
});
