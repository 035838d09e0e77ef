import { Agent, type AgentOptions } from 'node:http';
import type { Socket } from 'node:net';

/** Milliseconds for which an unused connection is kept, unless the server says how long it keeps it. */
const USUAL_IDLE_TIME = 4000;
const LONGEST_IDLE_TIME = 600_000;
/** We close this much earlier than the server would, so that no request meets a closing connection. */
const IDLE_MARGIN = 2000;

/** Makes node:http use one given socket, and tells when a response has left that socket fit for another request. */
class SocketAgent extends Agent {
  readonly protocol: string;
  readonly defaultPort: number;
  readonly #socket: Socket;
  readonly #onFree: () => void;

  constructor(socket: Socket, protocol: string, onFree: () => void) {
    // The socket is there already, so Node need not work out a name for TLS at each request.
    super({ keepAlive: true, servername: '' } as AgentOptions);
    this.protocol = protocol;
    this.defaultPort = protocol === 'https:' ? 443 : 80;
    this.#socket = socket;
    this.#onFree = onFree;
  }

  override getName(): string {
    return 'only';
  }

  override createConnection(): Socket {
    return this.#socket;
  }

  override keepSocketAlive(): boolean {
    this.#onFree();
    return true;
  }
}

/** One socket to a server or a proxy, which carries one request at a time. */
export class Connection {
  readonly socket: Socket;
  readonly agent: Agent;
  readonly closed: Promise<void>;
  /** How many requests it has carried, with the one under way. */
  requests = 0;
  idleTime = USUAL_IDLE_TIME;
  /** Whether NTLM has logged in on it. */
  authenticated = false;
  #busy = false;
  #held = false;
  #wake: (() => void) | undefined;
  readonly #onFree: (connection: Connection) => void;

  constructor(socket: Socket, protocol: string, onFree: (connection: Connection) => void) {
    this.socket = socket.setNoDelay().setKeepAlive(true, 60_000);
    this.#onFree = onFree;
    this.agent = new SocketAgent(socket, protocol, () => {
      this.#busy = false;
      if (this.#held) this.#wake?.();
      else onFree(this);
    });
    this.closed = new Promise((resolve) => socket.once('close', () => resolve(this.#wake?.())));
    // What comes unasked, such as a 408 before the server closes, must not pass for the next request's response.
    const closeIfIdle = (): void => void (this.#busy || socket.destroy());
    socket.on('data', closeIfIdle).on('end', closeIfIdle);
  }

  get isOpen(): boolean {
    return this.socket.writable && !this.socket.destroyed;
  }

  /** Starts a request. A connection that is `held` does not go back to its pool after the response. */
  begin(held: boolean): void {
    this.requests++;
    this.#busy = true;
    this.#held = held;
  }

  /** Takes note of a response's Keep-Alive header. */
  keepFor(header: string | undefined): void {
    const seconds = header && /timeout=(\d+)/i.exec(header)?.[1];
    this.idleTime = seconds ? Math.min(Number(seconds) * 1000 - IDLE_MARGIN, LONGEST_IDLE_TIME) : USUAL_IDLE_TIME;
  }

  /** Waits until the response on a held connection has ended, and tells whether another request can follow. */
  async whenFree(): Promise<boolean> {
    if (this.#busy && !this.socket.destroyed) await new Promise<void>((resolve) => (this.#wake = resolve));
    return this.isOpen;
  }

  /** Lets a held connection go back to its pool, once its response has ended. */
  letGo(): void {
    this.#held = false;
    if (!this.#busy) this.#onFree(this);
  }

  destroy(): void {
    this.socket.destroy();
  }
}
