import { SoapFault } from '../../../public.js';
import { ConfigurationError } from '../../../support/errors.js';
import { checkOptions } from '../../../support/options.js';
import { quote } from '../../../support/quote.js';

/** Remembers which nonces were used, so that a message counts only once. */
export interface NonceStore {
  /**
   * Keeps the nonce for `lifetime` milliseconds, and gives `true` only if it was not there. It must be atomic: of
   * several claims at once, one wins. If it throws, the call is refused.
   */
  claim(nonce: string, lifetime: number): boolean | Promise<boolean>;
}

/** The options of `MemoryNonceStore`. */
export interface MemoryNonceStoreOptions {
  /** The most nonces that it holds. When it is full, calls get a 503. By default 1,000,000. */
  capacity?: number;
}

const SWEEP_INTERVAL = 1000;

/** The nonces of one process. */
export class MemoryNonceStore implements NonceStore {
  readonly #capacity: number;
  readonly #expiries = new Map<string, number>();
  /** The nonces by the interval in which they expire, so that a sweep visits no live one. */
  readonly #due = new Map<number, string[]>();
  #swept = 0;

  constructor(options: MemoryNonceStoreOptions = {}) {
    checkOptions('MemoryNonceStore', options, ['capacity']);
    const { capacity = 1_000_000 } = options;
    if (typeof capacity !== 'number' || !(capacity >= 1)) {
      throw new ConfigurationError(`MemoryNonceStore: "capacity" must be 1 or more, not ${quote(capacity)}.`);
    }
    this.#capacity = capacity;
  }

  claim(nonce: string, lifetime: number): boolean {
    const now = Date.now();
    this.#sweep(now);
    if ((this.#expiries.get(nonce) ?? 0) > now) return false;
    // To forget a live nonce instead would let its message be replayed.
    if (this.#expiries.size >= this.#capacity) {
      const message = `The nonce store is full: its capacity is ${this.#capacity}`;
      throw new SoapFault({ message, status: 503, httpHeaders: { 'retry-after': '1' } });
    }
    this.#expiries.set(nonce, now + lifetime);
    const interval = Math.ceil((now + lifetime) / SWEEP_INTERVAL);
    if (!this.#due.get(interval)?.push(nonce)) this.#due.set(interval, [nonce]);
    return true;
  }

  #sweep(now: number): void {
    const current = Math.floor(now / SWEEP_INTERVAL);
    if (current === this.#swept) return;
    this.#swept = current;
    for (const [interval, nonces] of this.#due) {
      if (interval > current) continue;
      for (const nonce of nonces) if (this.#expiries.get(nonce)! <= now) this.#expiries.delete(nonce);
      this.#due.delete(interval);
    }
  }
}
