import { fileURLToPath } from 'node:url';

export const ledgerFile = (name) => fileURLToPath(new URL(name, import.meta.url));

export const entry = {
  id: 9007199254740993n,
  amount: '12345678901234567890.10',
  rate: 1.5e-7,
  booked: '2026-03-01T09:30:00+05:30',
  memo: ' Crème & <Söhne> ]]> 🧼\n\t',
  receipt: Buffer.from([0, 255, 128]),
  party: { $type: 'Company', name: 'Example Ltd', vat: 'GB1' },
  note: null,
  tag: ['one'],
  draft: true,
};
