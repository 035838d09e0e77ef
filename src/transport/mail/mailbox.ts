import { isIP } from 'node:net';
import type Pop3Command from 'node-pop3';
import type { Limits } from '../../public.js';
import { LimitError } from '../../support/errors.js';
import { pop3Command } from '../../support/libraries/pop3.js';
import { startTimer } from '../../support/timers.js';
import type { MailServer } from './mail-server.js';

/** A mail as the server lists it. */
export interface Listed {
  /** Good for this session only. */
  readonly number: string;
  /** The same in every session. */
  readonly id: string;
  readonly size: number;
}

const END = '\r\n.\r\n';
const DOTTED_LINE = '\r\n.';

/** One POP3 session. Each step has `limits.receiveTime`, and fails when the connection does. */
export class Mailbox {
  readonly #client: Pop3Command;
  #failure: Error | undefined;
  #interrupt: ((error: Error) => void) | undefined;
  #receive: ((chunk: Buffer) => void) | undefined;
  readonly #server: MailServer;
  readonly #limits: Limits;

  constructor(server: MailServer, limits: Limits) {
    this.#server = server;
    this.#limits = limits;
    const { host, port, secure, tls } = server;
    const tlsOptions: object = { ...(isIP(host) > 0 && { servername: '' }), ...tls };
    const Client = pop3Command();
    this.#client = new Client({ host, port, tls: secure, tlsOptions, user: '', password: '' });
    // An "-ERR" fails only its own command. The library leaves a command waiting when the connection ends.
    this.#client.on('error', (error: Error) => this.#interrupt?.(error));
    this.#client.on('warn', (error: Error) =>
      this.close(/^(end|close)$/.test(error.message) ? new Error('The server closed the connection') : error),
    );
    // The library looks for the end of a mail in each chunk alone: it misses one that is split, and may see a false one.
    this.#client._pushStream = (chunk) => this.#receive?.(chunk);
  }

  get isOpen(): boolean {
    return !this.#failure;
  }

  async open(): Promise<void> {
    const { username = '', password = '' } = this.#server.auth ?? {};
    await this.#step(() => this.#client.connect());
    await this.#step(() => this.#client.command('USER', username));
    await this.#step(() => this.#client.command('PASS', password));
  }

  /** The mails, oldest first. */
  async list(): Promise<Listed[]> {
    const table = async (command: string): Promise<[string, string][]> =>
      [...(await this.#lines(command)).toString().matchAll(/^(\d+) +(\S+)/gm)].map(([, key, value]) => [key!, value!]);
    const sizes = new Map(await table('LIST'));
    return (await table('UIDL'))
      .map(([number, id]) => ({ number, id, size: Number(sizes.get(number)) }))
      .sort((a, b) => Number(a.number) - Number(b.number));
  }

  /** A mail is held whole, so it must fit `limits.bytesInFlight`. */
  async fetch({ number, size }: Listed): Promise<Buffer> {
    if (size > this.#limits.bytesInFlight) throw new LimitError('bytesInFlight', this.#limits.bytesInFlight);
    return this.#lines(`RETR ${number}`);
  }

  /** Takes effect with `commit`. */
  async delete({ number }: Listed): Promise<void> {
    await this.#step(() => this.#client.command('DELE', number));
  }

  async commit(): Promise<void> {
    await this.#step(() => this.#client.command('QUIT'));
  }

  close(reason = new Error('The session is closed')): void {
    this.#failure ??= reason;
    this.#client._socket?.destroy();
    this.#interrupt?.(this.#failure);
  }

  /** An answer of many lines, without the dots that POP3 adds. */
  #lines(command: string): Promise<Buffer> {
    const chunks: Buffer[] = [Buffer.from('\r\n')];
    let [size, tail] = [0, '\r\n'];
    const { bytesInFlight } = this.#limits;
    const whole = new Promise<Buffer>((resolve) => {
      this.#receive = (chunk) => {
        if ((size += chunk.length) > bytesInFlight) return this.close(new LimitError('bytesInFlight', bytesInFlight));
        chunks.push(chunk);
        tail = (tail + chunk.subarray(-END.length).toString('latin1')).slice(-END.length);
        if (tail !== END) return;
        this.#client._endStream();
        resolve(withoutDots(Buffer.concat(chunks.splice(0))).subarray(2));
      };
    });
    return this.#step(() => this.#client.command(command).then(() => whole));
  }

  #step<T>(run: () => Promise<T>): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    const { receiveTime } = this.#limits;
    const timer = startTimer(receiveTime, () => this.close(new LimitError('receiveTime', receiveTime)));
    return new Promise<T>((resolve, reject) => {
      this.#interrupt = reject;
      run().then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      // The library would leave one behind for each command that fails.
      this.#client.removeAllListeners('response');
    });
  }
}

/** Drops the dot at the start of each line, in place, and the last line, which is only a dot. */
function withoutDots(bytes: Buffer): Buffer {
  let [read, written] = [0, 0];
  for (let found; (found = bytes.indexOf(DOTTED_LINE, read)) >= 0; read = found + DOTTED_LINE.length) {
    written += bytes.copy(bytes, written, read, found + 2);
  }
  return bytes.subarray(0, written);
}
