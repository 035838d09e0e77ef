import { fileURLToPath } from 'node:url';
import { loadWsdl } from 'soapwright';
import { envelope } from './soap.js';

export { default as handlers } from '../../examples/orders/handlers.js';

export const ORDERS_WSDL = fileURLToPath(new URL('../../examples/orders/orders.wsdl', import.meta.url));

export const orders = await loadWsdl(ORDERS_WSDL);

export const order = {
  id: 9007199254740993n,
  placed: '2026-03-01T09:30:00+05:30',
  status: 'paid',
  customer: { name: 'Crème & Söhne <GmbH> 🧼' },
  note: null,
  line: [{ number: 1, sku: 'A-1', description: ' padded ', quantity: 2, price: '12345678901234567890.10', gift: true }],
};

export const getOrder = (id: string | number = 4711, options?) =>
  envelope(`<GetOrder xmlns="urn:example:orders"><id>${id}</id></GetOrder>`, options);
