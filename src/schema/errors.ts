import { SoapwrightError } from '../support/errors.js';
import { maskReason } from '../support/secrets.js';

/** A defect in a WSDL or a schema, or a failure to read one. The message names the file and the line. */
export class ContractError extends SoapwrightError {
  override readonly name = 'ContractError';

  constructor(
    message: string,
    options?: ErrorOptions,
    /** The message without folders or URLs, fit for a remote caller to see. */
    readonly summary = 'a document could not be read',
  ) {
    super(message, options);
  }
}

/** The most issues in one error, and the most warnings for one call. */
export const MOST_ISSUES = 100;

/** One thing that is wrong with a value or a message. */
export interface Issue {
  readonly path: string;
  readonly reason: string;
  /** The line in the XML that was read. */
  readonly line?: number;
}

/** A value or a message that its schema does not allow. Its message tells the first issue. */
export class ValidationError extends SoapwrightError {
  override readonly name = 'ValidationError';
  /** What was expected, and what came. */
  readonly reason: string;
  /** Every issue that was found, up to 100. A server stops reading a request at the first. */
  readonly issues: readonly Issue[];

  constructor(
    /** Such as `EchoOrder/order/line[3]/quantity`. Positions count from 1. */
    readonly path: string,
    reason: string,
    /** The line in the XML that was read; none for a value being written. */
    readonly line?: number,
    /** The errors for the issues after this one. */
    readonly further: readonly ValidationError[] = [],
  ) {
    const masked = maskReason(path, reason);
    super(path ? `${path}: ${masked}` : masked);
    this.reason = masked;
    this.issues = [this, ...further.slice(0, MOST_ISSUES - 1)].map(({ path, reason, line }) =>
      line === undefined ? { path, reason } : { path, reason, line },
    );
    // Logging the error would print each issue twice, the second time with a stack.
    Object.defineProperty(this, 'further', { enumerable: false });
  }
}

/** One error for all of these. */
export function joinErrors(errors: readonly ValidationError[]): ValidationError {
  const [first, ...further] = errors.flatMap((error) => [error, ...error.further]);
  return new ValidationError(first!.path, first!.reason, first!.line, further);
}

/** Why a simple value was refused. It is returned, not thrown: a union expects most of its members to refuse. */
export class Invalid {
  constructor(readonly reason: string) {}
}

/** The path for an error, with the middle of a long one left out. */
export const joinPath = (steps: readonly string[]): string =>
  (steps.length > 20 ? [...steps.slice(0, 10), '…', ...steps.slice(-10)] : steps).join('/');

/** Text that is not of its type, and that lax reading cannot mend. */
export interface InvalidText {
  readonly path: string;
  /** The declared type, such as `xs:int`. */
  readonly type: string;
  readonly text: string;
}

/** Gives the value for such a text. `undefined` leaves it an error. */
export type OnInvalid = (invalid: InvalidText) => unknown;
