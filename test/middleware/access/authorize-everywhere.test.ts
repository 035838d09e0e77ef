import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import {
  authorize,
  basicAuth,
  CgiTransport,
  FetchTransport,
  HttpTransport,
  IoTransport,
  ModuleDispatcher,
  SoapActionDispatcher,
  TcpTransport,
  TopLevelElementDispatcher,
  WireSignatureDispatcher,
  wsAddressing,
} from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { orders } from '../../support/orders.js';
import { envelope, faultOf } from '../../support/soap.js';
import { sendHttp, sendTcp, started } from '../../transport/drivers.js';
import { security } from '../security/secured.js';

const ORDERS = 'urn:example:orders';
const users = { reader: { password: 'first', roles: ['get'] }, writer: { password: 'second', roles: ['set'] } };
const BODIES = {
  GetOrder: '<id>1</id>',
  EchoOrder:
    '<order><id>1</id><placed>2026-03-01T09:30:00Z</placed><status>open</status><customer><name>A</name></customer></order>',
};

async function serving(options, transport, send) {
  const server = await started(options, transport);
  try {
    return await send(transport);
  } finally {
    await server.stop();
  }
}

async function piped(options, xml, make) {
  const output = new PassThrough();
  const answer = text(output);
  await serving(options, make({ input: Readable.from([xml]), output }), () => undefined);
  return answer;
}

/** Each starts a server, sends it one request, and gives the answer. */
const TRANSPORTS = {
  http: (options, xml, headers) =>
    serving(options, new HttpTransport({ port: 0 }), async ({ url }) =>
      String((await sendHttp(url, [xml], { headers })).bytes),
    ),
  fetch: (options, body, headers) =>
    serving(options, new FetchTransport(), async (transport) =>
      (await transport.fetch(new Request('http://127.0.0.1/', { method: 'POST', body, headers }))).text(),
    ),
  async cgi(options, xml, { 'content-type': type, ...others }) {
    const env = { REQUEST_METHOD: 'POST', CONTENT_TYPE: type, CONTENT_LENGTH: `${xml.length}` };
    for (const name in others) env[`HTTP_${name.toUpperCase()}`] = others[name];
    return (await piped(options, xml, (streams) => new CgiTransport({ env, ...streams }))).split('\r\n\r\n')[1];
  },
  tcp: (options, xml) =>
    serving(options, new TcpTransport({ port: 0 }), async ({ url }) => String((await sendTcp(url, [xml])).bytes)),
  io: (options, xml) => piped(options, xml, (streams) => new IoTransport(streams)),
};

const byContract = (dispatcher) => ({
  options: (handlers) => ({ contract: orders, handlers, dispatcher }),
  nameOf: (operation) => operation,
  actionOf: (operation) => orders.operation(operation).action,
});

const DISPATCHERS = {
  SoapActionDispatcher: byContract(SoapActionDispatcher),
  WireSignatureDispatcher: byContract(WireSignatureDispatcher),
  TopLevelElementDispatcher: byContract(TopLevelElementDispatcher),
  ModuleDispatcher: {
    options: (module) => ({ dispatcher: new ModuleDispatcher({ namespaces: { [ORDERS]: module } }) }),
    nameOf: (operation) => `${ORDERS}#${operation}`,
    actionOf: (operation) => `${ORDERS}#${operation}`,
  },
  "a user's, which believes any action": {
    options: (handlers) => ({
      dispatcher: { dispatch: async (_, { action }) => ({ operation: action, handler: handlers[action] }) },
    }),
    nameOf: (operation) => operation,
    actionOf: (operation) => operation,
  },
};

/** Where a transport has no headers, the credentials and the action travel in the envelope. */
function requestOf(transport, user, body, action) {
  const headers = { 'content-type': 'text/xml' };
  const password = users[user]?.password;
  let header = '';
  if (transport === 'tcp' || transport === 'io') {
    const token = `<e:UsernameToken><e:Username>${user}</e:Username><e:Password>${password}</e:Password></e:UsernameToken>`;
    header = `<Action xmlns="http://www.w3.org/2005/08/addressing">${action}</Action>${user ? security(token) : ''}`;
  } else {
    Object.assign(headers, { soapaction: action }, user && { authorization: `Basic ${btoa(`${user}:${password}`)}` });
  }
  return [Buffer.from(envelope(`<${body} xmlns="${ORDERS}">${BODIES[body]}</${body}>`, { header })), headers];
}

describe.for(Object.keys(DISPATCHERS))('under %s', (dispatcher) => {
  const { options, nameOf, actionOf } = DISPATCHERS[dispatcher];
  const operations = { [nameOf('GetOrder')]: ['get', 'set'], [nameOf('EchoOrder')]: 'set' };

  test.for(Object.keys(TRANSPORTS))('authorize judges the operation that runs, over %s', async (transport) => {
    const ran = [];
    const handler = (name) => () => (ran.push(name), Promise.reject(`${name} ran`));
    const call = async (user, body, action = body) => {
      const handlers = { GetOrder: handler('GetOrder'), EchoOrder: handler('EchoOrder') };
      const middleware = [authorize({ operations }), basicAuth({ users }), wsSecurity({ users }), wsAddressing()];
      const request = requestOf(transport, user, body, actionOf(action));
      return faultOf(await TRANSPORTS[transport]({ ...options(handlers), middleware }, ...request));
    };

    expect((await call('', 'GetOrder')).code).toBe('Client.Unauthenticated');
    expect((await call('reader', 'EchoOrder')).code).toBe('Client.Forbidden');
    expect((await call('reader', 'GetOrder', 'EchoOrder')).code).toMatch(/^Client/);
    expect(ran).toEqual([]);
    expect((await call('reader', 'GetOrder')).message).toBe('GetOrder ran');
    expect((await call('reader', 'EchoOrder', 'GetOrder')).message).toMatch(/the body|^GetOrder ran/);
    expect(ran).not.toContain('EchoOrder');
    expect((await call('writer', 'EchoOrder')).message).toBe('EchoOrder ran');
  });
});
