import { setTimeout as delay } from 'node:timers/promises';
import {
  parseXml,
  type Payload,
  type SoapResponse,
  type Transport,
  TransportError,
  type TransportHost,
} from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { requirePeers } from '../../support/libraries/peer.js';
import { pop3Command, postalMime } from '../../support/libraries/pop3.js';
import { quote, shorten } from '../../support/quote.js';
import { inNewContext } from '../async-context.js';
import { discard, PendingRequests } from '../pending-requests.js';
import { withReadableKeys } from '../tls-keys.js';
import { parseEntity } from './entity.js';
import { type MailServer, mailServerOf, type MailServerOptions } from './mail-server.js';
import { type Listed, Mailbox } from './mailbox.js';
import { readMail } from './read-mail.js';

/** The options of `Pop3Transport`. */
export interface Pop3TransportOptions extends MailServerOptions {
  server: string;
  /** Milliseconds between two looks at the mailbox. By default 60,000. */
  interval?: number;
  /** Milliseconds until a mail that failed is tried again. By default an hour; `Infinity` waits for a restart. */
  retryInterval?: number;
  /** Gets the answer to each mail, a fault too. If it throws, the mail counts as failed. */
  onAnswer?: (answer: SoapResponse, mail: Pick<Payload, 'header'>) => unknown;
}

/** POP3 deletes only when a session ends, so this is the most that a crash can cause to be handled twice. */
const MAILS_A_SESSION = 20;

/**
 * Handles the mails in a POP3 mailbox, one at a time and oldest first. A mail is deleted once it has been handled.
 *
 * @example
 * ```ts
 * const transport = new Pop3Transport({ server: 'pop3s://mail.example.org', auth: { username, password } });
 * await createServer({ contract, handlers, transport }).start();
 * ```
 */
export class Pop3Transport implements Transport {
  readonly #options: Pop3TransportOptions;
  #server: MailServer;
  readonly #requests = new PendingRequests('Pop3Transport');
  /** By id, the mails that are still in the mailbox: `handled`, or the time at which they failed. */
  readonly #seen = new Map<string, 'handled' | number>();
  #stopping = new AbortController();

  constructor(options: Pop3TransportOptions) {
    checkOptions('Pop3Transport', options ?? {}, ['server', 'auth', 'tls', 'interval', 'retryInterval', 'onAnswer']);
    requirePeers('Receiving mail', [pop3Command, postalMime]);
    const { auth, tls, secure } = (this.#server = mailServerOf('pop3', options ?? {}));
    if (!auth) throw new ConfigurationError('Pop3Transport needs "auth": { username, password }.');
    if (tls && !secure)
      throw new ConfigurationError('"tls" is set, but pop3:// is not encrypted. Write "server" with pop3s://.');
    for (const name of ['interval', 'retryInterval'] as const) {
      const time = options[name] ?? 1;
      if (typeof time !== 'number' || !(time > 0)) {
        throw new ConfigurationError(`Pop3Transport: "${name}" must be milliseconds above 0, not ${quote(time)}.`);
      }
    }
    this.#options = options;
  }

  /** Logs in, so that a wrong password fails the start. Later failures are reported, and it goes on. */
  async start(host: TransportHost): Promise<void> {
    const { tls } = this.#server;
    if (tls) this.#server = { ...this.#server, tls: await withReadableKeys(tls) };
    this.#requests.open(host);
    const mailbox = new Mailbox(this.#server, host.limits);
    try {
      await mailbox.open();
    } catch (cause) {
      mailbox.close();
      await this.#requests.close();
      throw new ConfigurationError(`Cannot log in to ${this.#server.url}: ${(cause as Error).message}`, { cause });
    }
    this.#stopping = new AbortController();
    void this.#requests.track(inNewContext(() => this.#poll(host, mailbox, this.#stopping.signal)));
  }

  /** Finishes the mail in hand, and leaves the others for the next start. */
  stop(): Promise<void> {
    this.#stopping.abort();
    return this.#requests.close();
  }

  async #poll(host: TransportHost, first: Mailbox | undefined, signal: AbortSignal): Promise<void> {
    const interval = Math.min(this.#options.interval ?? 60_000, 2 ** 31 - 1);
    for (; !signal.aborted; first = undefined) {
      const mailbox = first ?? new Mailbox(this.#server, host.limits);
      let more = false;
      try {
        if (!first) await mailbox.open();
        more = await this.#session(host, mailbox, signal);
      } catch (cause) {
        const { message, code } = cause as NodeJS.ErrnoException;
        host.report(
          new TransportError(`Reading the mailbox at ${this.#server.url} failed: ${message}`, { code, cause }),
        );
      }
      mailbox.close();
      if (!more) await delay(interval, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Gives whether mails are left that have not had their turn. */
  async #session(host: TransportHost, mailbox: Mailbox, signal: AbortSignal): Promise<boolean> {
    const { retryInterval = 3_600_000 } = this.#options;
    const listed = await mailbox.list();
    const present = new Set(listed.map(({ id }) => id));
    for (const id of this.#seen.keys()) if (!present.has(id)) this.#seen.delete(id);
    let handled = 0;
    for (const mail of listed) {
      if (signal.aborted || handled === MAILS_A_SESSION || !mailbox.isOpen) break;
      const seen = this.#seen.get(mail.id);
      if (typeof seen === 'number' && performance.now() - seen < retryInterval) continue;
      // One that was handled is back only because its session broke off.
      if (seen !== 'handled' && !(await this.#handle(host, mailbox, mail))) continue;
      await mailbox.delete(mail);
      handled++;
    }
    await mailbox.commit();
    return handled === MAILS_A_SESSION;
  }

  async #handle(host: TransportHost, mailbox: Mailbox, mail: Listed): Promise<boolean> {
    let name = mail.id;
    try {
      const entity = parseEntity(await mailbox.fetch(mail));
      name = entity.headers.get('message-id') ?? name;
      const answer = await inNewContext(async () => host.handle(await readMail(entity, host.limits)));
      try {
        await this.#options.onAnswer?.(answer, { header: (field) => entity.headers.get(field.toLowerCase()) });
        if (answer.status >= 300) throw new Error(await reasonOf(answer));
      } finally {
        await discard(answer);
      }
      this.#seen.set(mail.id, 'handled');
      return true;
    } catch (cause) {
      this.#seen.set(mail.id, performance.now());
      const reason = cause instanceof Error ? cause.message : quote(cause);
      host.report(new Error(`The mail ${shorten(name, 200)} failed, and stays in the mailbox: ${reason}`, { cause }));
      return false;
    }
  }
}

/** What a fault says. */
async function reasonOf(answer: SoapResponse): Promise<string> {
  try {
    const fault = parseXml(await answer.text())
      .elements('Body')[0]!
      .elements('Fault')[0]!;
    return (fault.elements('faultstring')[0] ?? fault.elements('Reason')[0]!.elements()[0]!).text;
  } catch {
    return `it was answered with status ${answer.status}`;
  }
}
