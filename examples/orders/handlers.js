import { SoapFault } from 'soapwright';

const SAMPLE = {
  id: 4711n,
  placed: '2026-03-01T09:30:00Z',
  status: 'open',
  customer: { name: 'Example Ltd', email: 'orders@example.org' },
  line: [{ number: 1, sku: 'SKU-100001', description: 'Lavender bar soap', quantity: 2, price: '4.95', gift: false }],
};

export default {
  EchoOrder: ({ order }) => ({ order }),

  GetOrder({ id }) {
    if (id === SAMPLE.id) return { order: SAMPLE };
    throw new SoapFault({ code: 'Client', message: 'No such order', detail: { OrderNotFound: { id } } });
  },
};
