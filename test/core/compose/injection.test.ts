import { Attachment, createClient, createServer, LocalTransport, SoapSerializer, Tokens } from 'soapwright';
import { checkAction } from 'soapwright/plugin';
import { container, inject, injectable, instanceCachingFactory, Lifecycle } from 'tsyringe';
import { describe, expect, test, vi } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { envelope, listen, post } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, ...options });

/** Marks a class as tsyringe's decorators would. */
function injecting(type, ...tokens) {
  tokens.forEach((token, index) => inject(token)(type, undefined, index));
  injectable()(type);
  return type;
}

const Marking = injecting(
  class {
    constructor(readonly inner) {}
    serialize = (message, context) => this.inner.serialize({ ...message, value: `${message.value}!` }, context);
  },
  Tokens.serializer,
);

test.for([
  ['a class', () => ({ serializer: Marking })],
  ['a factory', () => ({ serializer: { useFactory: (scope) => new Marking(scope.resolve(Tokens.serializer)) } })],
  ['a registration', () => ({ container: container.createChildContainer().register(Tokens.serializer, Marking) })],
  [
    'a singleton',
    () => ({ container: container.createChildContainer().registerSingleton(Tokens.serializer, Marking) }),
  ],
])('%s gets the default of its own kind', async ([, options]) => {
  expect((await post(serverOf(options()), BARE)).text).toContain('bare 7!');
});

test('a plugin gets any other by its token, in any order, and a circle is named', () => {
  const seen = {};
  const serializer = new SoapSerializer();
  const spy = (token, plugin) => ({ useFactory: (scope) => ((seen[token] = scope.resolve(Tokens[token])), plugin) });
  const dispatcher = { dispatch() {} };
  serverOf({ middleware: [spy('dispatcher', () => {}), spy('serializer', () => {})], serializer, dispatcher });
  expect(seen.dispatcher).toBe(dispatcher);
  expect(seen.serializer).toBe(serializer);
  const circle = { serializer: spy('dispatcher', serializer), dispatcher: spy('serializer', dispatcher) };
  expect(() => serverOf(circle)).toThrow('serializer → dispatcher → serializer');
});

test("a server makes none of the container's plugins that only a client has", () => {
  const useFactory = vi.fn();
  serverOf({ container: container.createChildContainer().register(Tokens.clientTransport, { useFactory }) });
  expect(useFactory).not.toHaveBeenCalled();
});

test('a client transport can wrap the default', async () => {
  const { url } = await listen({ contract: desk, handlers: deskHandlers });
  const useFactory = (scope) => {
    const inner = scope.resolve(Tokens.clientTransport);
    return { send: (request) => inner.send({ ...request, url }) };
  };
  const client = createClient({ contract: desk, transport: { useFactory } });
  expect(await client.operations.Bare(1)).toBe('bare 1');
  await client.dispose();
});

test('middleware is a class, a provider or a registration, and a function is a dispatcher', async () => {
  class Loud {
    around = async (_, next) => (await next()).toUpperCase();
  }
  const application = container.createChildContainer().register(Tokens.middleware, Loud);
  for (const options of [{ middleware: [Loud] }, { middleware: [{ useClass: Loud }] }, { container: application }]) {
    expect((await post(serverOf(options), BARE)).text).toContain('BARE 7');
  }
  const server = serverOf({ dispatcher: (_, context) => ({ operation: checkAction('Bare', context) }) });
  expect((await post(server, BARE)).text).toContain('bare 7');
  expect((await post(server, BARE, { soapaction: 'urn:desk#Lock' })).text).toContain('names Lock');
});

test('handlers are a list of classes, and no two have one operation', async () => {
  class Counting {
    Bare = () => 'counted';
  }
  class Locking {
    bare() {}
    Lock() {
      return 'locked';
    }
  }
  const server = serverOf({ handlers: [Counting, Locking] });
  expect((await post(server, BARE)).text).toContain('counted');
  expect((await post(server, envelope(BODIES.Lock), { soapaction: 'urn:desk#Lock' })).text).toContain('locked');
  expect(() => serverOf({ handlers: [Locking, { Lock() {} }] })).toThrow('Two of the "handlers" have "Lock"');
});

test("a derived client adds middleware inside its parent's, or replaces it", async () => {
  const adding = (text) => async (_, next) => (await next()) + text;
  const client = createClient({
    contract: desk,
    transport: new LocalTransport(serverOf({})),
    middleware: [adding('a')],
  });
  expect(await client.with({ addMiddleware: [adding('b')] }).operations.Bare(1)).toBe('bare 1ba');
  expect(await client.with({ middleware: [adding('b')] }).operations.Bare(1)).toBe('bare 1b');
});

describe('disposing', () => {
  function pool() {
    const log = [];
    const named = (name) =>
      class {
        dispose() {
          log.push(name);
        }
      };
    return { log, named };
  }

  test.for([
    ['a singleton', (application, Pool) => application.registerSingleton('pool', Pool)],
    [
      'a caching factory',
      (application, Pool) =>
        application.register('pool', { useFactory: instanceCachingFactory((scope) => scope.resolve(Pool)) }),
    ],
  ])("a call's scope leaves %s and what it needs to the application", async ([, register]) => {
    const { log, named } = pool();
    const application = container.createChildContainer();
    register(application, injecting(named('pool'), named('socket')));
    application.register('unit', { useClass: named('unit') }, { lifecycle: Lifecycle.ContainerScoped });
    class Handlers extends named('handlers') {
      static perRequest = true;
      Bare() {
        return 'done';
      }
    }
    const server = serverOf({ container: application, handlers: injecting(Handlers, 'pool', 'unit') });
    for (let call = 0; call < 2; call++) expect((await post(server, BARE)).status).toBe(200);
    await server.dispose();
    expect(log.splice(0)).toEqual(['handlers', 'unit', 'handlers', 'unit']);
    await application.dispose();
    expect(log).toEqual(['socket', 'pool']);
  });

  test("a call's scope lasts while its attachments are sent, and ends when time is up", async () => {
    const log = [];
    class Connection {
      [Symbol.asyncDispose] = async () => void log.push('disposed');
    }
    class Handlers {
      static perRequest = true;
      Bare(_, { responseAttachments }) {
        responseAttachments.push(new Attachment({ content: () => (log.push('read'), 'bytes') }));
        return '';
      }
      Empty() {
        return new Promise(() => {});
      }
    }
    const server = serverOf({ handlers: injecting(Handlers, Connection), limits: { handlerTime: 200 } });
    await post(server, BARE);
    await post(server, envelope(''));
    expect(log).toEqual(['read', 'disposed', 'disposed']);
  });

  test('a derived client uses the middleware that its parent made', () => {
    const useFactory = vi.fn(() => (_, next) => next());
    createClient({ contract: desk, middleware: [{ useFactory }] }).with({ timeout: 5 });
    expect(useFactory).toHaveBeenCalledOnce();
  });

  test('a server disposes what it made, once, and only when it is disposed', async () => {
    const { log, named } = pool();
    const plugin = (name) => Object.assign(new (named(name))(), { start() {}, stop: () => void log.push('stop') });
    const server = serverOf({
      transport: [plugin('given'), { useValue: plugin('value') }, { useFactory: () => plugin('made') }],
    });
    await server.start();
    await server.stop();
    await server.start();
    log.length = 0;
    await server[Symbol.asyncDispose]();
    await server.dispose();
    expect(log).toEqual(['stop', 'stop', 'stop', 'made']);
    await expect(server.start()).rejects.toThrow('disposed');
  });

  test("a client leaves the container's transport open, and a derived one its parent's", async () => {
    const transport = { send() {}, close: vi.fn() };
    const application = container.createChildContainer().registerInstance(Tokens.clientTransport, transport);
    await createClient({ contract: desk, container: application }).dispose();
    const client = createClient({ contract: desk, transport });
    for (const options of [{ timeout: 1 }, { cookies: true }]) await client.with(options).close();
    expect(transport.close).not.toHaveBeenCalled();
    await client[Symbol.asyncDispose]();
    expect(transport.close).toHaveBeenCalledOnce();
  });
});

test('a serializer that passes on two arguments of three keeps the attachments', async () => {
  const inner = new SoapSerializer();
  const serializer = { serialize: async (message, context) => inner.serialize(message, { ...context }) };
  const server = createServer({ serializer, handlers: { get: () => new Attachment({ content: 'bytes' }) } });
  const client = createClient({ transport: new LocalTransport(server), namespace: 'urn:a' });
  expect(String(await (await client.call('get')).attachments[0].bytes())).toBe('bytes');
});
