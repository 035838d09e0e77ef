import { createHash } from 'node:crypto';
import type { XmlElement } from '../../../public.js';
import { quote } from '../../../support/quote.js';
import type { FullWsSecurityOptions } from '../options.js';
import { misconfigured, optional, required, securityFault, WSU } from '../standard.js';
import { newId } from '../xml/edits.js';
import { MemoryNonceStore, type NonceStore } from './nonces.js';

const DATE_TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d:\d\d(?:\.\d{1,12})?(Z|[+-]\d\d:\d\d)?$/;

/** The standard has all times in UTC, so that is what one with no zone is in. */
function timeOf(element: XmlElement): number {
  const text = element.text.trim();
  const [whole, day, zone] = DATE_TIME.exec(text) ?? [];
  const time = whole ? Date.parse(zone ? text : `${text}Z`) : NaN;
  if (!Number.isNaN(time) && new Date(day!).toISOString().startsWith(day!)) return time;
  throw securityFault('InvalidSecurity', `Expected a date and time in ${element.name}, got ${quote(text)}`);
}

const show = (time: number): string => new Date(time).toISOString();

/** Decides whether a message is recent, and whether it is new. */
export class Freshness {
  readonly #maxAge: number;
  readonly #clockSkew: number;
  readonly #nonces: NonceStore;
  readonly #clock: () => number | Date;
  readonly #clockOffset: number;

  constructor(options: FullWsSecurityOptions) {
    this.#maxAge = options.maxAge ?? 300_000;
    this.#clockSkew = options.clockSkew ?? 60_000;
    this.#nonces = options.nonces ?? new MemoryNonceStore();
    this.#clock = options.clock ?? (() => Date.now());
    this.#clockOffset = options.clockOffset ?? 0;
  }

  /** The time by which messages are stamped and checked. */
  now(): number {
    const time = this.#clock();
    const now = typeof time === 'number' || time instanceof Date ? Number(time) + this.#clockOffset : NaN;
    if (!Number.isNaN(new Date(now).getTime())) return Math.round(now);
    throw misconfigured(`"clock" must give a Date or milliseconds since 1970, not ${quote(time)}`);
  }

  /** A Timestamp for a message that is sent now. */
  timestamp(declarations: string): string {
    const now = this.now();
    const times = `<wsu:Created>${show(now)}</wsu:Created><wsu:Expires>${show(now + this.#maxAge)}</wsu:Expires>`;
    return `<wsu:Timestamp${declarations} wsu:Id="${newId()}">${times}</wsu:Timestamp>`;
  }

  /** Gives the last moment at which the message would be taken. */
  checkTimestamp(timestamp: XmlElement): number {
    return this.check(required(timestamp, 'Created', WSU), optional(timestamp, 'Expires', WSU));
  }

  check(created: XmlElement | undefined, expires?: XmlElement): number {
    const now = this.now();
    const start = created ? timeOf(created) : now;
    if (start > now + this.#clockSkew) {
      throw securityFault('InvalidSecurity', `The message was created at ${show(start)}, but it is only ${show(now)}`);
    }
    // However late it says it expires, its nonce could not be kept for ever.
    const end = Math.min(start + this.#maxAge, expires ? timeOf(expires) : Infinity);
    if (end < start) throw securityFault('InvalidSecurity', 'The Timestamp expires before it was created');
    return this.#requireBefore(end + this.#clockSkew);
  }

  /** Whether these bytes are seen for the first time. */
  async isNew(kind: 'nonce' | 'signature', bytes: Uint8Array | string, deadline: number): Promise<boolean> {
    // Looking up the user may have taken so long that the store has forgotten the first use.
    this.#requireBefore(deadline);
    const key = createHash('sha256').update(kind).update(bytes).digest().toString('base64url', 0, 18);
    // Another instance, whose clock is behind, takes the message for longer.
    return (await this.#nonces.claim(key, deadline - this.now() + this.#clockSkew + 1)) === true;
  }

  #requireBefore(deadline: number): number {
    const now = this.now();
    if (now <= deadline) return deadline;
    const expiry = show(deadline - this.#clockSkew);
    throw securityFault('MessageExpired', `The message expired at ${expiry}, and it is ${show(now)}`);
  }
}
