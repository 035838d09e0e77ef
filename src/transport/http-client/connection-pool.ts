import type { Socket } from 'node:net';
// The global one never fires in a test that has faked its timers.
import { setImmediate } from 'node:timers';
import { Connection } from './connection.js';
import { Connector } from './connector.js';
import type { Route } from './routes.js';

/** Unused connections are kept for this many routes. */
const MOST_ROUTES = 128;

interface Idle {
  readonly connection: Connection;
  readonly timer: NodeJS.Timeout;
  /** A timer is late in a process that was frozen, as on Lambda. */
  readonly until: number;
}

/** Owns the connections of one transport. Those not in use close after a while, and keep no process running. */
export class ConnectionPool {
  readonly #connector = new Connector();
  readonly #open = new Set<Connection>();
  readonly #idle = new Map<string, Idle[]>();
  readonly #closing = new WeakSet<Connection>();

  /** An unused connection of the route, if there is one. */
  take({ key }: Route): Connection | undefined {
    const idle = this.#idle.get(key);
    for (let last = idle?.pop(); last; last = idle!.pop()) {
      const { connection, timer, until } = last;
      clearTimeout(timer);
      if (connection.isOpen && Date.now() < until) {
        connection.socket.ref();
        return connection;
      }
      connection.destroy();
    }
    return undefined;
  }

  async connect(route: Route, signal: AbortSignal): Promise<Connection> {
    return this.#adopt(await this.#connector.open(route, signal), route);
  }

  /** Closes the unused connections now, and the others when their responses have ended. */
  async close(): Promise<void> {
    const open = [...this.#open];
    for (const connection of open) this.#closing.add(connection);
    for (const key of this.#idle.keys()) this.#closeIdle(key);
    await Promise.all(open.map(({ closed }) => closed));
  }

  /** This is apart from `connect`, so that a connection's callbacks keep nothing of its first request alive. */
  #adopt(socket: Socket, { key, bound, url }: Route): Connection {
    const keep = (): void => this.#keep(connection, key);
    // Some servers close without saying so. The next call in turn takes another connection, by when that has shown.
    const connection: Connection = new Connection(socket, url.protocol, bound ? keep : () => setImmediate(keep));
    this.#open.add(connection);
    socket.once('close', () => this.#forget(connection, key));
    return connection;
  }

  #keep(connection: Connection, key: string): void {
    const { idleTime } = connection;
    if (!connection.isOpen || idleTime <= 0 || this.#closing.has(connection)) return connection.destroy();
    let idle = this.#idle.get(key);
    if (!idle) {
      if (this.#idle.size >= MOST_ROUTES) this.#closeIdle(this.#idle.keys().next().value!);
      this.#idle.set(key, (idle = []));
    }
    connection.socket.unref();
    const timer = setTimeout(() => connection.destroy(), idleTime).unref();
    idle.push({ connection, timer, until: Date.now() + idleTime });
  }

  #forget(connection: Connection, key: string): void {
    this.#open.delete(connection);
    const idle = this.#idle.get(key) ?? [];
    const position = idle.findIndex((entry) => entry.connection === connection);
    if (position >= 0) clearTimeout(idle.splice(position, 1)[0]!.timer);
    if (idle.length === 0) this.#idle.delete(key);
  }

  #closeIdle(key: string): void {
    for (const { connection, timer } of this.#idle.get(key)!) {
      clearTimeout(timer);
      connection.destroy();
    }
    this.#idle.delete(key);
  }
}
