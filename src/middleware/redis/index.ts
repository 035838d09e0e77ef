import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { startTimer } from '../../support/timers.js';
import type { NonceStore } from '../security/header/nonces.js';

/** An ioredis client, or a function that sends one command with any other client and gives its reply. */
export type RedisConnection =
  { call(command: string, ...parameters: string[]): Promise<unknown> } | ((command: string[]) => Promise<unknown>);

/** The options of `RedisNonceStore`. */
export interface RedisNonceStoreOptions {
  /** What its keys begin with. By default `soapwright:nonce:`. */
  prefix?: string;
  /** Milliseconds to wait for Redis before the call is refused. By default 2,000. */
  timeout?: number;
}

/** Nonces that several servers share. The connection stays the application's to close. */
export class RedisNonceStore implements NonceStore {
  readonly #send: (command: [string, ...string[]]) => Promise<unknown>;
  readonly #prefix: string;
  readonly #timeout: number;

  constructor(redis: RedisConnection, options: RedisNonceStoreOptions = {}) {
    checkOptions('RedisNonceStore', options, ['prefix', 'timeout']);
    const { prefix = 'soapwright:nonce:', timeout = 2000 } = options;
    if (typeof redis?.call !== 'function') {
      throw new ConfigurationError(
        'RedisNonceStore needs an ioredis client, or a function such as (command) => client.sendCommand(command).',
      );
    }
    if (typeof prefix !== 'string') {
      throw new ConfigurationError(`RedisNonceStore: "prefix" must be text, not ${quote(prefix)}.`);
    }
    if (typeof timeout !== 'number' || !(timeout > 0)) {
      throw new ConfigurationError(`RedisNonceStore: "timeout" must be milliseconds above 0, not ${quote(timeout)}.`);
    }
    this.#send = typeof redis === 'function' ? redis : (command) => redis.call(...command);
    this.#prefix = prefix;
    this.#timeout = timeout;
  }

  async claim(nonce: string, lifetime: number): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    // Clients queue commands while they reconnect, and calls would pile up behind them.
    const late = new Promise<never>((_, reject) => {
      timer = startTimer(this.#timeout, () => reject(new Error(`Redis did not answer within ${this.#timeout} ms`)));
    });
    try {
      const expiry = String(Math.max(Math.ceil(lifetime), 1));
      const reply = await Promise.race([this.#send(['SET', this.#prefix + nonce, '1', 'PX', expiry, 'NX']), late]);
      if (reply !== null && String(reply) !== 'OK') throw new Error(`Redis answered SET with ${quote(reply)}`);
      return reply !== null;
    } finally {
      clearTimeout(timer);
    }
  }
}
