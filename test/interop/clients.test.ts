import { loadWsdl } from 'soapwright';
import { expect, test, vi } from 'vitest';
import { compileJava, JAX_WS } from '../support/java.js';
import { PYTHON, run, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';
import { entry, ledgerFile } from './ledger/entry.js';

const contract = await loadWsdl(ledgerFile('ledger.wsdl'));
let java;

const CLIENTS = [
  {
    name: 'zeep',
    packages: ['python3-zeep'],
    call: (args) => run(PYTHON, ['-X', 'utf8', ledgerFile('client.py'), ...args]),
  },
  { name: 'PHP', packages: ['php-cli', 'php-soap'], call: (args) => run('php', [ledgerFile('client.php'), ...args]) },
  {
    name: 'JAX-WS',
    packages: JAX_WS.packages,
    async call(args) {
      java ??= await compileJava(JAX_WS, { sources: [ledgerFile('Client.java')], wsdls: { ledger: args[0] } });
      return java.run('Client', args);
    },
  },
];

for (const { name, packages, call } of CLIENTS) {
  withPeers(...packages)(`a ${name} client and our server`, () => {
    test.for(['1.1', '1.2'])(
      'exchange headers, derived types, bytes and a one-way call in SOAP %s',
      async (version) => {
        const calls = [];
        const handlers = (input, context) => {
          calls.push({ version: context.version, input, headers: { ...context.headers } });
          if (context.operation === 'Remark') return undefined;
          context.responseHeaders.Quota = { user: context.headers.Session.user, left: 2n ** 63n - 1n };
          return { entry: input.entry, seen: '' };
        };
        const { url } = await listen({ contract, handlers });

        expect(await call([`${url}?wsdl`, `Soap${version.replace('.', '')}`])).toBe(
          'GB1|00ff80|same|Zoë|9223372036854775807\n',
        );
        await vi.waitFor(() => expect(calls).toHaveLength(2), 30_000);
        expect(calls).toEqual([
          { version, input: { entry }, headers: { Session: { user: 'Zoë' } } },
          { version, input: { text: 'done' }, headers: {} },
        ]);
      },
    );
  });
}
