import { loadWsdl } from 'soapwright';
import { beforeAll, expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { SAME_NAME_PORTS } from '../cli/contracts.js';
import { orders } from '../support/orders.js';
import { compile } from './compile.js';

const HEAD = `import { cdata, createClient, createServer, defineService, loadWsdl, rawXml, SoapFault, xs } from 'soapwright';
import type { CallArguments, Client, Handlers, LaxReading, Operations, Reply, Writable } from 'soapwright';
import { createMock } from 'soapwright/tools';
import type { Service as Orders, OrderWrite } from './orders.js';
import type { Service as Ports } from './ports.js';
import type { Buy, BuyDetailWrite, BuyWrite, Service } from './shop.js';
const contract = await loadWsdl<Service>('shop.wsdl');
const client = createClient({ contract });
const lax = createClient({ contract, writing: 'lax' });
const orders = createClient({ contract: await loadWsdl<Orders>(''), writing: 'lax' });
const careful = createClient({ contract: await loadWsdl<LaxReading<Orders>>('') });
const ports = createClient({ contract: await loadWsdl<Ports>('') });
const buy = { size: 'small', store: 1 } as const;`;

const RIGHT = {
  'rawXml and cdata in a field': `client.operations.Buy({ size: rawXml(''), street: cdata(''), payment: { $type: 'Card', number: cdata('') } });`,
  'rawXml as the body and as a header': `client.call('Buy', rawXml(''), { headers: { Session: rawXml('') } }); client.with({ headers: { Session: { token: cdata('') } } });`,
  'rawXml and cdata from a handler': `createServer({ contract, handlers: { Buy(_, context) { context.responseHeaders.Quota = cdata(''); return { id: rawXml('') }; }, delete: async () => rawXml('') } });`,
  'prefixes for a text, and plain values in a wildcard': `client.operations.Buy({ ...buy, $namespaces: { a: 'urn:a' } });
    ({ $any: [{ town: 'Lyon' }, rawXml('')] }) satisfies Writable<{ $any?: string | readonly string[] }>;`,
  'cdata in a detail': `new SoapFault<Writable<BuyDetailWrite>>({ message: '', detail: { Declined: cdata('') } });`,
  'what lax writing sends': `lax.operations.Buy({ size: 'huge', store: '5', street: 5, payment: null }); lax.operations.Buy();`,
  'one object for a list': `orders.operations.EchoOrder({ order: { line: { quantity: '2' }, placed: new Date() } });`,
  'what lax reading kept': `lax.operations.Buy({ $any: ['<a/>'], $text: 'a', $anyAttributes: { a: '' }, payment: { $type: 'Coupon' } });`,
  'a lax call': `client.operations.Buy({ store: '5' }, { writing: 'lax' }); client.call('Buy', {}, { writing: 'lax', headers: { Session: {} } });`,
  'a lax client with other options': `lax.call('Buy', {}, { timeout: 1 }); lax.with({ timeout: 1 }).operations.Buy({}); client.with({ writing: 'lax' }).operations.Buy({});`,
  "a lax client's headers": `createClient({ contract, writing: 'lax', headers: { Session: { token: 1 } } });`,
  'a lax server and a lax mock': `createServer({ contract, writing: 'lax', handlers: { Buy: ({ size }) => ({ id: size }), delete() {} } });
    createMock({ contract, writing: 'lax', handlers: { Buy: () => ({}) } });
    const apart: Handlers<Service, 'lax'> = { Buy: () => ({ id: null }) }; createServer({ contract, writing: 'lax', handlers: apart });`,
  'strict handlers on a lax server': `const apart: Handlers<Service> = { Buy: () => ({ id: 1 }) }; createServer({ contract, writing: 'lax', handlers: apart });`,
  'a code-first contract': `const own = defineService({ name: 'S', namespace: 'urn:s', operations: { Add: { input: { n: xs.int.array() } } } });
    createClient({ contract: own }).operations.Add({ n: [1, cdata('2')] }); createClient({ contract: own, writing: 'lax' }).operations.Add({ n: '1' });`,
  'variables of the plain types': `declare const a: BuyWrite, b: Buy, c: OrderWrite; client.operations.Buy(a); lax.operations.Buy(a); lax.operations.Buy(b); orders.operations.EchoOrder({ order: c });`,
  'a lax client where a client is wanted': `const plain: Client<Service> = lax; const operations: Operations<Service> = lax.operations;`,
  'a stand-in for the operations': `const fake: Pick<Operations<Service>, 'Buy'> = { Buy: async ({ size }) => ({ id: BigInt(size.length) }) };`,
  'a stand-in for a client': `const fake: Pick<Client<Pick<Service, 'Buy'>>, 'operations'> = { operations: { Buy: async ({ size }) => ({ id: BigInt(size.length) }) } };`,
  'a wrapper of any call': `const call = <Name extends keyof Service>(name: Name, ...rest: CallArguments<Service[Name]>): Promise<Reply<Service[Name]['output']['read'], unknown>> => client.call(name, ...rest);`,
  'a lax reply, read with care and sent back': `const { order } = await careful.operations.GetOrder({ id: 1 });
    order?.line.map((line) => line?.quantity?.toFixed()); order?.status === 'lost'; careful.operations.EchoOrder({ order }, { writing: 'lax' });`,
  'a call that names its port': `ports.operations.run({ seat: '', reason: '' }, { port: 'Cancel' }); ports.call('run', { seat: '' }, { port: 'Book' }); client.call('Buy', buy, { port: 'Shop' });`,
};

/** Each with what the compiler must say, so that none fails for a reason of its own. */
const WRONG = {
  'a lax value to a strict client': [
    `client.operations.Buy({ size: 'small', store: '5' });`,
    /'string' is not assignable/,
  ],
  'a strict call of a lax client': [`lax.operations.Buy({ store: 1 }, { writing: 'strict' });`, /'size' is missing/],
  'a mode that may be strict': [
    `declare const writing: 'strict' | 'lax'; client.call('Buy', { store: 1 }, { writing });`,
    /'size' is missing/,
  ],
  'a misspelt key, though lax': [`lax.operations.Buy({ payment: { nubmer: '' } });`, /'nubmer'/],
  'an object for a number, though lax': [`lax.operations.Buy({ store: { a: 1 } });`, /'a'/],
  'an object that looks like cdata': [
    `const text = { text: '' }; client.operations.Buy({ size: 'small', street: text });`,
    /not assignable/,
  ],
  'a stray key that cdata has': [`client.operations.Buy({ size: 'small', store: 1, text: '' });`, /'text'/],
  'cdata as a type name': [
    `client.operations.Buy({ ...buy, payment: { $type: cdata(''), number: '' } });`,
    /'CData' is not assignable/,
  ],
  'a lax result from a strict server': [
    `createServer({ contract, handlers: { Buy: () => ({ id: null }) } });`,
    /'null' is not assignable/,
  ],
  'a lax reply, read without care': [
    `(await careful.operations.GetOrder({ id: 1 })).order?.id!.toString(); (await careful.operations.GetOrder({ id: 1 })).order!.id satisfies bigint | undefined;`,
    /'null'/,
  ],
  "another port's value": [`ports.operations.run({ seat: '', reason: '' }, { port: 'Book' });`, /'reason'/],
};

const programs = [...Object.entries(RIGHT), ...Object.entries(WRONG).map(([name, [code]]) => [name, code])];
let errorsOf;

beforeAll(async () => {
  const files = Object.fromEntries(programs.map(([, code], i) => [`${i}.ts`, `${HEAD}\n${code}`]));
  files['shop.ts'] = typesOf(await loadWsdl(new URL('shop.wsdl', import.meta.url)));
  files['ports.ts'] = typesOf(await loadWsdl(SAME_NAME_PORTS));
  const errors = compile({ ...files, 'orders.ts': typesOf(orders) }, { noUnusedLocals: false });
  errorsOf = (name) => errors[`${programs.findIndex(([other]) => other === name)}.ts`];
});

test.for(Object.keys(RIGHT))('%s: compiles with no cast', (name) => {
  expect(errorsOf(name)).toEqual([]);
});

test.for(Object.keys(WRONG))('%s: does not compile', (name) => {
  expect(errorsOf(name)).toEqual([expect.stringMatching(WRONG[name][1])]);
});
