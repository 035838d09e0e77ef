import { SoapwrightError } from '../../support/errors.js';

/** What a `TransportError` is made from. */
export interface TransportErrorOptions extends ErrorOptions {
  code?: string | undefined;
  status?: number | undefined;
  body?: string | undefined;
  mayHaveArrived?: boolean;
}

/** A call that got no SOAP answer: no connection, a timeout, or a response that is not an envelope. */
export class TransportError extends SoapwrightError {
  override readonly name = 'TransportError';
  /** `ETIMEDOUT`, or the system's code such as `ECONNREFUSED`. */
  readonly code: string | undefined;
  /** The HTTP status, if a response came. */
  readonly status: number | undefined;
  /** The start of the response. */
  readonly body: string | undefined;
  /** False only if the service certainly never got the request, so that sending it again is safe. */
  readonly mayHaveArrived: boolean;

  constructor(message: string, options: TransportErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = options.code;
    this.status = options.status;
    this.body = options.body;
    this.mayHaveArrived = options.mayHaveArrived ?? true;
  }
}
