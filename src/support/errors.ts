import { errorToJson } from './json.js';

/** What all the errors of this package have in common. */
export abstract class SoapwrightError extends Error {
  /** On a client with `keepXml`: the response's text, as far as it came. Logging the error does not print it. */
  declare readonly xml?: string;
  /** On a client with `keepXml`: the request's envelope, if it was written. */
  declare readonly requestXml?: string;

  /** Its name, its message and its fields, in values that `JSON.stringify` takes. */
  toJSON(): unknown {
    return errorToJson(this);
  }
}

/** Options or a definition that cannot work. It is thrown at start-up, and says what to change. */
export class ConfigurationError extends SoapwrightError {
  override readonly name = 'ConfigurationError';
}

/** Input that goes past one of the `limits`. */
export class LimitError extends SoapwrightError {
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

/** A request that is larger than a limit on all requests together, so that trying again cannot help. */
export class NeverFitsError extends LimitError {}
