import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { HttpTransport, type Server } from '../../index.js';
import { EXIT, messageOf } from './failure.js';

/** The flags of the commands that listen. */
export interface ListenFlags {
  host: string;
  port: number;
  workers?: number;
}

/** A server, and what to print once it listens. */
export type Setup = (transport: HttpTransport) => Promise<{ server: Server; announce: (url: string) => string }>;

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const STOP = 'soapwright:stop';
const RESTART_DELAY = 500;

/** Resolves at the first signal. A second one ends the process at once. */
function signalled(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const listener = (): void => {
      // A terminal's Ctrl+C arrives twice under npm, which passes it on.
      if (Date.now() - (firstAt ??= Date.now()) > 500) process.exit(EXIT.failure);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, listener);
  });
}

/** A terminal or a service manager may signal a worker along with its primary, so a repeat means nothing here. */
function dismissed(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, () => resolve());
    process.on('message', (message) => message === STOP && resolve());
  });
}

/** Runs a server, in this process or in workers, until a signal comes and the calls in flight are answered. */
export async function runUntilStopped({ host, port, workers }: ListenFlags, setup: Setup): Promise<never> {
  if (workers !== undefined && cluster.isPrimary) process.exit(await supervise(workers));
  const transport = new HttpTransport({ host, port });
  const { server, announce } = await setup(transport);
  const stopping = workers === undefined ? signalled() : dismissed();
  await server.start();
  if (workers === undefined) console.log(announce(transport.url));
  else process.send!({ listening: announce(transport.url) });
  await stopping;
  await server.stop();
  // Handlers may hold timers or pools that would keep the process running.
  process.exit(0);
}

/** Keeps `count` workers running, and gives the exit code. */
async function supervise(count: number): Promise<number> {
  const running = new Set<Worker>();
  const listening = new Set<Worker>();
  let stopping = false;
  let announced = '';

  /** Resolves to what the worker has to announce, or to nothing if it ended before it listened. */
  const start = (): Promise<string | undefined> =>
    new Promise((resolve) => {
      if (stopping) return resolve(undefined);
      const worker = cluster.fork();
      running.add(worker);
      worker.on('error', (error) => stopping || console.error(`soapwright: ${messageOf(error)}`));
      worker.on('message', (message: { listening?: string } | null) => {
        if (typeof message?.listening !== 'string') return;
        listening.add(worker);
        if (stopping) worker.send(STOP);
        resolve(message.listening);
      });
      worker.on('exit', (code, signal) => {
        running.delete(worker);
        resolve(undefined);
        listening.delete(worker);
        if (stopping || !announced) return;
        console.error(
          `soapwright: worker ${worker.process.pid} ended (${signal ?? `code ${code}`}); starting another.`,
        );
        setTimeout(() => void start().then(announce), RESTART_DELAY);
      });
    });

  // With --port 0, the port changes if all workers were gone at once.
  const announce = (text: string | undefined): void => {
    if (text !== undefined && text !== announced) console.log((announced = text));
  };

  const stop = async (code: number): Promise<number> => {
    stopping = true;
    for (const worker of listening) worker.send(STOP);
    const ends = await Promise.all([...running].map((worker) => once(worker.process, 'exit')));
    return ends.every(([ended, signal]) => ended === 0 || SIGNALS.includes(signal as 'SIGINT')) ? code : EXIT.failure;
  };

  const signal = signalled().then(() => stop(0));
  // The first goes alone, so that a mistake in the arguments is told once.
  const first = await start();
  const others = first === undefined ? [] : await Promise.all(Array.from({ length: count - 1 }, start));
  if (stopping) return signal;
  if (first === undefined || others.includes(undefined)) return stop(EXIT.failure);
  announce(first);
  return signal;
}
