import { MOST_ISSUES } from '../../schema/errors.js';
import { maskReason, maskUrls } from '../../support/secrets.js';

/** Something that lax reading mended or let through, or that a call had to guess. */
export interface Warning {
  /** Its place in the message, such as `GetItemResponse/item[1]/count`. */
  readonly path: string;
  readonly message: string;
}

/** Adds a warning to a call's, with secrets masked. Gives nothing once there are too many. */
export function addWarning(warnings: Warning[], path: string, message: string): Warning | undefined {
  if (warnings.length >= MOST_ISSUES) return undefined;
  const last = warnings.length === MOST_ISSUES - 1;
  const warning = { path, message: last ? 'further warnings are left out' : maskUrls(maskReason(path, message)) };
  // A value may be read twice, as a dispatcher or `reply.out` does.
  if (warnings.some((other) => other.path === path && other.message === warning.message)) return undefined;
  warnings.push(warning);
  return warning;
}
