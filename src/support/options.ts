import { ConfigurationError } from './errors.js';
import { quote } from './quote.js';
import { suggestName } from './suggest.js';

/** By option: a test of its value, and the words for what passes. */
export type OptionKinds = Readonly<Record<string, readonly [fits: (value: unknown) => boolean, expected: string]>>;

/** Not an array, a Map or a Headers, whose entries would be passed over. */
export const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value);

/** Refuses an option of an unknown name or the wrong kind, which would be passed over or fail in a later call. */
export function checkOptions(owner: string, options: unknown, names: readonly string[], kinds?: OptionKinds): void {
  if (!isRecord(options)) {
    const got = typeof options === 'string' ? 'a string' : quote(options);
    throw new ConfigurationError(`${owner} takes an object of options, not ${got}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) {
      const hint = suggestName(name, names) || ` Its options are: ${names.join(', ')}.`;
      throw new ConfigurationError(`${owner} has no option ${quote(name)}.${hint}`);
    }
    const kind = kinds?.[name];
    // The value is not quoted, as it may be a credential.
    if (kind && value !== undefined && value !== null && !kind[0](value)) {
      throw new ConfigurationError(`${owner}: "${name}" must be ${kind[1]}.`);
    }
  }
}
