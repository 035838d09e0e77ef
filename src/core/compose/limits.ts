import { ConfigurationError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import { suggestName } from '../../support/suggest.js';
import { XML_LIMITS, type XmlLimits } from '../../xml/limits.js';

/** Bounds on what is read. Each is on by default; `Infinity` lifts one. */
export interface Limits extends XmlLimits {
  /** Digits in one number. */
  readonly digits: number;
  /** Parts in a multipart message. */
  readonly parts: number;
  /** Bytes in all the attachments of a message. */
  readonly attachmentBytes: number;
  /** Documents that a WSDL imports, however indirectly. */
  readonly imports: number;
  /** Milliseconds for a request to arrive whole. */
  readonly receiveTime: number;
  /** Milliseconds for middleware, dispatchers and handler together. Reading and writing each have as long. */
  readonly handlerTime: number;
  /** Memory for all the requests that a server is working on. */
  readonly bytesInFlight: number;
}

const MIB = 1024 * 1024;

const DEFAULT_LIMITS: Limits = {
  ...XML_LIMITS,
  digits: 1000,
  parts: 1000,
  attachmentBytes: 256 * MIB,
  imports: 1000,
  receiveTime: 120_000,
  handlerTime: 300_000,
  bytesInFlight: 128 * MIB,
};

export function resolveLimits(given?: Partial<Limits>): Limits {
  const limits: Record<string, number> = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given ?? {})) {
    if (!Object.hasOwn(limits, name)) {
      const names = Object.keys(limits);
      const hint = suggestName(name, names) || ` The limits are: ${names.join(', ')}.`;
      throw new ConfigurationError(`There is no limit ${quote(name)}.${hint}`);
    }
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) {
      throw new ConfigurationError(`limits.${name} must be a number from 0 to Infinity, not ${quote(value)}.`);
    }
    limits[name] = value;
  }
  return limits as unknown as Limits;
}
