import {
  authorize,
  basicAuth,
  bearerAuth,
  certificateAuth,
  ConfigurationError,
  createClient,
  createServer,
  LocalTransport,
  SoapActionDispatcher,
  TopLevelElementDispatcher,
  WireSignatureDispatcher,
} from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { getOrder, handlers, order, orders } from '../../support/orders.js';
import { envelope, faultOf, listen, post } from '../../support/soap.js';

const users = {
  reader: { password: 'pä:ss', roles: ['get'] },
  writer: { password: 'second', roles: ['set'] },
  auditor: { password: 'third', roles: ['audit'] },
};
const tokens = [{ token: 'tok-1', name: 'robot', roles: ['get'] }];
const basic = (text, charset = 'utf8') => ({ authorization: `Basic ${Buffer.from(text, charset).toString('base64')}` });
const as = (name) => (name ? basic(`${name}:${users[name].password}`) : {});

/** A server with no contract, where every operation tells who called it. */
function whoServer(middleware, options = {}) {
  const handler = vi.fn((_, { principal }) => JSON.stringify(principal ?? 'nobody'));
  const server = createServer({ handlers: (input, context) => handler(input, context), middleware, ...options });
  const call = (headers, operation = 'Who') => post(server, envelope(`<${operation} xmlns="urn:t"/>`), headers);
  return { call, handler, principal: () => handler.mock.lastCall[1].principal };
}

describe('HTTP Basic', () => {
  test.for(['utf8', 'latin1'])('puts the principal in the context, from %s', async (charset) => {
    const { call, principal } = whoServer([basicAuth({ users })]);
    expect((await call(basic('reader:pä:ss', charset))).status).toBe(200);
    expect(principal()).toEqual({ name: 'reader', roles: ['get'] });
  });

  test.for([
    {},
    basic('reader:wrong'),
    basic('reader:pä:s'),
    basic('reader:'),
    basic('reader'),
    basic('stranger:'),
    basic('constructor:'),
    basic('__proto__:undefined'),
    { authorization: 'Basic' },
    { authorization: 'Basic !!!' },
    { authorization: 'Bearer tok-1' },
  ])('challenges %o', async (headers) => {
    const { call, handler } = whoServer([basicAuth({ users, realm: 'The "shop"' })]);
    const answer = await call(headers);
    expect(answer.status).toBe(401);
    expect(answer.headers['www-authenticate']).toBe('Basic realm="The \\"shop\\"", charset="UTF-8"');
    expect(faultOf(answer.text).code).toBe('Client.Unauthenticated');
    expect(handler).not.toHaveBeenCalled();
  });

  test('an unknown name and a wrong password get the same answer', async () => {
    const { call } = whoServer([basicAuth({ users })]);
    expect(await call(basic('stranger:x'))).toEqual(await call(basic('reader:x')));
  });

  test('users may be looked up, or verified by the application', async () => {
    const verify = async (name, password) => (password === users[name]?.password ? { name } : undefined);
    for (const options of [{ users: async (name) => users[name] }, { verify }]) {
      const { call, principal } = whoServer([basicAuth(options)]);
      expect((await call(basic('writer:third'))).status).toBe(401);
      expect((await call(basic('stranger:'))).status).toBe(401);
      expect((await call(as('writer'))).status).toBe(200);
      expect(principal().name).toBe('writer');
    }
  });

  test.for([
    { verify: () => true },
    { verify: (name) => ({ name, roles: 'get,set' }) },
    { verify: () => Promise.reject(new Error('The directory is down')) },
    { users: () => ({ password: undefined }) },
  ])('a callback that fails or gives nonsense lets nobody in', async (options) => {
    const onError = vi.fn();
    const { call, handler } = whoServer([basicAuth(options)], { onError });
    expect(faultOf((await call(basic('reader:'))).text).code).toBe('Server');
    expect(onError).toHaveBeenCalledOnce();
    expect(handler).not.toHaveBeenCalled();
  });
});

describe('bearer tokens', () => {
  test('put the principal in the context, without the token', async () => {
    const { call, principal } = whoServer([bearerAuth({ tokens })]);
    await call({ authorization: 'bearer  tok-1' });
    expect(principal()).toEqual({ name: 'robot', roles: ['get'] });
  });

  test.for(['Bearer tok-2', 'Bearer tok-', 'Bearer tok-1 x', 'Bearer'])('%s is refused', async (authorization) => {
    const answer = await whoServer([bearerAuth({ tokens })]).call({ authorization });
    expect(answer.status).toBe(401);
    expect(answer.headers['www-authenticate']).toBe('Bearer realm="SOAP", error="invalid_token"');
  });

  test('beside Basic, either will do, and both are offered', async () => {
    const verify = (token) => (token === 'jwt' ? { name: 'app' } : undefined);
    const { call } = whoServer([basicAuth({ users }), bearerAuth({ verify })]);
    expect((await call({ authorization: 'Bearer jwt' })).text).toContain('app');
    expect((await call(as('reader'))).text).toContain('reader');
    expect((await call({})).headers['www-authenticate']).toMatch(/^Basic realm.*, Bearer realm/);
  });
});

test('a client certificate counts only if TLS verified it and its subject is known', async () => {
  const [authority, other] = [await createAuthority(), await createAuthority()];
  const { ca } = authority;
  const { key, cert } = await authority.issue('service');
  const { url } = await listen(
    {
      handlers: { Who: (_, { principal }) => principal },
      middleware: [certificateAuth({ subjects: { till: ['get'] } })],
    },
    { tls: { key, cert, ca, requestCert: true, rejectUnauthorized: false } },
  );
  const call = ({ key, cert }) =>
    createClient({ endpoint: url, namespace: 'urn:t', tls: { ca, key, cert } }).operations.Who();
  expect(await call(await authority.issue('till'))).toEqual({ name: 'till', roles: ['get'] });
  for (const identity of [{}, await authority.issue('stranger'), await other.issue('till')]) {
    await expect(call(identity)).rejects.toMatchObject({ subcodes: ['Unauthenticated'], status: 403 });
  }
});

describe('authorize', () => {
  const rules = authorize({
    levels: ['none', 'get', 'set', 'action'],
    everyone: 'none',
    operations: {
      Connect: 'none',
      Get: 'get',
      Set: 'set',
      Start: 'action',
      Log: ['audit', 'set'],
      Own: async ({ name }) => name === 'reader',
      Vague: () => 'yes',
    },
  });
  const operations = ['Connect', 'Get', 'Set', 'Start', 'Log', 'Own', 'Vague', 'Unlisted', 'constructor'];

  test.for([
    ['', ['Connect'], 401],
    ['reader', ['Connect', 'Get', 'Own'], 403],
    ['writer', ['Connect', 'Get', 'Set', 'Log'], 403],
    ['auditor', ['Connect', 'Log'], 403],
  ])('"%s" may call %j, wherever it stands in the list', async ([name, allowed, refusal]) => {
    for (const middleware of [
      [basicAuth({ users }), rules],
      [rules, basicAuth({ users })],
    ]) {
      const { call, handler } = whoServer(middleware);
      const statuses = [];
      for (const operation of operations) statuses.push((await call(as(name), operation)).status);
      expect(statuses).toEqual(operations.map((operation) => (allowed.includes(operation) ? 200 : refusal)));
      expect(handler).toHaveBeenCalledTimes(allowed.length);
    }
  });

  test('wrong credentials are refused even where none are needed', async () => {
    expect((await whoServer([basicAuth({ users }), rules]).call(basic('reader:x'), 'Connect')).status).toBe(401);
  });

  const guard = [basicAuth({ users }), authorize({ operations: { GetOrder: 'get', EchoOrder: 'set' } })];
  const actionOf = (name) => orders.operation(name).action;

  describe.each([SoapActionDispatcher, WireSignatureDispatcher, TopLevelElementDispatcher])(
    'under %o',
    (dispatcher) => {
      test.for(['http', 'local'])('judges the operation that runs, over %s', async (way) => {
        const EchoOrder = vi.fn(handlers.EchoOrder);
        const { server, url } = await listen({
          contract: orders,
          handlers: { ...handlers, EchoOrder },
          dispatcher,
          middleware: guard,
        });
        for (const version of ['1.1', '1.2']) {
          const { operations } = createClient({
            contract: orders,
            endpoint: url,
            version,
            transport: way === 'local' ? new LocalTransport(server) : undefined,
            auth: { username: 'reader', password: users.reader.password },
          });
          expect((await operations.GetOrder({ id: 4711 })).order.id).toBe(4711n);
          await expect(operations.EchoOrder({ order })).rejects.toMatchObject({ subcodes: ['Forbidden'], status: 403 });
          await expect(operations.EchoOrder({ order }, { action: actionOf('GetOrder') })).rejects.toThrow(
            /but the body/,
          );
        }
        expect(EchoOrder).not.toHaveBeenCalled();
      });
    },
  );

  test("judges where a user's dispatcher sends the call, not what the body and the action say", async () => {
    const handler = vi.fn();
    const dispatcher = { dispatch: () => ({ operation: 'EchoOrder', handler }) };
    const server = createServer({ contract: orders, dispatcher, middleware: guard });
    const answer = await post(server, getOrder(), { ...as('reader'), soapaction: actionOf('GetOrder') });
    expect(faultOf(answer.text)).toEqual({ code: 'Client.Forbidden', message: '"reader" may not call EchoOrder' });
    expect(handler).not.toHaveBeenCalled();
  });
});

test.for([
  [() => basicAuth(), /either "users" or/],
  [() => basicAuth({ user: {} }), /Did you mean "users"/],
  [() => basicAuth({ users, verify() {} }), /either "users" or/],
  [() => basicAuth({ users: { ann: 'secret' } }), /"ann" must be \{ password/],
  [() => basicAuth({ users: { ann: { password: process.env.NOT_SET } } }), /not empty/],
  [() => basicAuth({ users, realm: 'a\r\nb' }), /printable ASCII/],
  [() => bearerAuth({ tokens: [{ name: 'a', token: '' }] }), /tokens\[0\]/],
  [() => bearerAuth({ tokens: [...tokens, ...tokens] }), /repeats/],
  [() => certificateAuth({ subjects: { till: 'get' } }), /list of roles/],
  [() => authorize({ GetOrder: 'get' }), /no option "GetOrder"/],
  [() => authorize({ operations: { GetOrder: true } }), /rule for "GetOrder"/],
  [() => authorize({ operations: {}, levels: ['a', 'a'] }), /different names/],
])('options that cannot work are refused: %#', ([make, message]) => {
  expect(make).toThrow(ConfigurationError);
  expect(make).toThrow(message);
});

test.for([basicAuth({ users }), bearerAuth({ tokens }), certificateAuth(), authorize({ operations: {} })])(
  "a server's guard is refused on a client: %#",
  (guard) => expect(() => createClient({ contract: orders, middleware: [guard] })).toThrow(/for a server.*"auth"/),
);
