/** Input that is not well-formed XML, or text that XML cannot carry. */
export class XmlError extends Error {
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
