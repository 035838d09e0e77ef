const restricted = (base, facets) =>
  `<xs:simpleType><xs:restriction base="xs:${base}">${Object.entries(facets)
    .flatMap(([name, values]) => [values].flat().map((value) => `<xs:${name} value="${value}"/>`))
    .join('')}</xs:restriction></xs:simpleType>`;

const union = (...members) =>
  `<xs:simpleType><xs:union>${members.map((one) => (one.startsWith('<') ? one : restricted(one, {}))).join('')}</xs:union></xs:simpleType>`;

const list = (item) => `<xs:simpleType><xs:list>${item}</xs:list></xs:simpleType>`;

const narrowed = (type, facets) => `<xs:simpleType><xs:restriction>${type}${facets}</xs:restriction></xs:simpleType>`;

const same = (...texts) => texts.map((text) => [text, text]);

const range = (name, min, max, convert: (value) => unknown = Number) => [
  name,
  [min, max].map((value) => [String(value), convert(value)]),
  [String(min - 1n), String(max + 1n), '1.0', '', '+', '1 2', '0x1', '1e1'],
];

/** A built-in type's name or a definition; valid texts with their values; invalid texts. */
export const SIMPLE_TABLE = [
  ['string', [...same('', ' padded\t\n', '🧼'), ['a&#13;\nb', 'a\r\nb'], [']]&gt;&lt;&amp;', ']]><&']], []],
  ['normalizedString', [[' a\tb\n', ' a b ']], []],
  ['token', [[' a \t b\n', 'a b'], ...same('\u00A0a\u00A0')], []],
  ['language', same('en', 'de-CH-1996'), ['', 'en_GB', 'toolonglanguage', '1a']],
  ['Name', same('a:b', '_é'), ['1a', 'a b', '']],
  ['NCName', same('a.b-c'), ['a:b', '-a']],
  ['NMTOKEN', same('1:a', '-'), ['a b', '', 'a,']],
  ['NMTOKENS', [[' 1  b ', ['1', 'b']]], ['a ,']],
  ['ID', same('a1'), ['1']],
  ['anyURI', [[' urn:a ', 'urn:a'], ...same('', 'http://example.com/é?a=b#c')], []],
  ['anySimpleType', same(' 1 '), []],
  [
    'QName',
    [
      ['o:a', '{urn:o}a'],
      ['a', '{urn:t}a'],
      ['xml:lang', '{http://www.w3.org/XML/1998/namespace}lang'],
    ],
    ['no:a', 'o:', ':a', 'o:a:b', ''],
  ],
  [
    'boolean',
    [
      ['true', true],
      [' 1 ', true],
      ['false', false],
      ['0', false],
    ],
    ['True', 'yes', '', '01'],
  ],
  range('byte', -128n, 127n),
  range('short', -32768n, 32767n),
  range('int', -(2n ** 31n), 2n ** 31n - 1n),
  range('long', -(2n ** 63n), 2n ** 63n - 1n, BigInt),
  range('unsignedByte', 0n, 255n),
  range('unsignedShort', 0n, 65535n),
  range('unsignedInt', 0n, 2n ** 32n - 1n),
  range('unsignedLong', 0n, 2n ** 64n - 1n, BigInt),
  [
    'int',
    [
      ['+007', 7],
      ['-0', 0],
    ],
    ['１', '- 1'],
  ],
  [
    'integer',
    [
      ['-12345678901234567890123', -12345678901234567890123n],
      [' +1 ', 1n],
    ],
    ['1.', '1n'],
  ],
  ['positiveInteger', [['1', 1n]], ['0']],
  ['negativeInteger', [['-1', -1n]], ['0', '-0']],
  ['nonNegativeInteger', [['0', 0n]], ['-1']],
  ['nonPositiveInteger', [['0', 0n]], ['1']],
  [
    'decimal',
    [...same('1234567890123456789.10', '-.5', '+1.', '007'), [' 1.50 ', '1.50']],
    ['1e3', '1,5', '.', '', 'NaN'],
  ],
  [
    'double',
    [
      ['1.5E300', 1.5e300],
      ['INF', Infinity],
      ['-INF', -Infinity],
      ['NaN', NaN],
      ['-0', -0],
      ['.5', 0.5],
    ],
    ['Infinity', 'nan', '', '0x10', '1,5'],
  ],
  [
    'float',
    [
      ['0.1', 0.1],
      ['3.4e38', 3.4e38],
    ],
    ['1f'],
  ],
  [
    'dateTime',
    same(
      '2024-02-29T23:59:59',
      '2026-03-01T09:30:00.123456789+05:30',
      '2026-01-01T24:00:00Z',
      '-0044-03-15T12:00:00',
      '12026-01-01T00:00:00-14:00',
    ),
    [
      '2026-02-30T00:00:00',
      '2026-01-01',
      '2026-01-01 00:00:00',
      '2026-01-01T24:00:01',
      '2026-01-01T00:60:00',
      '2026-01-01T00:00',
      '2026-01-01T00:00:00+14:01',
      '2026-01-01T00:00:00+0100',
      '0000-01-01T00:00:00',
    ],
  ],
  [
    'date',
    same('2000-02-29', '2026-12-31Z', '2026-12-31-05:00'),
    ['1900-02-29', '2026-04-31', '2026-13-01', '26-01-01', '02026-01-01', '2026-1-1'],
  ],
  ['time', same('00:00:00', '23:59:59.5+01:00'), ['25:00:00', '9:00:00', '09:00:00.']],
  ['gYear', same('2026', '2026Z'), ['26']],
  ['gYearMonth', same('2026-02'), ['2026-00']],
  ['gMonthDay', same('--02-29'), ['--02-30']],
  ['gMonth', same('--12'), ['--13']],
  ['gDay', same('---31'), ['---32']],
  ['duration', same('P1Y2M3DT4H5M6.7S', '-PT1M', 'P0D'), ['P', 'PT', 'P1YT', 'P1S', 'P1.5Y', 'P-1D', 'P1M1Y', 'P1W']],
  [
    'base64Binary',
    [
      ['aGk=', Buffer.from('hi')],
      ['aG\n k=', Buffer.from('hi')],
      ['', Buffer.alloc(0)],
    ],
    ['aGk', 'aGl=', 'a===', 'aGk=aGk='],
  ],
  ['hexBinary', [['00fF', Buffer.from([0, 255])]], ['0', 'zz', '00 ff']],

  [restricted('string', { enumeration: ['a', ' b', ''] }), same('a', ' b', ''), ['b', 'A', 'a ']],
  [restricted('token', { enumeration: 'a b' }), [[' a  b ', 'a b']], ['a']],
  [restricted('decimal', { enumeration: '1.50' }), same('01.5'), ['1.51']],
  [restricted('int', { enumeration: [1, 2] }), [['+02', 2]], ['3']],
  [
    restricted('dateTime', { enumeration: '2026-01-01T12:00:00Z' }),
    same('2026-01-01T13:00:00+01:00'),
    ['2026-01-01T13:00:00Z'],
  ],
  [restricted('QName', { enumeration: 't:a' }), [['a', '{urn:t}a']], ['o:a']],
  [restricted('string', { length: 2 }), same('🧼é'), ['🧼', 'abc']],
  [restricted('string', { minLength: 1, maxLength: 2, whiteSpace: 'collapse' }), [['  ab  ', 'ab']], [' ', 'abc']],
  [restricted('base64Binary', { maxLength: 2 }), [['aGk=', Buffer.from('hi')]], ['aGkh']],
  [restricted('hexBinary', { length: 1 }), [['0A', Buffer.from([10])]], ['0A0B']],
  [
    restricted('int', { minInclusive: -1, maxExclusive: 10 }),
    [
      ['-1', -1],
      ['9', 9],
    ],
    ['-2', '10'],
  ],
  [restricted('long', { maxInclusive: '9007199254740992' }), [['9007199254740992', 2n ** 53n]], ['9007199254740993']],
  [
    restricted('decimal', { minExclusive: 0, maxInclusive: '0.1' }),
    same('0.10', '0.00000000000000000001'),
    ['-0.0', '0.10000000000000000001'],
  ],
  [
    restricted('decimal', { totalDigits: 4, fractionDigits: 2 }),
    same('12.3400', '001234', '-0.05'),
    ['1.234', '123.45', '10000'],
  ],
  [restricted('double', { minInclusive: 0 }), [['INF', Infinity]], ['-1e-300', '-INF']],
  [restricted('date', { minInclusive: '2026-01-01' }), same('2026-01-01', '2026-01-05Z'), ['2025-12-31']],
  [restricted('duration', { maxInclusive: 'P1M' }), same('P27D', 'P1M'), ['P32D', 'P30D']],

  [restricted('string', { pattern: 'a|b' }), same('a', 'b'), ['ab', 'a\n', 'xa']],
  [restricted('string', { pattern: ['a+', 'b+'] }), same('aa', 'b'), ['ab']],
  [narrowed(restricted('string', { pattern: 'a.*' }), '<xs:pattern value=".*z"/>'), same('abz'), ['ab', 'bz']],
  [restricted('string', { pattern: '^a$' }), same('^a$'), ['a']],
  [restricted('string', { pattern: '\\d\\w' }), same('٣é', '1+'), ['1_', 'aa']],
  [restricted('string', { pattern: '\\s\\S.' }), same(' \u00A0\u2028', '\ta🧼'), ['\u00A0aa', ' a\n']],
  [restricted('string', { pattern: '\\i\\c*' }), same('é:1-'), ['1a']],
  [restricted('string', { pattern: '[a-z-[aeiou]]+' }), same('xyz'), ['xa']],
  [restricted('string', { pattern: '\\p{IsBasicLatin}\\p{Lu}\\P{L}' }), same('aÉ1'), ['éÉ1', 'aé1', 'aÉa']],
  [restricted('string', { pattern: '[^\\s/][+\\-.(){}|]{2}[-a]' }), same('x+--', 'x|(a'), [' +-a', '/+-a', 'x,,a']],
  [restricted('string', { pattern: '(ab){2,3}(c|d)*' }), same('ababcdc'), ['abc', 'abababab']],
  [restricted('int', { pattern: '\\d{5}' }), [['00042', 42]], ['42']],
  [restricted('int', { pattern: '[+\\-]\\d+' }), [['+42', 42]], ['42']],
  [restricted('boolean', { pattern: '0|1' }), [['1', true]], ['true']],
  [restricted('double', { pattern: '\\d\\.\\d\\d' }), [['1.50', 1.5]], ['1.5']],
  [restricted('double', { pattern: '\\d{3}\\.\\d\\d' }), [['001.50', 1.5]], ['1.5']],
  [restricted('float', { pattern: '\\d{3}' }), [['007', 7]], ['7']],
  [restricted('double', { pattern: '\\d\\.\\d+E[+\\-]?\\d+' }), [['1.5E3', 1500]], ['1500']],
  [restricted('hexBinary', { pattern: '[0-9a-f]*' }), [['ff', Buffer.from([255])]], ['FF']],

  [
    list(restricted('int', {})),
    [
      [' 1\n2  3 ', [1, 2, 3]],
      ['7', [7]],
      ['', []],
    ],
    ['1,2', '1 a'],
  ],
  [list(restricted('QName', {})), [['o:a t:b', ['{urn:o}a', '{urn:t}b']]], ['no:a']],
  [narrowed(list(restricted('int', { maxInclusive: 5 })), '<xs:length value="2"/>'), [['1 5', [1, 5]]], ['1', '1 6']],
  [narrowed(list(restricted('int', {})), '<xs:enumeration value="1 2"/>'), [['01  2', [1, 2]]], ['2 1']],
  [
    narrowed(list(restricted('QName', {})), '<xs:enumeration value="t:a t:b"/>'),
    [['a b', ['{urn:t}a', '{urn:t}b']]],
    ['a o:b'],
  ],
  [list(union('int', 'boolean')), [['1 true', [1, true]]], ['1 x']],
  [
    union('int', restricted('token', { enumeration: 'unbounded' })),
    [
      ['5', 5],
      [' unbounded ', 'unbounded'],
    ],
    ['many'],
  ],
  [union('date', restricted('string', { length: 0 })), same('2026-01-01', ''), ['x']],
  [
    union(list(restricted('int', {})), 'string'),
    [
      ['1 2', [1, 2]],
      ['1 b', '1 b'],
    ],
    [],
  ],
  [
    union('long', 'double'),
    [
      ['1', 1n],
      ['1.0', 1],
      ['1.5', 1.5],
    ],
    ['x'],
  ],
  [
    union('decimal', 'double'),
    [
      ['1000', '1000'],
      ['1e3', 1000],
    ],
    [],
  ],
  [
    union('boolean', 'int'),
    [
      ['1', true],
      ['01', 1],
      ['2', 2],
    ],
    [],
  ],
  [union('hexBinary', 'base64Binary'), [['aGk=', Buffer.from('hi')]], ['?']],
  [
    narrowed(union('int', 'token'), '<xs:enumeration value="1"/><xs:enumeration value="a"/>'),
    [
      ['01', 1],
      ['a', 'a'],
    ],
    ['2', 'b'],
  ],
  [
    narrowed(union('int', 'token'), '<xs:pattern value="\\d\\d"/>'),
    [
      ['07', 7],
      [' 12 ', 12],
    ],
    ['7'],
  ],
];

export const SIMPLE_TYPES = SIMPLE_TABLE.map(([type, valid, invalid]) => ({
  name: type
    .replaceAll(/<\/[^>]*>|<xs:(simpleType>|restriction)?|xs:|value=|base=|\/?>|"/g, ' ')
    .replace(/\s+/g, ' ')
    .trim(),
  schema: `<xs:element name="root"${type.startsWith('<') ? `>${type}</xs:element>` : ` type="xs:${type}"/>`}`,
  valid,
  invalid: invalid.map((text) => [text, /^root: expected .+, got "/]),
}));
