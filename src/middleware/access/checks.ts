import type { Principal } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { isTexts } from '../../support/option-kinds.js';
import { quote } from '../../support/quote.js';

/** What a user's callback gave. `true` is refused, as a callback that gives it may also give "false". */
export function checkPrincipal(owner: string, found: unknown): Principal | undefined {
  if (!found) return undefined;
  const { name, roles = [] } = found as Principal;
  if (typeof name === 'string' && isTexts(roles)) return found as Principal;
  throw new TypeError(`${owner} must give { name, roles? } or undefined; got ${quote(found)}`);
}

export function requireOneOf(owner: string, options: object, table: string): void {
  const { [table]: given, verify } = options as Record<string, unknown>;
  if ((given === undefined) === (verify === undefined) || (verify !== undefined && typeof verify !== 'function')) {
    throw new ConfigurationError(`${owner} needs either ${quote(table)} or the function "verify".`);
  }
}
