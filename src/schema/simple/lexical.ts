import { LimitError } from '../../support/errors.js';
import { formatName, isNcName, parseName, type PrefixResolver, resolveName } from '../../xml/names.js';
import {
  type CalendarKind,
  compareDurations,
  compareMoments,
  formatDate,
  isMoment,
  parseDuration,
  parseMoment,
} from './calendar.js';
import { canonicalDecimal, compareDecimals, DECIMAL, plainNumber } from './decimal.js';
import { decimalSpellings, floatSpellings, integerSpellings, type Start } from './spellings.js';

/** What converting a simple value needs from the message around it. */
export interface LexicalContext extends PrefixResolver {
  readonly maxDigits: number;
  prefixFor(namespace: string): string;
}

/** The written forms of one built-in type. `parse` and `format` answer `undefined` for what is not of the type. */
export interface Lexical {
  parse(text: string, context: LexicalContext): unknown;
  format(value: unknown, context: LexicalContext): string | undefined;
  /** The same text for equal values. Without it, the text itself serves. */
  canonical?(text: string, context: LexicalContext): string;
  compare?(left: string, right: string): number;
  /** Other ways to write the same value, for a pattern that refuses the usual one. */
  respell?(text: string, start: Start): Iterable<string>;
}

function bounded(text: string, context: LexicalContext): string {
  if (text.length > context.maxDigits && text.replace(/\D/g, '').length > context.maxDigits) {
    throw new LimitError('digits', context.maxDigits);
  }
  return text;
}

export function textual(valid?: (text: string) => boolean): Lexical {
  const check = (value: unknown): string | undefined =>
    typeof value === 'string' && (!valid || valid(value)) ? value : undefined;
  return { parse: check, format: check };
}

export const BOOLEAN: Lexical = {
  parse: (text) => (text === 'true' || text === '1' ? true : text === 'false' || text === '0' ? false : undefined),
  format: (value) => (value === true ? 'true' : value === false ? 'false' : undefined),
  canonical: (text) => String(text === 'true' || text === '1'),
  respell: (text) => [text === 'true' ? '1' : '0'],
};

const INTEGER = /^[+-]?\d+$/;

const WHOLE_NUMBERS = { canonical: canonicalDecimal, compare: compareDecimals, respell: integerSpellings };

export function smallInteger(min: number, max: number): Lexical {
  return {
    ...WHOLE_NUMBERS,
    parse(text) {
      const first = text.charCodeAt(0);
      const start = first === 0x2d || first === 0x2b ? 1 : 0;
      let value = 0;
      for (let i = start; i < text.length; i++) {
        const digit = text.charCodeAt(i) - 0x30;
        if (digit < 0 || digit > 9) return undefined;
        value = value * 10 + digit;
      }
      if (first === 0x2d) value = 0 - value;
      return text.length > start && value >= min && value <= max ? value : undefined;
    },
    format: (value) =>
      typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max ? `${value}` : undefined,
  };
}

export function bigInteger(min?: bigint, max?: bigint): Lexical {
  const within = (value: bigint): bigint | undefined =>
    (min === undefined || value >= min) && (max === undefined || value <= max) ? value : undefined;
  const parse = (text: string, context: LexicalContext): bigint | undefined =>
    INTEGER.test(text) ? within(BigInt(bounded(text, context))) : undefined;
  return {
    ...WHOLE_NUMBERS,
    parse,
    format(value, context) {
      if (typeof value === 'bigint') return within(value)?.toString();
      if (typeof value === 'string') return parse(value, context)?.toString();
      return Number.isSafeInteger(value) ? within(BigInt(value as number))?.toString() : undefined;
    },
  };
}

export const DECIMAL_NUMBER: Lexical = {
  parse: (text, context) => (DECIMAL.test(text) ? bounded(text, context) : undefined),
  format(value) {
    if (typeof value === 'string') return DECIMAL.test(value) ? value : undefined;
    if (typeof value === 'bigint') return value.toString();
    return Number.isFinite(value) ? plainNumber(value as number) : undefined;
  },
  canonical: canonicalDecimal,
  compare: compareDecimals,
  respell: decimalSpellings,
};

const FLOATING = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|-?INF|NaN)$/;

/** .NET rounds the largest double up to 15 digits, which puts it just past the range. */
function toNumber(text: string): number {
  const value = Number(text.replace('INF', 'Infinity'));
  if (Number.isFinite(value) || text.includes('N')) return value;
  const tenth = Number(text.replace(/[eE](\+?\d+)$/, (_, power: string) => `E${Number(power) - 1}`));
  return Math.abs(tenth) <= 1.79769313486232e307 ? Math.sign(value) * Number.MAX_VALUE : value;
}

export function floating(round: (value: number) => number): Lexical {
  // A finite number too large for the type would silently become infinity.
  const fits = (value: number): boolean => Number.isFinite(round(value));
  return {
    parse(text, context) {
      if (!FLOATING.test(text)) return undefined;
      const value = toNumber(bounded(text, context));
      return fits(value) || text.includes('N') ? value : undefined;
    },
    format(value) {
      if (typeof value !== 'number') return undefined;
      if (!Number.isFinite(value)) return String(value).replace('Infinity', 'INF');
      return Object.is(value, -0) ? '-0' : fits(value) ? String(value) : undefined;
    },
    canonical: (text) => String(round(toNumber(text))),
    compare: (left, right) => (left === right && left !== 'NaN' ? 0 : round(toNumber(left)) - round(toNumber(right))),
    respell: (text, start) => (text.includes('N') ? [] : floatSpellings(Number(text), start)),
  };
}

export function calendar(kind: CalendarKind): Lexical {
  const parse = (text: unknown): string | undefined =>
    typeof text === 'string' && isMoment(kind, text) ? text : undefined;
  return {
    parse,
    format: (value) => parse(value instanceof Date ? formatDate(kind, value) : value),
    canonical: (text) => JSON.stringify(parseMoment(kind, text)),
    compare: (left, right) => compareMoments(parseMoment(kind, left)!, parseMoment(kind, right)!),
    respell: (text) => (/:\d\dZ$/.test(text) ? [text.replace('Z', '.000Z')] : []),
  };
}

export const DURATION: Lexical = {
  ...textual((text) => parseDuration(text) !== undefined),
  canonical: (text) => JSON.stringify(parseDuration(text)),
  compare: compareDurations,
};

const asBuffer = (value: unknown): Buffer | undefined =>
  value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : undefined;

export const HEX: Lexical = {
  parse: (text) => (text.length % 2 === 0 && !/[^\da-fA-F]/.test(text) ? Buffer.from(text, 'hex') : undefined),
  format: (value) => asBuffer(value)?.toString('hex').toUpperCase(),
  canonical: (text) => text.toUpperCase(),
  respell: (text) => [text.toLowerCase()],
};

const BASE64_END = /^(?:[^=]*|[^=]{2}[AEIMQUYcgkosw048]=|[^=][AQgw]==)$/;

export const BASE64: Lexical = {
  parse(spaced) {
    const text = spaced.includes(' ') ? spaced.replaceAll(' ', '') : spaced;
    // Buffer.from skips whatever it does not understand, so the check comes first.
    const valid = text.length % 4 === 0 && !/[^A-Za-z\d+/=]|=[^]{2}/.test(text) && BASE64_END.test(text.slice(-4));
    return valid ? Buffer.from(text, 'base64') : undefined;
  },
  format: (value) => asBuffer(value)?.toString('base64'),
  canonical: (text) => text.replaceAll(' ', ''),
};

function parseQName(text: string, context: LexicalContext): string | undefined {
  const name = resolveName(text, context);
  return name && formatName(name);
}

export const QNAME: Lexical = {
  parse: parseQName,
  format(value, context) {
    const { name, namespace } = parseName(typeof value === 'string' ? value : '');
    if (!isNcName(name)) return undefined;
    return namespace ? `${context.prefixFor(namespace)}:${name}` : name;
  },
  canonical: (text, context) => parseQName(text, context) ?? text,
};
