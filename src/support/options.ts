import { quote, suggestName } from '../xml/characters.js';

/** Options or a definition that cannot work. It is thrown at start-up, and says what to change. */
export class ConfigurationError extends Error {
  override readonly name = 'ConfigurationError';
}

/** Refuses a mistyped option, which would else be passed over in silence. */
export function checkOptionNames(owner: string, options: object, known: readonly string[]): void {
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    const hint = suggestName(key, known) || ` Its options are: ${known.join(', ')}.`;
    throw new ConfigurationError(`${owner} has no option ${quote(key)}.${hint}`);
  }
}
