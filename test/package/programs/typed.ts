// A user's test under ts-jest, which also checks its types.
import { equal, ok } from 'node:assert/strict';
import { createClient, defineService, LocalTransport, SoapFault, xs } from 'soapwright';
import { createMock } from 'soapwright/tools';

declare function test(name: string, body: () => Promise<void>): void;

test('a typed client calls a mock', async () => {
  const operations = { Half: { input: { whole: xs.int }, output: { half: xs.int } } };
  const contract = defineService({ name: 'Numbers', namespace: 'urn:example:numbers', operations });
  const mock = createMock({
    contract,
    handlers: {
      Half({ whole }) {
        if (whole % 2) throw new SoapFault({ code: 'Client', message: 'Odd' });
        return { half: whole / 2 };
      },
    },
  });
  const client = createClient({ contract, transport: new LocalTransport(mock) });
  const half: number = (await client.operations.Half({ whole: 8 })).half;
  equal(half, 4);
  ok((await client.operations.Half({ whole: 7 }).catch((error: unknown) => error)) instanceof SoapFault);
});
