import { defineService, SoapFault, xs } from 'soapwright';

/** Text that would end a comment, a tag or an attribute if it were not kept as text. */
export const AWKWARD = 'Crème & <b>"soap"</b> ]]> --> */ 🧼';

const Money = xs.sequence('Money', {
  $value: xs.decimal.restrict({ name: 'Amount', fractionDigits: 2, minInclusive: 0 }),
  currency: xs.string.restrict({ pattern: '[A-Z]{3}' }).attribute(),
});
const Category = xs.sequence('Category', { name: xs.string, parent: xs.lazy(() => Category).optional() });
const Line = xs.sequence('Line', {
  number: xs.int.attribute(),
  gift: xs.boolean.attribute().optional(),
  sku: xs.string.restrict({ minLength: 1, maxLength: 8 }).describe(AWKWARD),
  price: Money,
  category: Category.optional(),
});
const Order = xs.sequence(
  'Order',
  {
    id: xs.long,
    placed: xs.dateTime,
    status: xs.enumeration('Status', ['open', 'paid', 'on hold']),
    note: xs.string.nillable(),
    payment: xs.choice('Payment', { iban: xs.string, voucher: xs.int }),
    line: Line.array({ min: 1, max: 100 }),
    tag: xs.string.array(),
    label: xs.base64Binary.optional(),
  },
  { documentation: AWKWARD },
);
const Session = { token: xs.string };

/** A definition with every feature of the builder. */
export const SHOP = {
  name: 'Shop',
  namespace: 'urn:example:shop',
  documentation: AWKWARD,
  operations: {
    Place: {
      documentation: AWKWARD,
      headers: { Session },
      input: { order: Order },
      output: { order: Order, buyer: xs.string },
      responseHeaders: { Quota: xs.int },
    },
    Cancel: { headers: { Session }, input: { id: xs.long }, output: {}, faults: { NotFound: { id: xs.long } } },
    Notify: { input: { text: xs.string }, action: 'urn:example:notify' },
    Shout: { input: xs.string, output: xs.string },
  },
};

export const shop = defineService({ ...SHOP, versions: ['1.1', '1.2'] });

export const order = {
  id: 9007199254740993n,
  placed: '2026-03-01T09:30:00Z',
  status: 'on hold',
  note: null,
  payment: { voucher: 7 },
  line: [
    {
      number: 1,
      sku: 'é<&>',
      price: { $value: '4.95', currency: 'EUR' },
      category: { name: 'bar', parent: { name: 'soap' } },
    },
  ],
  tag: ['a', 'b'],
  label: Buffer.from('hi'),
};

export const handlers = {
  Place({ order }, { headers, responseHeaders }) {
    responseHeaders.Quota = 99;
    return { order, buyer: headers.Session?.token ?? 'nobody' };
  },
  Cancel({ id }) {
    if (id !== 1n) throw new SoapFault({ code: 'Client', message: 'No such order', detail: { NotFound: { id } } });
  },
  Notify() {},
  Shout: (text) => text.toUpperCase(),
};

/** Every built-in type that `xs` has, by name. */
export const BUILT_IN = Object.fromEntries(Object.entries(xs).filter(([, type]) => typeof type === 'object'));

export const wsdlOf = (contract, address?) => contract.documents[0].render(() => '', address);
