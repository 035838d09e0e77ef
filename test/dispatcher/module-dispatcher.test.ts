import { EventEmitter } from 'node:events';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigurationError, ModuleDispatcher, SoapHeader, SoapValues, WireSignatureDispatcher } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { folderOf, pair } from '../support/contractless.js';
import { getOrder, handlers, orders } from '../support/orders.js';
import { bodyOf, envelope, faultOf, post } from '../support/soap.js';

const serve = (options, serverOptions = {}) => pair({ dispatcher: new ModuleDispatcher(options), ...serverOptions });
const unknown = { code: 'Client', message: expect.stringContaining('Unknown operation') };

describe('what can be exposed', () => {
  test('an object of functions takes its parameters by position, whatever their names', async () => {
    const { client } = serve({ modules: { Demo: { minus: (a, b) => a - b } } });
    const reply = await client.call('minus', { b: 5, a: 3 });
    expect(reply.value).toBe(2);
    expect(bodyOf(reply.xml)[0]).toMatchObject({ name: 'minusResponse', namespace: 'urn:Demo' });
  });

  class Base {
    static version = () => 1;
    inherited() {
      return 'base';
    }
  }
  class Tally extends Base {
    #count = 0;
    log = () => 'injected';
    static describe() {
      return this.name;
    }
    add(step) {
      return (this.#count += step);
    }
    get secret() {
      throw new Error('a getter ran');
    }
    _reset() {}
  }

  test('an instance, with what its own classes define', async () => {
    const { operations } = serve({ modules: { Demo: new Tally() } }).client;
    expect([await operations.add(2), await operations.add(3), await operations.inherited()]).toEqual([2, 5, 'base']);
  });

  test('a class: its static methods, and the others on one instance', async () => {
    const { operations } = serve({ modules: { Demo: Tally } }).client;
    expect([await operations.describe(), await operations.version()]).toEqual(['Tally', 1]);
    expect([await operations.add(2), await operations.add(3)]).toEqual([2, 5]);
  });

  const hidden = ['constructor', '__proto__', 'toString', 'valueOf', 'hasOwnProperty', '__defineGetter__', 'call'];
  test.for([...hidden, 'apply', 'bind', 'prototype', 'name', 'new', 'log', 'secret', '_reset'])(
    '%s is out of reach',
    async (name) => {
      for (const Demo of [Tally, new Tally(), { _reset() {} }]) {
        await expect(serve({ modules: { Demo } }).client.call(name)).rejects.toMatchObject(unknown);
      }
    },
  );

  test.for([
    [EventEmitter, 'removeAllListeners'],
    [EventEmitter, 'setMaxListeners'],
    [EventTarget, 'dispatchEvent'],
    [Map, 'clear'],
    [Date, 'now'],
  ])('a method inherited from a built-in is out of reach: %o %s', async ([BuiltIn, name]) => {
    class Demo extends BuiltIn {
      hi() {
        return 'hi';
      }
    }
    for (const target of [Demo, new Demo()]) {
      const { client } = serve({ modules: { Demo: target } });
      expect(await client.operations.hi()).toBe('hi');
      await expect(client.call(name)).rejects.toMatchObject(unknown);
    }
  });

  test('withContext puts the context first, where no parameter can take its place', async () => {
    const Demo = { withContext: true, who: (context, ...rest) => [context.headers['{urn:Demo}id'], rest] };
    const { client } = serve({ modules: { Demo } });
    const reply = await client.call('who', [1, 2, new SoapHeader({ name: 'id', value: 7 })]);
    expect(reply.value).toEqual([7, [1, 2]]);
  });

  test('a method may return several values and headers', async () => {
    const Demo = { split: async () => new SoapValues(1, new SoapHeader({ name: 'h', value: 'x' }), 2) };
    const reply = await serve({ modules: { Demo } }).client.call('split');
    expect([reply.value, reply.out, reply.headers]).toEqual([1, [2], { '{urn:Demo}h': 'x' }]);
  });
});

describe('a folder', () => {
  const hi = (text) => `export const hi = () => '${text}';`;
  const top = folderOf({
    'Outside.js': hi('outside'),
    'modules-old/Near.js': hi('near'),
    'modules/My/Examples.js': `${hi('examples')} export const number = 1; export class Helper {}`,
    'modules/Old.cjs': `module.exports = Object.fromEntries([['hi', () => 'commonjs']]);`,
    'modules/Kind.mjs': `export default class { hi() { return 'default class'; } }`,
    'modules/Named.js': `export class Named { static hi() { return 'named class'; } }`,
    'modules/Lazy.js': `import { writeFileSync } from 'node:fs'; writeFileSync(new URL('ran', import.meta.url), ''); ${hi('')}`,
    'modules/Broken.js': `throw new Error('password in /etc/secret');`,
    'modules/_private.js': hi('private'),
    'modules/.hidden/X.js': hi('hidden'),
    'modules/node_modules/x/index.js': hi('dependency'),
    'modules/Folder.js/index.js': hi('folder'),
  });
  const folder = join(top, 'modules');
  symlinkSync(join(top, 'Outside.js'), join(folder, 'Link.js'));
  symlinkSync(join(top, 'modules-old'), join(folder, 'Up'));
  symlinkSync(join(folder, 'My/Examples.js'), join(folder, 'Alias.js'));
  const { client, errors } = serve({ folder });
  const call = (namespace, name = 'hi') => client.with({ namespace }).operations[name]();

  test.for([
    ['urn:My/Examples', 'examples'],
    ['http://host/My/Examples', 'examples'],
    ['https://host:8443/My/Examples/', 'examples'],
    ['urn:/My/Examples', 'examples'],
    ['urn:My::Examples', 'examples'],
    ['urn:Alias', 'examples'],
    ['urn:Old', 'commonjs'],
    ['urn:Kind', 'default class'],
    ['urn:Named', 'named class'],
  ])('%s is found', async ([namespace, expected]) => expect(await call(namespace)).toBe(expected));

  test.for([
    ...['../Outside', 'My/../../Outside', '%2e%2e/Outside', '..\\Outside', '..::Outside', `/${top}/Outside`],
    ...['Link', 'Up/Near', '_private', '.hidden/X', 'node_modules/x/index', 'Folder', 'My/Examples.js', 'Missing', ''],
    'x'.repeat(300),
  ])('urn:%s is not', (path) => expect(call(`urn:${path}`)).rejects.toMatchObject(unknown));

  test.for(['node:os', 'os'])('nor is %s', (name) => expect(call(name, 'hostname')).rejects.toMatchObject(unknown));

  test.for(['number', 'Helper', 'default'])('the export %s is no method', (name) =>
    expect(call('urn:My/Examples', name)).rejects.toMatchObject(unknown),
  );

  test('a module loads when it is first called', async () => {
    expect(existsSync(join(folder, 'ran'))).toBe(false);
    await call('urn:Lazy');
    expect(existsSync(join(folder, 'ran'))).toBe(true);
  });

  test('a module that cannot load is told to onError, not to the caller', async () => {
    await expect(call('urn:Broken')).rejects.toThrow(/^Internal server error \(reference [\w-]+\)$/);
    expect(errors.at(-1).message).toContain('/etc/secret');
  });

  test('bindings by namespace, then by action, then modules come before it', async () => {
    const says = (text) => ({ hi: () => text });
    const layers = {
      namespaces: { 'urn:Old': says('namespaces') },
      actions: { 'urn:Old#hi': says('actions') },
      modules: { Old: says('modules') },
    };
    for (const expected of [...Object.keys(layers), 'commonjs']) {
      const layered = serve({ folder, ...layers }).client.with({ namespace: 'urn:Old' });
      expect(await layered.operations.hi()).toBe(expected);
      delete layers[expected];
    }
  });
});

describe('the action', () => {
  const Demo = { read: () => 'read', erase: () => 'erased' };
  const erase = (options, action, version?) => serve(options).client.with({ action, version }).operations.erase();

  test.for(['', 'urn:Demo#erase', 'urn:Demo/erase'])('may be "%s"', async (action) =>
    expect(await erase({ modules: { Demo } }, action)).toBe('erased'),
  );

  test.for(['urn:Demo#read', 'urn:Other#erase', 'erase'])('may not be "%s"', async (action) => {
    const message = `The action "${action}" does not go with the body, which is for "urn:Demo#erase"`;
    for (const version of ['1.1', '1.2']) {
      await expect(erase({ modules: { Demo } }, action, version)).rejects.toMatchObject({ code: 'Client', message });
    }
  });

  test('may be one that is bound, unless it names another method', async () => {
    const actions = { shop: Demo, 'urn:Demo#read': Demo };
    expect(await erase({ actions }, 'shop')).toBe('erased');
    await expect(erase({ actions }, 'urn:Demo#read')).rejects.toThrow('does not go with');
  });

  test('is judged by the hook, if there is one', async () => {
    const options = { modules: { Demo }, allowAction: async ({ action, operation }) => action === operation };
    expect(await erase(options, 'erase')).toBe('erased');
    await expect(erase(options, 'urn:Demo#erase')).rejects.toThrow('does not go with');
  });
});

test('middleware can tell methods of one name apart', async () => {
  const seen = [];
  const middleware = [(context, next) => (seen.push(context.operation), next())];
  const { client } = serve({ modules: { Demo: { get() {} }, 'Admin/Users': { get() {} } } }, { middleware });
  for (const namespace of ['urn:Demo', 'http://any/Admin/Users']) await client.call('get', [], { namespace });
  expect(seen).toEqual(['Demo#get', 'Admin/Users#get']);
});

test('it passes on what it does not expose, and so can stand beside a contract', async () => {
  const dispatcher = [
    new ModuleDispatcher({ modules: { Demo: { GetOrder: () => 1 } } }),
    new WireSignatureDispatcher(),
  ];
  const { server, client } = pair({ contract: orders, handlers, dispatcher });
  expect(await client.operations.GetOrder()).toBe(1);
  expect((await post(server, getOrder())).text).toContain('4711');
  expect(faultOf((await post(server, envelope(''))).text)).toEqual(unknown);
});

test.for([
  [{}, 'needs a "folder"'],
  [{ foldr: '.' }, 'Did you mean "folder"'],
  [{ folder: 'no/such/folder' }, 'no folder of modules at no/such/folder'],
  [{ folder: 'package.json' }, 'no folder of modules'],
  [{ modules: { Demo: () => 1 } }, '"Demo" must be an object of functions'],
  [{ modules: {}, maxObjects: '5' }, '"maxObjects" must be a number'],
])('%j is refused', ([options, message]) => {
  expect(() => new ModuleDispatcher(options)).toThrow(ConfigurationError);
  expect(() => new ModuleDispatcher(options)).toThrow(message);
});

test('a CommonJS module is whole, though Node finds only its first name', async () => {
  const folder = folderOf({
    'Old.cjs': `module.exports = { hi(context) { return this.word() + context.operation; }, word: () => 'in ', withContext: true };`,
  });
  const { client } = pair({ dispatcher: new ModuleDispatcher({ folder }) }, { namespace: 'urn:Old' });
  expect(await client.operations.hi({ operation: 'forged' })).toBe('in Old#hi');
});

test('more parameters than a function can take are a Client fault', async () => {
  const { client } = pair({ dispatcher: new ModuleDispatcher({ modules: { Demo: { take: () => null } } }) });
  await expect(client.call('take', Array(10_001).fill(1))).rejects.toThrow('at most 10000 parameters');
});
