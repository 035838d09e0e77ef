import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineService, loadWsdl, wsAddressing } from 'soapwright';
import { beforeAll, expect, test, vi } from 'vitest';
import { compileJava, JAX_WS } from '../support/java.js';
import { handlers, orders } from '../support/orders.js';
import { PYTHON, run, temporaryFolder, withPeers } from '../support/peers.js';
import { countLane } from '../support/shortcuts.js';
import { listen } from '../support/soap.js';
import { SHOP, handlers as shopHandlers } from '../wsdl/code-first/shop.js';

const file = (name) => fileURLToPath(new URL(name, import.meta.url));

const VERSIONS = ['1.1', '1.2'];
const suffixOf = (version) => `Soap${version.replace('.', '')}`;

const ledger = await loadWsdl(file('ledger/ledger.wsdl'));
const ledgerHandlers = {
  Remark: () => undefined,
  Book({ entry }, { headers, responseHeaders }) {
    responseHeaders.Quota = { user: headers.Session.user, left: 1n };
    return { entry, seen: '' };
  },
};

const shopOf = (version) => ({ contract: defineService({ ...SHOP, versions: [version] }), handlers: shopHandlers });

/** Lets a peer call a server. Every call that reaches a handler must have been in the lane, and `left` others not. */
async function expectLane({ handlers, ...options }, peer, { taken, left = 0 }) {
  const handle = vi.fn((input, context) => handlers[context.operation](input, context));
  const { url } = await listen({ ...options, handlers: handle });
  const counts = await countLane(async () => {
    await peer(String(url));
    // A peer need not wait for its one-way call to be read.
    await vi.waitFor(() => expect(handle).toHaveBeenCalledTimes(taken), 30_000);
  });
  expect(counts).toEqual({ taken, left });
}

// The last call of each orders client breaks the schema, and only the general reader refuses.
const expectOrders = (peer) => expectLane({ contract: orders, handlers }, peer, { taken: 3, left: 1 });
const expectLedger = (peer) => expectLane({ contract: ledger, handlers: ledgerHandlers }, peer, { taken: 2 });
const expectShop = (version, peer) => expectLane(shopOf(version), peer, { taken: 5 });

withPeers('python3-zeep')('the fast lane and zeep', () => {
  const zeep = (name, ...args) => run(PYTHON, ['-X', 'utf8', file(`${name}/client.py`), ...args]);

  test.for(VERSIONS)('takes each valid request in SOAP %s', async (version) => {
    await expectOrders((url) => zeep('orders', `${url}?wsdl`, `Orders${suffixOf(version)}`));
    await expectLedger((url) => zeep('ledger', `${url}?wsdl`, suffixOf(version)));
    await expectShop(version, (url) => zeep('code-first', url, `Shop${suffixOf(version)}`));
  });
});

withPeers('php-cli', 'php-soap')('the fast lane and PHP', () => {
  const php = (name, ...args) => run('php', [file(`${name}/client.php`), ...args]);

  test.for(VERSIONS)('takes each valid request in SOAP %s', async (version) => {
    await expectOrders((url) => php('orders', `${url}?wsdl`, `Orders${suffixOf(version)}`));
    await expectLedger((url) => php('ledger', `${url}?wsdl`, suffixOf(version)));
    await expectShop(version, (url) => php('code-first', url, version));
  });
});

withPeers(...JAX_WS.packages)('the fast lane and JAX-WS', () => {
  const compiled = {};
  async function java(name, url, port) {
    const wsdl = `${url}?wsdl`;
    compiled[name] ??= await compileJava(JAX_WS, { sources: [file(`${name}/Client.java`)], wsdls: { [name]: wsdl } });
    return compiled[name].run('Client', [wsdl, port]);
  }

  test.for(VERSIONS)('takes each valid request in SOAP %s', async (version) => {
    await expectOrders((url) => java('orders', url, `Orders${suffixOf(version)}`));
    await expectLedger((url) => java('ledger', url, suffixOf(version)));
  });
});

const GSOAP = ['gsoap', 'libgsoap-dev', 'g++'];

withPeers(...GSOAP)('the fast lane and gSOAP', () => {
  test('takes each request', () =>
    expectShop('1.1', async (url) => {
      const cwd = temporaryFolder();
      await run('wsdl2h', ['-o', 'shop.h', `${url}?wsdl`], { cwd });
      await run('soapcpp2', ['-j', '-C', '-x', '-L', '-I/usr/share/gsoap/import', 'shop.h'], { cwd });
      // The library's structures depend on the flags that it was built with.
      const [described] = (await run('dpkg', ['-L', 'libgsoap-dev'])).match(/^.*\/gsoap\+\+\.pc$/m);
      const flags = readFileSync(described, 'utf8').match(/-D\w+/g) ?? [];
      const files = [file('code-first/client.cpp'), 'soapC.cpp', 'soapShopSoap11Proxy.cpp'];
      await run('g++', ['-I.', '-o', 'client', ...flags, ...files, '-lgsoap++'], { cwd });
      await run('./client', [], { cwd });
    }));
});

withPeers('mono-mcs', 'libmono-system-servicemodel4.0a-cil')("the fast lane and Mono's WCF", () => {
  const cwd = temporaryFolder();
  const references = ['-r:System.ServiceModel', '-r:System.Runtime.Serialization'];
  beforeAll(() => run('mcs', [...references, '-out:client.exe', file('lane/OrdersClient.cs')], { cwd }).then(() => {}));

  test.for(VERSIONS)('takes each request in SOAP %s', (version) =>
    expectLane(
      { contract: orders, handlers, middleware: version === '1.2' ? [wsAddressing()] : [] },
      async (url) => expect(await run('mono', ['client.exe', url, version], { cwd })).toBe('True\n4711\n'),
      { taken: 2 },
    ),
  );
});
