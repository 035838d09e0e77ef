import { Redis } from 'ioredis';
import { RedisNonceStore } from 'soapwright/redis';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { requestOf, secured } from '../middleware/security/secured.js';
import { withPeers } from '../support/peers.js';
import { startRedis } from '../support/redis.js';

const PATIENT = { timeout: 60_000 };
const HOUR = 3_600_000;
const users = { shop: { password: 'secret' } };
const request = () => requestOf({ usernameToken: { username: 'shop', password: 'secret', digest: true } });
const REPLAY = 'FailedAuthentication: The Nonce has been used before';

function connect({ url }) {
  const client = new Redis(url, { retryStrategy: () => 50, maxRetriesPerRequest: null }).on('error', () => undefined);
  onTestFinished(() => client.disconnect());
  return client;
}

withPeers('redis-server')('RedisNonceStore, with redis-server', () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis()));

  test('of many claims at once, over several connections, one wins', async () => {
    const stores = Array.from({ length: 4 }, () => new RedisNonceStore(connect(redis), PATIENT));
    for (const nonce of ['a', 'b', 'é \r\n*']) {
      const claims = await Promise.all(Array.from({ length: 40 }, (_, i) => stores[i % 4].claim(nonce, HOUR)));
      expect(claims.filter(Boolean)).toEqual([true]);
    }
  });

  test('a function will do for a client, and may give bytes', async () => {
    const client = connect(redis);
    const store = new RedisNonceStore((command) => client.callBuffer(...command), PATIENT);
    expect([await store.claim('bytes', HOUR), await store.claim('bytes', HOUR)]).toEqual([true, false]);
  });

  test('a prefix keeps services apart', async () => {
    const client = connect(redis);
    for (const prefix of [undefined, 'other:'])
      expect(await new RedisNonceStore(client, { ...PATIENT, prefix }).claim('twice', HOUR)).toBe(true);
    expect((await client.keys('*twice')).sort()).toEqual(['other:twice', 'soapwright:nonce:twice']);
  });

  test.for([20.5, 0, -1])('a nonce with the lifetime %d is forgotten', async (lifetime) => {
    const store = new RedisNonceStore(connect(redis), PATIENT);
    expect(await store.claim(`brief${lifetime}`, lifetime)).toBe(true);
    await vi.waitFor(async () => expect(await store.claim(`brief${lifetime}`, HOUR)).toBe(true), 30_000);
  });

  test("a token's nonce is kept for maxAge and twice clockSkew, and a replay does not change that", async () => {
    const client = connect(redis);
    const { verdict } = secured({ users, nonces: new RedisNonceStore(client, { ...PATIENT, prefix: 'kept:' }) });
    const before = Date.now();
    const xml = await request();
    expect(await verdict(xml)).toBe('accepted');
    const after = Date.now();
    expect(await verdict(xml)).toBe(REPLAY);
    const [key] = await client.keys('kept:*');
    const start = (await client.pexpiretime(key)) - 420_000;
    expect(start).toBeGreaterThanOrEqual(before);
    expect(start).toBeLessThanOrEqual(after + 1);
  });

  test('a Redis that is full lets no call pass', async () => {
    const nonces = new RedisNonceStore(connect(await startRedis('--maxmemory', '1')), PATIENT);
    const { verdict, seen, onError } = secured({ users, nonces });
    expect(await verdict(await request())).toMatch(/^Server: Internal server error/);
    expect([seen, onError.mock.calls[0][0].message]).toEqual([[], expect.stringContaining('OOM')]);
  });

  test('no call passes while Redis is down; with appendonly, it comes back with its nonces', async () => {
    const own = await startRedis('--appendonly', 'yes');
    const client = connect(own);
    const patient = secured({ users, nonces: new RedisNonceStore(client, PATIENT) });
    const hasty = secured({ users, nonces: new RedisNonceStore(client, { timeout: 100 }) });
    const xml = await request();
    expect(await patient.verdict(xml)).toBe('accepted');

    await own.stop();
    expect(await hasty.verdict(await request())).toMatch(/^Server: Internal server error/);
    expect([hasty.seen, hasty.onError.mock.calls[0][0].message]).toEqual([[], 'Redis did not answer within 100 ms']);

    await own.start();
    expect([await patient.verdict(xml), await patient.verdict(await request())]).toEqual([REPLAY, 'accepted']);
  });
});
