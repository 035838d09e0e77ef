import { quote } from '../../support/quote.js';
import { derivesFrom } from '../derivation.js';
import { Invalid } from '../errors.js';
import { BUILT_IN_TYPES } from './built-in-types.js';
import { isMoment } from './calendar.js';
import { canonicalDecimal } from './decimal.js';
import { attempt, items, normalise, type SimpleCodec, type SimpleContext } from './simple-type.js';

/** The value that a text surely stands for, though it is not of its type. */
export interface Mended {
  readonly value: unknown;
  /** For the warning. */
  readonly message: string;
}

const ZERO_DATE = /^0000-00-00(?:[T ]00:00(?::00(?:\.0+)?)?)?(?:Z|[+-]\d\d:?\d\d)?$/;
/** In `1,234` the comma may as well separate thousands. */
const DECIMAL_COMMA = /^(?![+-]?[1-9]\d{0,2},\d{3}$)[+-]?\d+,\d+$/;
const EXPONENT = /^([+-]?)(\d+)\.?(\d*)[eE]([+-]?\d{1,3})$/;

/** The same text in the spelling that the type asks for. */
function respell({ builtIn, itemType, memberTypes }: SimpleCodec, text: string): string {
  if (itemType)
    return items(text)
      .map((item) => (itemType.accepts(item) ? item : respell(itemType, item)))
      .join(' ');
  if (memberTypes) {
    const spellings = new Set(
      memberTypes.flatMap((member) => [respell(member, text)].filter((one) => member.accepts(one))),
    );
    return spellings.size === 1 ? [...spellings][0]! : text;
  }
  switch (builtIn) {
    case 'boolean':
      return text.toLowerCase();
    case 'decimal':
      return DECIMAL_COMMA.test(text) ? text.replace(',', '.') : text.replace(EXPONENT, withoutExponent);
    case 'float':
    case 'double':
      if (DECIMAL_COMMA.test(text)) return text.replace(',', '.');
      return text.replace(/^\+?(-?)inf(?:inity)?$/i, '$1INF').replace(/^nan$/i, 'NaN');
    case 'dateTime':
    case 'date':
    case 'time':
      return text
        .replace(/^(\d{4}-\d\d-\d\d) (?=\d)/, '$1T')
        .replace(/(:\d\d(?:\.\d+)?) ?([+-]\d\d):?(\d\d)$/, '$1$2:$3');
    case 'base64Binary':
      return text.replaceAll(' ', '').replace(/^[^=]*$/, (bare) => bare.padEnd(Math.ceil(bare.length / 4) * 4, '='));
    default:
      if (!/int|long|short|byte/i.test(builtIn)) return text;
      // In `1.000` the point may separate thousands.
      return text.replace(/^([+-]?\d+)\.(?!000$)0+$/, '$1');
  }
}

function withoutExponent(_: string, sign: string, whole: string, fraction: string, power: string): string {
  const [digits, point] = [whole + fraction, whole.length + Number(power)];
  const padded = point > 0 ? digits.padEnd(point, '0') : '0'.repeat(-point) + digits;
  return canonicalDecimal(`${sign}0${padded.slice(0, Math.max(point, 0))}.${padded.slice(Math.max(point, 0))}`);
}

/** The value of a text that belongs to a wider or a neighbouring type, and that the usual mapping can hold exactly. */
function widen(type: SimpleCodec, text: string, context: SimpleContext): unknown {
  const { builtIn } = type;
  if (builtIn === 'date' || builtIn === 'dateTime')
    return isMoment('date', text) || isMoment('dateTime', text) ? text : undefined;
  const integer = BUILT_IN_TYPES.get('integer')!;
  const value = derivesFrom(type, integer) ? integer.lexical!.parse(text, context) : undefined;
  if (value === undefined || !/^(?:unsigned)?(?:int|short|byte)$/i.test(builtIn)) return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : undefined;
}

/** What lax reading makes of a text that its type has refused. Nothing if it has no one sure meaning. */
export function mend(type: SimpleCodec, raw: string, context: SimpleContext): Mended | undefined {
  const text = normalise(raw, 'collapse');
  const message = (outcome: string): string => `expected ${type.label}, got ${quote(raw)}; ${outcome}`;
  const dated = type.builtIn === 'date' || type.builtIn === 'dateTime';
  if (text === '' || (dated && ZERO_DATE.test(text))) return { value: null, message: message('read as null') };
  // A text that the type itself takes was refused by the user's own mapping.
  if (type.lexical?.parse(text, context) !== undefined) return undefined;
  const respelt = respell(type, text);
  let value = type.read(respelt, context);
  if (!(value instanceof Invalid)) return { value, message: message(`read as ${quote(respelt)}`) };
  const wider =
    type.lexical && type.lexical.parse(respelt, context) === undefined ? widen(type, respelt, context) : undefined;
  const scalar = context.scalarFor?.(type);
  value = scalar && wider !== undefined ? attempt(() => scalar.read(respelt, wider)) : wider;
  return value === undefined || value instanceof Invalid ? undefined : { value, message: message('kept as it is') };
}
