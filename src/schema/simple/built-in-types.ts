import { getOwn } from '../../support/own-keys.js';
import { isNcName, XSD_NS } from '../../xml/names.js';
import { CALENDAR_KINDS } from './calendar.js';
import { SimpleCodec, type WhiteSpace } from './simple-type.js';
import * as forms from './lexical.js';

/** The namespaces of XML Schema: the standard's, and the two drafts' that older SOAP stacks still use. */
export const SCHEMA_NAMESPACES: readonly string[] = [
  XSD_NS,
  'http://www.w3.org/2000/10/XMLSchema',
  'http://www.w3.org/1999/XMLSchema',
];

const DRAFT_NAMES: Readonly<Record<string, string>> = {
  'ur-type': 'anyType',
  timeInstant: 'dateTime',
  timeDuration: 'duration',
  uriReference: 'anyURI',
  binary: 'base64Binary',
  base64: 'base64Binary',
  hex: 'hexBinary',
  CDATA: 'normalizedString',
  year: 'gYear',
  month: 'gYearMonth',
  recurringDate: 'gMonthDay',
  recurringDay: 'gDay',
};

/** Today's name for a built-in type. */
export const standardName = (name: string): string => getOwn(DRAFT_NAMES, name) ?? name;

const types = new Map<string, SimpleCodec>();

function define(name: string, base: string, lexical: forms.Lexical, whiteSpace: WhiteSpace = 'collapse'): void {
  const qname = { name, namespace: XSD_NS };
  types.set(name, new SimpleCodec({ name: qname, builtIn: name, base: types.get(base), lexical, whiteSpace }));
}

function defineList(name: string, item: string): void {
  types.set(
    name,
    new SimpleCodec({
      name: { name, namespace: XSD_NS },
      builtIn: name,
      base: types.get(ROOT),
      itemType: types.get(item),
      whiteSpace: 'collapse',
      facets: { minLength: 1 },
      checks: [(text) => (text === '' ? 'at least one item' : undefined)],
    }),
  );
}

const ROOT = 'anySimpleType';
const isName = (text: string): boolean => isNcName(text.replaceAll(':', '_'));
const isLanguage = (text: string): boolean =>
  text.split('-').every((part, i) => (i === 0 ? /^[a-zA-Z]{1,8}$/ : /^[a-zA-Z\d]{1,8}$/).test(part));

define(
  ROOT,
  '',
  {
    parse: (text) => text,
    format: (value) => (['string', 'number', 'bigint', 'boolean'].includes(typeof value) ? String(value) : undefined),
  },
  'preserve',
);
define('string', ROOT, forms.textual(), 'preserve');
define('normalizedString', 'string', forms.textual(), 'replace');
define('token', 'normalizedString', forms.textual());
define('language', 'token', forms.textual(isLanguage));
define(
  'NMTOKEN',
  'token',
  forms.textual((text) => text !== '' && isName(`_${text}`)),
);
define('Name', 'token', forms.textual(isName));
define('NCName', 'Name', forms.textual(isNcName));
for (const name of ['ID', 'IDREF', 'ENTITY']) define(name, 'NCName', forms.textual(isNcName));
defineList('NMTOKENS', 'NMTOKEN');
defineList('IDREFS', 'IDREF');
defineList('ENTITIES', 'ENTITY');
define('anyURI', ROOT, forms.textual());
define('QName', ROOT, forms.QNAME);
define('NOTATION', ROOT, forms.QNAME);
define('boolean', ROOT, forms.BOOLEAN);
define('hexBinary', ROOT, forms.HEX);
define('base64Binary', ROOT, forms.BASE64);
define('float', ROOT, forms.floating(Math.fround));
define('double', ROOT, forms.floating(Number));
define('duration', ROOT, forms.DURATION);
for (const kind of CALENDAR_KINDS) define(kind, ROOT, forms.calendar(kind));
define('decimal', ROOT, forms.DECIMAL_NUMBER);
define('integer', 'decimal', forms.bigInteger());
define('nonPositiveInteger', 'integer', forms.bigInteger(undefined, 0n));
define('negativeInteger', 'nonPositiveInteger', forms.bigInteger(undefined, -1n));
define('nonNegativeInteger', 'integer', forms.bigInteger(0n));
define('positiveInteger', 'nonNegativeInteger', forms.bigInteger(1n));
define('long', 'integer', forms.bigInteger(-(2n ** 63n), 2n ** 63n - 1n));
define('int', 'long', forms.smallInteger(-(2 ** 31), 2 ** 31 - 1));
define('short', 'int', forms.smallInteger(-32_768, 32_767));
define('byte', 'short', forms.smallInteger(-128, 127));
define('unsignedLong', 'nonNegativeInteger', forms.bigInteger(0n, 2n ** 64n - 1n));
define('unsignedInt', 'unsignedLong', forms.smallInteger(0, 2 ** 32 - 1));
define('unsignedShort', 'unsignedInt', forms.smallInteger(0, 65_535));
define('unsignedByte', 'unsignedShort', forms.smallInteger(0, 255));

export const BUILT_IN_TYPES: ReadonlyMap<string, SimpleCodec> = types;
export const ANY_SIMPLE_TYPE = types.get(ROOT)!;

/** The built-in type that holds a JavaScript value without loss, if it is a simple one. */
export function typeOfValue(value: unknown): SimpleCodec | undefined {
  if (typeof value === 'string' || typeof value === 'boolean') return types.get(typeof value);
  if (typeof value === 'bigint') return types.get(BigInt.asIntN(64, value) === value ? 'long' : 'integer');
  if (typeof value === 'number') return types.get(Object.is(value | 0, value) ? 'int' : 'double');
  if (value instanceof Date) return types.get('dateTime');
  return value instanceof Uint8Array ? types.get('base64Binary') : undefined;
}

/** The largest value of each integer type that maps to a number. */
export const LARGEST_INTEGERS: ReadonlyMap<string, number> = new Map([
  ['int', 2 ** 31 - 1],
  ['short', 32_767],
  ['byte', 127],
  ['unsignedInt', 2 ** 32 - 1],
  ['unsignedShort', 65_535],
  ['unsignedByte', 255],
]);
