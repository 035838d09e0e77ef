import { createClient, createServer, LocalTransport } from 'soapwright';
import { expect, test, vi } from 'vitest';
import { listen } from '../support/soap.js';
import { echoing } from './suite.js';

const { contract } = echoing;
const saying = (text) => ({ contract, handlers: { Echo: () => ({ text }) } });

class QueueTransport extends LocalTransport {
  close = vi.fn();
}

test('a scheme of your own stands beside the built-in ones, and is closed with the client', async () => {
  const queue = new QueueTransport(createServer(saying('queue')));
  const client = createClient({ contract, endpoint: 'QUEUE://orders', schemes: { queue } });
  const { url } = await listen(saying('http'));
  expect(await client.operations.Echo({ text: '' })).toEqual({ text: 'queue' });
  expect(await client.operations.Echo({ text: '' }, { endpoint: url })).toEqual({ text: 'http' });
  await client.close();
  expect(queue.close).toHaveBeenCalledOnce();
});

test('a provider may replace a built-in scheme', async () => {
  const tcp = { useFactory: () => new LocalTransport(createServer(saying('mine'))) };
  const client = createClient({ contract, endpoint: 'tcp://127.0.0.1:9', schemes: { tcp } });
  expect(await client.operations.Echo({ text: '' })).toEqual({ text: 'mine' });
});

test('an unknown scheme gets the list of known ones', async () => {
  await expect(createClient({ contract, endpoint: 'jms:queue:orders' }).operations.Echo({ text: '' })).rejects.toThrow(
    'Use one of http, https, tcp, tls, mailto, or add it to "schemes"',
  );
});
