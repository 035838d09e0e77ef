import { loadWsdl } from 'soapwright';
import { beforeAll, expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { compile } from './compile.js';

const HEAD = `import { createClient, createServer, loadWsdl, SoapFault, SoapHeader } from 'soapwright';
import type { HandlerContext, Handlers } from 'soapwright';
import type { Buy, BuyDetailWrite, Service } from './shop.js';
const contract = await loadWsdl<Service>('shop.wsdl');
const client = createClient({ contract });
const buy = { size: 'small', store: 1 } as const;
declare const error: unknown;`;

const serve = (handlers) => `createServer({ contract, handlers: ${handlers} });`;
const inHandler = (code) => serve(`{ Buy(input, context) { ${code}; return { id: 1 }; } }`);

const RIGHT = {
  'handlers, sync and async': serve(
    `{ Buy: async () => ({ id: 1n }), 'leave-note'(text) { text.trim(); }, delete() {} }`,
  ),
  'handlers declared apart': `const handlers: Handlers<Service> = { Buy: ({ size }) => ({ id: size.length }) }; ${serve('handlers')}`,
  'a handler class': serve(`class implements Handlers<Service> {
    private count = 0;
    Buy(_: Buy, { headers }: HandlerContext<Service['Buy']>) { return { id: headers.Session?.token ?? this.count++ }; } }`),
  'narrowing by $type': inHandler(
    `if (input.payment?.$type === 'Card') input.payment.number.trim(); else input.payment?.amount.trim()`,
  ),
  'narrowing a choice': inHandler(`if (input.street === undefined) input.store.toFixed(); else input.street.trim()`),
  "a handler's headers": inHandler(`context.headers.Session?.token.trim(); context.responseHeaders.Quota = 1`),
  'a header that is not declared': inHandler(
    `context.responseHeaders['{urn:x}Trace'] = context.headers['{urn:x}Trace']`,
  ),
  'throwing a declared fault': `new SoapFault<BuyDetailWrite>({ message: '', detail: { SoldOut: { size: 'large' } } });`,
  'a call': `const { id }: { id: bigint } = await client.operations.Buy(buy); await client.operations['leave-note'](\`\${id}\`);`,
  'a call that needs no input': `await client.operations.delete(); await client.call('delete');`,
  "a call's headers": `(await client.call('Buy', buy, { headers: { Session: { token: '' } } })).headers.Quota?.toFixed();`,
  'a header with mustUnderstand': `client.operations.Buy(buy, { headers: { Session: new SoapHeader({ value: {}, mustUnderstand: true }) } });`,
  "a client's headers": `createClient({ contract, headers: { Session: { token: '' } } }).with({ headers: { Session: { token: '' } } });`,
  'catching a declared fault': `if (client.isFault(error, 'Buy')) error.detail?.SoldOut?.size satisfies 'small' | 'large' | undefined;`,
  'one port': `(await createClient({ contract: contract.port('Shop') }).operations.Buy(buy)).id satisfies bigint;`,
  'no types at all': `const loose = await loadWsdl(''); createServer({ contract: loose, handlers: { Any: ({ a }) => ({ a }) } });
    (await createClient({ contract: loose }).call('Any', { a: 1 }, { headers: { B: 1 } })).value['a'];`,
};

/** Each with what the compiler must say, so that none fails for a reason of its own. */
const WRONG = {
  'a handler of no operation': [serve(`{ Sell: () => ({ id: 1 }) }`), /'Sell'/],
  'a mistyped input field': [inHandler('input.sise'), /'sise' does not exist/],
  'a result without a field': [serve('{ Buy: () => ({}) }'), /'{}' is not assignable to type 'Result<ReceiptWrite>/],
  'a result of another type': [serve('{ Buy: async () => ({ id: true }) }'), /'boolean' is not assignable/],
  'no result': [serve('{ Buy() {} }'), /'void' is not assignable/],
  'an input narrower than the contract': [serve(`{ Buy: (_: { street: string }) => ({ id: 1 }) }`), /street/],
  'a class with a wrong result': [serve('class { Buy() { return { id: true }; } }'), /'boolean' is not assignable/],
  'an instance with a wrong result': [
    serve('new (class { Buy() { return { id: true }; } })()'),
    /'boolean' is not assignable/,
  ],
  'a class provider with a wrong result': [
    serve('{ useClass: class { Buy() { return { id: true }; } } }'),
    /'boolean' is not assignable/,
  ],
  'a value that is not enumerated': [inHandler(`input.size === 'medium'`), /no overlap/],
  'a derived field before narrowing': [inHandler('input.payment?.number'), /'number' does not exist/],
  'a branch before narrowing': [inHandler('input.street.trim()'), /possibly 'undefined'/],
  'a header that may be absent': [inHandler('context.headers.Session.token'), /possibly 'undefined'/],
  'a mistyped header': [inHandler('context.headers.Sesion'), /'Sesion' does not exist/],
  'a response header of another type': [inHandler(`context.responseHeaders.Quota = '1'`), /not assignable/],
  'a detail that is not declared': [
    `new SoapFault<BuyDetailWrite>({ message: '', detail: { Closed: {} } });`,
    /'Closed'/,
  ],
  'a detail of another type': [
    `new SoapFault<BuyDetailWrite>({ message: '', detail: { Declined: 1 } });`,
    /'number' is not assignable/,
  ],
  'a call of no operation': ['client.operations.Sell();', /'Sell' does not exist/],
  'the same by name': [`client.call('Sell', {});`, /"Sell"/],
  'a call without its input': ['client.operations.Buy();', /Expected 1-2 arguments/],
  'a stray input field': [`client.operations.Buy({ size: 'small', store: 1, colour: '' });`, /'colour'/],
  'both branches of a choice': [`client.operations.Buy({ size: 'small', store: 1, street: '' });`, /street|store/],
  'an abstract type without $type': [
    `client.operations.Buy({ ...buy, payment: { number: '' } });`,
    /'\$type' is missing/,
  ],
  'a long taken for a number': ['(await client.operations.Buy(buy)).id * 2;', /'bigint' and 'number'/],
  'the result of a one-way call': [`(await client.operations['leave-note']('')).length;`, /undefined/],
  "a call's header of another type": [
    `client.call('Buy', buy, { headers: { Session: { token: 1 } } });`,
    /'number' is not assignable/,
  ],
  "another operation's header": [`client.call('delete', {}, { headers: { Session: { token: '' } } });`, /'Session'/],
  "a client's mistyped header": [`createClient({ contract, headers: { Sesion: { token: '' } } });`, /'Sesion'/],
  "a derived client's header of another type": [
    `client.with({ headers: { Session: { token: 1 } } });`,
    /'number' is not assignable/,
  ],
  "a reply's mistyped header": [`(await client.call('Buy', buy)).headers.Quote;`, /'Quote' does not exist/],
  'a mistyped detail': [`if (client.isFault(error, 'Buy')) error.detail?.SoldOt;`, /'SoldOt' does not exist/],
};

const programs = [...Object.entries(RIGHT), ...Object.entries(WRONG).map(([name, [code]]) => [name, code])];
let errorsOf;

beforeAll(async () => {
  const files = Object.fromEntries(programs.map(([, code], i) => [`${i}.ts`, `${HEAD}\n${code}`]));
  const types = typesOf(await loadWsdl(new URL('shop.wsdl', import.meta.url)));
  const errors = compile({ ...files, 'shop.ts': types }, { noUnusedLocals: false });
  errorsOf = (name) => errors[`${programs.findIndex(([other]) => other === name)}.ts`];
});

test.for(Object.keys(RIGHT))('%s: compiles with no cast', (name) => {
  expect(errorsOf(name)).toEqual([]);
});

test.for(Object.keys(WRONG))('%s: does not compile', (name) => {
  expect(errorsOf(name)).toEqual([expect.stringMatching(WRONG[name][1])]);
});
