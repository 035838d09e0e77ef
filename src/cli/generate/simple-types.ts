import type { SimpleType } from '../../index.js';
import type { Names, Side } from './names.js';
import type { Prelude } from './prelude.js';
import { isPreset, type ScalarTypes } from './scalars.js';
import { arrayOf, literal, type Union } from './syntax.js';

const FAMILIES = {
  small: /^(?:int|short|byte|unsigned(?:Int|Short|Byte))$/,
  big: /^(?:long|unsignedLong|integer|\w+Integer)$/,
  floating: /^(?:float|double)$/,
  decimal: /^decimal$/,
  boolean: /^boolean$/,
  calendar: /^(?:date|time|dateTime|g[A-Z]\w+)$/,
  duration: /^duration$/,
  binary: /Binary$/,
  any: /^anySimpleType$/,
  qname: /^(?:QName|NOTATION)$/,
  text: /^/,
};

type Family = keyof typeof FAMILIES;

/** What is read, and what else can be written. */
const MAPPINGS: Readonly<Record<Family, readonly [read: string, ...alsoWritten: string[]]>> = {
  small: ['number'],
  big: ['bigint', 'number', 'string'],
  floating: ['number'],
  decimal: ['string', 'number', 'bigint'],
  boolean: ['boolean'],
  calendar: ['string', 'Date'],
  duration: ['string'],
  binary: ['Buffer'],
  any: ['string', 'number', 'bigint', 'boolean'],
  qname: ['string'],
  text: ['string'],
};

/** What `scalars: 'json'` reads instead. It can be written too. */
const JSON_MAPPINGS: Partial<Record<Family, Union>> = {
  big: ['string'],
  binary: ['string'],
  floating: ['number', "'INF'", "'-INF'", "'NaN'"],
};

const familyOf = ({ builtIn }: SimpleType): Family =>
  (Object.keys(FAMILIES) as Family[]).find((family) => FAMILIES[family].test(builtIn))!;

const collapsed = (text: string): string => text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '');

/** The XSD type, where `string` alone would not tell what to write. */
export const formatOf = (type: SimpleType): string | undefined =>
  ['decimal', 'calendar', 'duration', 'qname'].includes(familyOf(type)) ? `xs:${type.builtIn}` : undefined;

/** The literal types of these values. None for a type that is read as it was spelt, as a decimal is. */
function literals(type: SimpleType, texts: readonly string[], side: Side, json: boolean): Union | undefined {
  const family = familyOf(type);
  if (family === 'qname') return texts.map(literal);
  const valid = texts.filter((text) => type.accepts(text));
  if (family === 'text') {
    if (type.builtIn === 'normalizedString') return valid.map((text) => literal(text.replace(/[\t\n\r]/g, ' ')));
    return (type.builtIn === 'string' ? valid : valid.map(collapsed)).map(literal);
  }
  if (family === 'boolean') return valid.map((text) => String(/true|1/.test(text)));
  if (family !== 'small' && family !== 'big') return undefined;
  return valid.map(BigInt).flatMap((value) => {
    if (family === 'small') return `${value}`;
    if (side === 'read') return json ? `'${value}'` : `${value}n`;
    return [`${value}n`, ...(Number.isSafeInteger(Number(value)) ? [`${value}`] : []), `'${value}'`];
  });
}

/** The TypeScript types of simple values. */
export class SimpleTypes {
  readonly #names: Names;
  readonly #prelude: Prelude;
  readonly #scalars: ScalarTypes;

  constructor(names: Names, prelude: Prelude, scalars: ScalarTypes) {
    this.#names = names;
    this.#prelude = prelude;
    this.#scalars = scalars;
  }

  /** The type by its name if it has one; or the one value that it is `fixed` to. */
  reference(type: SimpleType, side: Side, fixed?: string): Union {
    // A QName's text has a prefix, and a facet may change white space.
    const plain = fixed !== undefined && fixed === collapsed(fixed) && familyOf(type) !== 'qname';
    const only =
      plain && !type.itemType && !this.#scalars.find(type)
        ? literals(type, [fixed], side, this.#scalars.json)
        : undefined;
    const name = this.#names.of(type);
    return only ?? (name ? [name[side]] : this.definition(type, side));
  }

  /** The type as an element's content, where an `Attachment` can stand for base64, as it cannot in an attribute. */
  content(type: SimpleType, side: Side, fixed?: string): Union {
    const attachable = side === 'write' && type.builtIn === 'base64Binary';
    return [...this.reference(type, side, fixed), ...(attachable ? [this.#prelude.use('Attachment')] : [])];
  }

  definition(type: SimpleType, side: Side): Union {
    const mapped = this.#scalars.find(type);
    if (!mapped) return this.#usual(type, side);
    return side === 'write' && isPreset(mapped) ? [mapped, ...this.#usual(type, side)] : [mapped];
  }

  #usual(type: SimpleType, side: Side): Union {
    const { itemType, memberTypes, facets } = type;
    if (itemType) return [arrayOf(this.reference(itemType, side), side === 'write')];
    if (memberTypes) return memberTypes.flatMap((member) => this.reference(member, side));
    const listed = facets.enumeration && literals(type, facets.enumeration, side, this.#scalars.json);
    if (listed) return listed;
    const family = familyOf(type);
    const json = this.#scalars.json ? JSON_MAPPINGS[family] : undefined;
    if (side === 'write') return [...(family === 'binary' ? ['Uint8Array'] : MAPPINGS[family]), ...(json ?? [])];
    return json ?? [family === 'binary' ? this.#prelude.use('Buffer') : MAPPINGS[family][0]];
  }
}
