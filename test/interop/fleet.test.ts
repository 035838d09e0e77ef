// Two instances behind nginx, sharing Redis. The service module and nginx's settings are those of the manual.
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { requestOf } from '../middleware/security/secured.js';
import { blocksOf, prepareFolder, ROOT } from '../support/examples.js';
import { order, orders } from '../support/orders.js';
import { freePort, startPeer, temporaryFolder, withPeers } from '../support/peers.js';
import { startRedis } from '../support/redis.js';
import { faultOf } from '../support/soap.js';

const usernameToken = { username: 'shop', password: 'secret', digest: true };
// Inside the package, so that "soapwright" resolves to it.
const FOLDER = join(ROOT, '.scratch', `${process.pid}-fleet`);

/** It notes each call that it runs, and takes long enough that some are under way at any moment. */
const HANDLERS = `
import { appendFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
export default {
  async EchoOrder({ order }) {
    appendFileSync('ran', order.id + '\\n');
    await delay(Number(order.id % 4n) * 10);
    return { order: { ...order, note: String(process.pid) } };
  },
};`;

const ran = () => readFileSync(join(FOLDER, 'ran'), 'utf8').split('\n').filter(Boolean).map(Number);

async function startNginx(port, [first, second]) {
  const folder = temporaryFolder();
  const site = readFileSync(join(FOLDER, 'orders.conf'), 'utf8').replace(
    /\b808[012]\b/g,
    (written) => ({ 8080: `127.0.0.1:${port}`, 8081: first, 8082: second })[written],
  );
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
     http { access_log off; ${paths.join(' ')} add_header X-Upstream $upstream_addr always; ${site} }`,
  );
  await startPeer('/usr/sbin/nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { port });
}

withPeers('nginx-light', 'redis-server')('two instances behind nginx', () => {
  const instances = new Map();
  let endpoint, redis;

  async function startInstance(port, flags = []) {
    const args = [join(ROOT, 'dist/cli/main.js'), 'serve', 'orders.wsdl', 'service.js', '--port', `${port}`, ...flags];
    const env = { ...process.env, REDIS_URL: redis.url, SHOP_PASSWORD: usernameToken.password };
    const instance = await startPeer(process.execPath, args, { port, cwd: FOLDER, env });
    instances.set(port, instance);
    // A port is open as soon as the first worker listens.
    await vi.waitFor(() => expect(instance.output()).toContain('?wsdl'), 120_000);
    return instance;
  }

  async function send(body) {
    const response = await fetch(endpoint, { method: 'POST', body, headers: { 'content-type': 'text/xml' } });
    const text = await response.text();
    return { by: response.headers.get('x-upstream'), verdict: response.ok ? 'accepted' : faultOf(text).message };
  }

  beforeAll(async () => {
    prepareFolder(FOLDER, blocksOf('docs/deployment.md'));
    writeFileSync(join(FOLDER, 'handlers.js'), HANDLERS);
    redis = await startRedis();
    for (let i = 0; i < 2; i++) await startInstance(await freePort());
    const port = await freePort();
    await startNginx(port, [...instances.keys()]);
    endpoint = `http://127.0.0.1:${port}/orders`;
  });
  afterAll(() => rmSync(FOLDER, { recursive: true, force: true }));

  const request = (value = {}) => requestOf({ usernameToken }, 'EchoOrder', { order: { ...order, id: 1, ...value } });

  test('a replayed UsernameToken is refused on the other instance', async () => {
    const xml = await request();
    const [first, replay] = [await send(xml), await send(xml)];
    expect([first.verdict, replay.verdict]).toEqual(['accepted', 'The Nonce has been used before']);
    expect([first.by, replay.by].sort()).toEqual([...instances.keys()].map((port) => `127.0.0.1:${port}`).sort());
  });

  test('of copies that reach both at once, one runs', async () => {
    writeFileSync(join(FOLDER, 'ran'), '');
    const xml = await request({ id: 7 });
    const answers = await Promise.all(Array.from({ length: 20 }, () => send(xml)));
    expect(new Set(answers.map(({ by }) => by)).size).toBe(2);
    expect([answers.filter(({ verdict }) => verdict === 'accepted').length, ran()]).toEqual([1, [7]]);
  });

  test("a message above nginx's default size passes", async () => {
    expect((await send(await request({ note: 'x'.repeat(2_000_000) }))).verdict).toBe('accepted');
  });

  test('the WSDL has the public address, whatever a caller says it is', async () => {
    const response = await fetch(`${endpoint}?wsdl`, { headers: { 'x-forwarded-host': 'other.example' } });
    const addresses = [...(await response.text()).matchAll(/location="([^"]*)"/g)].map(([, address]) => address);
    expect(new Set(addresses)).toEqual(new Set(['https://soap.example.org/orders']));
  });

  test.for([
    ['single processes', []],
    ['--workers 2', ['--workers', '2']],
  ])('a rolling restart under load loses no call, and runs none twice: %s', async ([, flags]) => {
    writeFileSync(join(FOLDER, 'ran'), '');
    const client = createClient({
      contract: orders,
      endpoint,
      proxy: false,
      middleware: [wsSecurity({ usernameToken })],
    });
    const [failures, answeredBy] = [[], new Set()];
    let [sent, loading] = [0, true];
    const callers = Array.from({ length: 16 }, async () => {
      while (loading) {
        const id = sent++;
        try {
          const { order: echo } = await client.operations.EchoOrder({ order: { ...order, id } });
          expect(echo.id).toBe(BigInt(id));
          answeredBy.add(echo.note);
        } catch (error) {
          failures.push(`${id}: ${error.message}`);
        }
      }
    });
    const untilAnsweredBy = (count) => vi.waitFor(() => expect(answeredBy.size).toBeGreaterThanOrEqual(count), 120_000);

    try {
      await untilAnsweredBy(2);
      // Twice round, so that processes started with these flags are stopped too.
      for (const port of [...instances.keys(), ...instances.keys()]) {
        const { child } = instances.get(port);
        child.kill('SIGTERM');
        expect(await once(child, 'exit')).toEqual([0, null]);
        const known = answeredBy.size;
        await startInstance(port, flags);
        await untilAnsweredBy(known + 1);
      }
    } finally {
      loading = false;
      await Promise.all(callers);
      await client.close();
    }
    expect(failures).toEqual([]);
    expect(ran().sort((a, b) => a - b)).toEqual([...Array(sent).keys()]);
  });
});
