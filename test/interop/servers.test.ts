import { createClient, loadWsdl, SoapFault, SoapHeader } from 'soapwright';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { compileJava, JAX_WS } from '../support/java.js';
import { freePort, PYTHON, startPeer, withPeers } from '../support/peers.js';
import { ENVELOPE } from '../support/soap.js';
import { entry, ledgerFile } from './ledger/entry.js';

const WSDL = ledgerFile('ledger.wsdl');

const SERVERS = [
  {
    name: 'PHP',
    packages: ['php-cli', 'php-soap'],
    fault: { code: 'Client', id: entry.id },
    start: (port) => startPeer('php', ['-S', `127.0.0.1:${port}`, ledgerFile('server.php')], { port }),
  },
  {
    name: 'Spyne',
    packages: ['python3-spyne'],
    // Its WSDL does not declare the detail, so the id stays text.
    fault: { code: 'Client', id: String(entry.id) },
    ignoresMustUnderstand: true,
    start: (port) => startPeer(PYTHON, ['-X', 'utf8', ledgerFile('server.py'), port], { port }),
  },
  {
    name: 'JAX-WS',
    packages: JAX_WS.packages,
    fault: { code: 'Server', id: entry.id },
    async start(port) {
      const java = await compileJava(JAX_WS, { sources: [ledgerFile('Server.java')], wsdls: { ledger: WSDL } });
      return java.start('Server', [WSDL, port], { port });
    },
  },
];

for (const { name, packages, start, fault, ignoresMustUnderstand } of SERVERS) {
  withPeers(...packages)(`our client and a ${name} server`, () => {
    let port, peer;
    beforeAll(async () => {
      peer = await start((port = await freePort()));
    });

    describe.each(['1.1', '1.2'])('in SOAP %s', (version) => {
      let client;
      beforeAll(async () => {
        const endpoint = `http://127.0.0.1:${port}/${version}`;
        const contract = await loadWsdl(`${endpoint}?wsdl`);
        client = createClient({ contract, endpoint, version, validation: 'strict', keepXml: true });
        return () => client.close();
      });
      const faultFor = (changes, options?) =>
        client.call('Book', { entry: { ...entry, ...changes } }, options).catch((error) => error);

      test('values are understood, and come back unchanged', async () => {
        const { value, xml } = await client.call('Book', { entry });
        expect(xml).toContain(ENVELOPE[version]);
        expect(value).toEqual({ entry, seen: '9007199254740994 00ff80 Company 1' });
      });

      test.for([0, 2, 20_000])('so does a list of %i', async (length) => {
        const other = {
          ...entry,
          party: { name: 'Ann' },
          note: 'a',
          draft: false,
          tag: Array.from({ length }, (_, i) => `é${i}`),
        };
        expect(await client.operations.Book({ entry: other })).toEqual({
          entry: other,
          seen: `9007199254740994 00ff80 Party ${length}`,
        });
      });

      test('headers are typed both ways', async () => {
        const { headers } = await client.call('Book', { entry }, { headers: { Session: { user: 'Zoë' } } });
        expect(headers).toEqual({ Quota: { user: 'Zoë', left: 2n ** 63n - 1n } });
      });

      test('a fault has its detail', async () => {
        const error = await faultFor({ amount: `-${entry.amount}` });
        expect(error).toMatchObject({ constructor: SoapFault, code: fault.code, message: 'Überzogen' });
        expect(error.detail).toEqual({ Overdrawn: { id: fault.id, amount: `-${entry.amount}` } });
      });

      test('a failure is a Server fault', async () => {
        expect(await faultFor({ memo: 'crash' })).toMatchObject({
          constructor: SoapFault,
          code: 'Server',
          message: 'Out of ink',
        });
      });

      test('a call with no result arrives', async () => {
        await client.operations.Remark({ text: `in ${version}` });
        await vi.waitFor(() => expect(peer.output()).toContain(`Remark: in ${version}`), 30_000);
      });

      if (ignoresMustUnderstand) return;

      test('a mandatory header that it does not know is refused', async () => {
        const headers = [new SoapHeader({ name: '{urn:other}Priority', value: 1, mustUnderstand: true })];
        expect(await faultFor({}, { headers })).toMatchObject({ constructor: SoapFault, code: 'MustUnderstand' });
      });
    });
  });
}
