// A pump's control service. It prints its URL, and serves its contract there at ?wsdl.
// HOST and PORT choose where. GET_PASSWORD, SET_PASSWORD and ACTION_PASSWORD each open the account of that level,
// whose name is "get", "set" or "action". Off loopback, give the transport "tls": HTTP Basic hides no password.
import { authorize, basicAuth, createServer, HttpTransport, loadWsdl, SoapActionDispatcher } from 'soapwright';

const levels = ['none', 'get', 'set', 'action'];
const operations = { Connect: 'none', GetShort: 'get', SetShort: 'set', Start: 'action', Stop: 'action' };

const users = {};
for (const level of levels.slice(1)) {
  const password = process.env[`${level.toUpperCase()}_PASSWORD`];
  if (password) users[level] = { password, roles: [level] };
}

const registers = { speed: 1200, pressureLimit: 350 };
let running = false;

const handlers = {
  Connect: (_, { principal }) => ({ model: 'Pump 100', level: principal?.roles[0] ?? 'none', running }),
  GetShort: ({ register }) => ({ value: registers[register] }),
  SetShort({ register, value }) {
    const previous = registers[register];
    registers[register] = value;
    return { previous };
  },
  Start: () => ({ running: (running = true) }),
  Stop: () => ({ running: (running = false) }),
};

const transport = new HttpTransport({
  host: process.env.HOST,
  port: Number(process.env.PORT ?? 8080),
  path: '/device',
});
const server = createServer({
  contract: await loadWsdl(new URL('device.wsdl', import.meta.url)),
  transport,
  handlers,
  dispatcher: new SoapActionDispatcher(),
  middleware: [basicAuth({ users, realm: 'Pump' }), authorize({ levels, operations, everyone: 'none' })],
  // No call of this contract is large, and a device has little memory.
  limits: { xmlBytes: 16 * 1024, attachmentBytes: 0, bytesInFlight: 1024 * 1024, receiveTime: 10_000 },
});
await server.start();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.stop());
console.log(transport.url);
