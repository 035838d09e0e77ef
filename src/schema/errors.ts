/** A defect in a WSDL or a schema, or a failure to read one. The message names the file and the line. */
export class ContractError extends Error {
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

/** A value or a message that its schema does not allow. */
export class ValidationError extends Error {
  override readonly name = 'ValidationError';

  constructor(
    /** As `EchoOrder/order/line[3]/quantity`. Positions count from 1. */
    readonly path: string,
    /** What was expected, and what came. */
    readonly reason: string,
    /** The line in the XML that was read; none for a value being written. */
    readonly line?: number,
    /** The problems after this one, from a `SoapDeserializer` with `allProblems`. */
    readonly further: readonly ValidationError[] = [],
  ) {
    super(path ? `${path}: ${reason}` : reason);
  }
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
