import { getOwn } from '../../support/own-keys.js';
import { formatName, XSD_NS } from '../../xml/names.js';
import type { Grammar, Rule } from './grammar.js';

const SINGLE_FACETS = [
  'length',
  'minLength',
  'maxLength',
  'minInclusive',
  'maxInclusive',
  'minExclusive',
  'maxExclusive',
  'totalDigits',
  'fractionDigits',
  'whiteSpace',
];

/** Whether a restriction may have this facet only once. */
export const isSingleFacet = (name: string): boolean => SINGLE_FACETS.includes(name);

const FACETS = `${SINGLE_FACETS.join('|')}|pattern|enumeration*`;
const OCCURS = 'minOccurs maxOccurs';
const ATTRIBUTES = 'attribute|attributeGroup* anyAttribute?';
const MODEL = `group|all|choice|sequence? ${ATTRIBUTES}`;
const PARTICLES = 'element|group|choice|sequence|any*';
const ELEMENT = 'simpleType|complexType? unique|key|keyref*';
const COMPLEX_TYPE = `simpleContent|complexContent? ${MODEL}`;
const SIMPLE_TYPE = 'restriction|list|union';
const REDEFINABLE = 'simpleType.global|complexType.global|group.global|attributeGroup.global';

/** Each of these may also have an `id`, and an annotation as its first child. */
const ANNOTATED: Record<string, Rule> = {
  import: ['namespace schemaLocation', ''],
  include: ['schemaLocation!', ''],
  notation: ['name! public system', ''],
  'element.global': ['name! type substitutionGroup default fixed nillable abstract final block', ELEMENT],
  element: [`name ref type ${OCCURS} default fixed nillable block form`, ELEMENT],
  'attribute.global': ['name! type default fixed', 'simpleType?'],
  attribute: ['name ref type use default fixed form', 'simpleType?'],
  'complexType.global': ['name! mixed abstract final block', COMPLEX_TYPE],
  complexType: ['mixed', COMPLEX_TYPE],
  simpleContent: ['', 'restriction.simpleContent|extension.simpleContent'],
  'restriction.simpleContent': ['base!', `simpleType? ${FACETS} ${ATTRIBUTES}`],
  'extension.simpleContent': ['base!', ATTRIBUTES],
  complexContent: ['mixed', 'restriction.complexContent|extension.complexContent'],
  'restriction.complexContent': ['base!', MODEL],
  'extension.complexContent': ['base!', MODEL],
  'group.global': ['name!', 'all.named|choice.named|sequence.named'],
  group: [`ref! ${OCCURS}`, ''],
  'all.named': ['', 'element*'],
  'choice.named': ['', PARTICLES],
  'sequence.named': ['', PARTICLES],
  all: [OCCURS, 'element*'],
  choice: [OCCURS, PARTICLES],
  sequence: [OCCURS, PARTICLES],
  any: [`namespace processContents ${OCCURS}`, ''],
  anyAttribute: ['namespace processContents', ''],
  'attributeGroup.global': ['name!', ATTRIBUTES],
  attributeGroup: ['ref!', ''],
  'simpleType.global': ['name! final', SIMPLE_TYPE],
  simpleType: ['', SIMPLE_TYPE],
  restriction: ['base', `simpleType? ${FACETS}`],
  list: ['itemType', 'simpleType?'],
  union: ['memberTypes', 'simpleType*'],
  ...Object.fromEntries(SINGLE_FACETS.map((name) => [name, ['value! fixed', '']])),
  pattern: ['value!', ''],
  enumeration: ['value!', ''],
  unique: ['name!', 'selector field+'],
  key: ['name!', 'selector field+'],
  keyref: ['name! refer!', 'selector field+'],
  selector: ['xpath!', ''],
  field: ['xpath!', ''],
};

type Value = ReturnType<Grammar['valueOf']>;

export const oneOf = (...values: string[]): Value => [
  new RegExp(`^(${values.join('|')})$`),
  `${values.slice(0, -1).join(', ')} or ${values.at(-1)}`,
];

const someOf = (...values: string[]): Value => [
  new RegExp(`^(#all|((${values.join('|')})(\\s+|$))*)$`),
  `#all, or a list of ${values.join(', ')}`,
];

const BOOLEAN: Value = [/^(true|false|1|0)$/, 'true or false'];
const FORM = oneOf('qualified', 'unqualified');
const BLOCK = someOf('extension', 'restriction', 'substitution');
const DERIVATIONS = someOf('extension', 'restriction');
const WILDCARD: Value = [
  /^(##any|##other|((##local|##targetNamespace|(?!##)\S+)(\s+|$))*)$/,
  '##any, ##other, or a list of namespaces, ##targetNamespace and ##local',
];

/** By `element attribute`, or else by the attribute alone. */
const VALUES: Record<string, Value> = {
  nillable: BOOLEAN,
  abstract: BOOLEAN,
  mixed: BOOLEAN,
  form: FORM,
  elementFormDefault: FORM,
  attributeFormDefault: FORM,
  use: oneOf('optional', 'required', 'prohibited'),
  processContents: oneOf('strict', 'lax', 'skip'),
  minOccurs: [/^(\+?\d+|-0+)$/, 'a whole number'],
  maxOccurs: [/^(\+?\d+|-0+|unbounded)$/, 'a whole number or unbounded'],
  blockDefault: BLOCK,
  finalDefault: someOf('extension', 'restriction', 'list', 'union'),
  block: DERIVATIONS,
  final: DERIVATIONS,
  'element block': BLOCK,
  'simpleType final': someOf('restriction', 'list', 'union'),
  'any namespace': WILDCARD,
  'anyAttribute namespace': WILDCARD,
  ...Object.fromEntries(SINGLE_FACETS.map((name) => [`${name} fixed`, BOOLEAN])),
};

const VERSION_1_1 = /^(assert|assertion|alternative|openContent|defaultOpenContent|override|explicitTimezone)$/;

/** XML Schema 1.0, as its "XML Representation Summary" boxes have it. */
export const SCHEMA_GRAMMAR: Grammar = {
  ordered: true,
  rules: {
    schema: [
      'id targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault',
      `include|import|redefine|annotation* ${REDEFINABLE}|element.global|attribute.global|notation|annotation*`,
    ],
    redefine: ['id schemaLocation!', `${REDEFINABLE}|annotation*`],
    annotation: ['id', 'appinfo|documentation*'],
    appinfo: ['source'],
    documentation: ['source'],
    ...Object.fromEntries(
      Object.entries(ANNOTATED).map(([name, [attributes, children]]) => [
        name,
        [`id ${attributes}`, `annotation? ${children}`],
      ]),
    ),
  },
  valueOf: (attribute, { name }) => getOwn(VALUES, `${name} ${attribute}`) ?? getOwn(VALUES, attribute),
  nameOf: ({ name, namespace }) => (namespace === XSD_NS ? name : undefined),
  foreign: (node, parent) =>
    `<${formatName(node)}> is not in the namespace of XML Schema, so it cannot stand in <${parent.name}>`,
  explain: (name) => (VERSION_1_1.test(name) ? `<${name}> belongs to XML Schema 1.1, and is ignored` : undefined),
};
