import { authorize, ModuleDispatcher } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { folderOf, pair } from '../support/contractless.js';

const PERL = '{http://namespaces.soaplite.com/perl}';

const counterClass = (remote) =>
  class Counter {
    static remote = remote;
    constructor(count) {
      this.count = count;
      this.fresh = true;
    }
    add(step) {
      delete this.fresh;
      return (this.count += step);
    }
    absorb(other) {
      return this.add(other.add(0));
    }
    twins() {
      return [this, this];
    }
  };

function serve(remote, options = {}) {
  const dispatcher = new ModuleDispatcher({ modules: { 'My/Counter': counterClass(remote) }, ...options });
  return pair({ dispatcher }, { namespace: 'urn:My/Counter' }).client.operations;
}

describe.for(['value', 'reference'])('by %s', (remote) => {
  test('an object keeps its state from call to call, apart from others', async () => {
    const counters = serve(remote);
    const [one, other] = [await counters.new(1), await counters.new(100)];
    expect([await counters.add(one, 2), await counters.add(one, 3)]).toEqual([3, 6]);
    expect(await counters.absorb(other, one)).toBe(106);
  });

  test('an object keeps its identity in a result', async () => {
    const counters = serve(remote);
    const [first, second] = await counters.twins(await counters.new(1));
    expect(first).toBe(second);
    expect(await counters.add(first, 1)).toBe(2);
  });

  test("a subclass's own method is judged under its own name", async () => {
    const Counter = counterClass(remote);
    const add = vi.fn();
    class Meter extends Counter {
      add() {
        add();
      }
    }
    const operations = { 'Meter#new': 'all', 'Counter#add': 'all', 'Counter#twins': 'all', 'Meter#add': 'admin' };
    const dispatcher = new ModuleDispatcher({ modules: { Counter, Meter } });
    const { client } = pair({ dispatcher, middleware: [authorize({ everyone: 'all', operations })] });
    const counters = client.with({ namespace: 'urn:Counter' }).operations;
    const meter = await client.with({ namespace: 'urn:Meter' }).operations.new(1);
    const disguised = remote === 'reference' ? { ...meter, $type: `${PERL}Counter` } : meter;
    for (const object of [meter, disguised])
      await expect(counters.add(object, 1)).rejects.toMatchObject({ subcodes: ['Unauthenticated'] });
    expect(add).not.toHaveBeenCalled();
    expect(await counters.twins(meter)).toHaveLength(2);
  });

  test('a method needs its object', () =>
    expect(serve(remote).add({ count: 1 }, 1)).rejects.toThrow('add takes a Counter as its first parameter'));
});

describe('by value', () => {
  test("the changed state is bound back to the caller's copy", async () => {
    const counters = serve('value');
    const counter = await counters.new(1);
    expect(counter).toEqual({ $type: `${PERL}My__Counter`, count: 1, fresh: true });
    await counters.add(counter, 2);
    expect(counter).toEqual({ $type: `${PERL}My__Counter`, count: 3 });
  });

  test('its fields cannot hide its methods', async () =>
    expect(await serve('value').add({ $type: `${PERL}My__Counter`, count: 1, add: 'x', constructor: 1 }, 1)).toBe(2));

  test('a class that is not marked is never made from a struct', async () => {
    class Admin {}
    const dispatcher = new ModuleDispatcher({ modules: { Admin, Demo: { is: (value) => value instanceof Admin } } });
    expect(await pair({ dispatcher }).client.operations.is({ $type: `${PERL}Admin`, a: 1 })).toBe(false);
  });

  test('its class is found in the folder', async () => {
    const folder = folderOf({
      'My/Cart.js': 'export class Cart { static remote = "value"; items = 2; size() { return this.items; } }',
      'My/Shop.js': 'import { Cart } from "./Cart.js"; export const open = () => new Cart(), size = (c) => c.size();',
    });
    const shop = () => pair({ dispatcher: new ModuleDispatcher({ folder }) }, { namespace: 'urn:My/Shop' }).client;
    expect(await shop().operations.size(await shop().operations.open())).toBe(2);
  });
});

describe('by reference', () => {
  test('the caller gets only a random id, and no other will do', async () => {
    const counters = serve('reference');
    const counter = await counters.new(1);
    expect(counter).toEqual({ $type: `${PERL}My__Counter`, id: expect.stringMatching(/^[\da-f-]{36}$/) });
    for (const id of [crypto.randomUUID(), '__proto__', 0, null]) {
      await expect(counters.add({ ...counter, id }, 1)).rejects.toThrow('No object has this id');
    }
  });

  test('objects are capped in number, expire unless used, and so make room', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const counters = serve('reference', { objectLifetime: 1000, maxObjects: 2 });
    const [used, idle] = [await counters.new(1), await counters.new(1)];
    await expect(counters.new(1)).rejects.toMatchObject({ status: 503, message: 'Limit exceeded: maxObjects is 2' });
    for (const count of [2, 3]) {
      vi.advanceTimersByTime(600);
      expect(await counters.add(used, 1)).toBe(count);
    }
    await expect(counters.add(idle, 1)).rejects.toThrow('it has expired');
    expect(await counters.add(await counters.new(7), 0)).toBe(7);
  });
});
