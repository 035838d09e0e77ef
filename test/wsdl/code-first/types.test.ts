import { beforeAll, expect, test } from 'vitest';
import { compile } from '../../types/compile.js';

const SHOP = `import { defineService, xs, type XsType } from 'soapwright';
export interface Category { name: string; parent?: Category | undefined }
export const Category: XsType<Category> = xs.sequence('Category', { name: xs.string, parent: xs.lazy(() => Category).optional() });
export const Line = xs.sequence('Line', {
  number: xs.int.attribute(), gift: xs.boolean.attribute().optional().describe(''), price: xs.decimal.restrict({ minInclusive: 0 }),
  note: xs.string.nillable(), tag: xs.string.array(), size: xs.enumeration('Size', ['small', 'large']).optional(),
});
export const Payment = xs.choice('Payment', { iban: xs.string, voucher: xs.int });
export const contract = defineService({ name: 'Shop', namespace: 'urn:shop', operations: {
  Buy: {
    input: { line: Line.array({ min: 1 }), payment: Payment, category: Category.optional() },
    output: { id: xs.long, due: xs.date.optional() },
    headers: { Session: { token: xs.string } }, responseHeaders: { Quota: xs.int }, faults: { SoldOut: { number: xs.int } },
  },
  Ping: { output: {} },
  Notify: { input: xs.string },
} });`;

const HEAD = `import { type Client, createClient, createServer, defineService, type Handlers, type ServiceOf, SoapFault, xs } from 'soapwright';
import type { Attachment, XsRead, XsType, XsWrite } from 'soapwright';
import { contract, Line } from './shop.js';
type Shop = ServiceOf<typeof contract>;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const client = createClient({ contract });
const line = { number: 1, price: 2, note: null };
const buy = { line: [line], payment: { iban: '' } };
declare const error: unknown;
declare const attachment: Attachment;`;

const serve = (handlers) => `createServer({ contract, handlers: ${handlers} });`;
const inHandler = (code) => serve(`{ Buy(input, context) { ${code}; return { id: 1 }; } }`);
const buying = (change) => `client.operations.Buy({ ...buy, ${change} });`;
const define = (operation) => `defineService({ name: 'S', namespace: 'urn:t', operations: { Do: ${operation} } });`;
const same = (a, b) => `true satisfies Same<${a}, ${b}>;`;

const attaching = (field) => `const field = ${field}; attachment satisfies XsWrite<typeof field>;`;

const RIGHT = {
  'an attachment for base64': attaching('xs.base64Binary.restrict({ maxLength: 9 }).optional()'),
  'a type as it is read': same(
    'XsRead<typeof Line>',
    `{ number: number; gift?: boolean | undefined; price: string; note: string | null; tag: string[]; size?: 'small' | 'large' | undefined }`,
  ),
  'a type as it is written': same(
    `Omit<XsWrite<typeof Line>, 'gift' | 'size'>`,
    '{ number: number; price: string | number | bigint; note: string | null; tag?: readonly string[] | undefined }',
  ),
  'the wider types for writing':
    same('XsWrite<typeof xs.long | typeof xs.date>', 'bigint | number | string | Date') +
    same('[XsRead<typeof xs.hexBinary>, XsWrite<typeof xs.hexBinary>]', '[Buffer, Uint8Array]'),
  'handlers, sync and async': serve(
    `{ Buy: async () => ({ id: 1n, due: new Date() }), Ping() {}, Notify(text) { text.trim(); } }`,
  ),
  'handlers declared apart': `const handlers: Handlers<Shop> = { Buy: ({ line }) => ({ id: line.length }) }; ${serve('handlers')}`,
  'writing back what was read': inHandler('client.operations.Buy(input)'),
  'narrowing a choice': inHandler(
    'const { payment } = input; payment.iban === undefined ? payment.voucher.toFixed() : payment.iban.trim()',
  ),
  'a recursive type': inHandler('input.category?.parent?.parent?.name.trim()'),
  'a recursive type with wider values': `interface Tree { id: bigint; child: Tree[] }
    const Tree: XsType<Tree> = xs.sequence('Tree', { id: xs.long, child: xs.lazy(() => Tree).array() });`,
  "a handler's headers": inHandler('context.headers.Session?.token.trim(); context.responseHeaders.Quota = 1'),
  'throwing a declared fault': `new SoapFault<Shop['Buy']['detail']['write']>({ message: '', detail: { SoldOut: { number: 1 } } });`,
  'a call': `const typed: Client<Shop> = client; (await typed.operations.Buy(buy)).id satisfies bigint;`,
  'calls with no input or no output': `await client.operations.Ping(); (await client.operations.Notify('')) satisfies undefined;`,
  "a call's headers": `(await client.call('Buy', buy, { headers: { Session: { token: '' } } })).headers.Quota?.toFixed();`,
  'catching a declared fault': `if (client.isFault(error, 'Buy')) error.detail?.SoldOut?.number.toFixed();`,
  'fields named as the builder names its own': `const own = ${define('{ input: { types: xs.int, describe: xs.int } }')}
    createClient({ contract: own }).operations.Do({ types: 1, describe: 2 });`,
};

/** Each with what the compiler must say, so that none fails for a reason of its own. */
const WRONG = {
  'an attachment for an attribute': [attaching('xs.base64Binary.attribute().optional()'), /'Attachment'/],
  'an attachment for hexadecimal': [attaching('xs.hexBinary'), /'Attachment'/],
  'a handler of no operation': [serve('{ Sell: () => ({ id: 1 }) }'), /'Sell'/],
  'a mistyped input field': [inHandler('input.lines'), /'lines' does not exist/],
  'an optional field taken for granted': [inHandler('input.category.name'), /possibly 'undefined'/],
  'a nillable field taken for granted': [inHandler('input.line[0]!.note.trim()'), /possibly 'null'/],
  'a result without a field': [serve('{ Buy: () => ({}) }'), /'{}' is not assignable/],
  'a result of another type': [serve('{ Buy: async () => ({ id: true }) }'), /'boolean' is not assignable/],
  'a result for an empty response': [
    serve('{ Ping: () => ({ id: 1 }) }'),
    /'number' is not assignable to type 'never'/,
  ],
  'a mistyped header': [inHandler('context.headers.Sesion'), /'Sesion' does not exist/],
  'a response header of another type': [inHandler(`context.responseHeaders.Quota = ''`), /is not assignable/],
  'a call of no operation': ['client.operations.Sell();', /'Sell' does not exist/],
  'a call without its input': ['client.operations.Buy();', /Expected 1-2 arguments/],
  'an unknown field': [buying('coupon: 1'), /'coupon' does not exist/],
  'a required array left out': ['client.operations.Buy({ payment: buy.payment });', /'line' is missing/],
  'one item for an array': [buying('line'), /is not assignable to type 'Verbatim \| readonly/],
  'a value outside an enumeration': [buying(`line: [{ ...line, size: 'huge' }]`), /"huge"/],
  'null where it is not nillable': [buying('line: [{ ...line, price: null }]'), /'null' is not assignable/],
  'both branches of a choice': [buying(`payment: { iban: '', voucher: 1 }`), /voucher/],
  'no branch of a choice': [buying('payment: {}'), /'{}' is not assignable/],
  'a long as a number': ['(await client.operations.Buy(buy)).id satisfies number;', /'bigint' does not satisfy/],
  'a header of another type': [
    `client.operations.Buy(buy, { headers: { Session: { token: 1 } } });`,
    /'number' is not/,
  ],
  'a fault that is not declared': [
    `if (client.isFault(error, 'Buy')) error.detail?.Closed;`,
    /'Closed' does not exist/,
  ],
  'a field that is no type': [define(`{ input: { id: 'int' } }`), /'string' is not assignable/],
  'a mistyped key of an operation': [define('{ output: {}, fault: {} }'), /not assignable to type 'never'/],
  'an array as a whole message': [define('{ output: xs.int.array() }'), /not assignable to type 'Content/],
  'a facet of another type': ['xs.int.restrict({ maxLength: 1 });', /'maxLength' does not exist/],
  'a bound of another type': [`xs.int.restrict({ minInclusive: '1' });`, /'string' is not assignable/],
  'an attribute of a complex type': ['Line.attribute();', /'attribute' does not exist/],
  'an array of arrays': ['xs.int.array().array();', /'array' does not exist/],
  'an optional branch': [`xs.choice('C', { a: xs.int.optional() });`, /is missing the following properties/],
  'a recursive type that is not what it says': [
    `interface Tree { id: number; child: Tree[] }
    const Tree: XsType<Tree> = xs.sequence('Tree', { id: xs.long, child: xs.lazy(() => Tree).array() });`,
    /'bigint' is not assignable to type 'number'/,
  ],
};

const programs = [...Object.entries(RIGHT), ...Object.entries(WRONG).map(([name, [code]]) => [name, code])];
const fileOf = (name) => `p${programs.findIndex(([other]) => other === name)}.ts`;
let errors;

beforeAll(() => {
  const files = Object.fromEntries(programs.map(([name, code]) => [fileOf(name), `${HEAD}\n${code}`]));
  errors = compile({ 'shop.ts': SHOP, ...files }, { noUnusedLocals: false });
});

test('the definition compiles', () => expect(errors['shop.ts']).toEqual([]));

test.for(Object.keys(RIGHT))('%s compiles', (name) => expect(errors[fileOf(name)]).toEqual([]));

test.for(Object.keys(WRONG))('%s does not compile', (name) => {
  expect(errors[fileOf(name)].join('\n')).toMatch(WRONG[name][1]);
});
