import {
  ConfigurationError,
  createServer,
  SoapActionDispatcher,
  SoapDeserializer,
  SoapSerializer,
  Tokens,
  WireSignatureDispatcher,
} from 'soapwright';
import { container, inject, injectable } from 'tsyringe';
import { describe, expect, test, vi } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { bodyOf, envelope, post } from '../../support/soap.js';

const serve = (options) => createServer({ contract: desk, handlers: deskHandlers, ...options });
const labelFrom = async (server, headers?) => bodyOf((await post(server, envelope(BODIES.Bare), headers)).text)[0].text;

/** What `@injectable()` and `@inject(token)` do, as plain JavaScript writes it. */
function needing(target, ...tokens) {
  tokens.forEach((token, position) => inject(token)(target, undefined, position));
  injectable()(target);
  return target;
}

describe.each([
  ['transport', { start() {}, stop() {} }],
  ['deserializer', new SoapDeserializer()],
  ['dispatcher', new WireSignatureDispatcher()],
  ['serializer', new SoapSerializer()],
])('a %s', (kind, real) => {
  const method = { transport: 'start', deserializer: 'deserialize', dispatcher: 'dispatch', serializer: 'serialize' }[
    kind
  ];

  test.for([
    ['an instance', (Own) => ({ [kind]: new Own() })],
    ['a class', (Own) => ({ [kind]: Own })],
    ['a class provider', (Own) => ({ [kind]: { useClass: Own } })],
    ['a value provider', (Own) => ({ [kind]: { useValue: new Own() } })],
    ['a factory', (Own) => ({ [kind]: { useFactory: () => new Own() } })],
    [
      'a token provider',
      (Own) => ({ [kind]: { useToken: 'own' }, container: container.createChildContainer().register('own', Own) }),
    ],
    ['a registration', (Own) => ({ container: container.createChildContainer().register(Tokens[kind], Own) })],
  ])('can be %s, and is made once', async ([, optionsFor]) => {
    const counts = { made: 0, used: 0 };
    class Own {
      constructor() {
        counts.made++;
      }
      [method](...parameters) {
        counts.used++;
        return real[method](...parameters);
      }
      stop() {}
    }
    const server = serve(optionsFor(Own));
    await server.start();
    expect([await labelFrom(server), await labelFrom(server)]).toEqual(['bare 7', 'bare 7']);
    expect(counts).toEqual({ made: 1, used: kind === 'transport' ? 1 : 2 });
  });
});

test('plugins and handler classes get their dependencies from the container, which is left as it was', async () => {
  const own = container.createChildContainer().registerInstance('word', 'injected');
  class Router {
    constructor(word, settings) {
      this.dispatch = () => (word === 'injected' && settings.contract === desk ? { operation: 'Bare' } : undefined);
    }
  }
  class Service {
    constructor(word) {
      this.word = word;
    }
    async Bare(count) {
      return this.describe(count);
    }
    describe(count) {
      return `${this.word} ${count}`;
    }
  }
  const dispatcher = needing(Router, 'word', Tokens.settings);
  expect(await labelFrom(serve({ container: own, dispatcher, handlers: needing(Service, 'word') }))).toBe('injected 7');
  expect(Object.values(Tokens).filter((token) => own.isRegistered(token, true))).toEqual([]);
});

test('a handler class is made for each request only if it asks, and then gets the context', async () => {
  const counts = { made: 0, disposed: 0 };
  class Service {
    static perRequest = true;
    constructor(context) {
      counts.made++;
      this.tenant = context.request.header('x-tenant');
    }
    Bare() {
      return this.tenant;
    }
    dispose() {
      counts.disposed++;
    }
  }
  const server = serve({ handlers: needing(Service, Tokens.context) });
  expect(await Promise.all(['a', 'b'].map((name) => labelFrom(server, { 'x-tenant': name })))).toEqual(['a', 'b']);
  expect(counts).toEqual({ made: 2, disposed: 2 });
});

test('one function can handle every operation', async () => {
  expect(await labelFrom(serve({ handlers: (input, { operation }) => `${operation}(${input})` }))).toBe('Bare(7)');
});

test('in a list of dispatchers the first answer wins, and may bring its own handler', async () => {
  const byTenant = {
    dispatch: async (_, { request }) =>
      request.header('x-tenant') === 'legacy' ? { operation: 'Bare', handler: (count) => `old ${count}` } : undefined,
  };
  const server = serve({ dispatcher: [byTenant, new WireSignatureDispatcher()] });
  expect([await labelFrom(server, { 'x-tenant': 'legacy' }), await labelFrom(server)]).toEqual(['old 7', 'bare 7']);
});

test('middleware wraps the handler from the outside in, and may change the input and the value', async () => {
  const wrap = (name) => async (context, next) => {
    context.input += 1;
    return `${name}(${await next()})`;
  };
  expect(await labelFrom(serve({ middleware: [wrap('outer'), { around: wrap('inner') }] }))).toBe(
    'outer(inner(bare 9))',
  );
});

test('middleware may answer without the handler', async () => {
  const Bare = vi.fn();
  expect(await labelFrom(serve({ handlers: { Bare }, middleware: [() => 'cached'] }))).toBe('cached');
  expect(Bare).not.toHaveBeenCalled();
});

test('when a transport cannot start, those before it are stopped', async () => {
  const first = { start: vi.fn(), stop: vi.fn() };
  const second = { start: () => Promise.reject(new Error('taken')), stop: vi.fn() };
  await expect(serve({ transport: [first, second] }).start()).rejects.toThrow('taken');
  expect([first.stop.mock.calls.length, second.stop.mock.calls.length]).toEqual([1, 0]);
});

test.for([
  [{ handlers: { Wraped() {} } }, 'The handler "Wraped" names no operation of the contract. Did you mean "Wrapped"?'],
  [
    {
      handlers: class {
        Bare() {}
        Wraped() {}
      },
    },
    'Did you mean "Wrapped"?',
  ],
  [{ handlers: { Bare: 'text' } }, 'The handler "Bare" must be a function'],
  [
    {
      handlers: class {
        constructor(database) {
          this.database = database;
        }
        Bare() {}
      },
    },
    'Register its dependencies',
  ],
  [{ handler: {} }, 'createServer has no option "handler". Did you mean "handlers"?'],
  [{ contract: Promise.resolve(desk) }, 'pass "await loadWsdl(...)"'],
  [{ dispatcher: {} }, 'The dispatcher needs a dispatch() method'],
  [{ dispatcher: [] }, '"dispatcher" is an empty list'],
  [{ dispatcher: new SoapActionDispatcher({ actions: { a: 'Bear' } }) }, 'Did you mean "Bare"?'],
  [{ contract: undefined, dispatcher: WireSignatureDispatcher }, 'use TopLevelElementDispatcher'],
  [{ serializer: [SoapSerializer] }, '"serializer" takes one plugin'],
  [{ middleware: [{}] }, 'Middleware must be a function'],
  [{ limits: { dept: 3 } }, 'Did you mean "depth"?'],
  [{ limits: { depth: -1 } }, 'limits.depth must be a number'],
  [{ validation: 'loose' }, '"validation" must be "full", "strict" or "lax"'],
  [{ publicUrl: '/orders' }, '"publicUrl" must be a whole URL'],
  [{ page: true }, '"page" must be a function'],
])('mistake %# is refused at start-up: $1', ([options, advice]) => {
  expect(() => serve(options)).toThrow(ConfigurationError);
  expect(() => serve(options)).toThrow(advice);
});
