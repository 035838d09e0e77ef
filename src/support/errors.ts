/** Options or a definition that cannot work. It is thrown at start-up, and says what to change. */
export class ConfigurationError extends Error {
  override readonly name = 'ConfigurationError';
}

/** Input that goes past one of the `limits`. */
export class LimitError extends Error {
  override readonly name = 'LimitError';

  constructor(
    /** The key in `limits`. */
    readonly limit: string,
    readonly maximum: number,
  ) {
    super(`Limit exceeded: limits.${limit} is ${maximum}`);
  }
}

/** The sender stopped before its message was whole. */
export class BrokenStreamError extends Error {}
