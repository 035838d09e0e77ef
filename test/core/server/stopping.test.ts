import { once } from 'node:events';
import { connect } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { envelope, listen } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);

test('stop() does not wait for a caller that never starts its TLS handshake', async () => {
  const { key, cert } = await (await createAuthority()).issue('server');
  const { server, url } = await listen({}, { tls: { key, cert } });
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  await new Promise((resolve) => setTimeout(resolve, 20));
  await server.stop();
  await vi.waitFor(() => expect(socket.destroyed).toBe(true), 10_000);
});

test('stop() refuses new connections at once, and still answers on those that are open', async () => {
  const { server, url } = await listen({ contract: desk, handlers: deskHandlers });
  const open = () => connect(Number(new URL(url).port), '127.0.0.1');
  const request = `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: ${BARE.length}\r\n\r\n${BARE}`;
  // Time stands still, so that the grace cannot run out on a slow machine.
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const pool = [open(), open(), open()];
  await Promise.all(pool.map((socket) => once(socket, 'connect')));
  const stopped = server.stop();
  while (vi.getTimerCount() === 0) await setImmediate();
  await expect(once(open(), 'connect')).rejects.toThrow('ECONNREFUSED');
  for (const socket of pool) {
    socket.write(request);
    expect(await readText(socket)).toMatch(/Connection: close.*bare 7/s);
    vi.advanceTimersToNextTimer();
    await setImmediate();
  }
  await stopped;
});
