import { isDeepStrictEqual } from 'node:util';
import type { Invalid } from '../../errors.js';
import type { Declaration } from '../../model.js';
import { typeOfValue } from '../../simple/built-in-types.js';
import { plainNumber } from '../../simple/decimal.js';
import { QNAME } from '../../simple/lexical.js';
import { attempt, plainContext, type SimpleCodec, type SimpleContext } from '../../simple/simple-type.js';
import { checkFixed, defaultValue } from '../rules.js';

/** How closely a value must keep to its type. With `'text'`, a value may also be given as its text in XML. */
export type Strictness = 'strict' | 'text' | 'lax';

const hasQNames = (type: SimpleCodec): boolean =>
  type.lexical === QNAME || (type.memberTypes ?? (type.itemType ? [type.itemType] : [])).some(hasQNames);

/** The text of any simple value, whatever its type. */
function laxText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) {
    const texts = value.map(laxText);
    return texts.includes(undefined) ? undefined : texts.join(' ');
  }
  if (Number.isFinite(value)) return plainNumber(value as number);
  return typeOfValue(value)?.lexical!.format(value, plainContext());
}

/** The text of a simple value, or why its type refuses it. */
export function simpleText(
  type: SimpleCodec,
  value: unknown,
  context: SimpleContext,
  strictness: Strictness,
): string | Invalid {
  const text = type.write(value, context);
  if (typeof text === 'string' || strictness === 'strict') return text;
  if (strictness === 'text') return typeof value === 'string' && type.accepts(value) ? value : text;
  const scalar = context.scalarFor?.(type);
  const mapped = scalar ? attempt(() => scalar.write(value)) : value;
  return type.lexical?.format(mapped, context) ?? laxText(mapped) ?? laxText(value) ?? text;
}

/** The same for an element or an attribute, which may have a fixed value or a default. */
export function declaredText(
  declaration: Declaration,
  type: SimpleCodec,
  value: unknown,
  context: SimpleContext,
  strictness: Strictness,
): string | Invalid {
  const text = simpleText(type, value, context, strictness);
  const { fixed } = declaration;
  if (fixed === undefined) {
    // An empty element would be read as its default.
    return text === '' && declaration.default && 'nillable' in declaration && type.whiteSpace === 'collapse'
      ? ' '
      : text;
  }
  // Some validators compare a fixed value as text, so it is spelt as the schema does.
  const keepsText = typeof value === 'string' || hasQNames(type);
  if (!keepsText && isDeepStrictEqual(value, defaultValue(declaration, type, context))) return fixed;
  if (typeof text !== 'string') return text;
  if (strictness === 'lax') return text;
  return checkFixed(declaration, type, text, context) ?? (keepsText ? text : fixed);
}
