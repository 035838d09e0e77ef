import { ConfigurationError } from 'soapwright';
import { RedisNonceStore } from 'soapwright/redis';
import { expect, test } from 'vitest';

test.for([
  ['needs an ioredis client', undefined, {}],
  ['needs an ioredis client', 'redis://cache', {}],
  ['needs an ioredis client', { sendCommand() {} }, {}],
  ['"timeout" must be', async () => 'OK', { timeout: 0 }],
  ['"timeout" must be', async () => 'OK', { timeout: '5' }],
  ['"prefix" must be', async () => 'OK', { prefix: null }],
  ['prefx', async () => 'OK', { prefx: 'a' }],
])('a store that cannot work is refused: %s', ([message, redis, options]) => {
  const make = () => new RedisNonceStore(redis, options);
  expect(make).toThrow(ConfigurationError);
  expect(make).toThrow(message);
});

test.for([undefined, 'QUEUED', 1, true])('the reply %s is an error, and no claim', async (reply) => {
  await expect(new RedisNonceStore(async () => reply).claim('a', 1000)).rejects.toThrow('Redis answered SET with');
});
