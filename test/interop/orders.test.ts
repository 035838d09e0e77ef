import { fileURLToPath } from 'node:url';
import { createServer, HttpTransport } from 'soapwright';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { compileJava, JAX_WS } from '../support/java.js';
import { handlers, order, orders } from '../support/orders.js';
import { PYTHON, run, withPeers } from '../support/peers.js';

const program = (name) => fileURLToPath(new URL(`orders/${name}`, import.meta.url));

const PORTS = [
  { port: 'OrdersSoap11', version: '1.1', code: 'Client' },
  { port: 'OrdersSoap12', version: '1.2', code: 'Sender' },
];

const transport = new HttpTransport({ port: 0, path: '/orders' });
const wsdl = () => `${transport.url}?wsdl`;
let calls;
const recorded = (name) => (input, context) => {
  calls.push({ version: context.version, input });
  return handlers[name](input);
};
const server = createServer({
  contract: orders,
  transport,
  handlers: { EchoOrder: recorded('EchoOrder'), GetOrder: recorded('GetOrder') },
});
beforeAll(() => server.start());
beforeEach(() => void (calls = []));
afterAll(() => server.stop());

/** Each client makes the same four calls. The last breaks the schema, so it reaches no handler. */
function expectConversation(printed, { version, code }, { declaredCode = code, path = 'EchoOrder/order/status' } = {}) {
  expect(printed.split('\n')).toEqual([
    '9007199254740993|2026-03-01T09:30:00+05:30|paid|Crème & Söhne <GmbH> 🧼|nil',
    '1| padded |2|12345678901234567890.10|gift',
    'Lavender bar soap',
    `${declaredCode}|No such order|-9223372036854775808`,
    `${code}|${path}`,
    '',
  ]);
  expect(calls).toEqual([{ order }, { id: 4711n }, { id: -(2n ** 63n) }].map((input) => ({ version, input })));
}

withPeers('python3-zeep')('zeep', () => {
  test.for(PORTS)('calls the orders service in SOAP $version, and catches its faults', async (port) => {
    expectConversation(await run(PYTHON, ['-X', 'utf8', program('client.py'), wsdl(), port.port]), port);
  });
});

withPeers('php-cli', 'php-soap')('PHP', () => {
  test.for(PORTS)('calls the orders service in SOAP $version, and catches its faults', async (port) => {
    expectConversation(await run('php', [program('client.php'), wsdl(), port.port]), port);
  });
});

withPeers(...JAX_WS.packages)('JAX-WS', () => {
  let java;
  beforeAll(async () => {
    java = await compileJava(JAX_WS, { sources: [program('Client.java')], wsdls: { orders: wsdl() } });
  });

  test.for(PORTS)('calls the orders service in SOAP $version, and catches its faults', async (port) => {
    // An enum holds no unknown status, so this client leaves it out.
    expectConversation(await java.run('Client', [wsdl(), port.port]), port, {
      declaredCode: '',
      path: 'EchoOrder/order',
    });
  });
});
