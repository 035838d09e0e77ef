import { fileURLToPath } from 'node:url';
import { createClient, loadWsdl, parseXml, SoapActionDispatcher, SoapFault, wsAddressing } from 'soapwright';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { addressedWsdl, WSA } from '../middleware/addressing/addressed.js';
import { compileJava, JAX_WS } from '../support/java.js';
import { handlers } from '../support/orders.js';
import { freePort, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

const program = (name) => fileURLToPath(new URL(name, import.meta.url));
const wsa = (name) => `{${WSA}}${name}`;
const headerIn = (xml, name) => parseXml(xml).elements('Header')[0].elements(name, WSA)[0]?.text;
const PORT = 'http://example.org/counter/Port';

withPeers(...JAX_WS.packages)('WS-Addressing', () => {
  let java, peer, port;
  beforeAll(async () => {
    java = await compileJava(JAX_WS, { sources: [program('addressing/Counter.java')] });
    port = await freePort();
    peer = await java.start('Counter', ['serve', port], { port });
  });

  describe.each(['1.1', '1.2'])('by the WSDL that JAX-WS writes for SOAP %s', (version) => {
    let contract;
    beforeAll(async () => {
      contract = await loadWsdl(`http://127.0.0.1:${port}/${version}?wsdl`);
    });

    function clientOf(options = {}) {
      const client = createClient({ contract, keepXml: true, ...options });
      onTestFinished(() => client.close());
      return client;
    }

    test.for([
      ['next', 5, `${PORT}/nextResponse`],
      ['twice', 8, 'urn:counter:doubled'],
    ])('our client calls %s', async ([operation, result, action]) => {
      const { value, xml, requestXml } = await clientOf().call(operation, { n: 4 });
      expect(value).toEqual({ return: result });
      expect([headerIn(xml, 'Action'), headerIn(xml, 'RelatesTo')]).toEqual([
        action,
        headerIn(requestXml, 'MessageID'),
      ]);
      expect(headerIn(requestXml, 'MessageID')).toMatch(/^urn:uuid:/);
    });

    test('our client sends one way, and gets a declared fault', async () => {
      await clientOf().operations.note({ text: version });
      await vi.waitFor(() => expect(peer.output()).toContain(`Note: ${version}`), 60_000);
      await expect(clientOf().operations.next({ n: -1 })).rejects.toMatchObject({
        message: 'Below zero',
        detail: { Negative: '-1' },
      });
    });

    test('JAX-WS refuses the same call without the headers', async () => {
      const send = (xml) => xml.replace(/<soap:Header>.*<\/soap:Header>/, '');
      const fault = await clientOf({ middleware: [{ send }] })
        .call('next', { n: 1 })
        .catch((error) => error);
      expect(version === '1.1' ? fault.code : fault.subcodes[0]).toBe(wsa('MessageAddressingHeaderRequired'));
    });

    test.for([undefined, SoapActionDispatcher])('JAX-WS calls our server, under %o', async (dispatcher) => {
      const exchanges = [];
      const record = (xml, context) => {
        const related = headerIn(xml, 'RelatesTo');
        if (related)
          exchanges.push([context.action, headerIn(xml, 'Action'), related === headerIn(context.xml, 'MessageID')]);
        return xml;
      };
      const note = vi.fn();
      function next({ n }) {
        if (n < 0) throw new SoapFault({ message: 'Below zero', detail: { Negative: String(n) } });
        return { return: n + 1 };
      }
      const { url } = await listen({
        contract,
        dispatcher,
        handlers: { next, note, twice: ({ n }) => ({ return: 2 * n }) },
        middleware: [{ keepXml: true, send: record }],
      });
      expect((await java.run('Counter', ['call', `${url}?wsdl`])).trim().split('\n')).toEqual([
        '2 8',
        'Below zero -1',
        wsa('MessageAddressingHeaderRequired'),
        wsa('OnlyAnonymousAddressSupported'),
      ]);
      expect(note.mock.calls.map(([input]) => input)).toEqual([{ text: 'hello' }]);
      expect(exchanges).toEqual([
        [`${PORT}/nextRequest`, `${PORT}/nextResponse`, true],
        ['urn:counter:double', 'urn:counter:doubled', true],
        [`${PORT}/nextRequest`, `${PORT}/next/Fault/Negative`, true],
        ['urn:counter:double', `${WSA}/fault`, true],
      ]);
    });
  });

  describe('in the version 2004/08', () => {
    const OLD = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
    const middleware = [wsAddressing({ version: '2004/08', required: true })];
    const load = () => loadWsdl(`http://127.0.0.1:${port}/2004?wsdl`);

    test('our client calls JAX-WS, which refuses it without the headers', async () => {
      const client = createClient({ contract: await load(), middleware });
      onTestFinished(() => client.close());
      const { value, headers } = await client.call('twice', { n: 4 });
      expect([value.return, headers[`{${OLD}}Action`]]).toEqual([8, 'urn:counter:doubled']);
      const send = (xml) => xml.replace(/<soap:Header>.*<\/soap:Header>/, '');
      await expect(client.with({ middleware: [{ send }] }).call('twice', { n: 4 })).rejects.toMatchObject({
        code: `{${OLD}}MessageInformationHeaderRequired`,
      });
    });

    test('JAX-WS calls our server', async () => {
      const own = { next: ({ n }) => ({ return: n + 1 }), twice: ({ n }) => ({ return: 2 * n }) };
      const { url } = await listen({ contract: await load(), handlers: own, middleware });
      expect((await java.run('Counter', ['2004', `${url}?wsdl`])).trim()).toBe('2 8');
    });
  });

  // JAX-WS refuses a response whose Action is not the one that it works out from the WSDL.
  test("wsimport's client agrees on the default actions of a contract that declares none", async () => {
    const contract = await loadWsdl({ xml: addressedWsdl() });
    const { url } = await listen({ contract, handlers });
    const wsdl = `${url}?wsdl`;
    const client = await compileJava(JAX_WS, { sources: [program('orders/Client.java')], wsdls: { orders: wsdl } });
    for (const name of ['OrdersSoap11', 'OrdersSoap12']) {
      expect(await client.run('Client', [wsdl, name])).toContain('Lavender bar soap\n|No such order|');
    }
  });
});
