import { envelope, wsdlOf } from '../../support/soap.js';

// Small schemas that each try one feature. Their messages are drawn from few values, so that about half are valid.

const PREFIXES = 'xmlns:t="urn:t" xmlns:o="urn:o" xmlns:w="urn:w"';
const MANY = 'minOccurs="0" maxOccurs="unbounded"';

const times = (dice, most, make) => dice.some(most, make).join('');
const complex = (particles, attributes = '') =>
  `<xs:complexType><xs:sequence>${particles}</xs:sequence>${attributes}</xs:complexType>`;
const rootOf = (content, attributes = '') =>
  envelope(`<t:root ${PREFIXES} xmlns:same="urn:o"${attributes}>${content}</t:root>`);
const restriction = (base, facets) =>
  `<xs:simpleType><xs:restriction>${base}${facets}</xs:restriction></xs:simpleType>`;
const builtIn = (name) => `<xs:simpleType><xs:restriction base="xs:${name}"/></xs:simpleType>`;

/** By type: texts of which some are one value in two spellings. */
const KEYS = {
  int: ['1', '01', '+1', '2', '3'],
  decimal: ['1', '1.0', '2', '2.50', '2.5'],
  double: ['1', '1e0', '2', '20E-1', 'INF'],
  string: ['1', ' 1', '2', 'a', ''],
  token: ['1', ' 1 ', '2', 'a b', 'a  b'],
  boolean: ['1', 'true', '0', 'false'],
  dateTime: ['2026-01-01T12:00:00Z', '2026-01-01T13:00:00+01:00', '2026-01-01T12:00:00', '2026-01-02T12:00:00.0Z'],
  QName: ['o:a', 'same:a', 't:a', 'o:b'],
  hexBinary: ['0a', '0A', '01', '02'],
  NMTOKENS: ['a b', ' a  b', 'b a', 'a'],
};

/** `key`, `unique` and `keyref`, on the root or on the groups in it, over attributes and elements. */
export function identityConstraints(dice) {
  const { oneIn, pick } = dice;
  const type = pick(Object.keys(KEYS));
  const other = oneIn(4) ? pick(Object.keys(KEYS)) : type;
  const preset = oneIn(6) ? ` default="${KEYS[type][0]}"` : '';
  const record = (name, own) =>
    `<xs:element name="${name}" ${MANY}>${complex(
      `<xs:element name="e" type="xs:${own}" minOccurs="0" maxOccurs="2"/>`,
      `<xs:attribute name="a" type="xs:${own}"${own === type ? preset : ''}/><xs:attribute name="b" type="xs:int"/>`,
    )}</xs:element>`;
  const fields = pick([
    ['@a'],
    ['@a'],
    ['t:e'],
    ['./t:e'],
    ['@a', '@b'],
    ['t:e', '@b'],
    ['@a|t:e'],
    ['.//@a'],
    ['t:*'],
  ]);
  const constraint = (kind, marks, selector) =>
    `<xs:${kind} ${marks}><xs:selector xpath="${selector}"/>${fields.map((field) => `<xs:field xpath="${field}"/>`).join('')}</xs:${kind}>`;
  const below = (name) =>
    pick([`t:group/t:${name}`, `.//t:${name}`, `*/t:${name}`, `t:${name} | t:group/t:${name}`, `child::t:${name}`]);
  const [keyOnRoot, refOnRoot] = pick([
    [true, true],
    [true, true],
    [false, false],
    [false, true],
  ]);
  const key = constraint(pick(['key', 'unique']), 'name="k"', keyOnRoot ? below('item') : 't:item');
  const keyref = oneIn(3) ? '' : constraint('keyref', 'name="r" refer="t:k"', refOnRoot ? below('ref') : 't:ref');
  const records = record('item', type) + record('ref', other);
  const group = `<xs:element name="group" ${MANY}>${complex(records)}${keyOnRoot ? '' : key}${refOnRoot ? '' : keyref}</xs:element>`;
  const wsdl = wsdlOf(
    `<xs:element name="root">${complex(records + group)}${keyOnRoot ? key : ''}${refOnRoot ? keyref : ''}</xs:element>`,
  );

  const instance = (name, own) => () => {
    const attributes = (oneIn(8) ? '' : ` a="${pick(KEYS[own])}"`) + (oneIn(12) ? '' : ` b="${pick([1, 1, 2])}"`);
    const content = Array.from({ length: pick([0, 1, 1, 1, 1, 1, 1, 1, 2]) }, () => `<t:e>${pick(KEYS[own])}</t:e>`);
    return `<t:${name}${attributes}>${content.join('')}</t:${name}>`;
  };
  const content = () => times(dice, 2, instance('item', type)) + times(dice, 1, instance('ref', other));
  return { wsdl, message: () => rootOf(content() + times(dice, 2, () => `<t:group>${content()}</t:group>`)) };
}

/** ID, IDREF and IDREFS, as they are, restricted, in lists and unions, and in attributes and elements. */
export function ids(dice) {
  const { oneIn, pick } = dice;
  const variant = (name) =>
    pick([
      builtIn(name),
      restriction(builtIn(name), '<xs:maxLength value="5"/>'),
      `<xs:simpleType><xs:union memberTypes="xs:int xs:${name}"/></xs:simpleType>`,
    ]);
  const list = pick([builtIn('IDREFS'), '<xs:simpleType><xs:list itemType="xs:IDREF"/></xs:simpleType>']);
  const item = complex(
    `<xs:element name="name" minOccurs="0">${variant('ID')}</xs:element><xs:element name="link" minOccurs="0">${variant('IDREF')}</xs:element>`,
    `<xs:attribute name="id">${variant('ID')}</xs:attribute><xs:attribute name="all">${list}</xs:attribute>` +
      `<xs:attribute name="to" type="xs:IDREF"/>`,
  );
  const name = () => pick(['a', ' a ', 'b', 'c', 'd']);
  const sometimes = (odds, text) => (oneIn(odds) ? text : '');
  const instance = () =>
    `<t:item${sometimes(2, ` id="${name()}"`)}${sometimes(5, ` to="${name()}"`)}${sometimes(6, ` all="${name()} ${name()}"`)}>` +
    `${sometimes(2, `<t:name>${name()}</t:name>`)}${sometimes(6, `<t:link>${name()}</t:link>`)}</t:item>`;
  return {
    wsdl: wsdlOf(
      `<xs:element name="root">${complex(`<xs:element name="item" ${MANY}>${item}</xs:element>`)}</xs:element>`,
    ),
    message: () => rootOf(times(dice, 4, instance)),
  };
}

/** Wildcards of each `processContents`, over elements and attributes that are declared or not, valid or not. */
export function wildcards(dice) {
  const { oneIn, pick } = dice;
  const marks = () =>
    `namespace="${pick(['##any', '##other', 'urn:o urn:w'])}" processContents="${pick(['strict', 'strict', 'lax', 'skip'])}"`;
  const open = () => complex(`<xs:any ${marks()} ${MANY}/>`, `<xs:anyAttribute ${marks()}/>`);
  const others =
    `<xs:schema targetNamespace="urn:o"><xs:element name="n" type="xs:int"/><xs:element name="id" type="xs:ID"/>` +
    `<xs:element name="box">${open()}</xs:element><xs:attribute name="n" type="xs:int"/></xs:schema>`;
  const number = () => (oneIn(6) ? 'x' : '1');
  const attribute = () => pick(['', '', '', '', ` o:n="${number()}"`, ` o:n="${number()}"`, ' o:lost="1"', ' w:x="1"']);
  const child = (depth) => () =>
    pick([
      () => `<o:n>${number()}</o:n>`,
      () => `<o:n>${number()}</o:n>`,
      () => `<o:id>${pick(['a', 'b'])}</o:id>`,
      () => `<w:x xsi:type="xsd:int">${number()}</w:x>`,
      ...['o:box', 'o:box', pick(['o:lost', 'w:x'])].map(
        (name) => () => `<${name}${attribute()}>${times(dice, depth, child(depth - 1))}</${name}>`,
      ),
    ])();
  return {
    wsdl: wsdlOf(`<xs:import namespace="urn:o"/><xs:element name="root">${open()}</xs:element>`, { others }),
    message: () => rootOf(times(dice, 2, child(2)), attribute()),
  };
}

const NUMBERS = ['1', '01', '+1', '1.0', '1.50', '.5', '1e0', '1.5E+2', '15E1', '-0', '100', '1.0E-7', 'INF'];

/** By type: texts, most of them valid. */
const ATOMS = {
  int: ['1', '01', '+1', '-0', '100', '007', '-12'],
  decimal: NUMBERS.slice(0, 6),
  float: [...NUMBERS, '0.1', '16777217'],
  double: [...NUMBERS, '1E21', '123456789012345678'],
  boolean: ['1', '0', 'true', 'false'],
  token: ['a', '1', 'true', 'ab'],
  date: ['2026-01-01', '2026-01-01Z'],
  hexBinary: ['0a', '0A', '10'],
};

/** A pattern that takes this text and others of its shape, and so refuses most other spellings of its value. */
const patternFor = (text, { pick }) =>
  text.replace(/\d+|[+.]/g, (run) =>
    /\d/.test(run) ? pick([`\\d{${run.length}}`, `\\d{${run.length}}`, '\\d+']) : `\\${run}`,
  );

/** Numbers, lists and unions under patterns, enumerations and fixed values, in an element or an attribute. */
export function spellings(dice) {
  const { below, oneIn, pick } = dice;
  const restricted = ({ xml, text }) => {
    if (oneIn(2)) return { xml, text };
    const samples = [text(), text()];
    const facet = oneIn(4) ? 'enumeration' : 'pattern';
    const facets = samples.map(
      (sample) => `<xs:${facet} value="${facet === 'pattern' ? patternFor(sample, dice) : sample}"/>`,
    );
    return { xml: restriction(xml, facets.join('')), text: () => (oneIn(3) ? text() : pick(samples)) };
  };
  const atom = () => {
    const name = pick(Object.keys(ATOMS));
    return restricted({ xml: builtIn(name), text: () => pick(ATOMS[name]) });
  };
  const union = (...members) =>
    restricted({
      xml: `<xs:simpleType><xs:union>${members.map(({ xml }) => xml).join('')}</xs:union></xs:simpleType>`,
      text: () => pick(members).text(),
    });
  const list = ({ xml, text }) =>
    restricted({
      xml: `<xs:simpleType><xs:list>${xml}</xs:list></xs:simpleType>`,
      text: () => Array.from({ length: 1 + below(3) }, text).join(' '),
    });
  const type = pick([
    atom,
    () => list(atom()),
    () => union(atom(), atom()),
    () => list(union(atom(), atom())),
    () => union(atom(), list(atom())),
  ])();

  const fixed = oneIn(3) ? type.text() : undefined;
  const kind = pick(['element', 'attribute']);
  const declaration = `<xs:${kind} name="v"${fixed ? ` fixed="${fixed}"` : ''}>${type.xml}</xs:${kind}>`;
  const text = () => (fixed && oneIn(2) ? fixed : type.text());
  return {
    wsdl: wsdlOf(
      `<xs:element name="root">${kind === 'element' ? complex(declaration) : complex('', declaration)}</xs:element>`,
    ),
    message: () => (kind === 'element' ? rootOf(`<t:v>${text()}</t:v>`) : rootOf('', ` v="${text()}"`)),
  };
}
