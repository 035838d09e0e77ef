import { SoapwrightError } from '../support/errors.js';

/** Input that is not well-formed XML, or text that XML cannot carry. */
export class XmlError extends SoapwrightError {
  override readonly name = 'XmlError';

  constructor(
    reason: string,
    /** Counted from 1, where the error has a place. */
    readonly line?: number,
    readonly column?: number,
  ) {
    super(line === undefined ? reason : `${reason} (line ${line}, column ${column})`);
  }
}

/** Bytes that are not in the character encoding that they are read by. */
export class CharsetError extends XmlError {}
