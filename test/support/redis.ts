import { freePort, startPeer, temporaryFolder } from './peers.js';

/** Starts Debian's redis-server on loopback. `start` brings it back after `stop`, with the same port and folder. */
export async function startRedis(...settings: string[]) {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', temporaryFolder(), '--save', '', ...settings];
  let peer;
  const start = async () => void (peer = await startPeer('redis-server', args, { port }));
  await start();
  return { url: `redis://127.0.0.1:${port}`, start, stop: () => peer.stop() };
}
