import { LARGEST_INTEGERS } from './built-in-types.js';
import type { SimpleCodec } from './simple-type.js';

/** How the prepared reader and writer get from text to a value, and back. */
export enum Form {
  /** The text is the value. */
  Text,
  /** The usual spellings of these three need no help from the type. */
  Integer,
  Boolean,
  Decimal,
  Simple,
  Complex,
  /** It is left to the general reader or writer. */
  Other,
}

/** The largest value of an integer type that has no facets, and 0 for any other type. */
export const largestOf = (type: SimpleCodec | undefined): number =>
  (type?.checks.length === 0 && LARGEST_INTEGERS.get(type.builtIn)) || 0;

export function formOf(type: SimpleCodec): Form {
  if (type.verbatim) return Form.Text;
  if (type.checks.length > 0) return Form.Simple;
  if (type.builtIn === 'boolean') return Form.Boolean;
  if (type.builtIn === 'decimal') return Form.Decimal;
  return largestOf(type) > 0 ? Form.Integer : Form.Simple;
}
