import { getOwn } from '../../support/own-keys.js';
import { quote } from '../../support/quote.js';
import { formatName, isNcName, resolveName, sameName } from '../../xml/names.js';
import type { SourceElement } from '../compile/source.js';

/** Attributes of which an element or an attribute may have only one. */
const RIVALS = [
  ['default', 'fixed'],
  ['ref', 'name'],
  ['ref', 'type'],
  ['ref', 'form'],
  ['ref', 'nillable'],
  ['ref', 'block'],
] as const;

/** By element: the attribute that names a type, where a child may define one instead. */
const TYPE_ATTRIBUTES: Record<string, string> = {
  element: 'type',
  attribute: 'type',
  restriction: 'base',
  list: 'itemType',
};

/** What an element of a schema gets wrong by itself, though each of its attributes and children is allowed. */
export function* conflictsOf(node: SourceElement, parent: SourceElement): Generator<string> {
  const { name } = node;
  const has = (attribute: string): boolean => node.get(attribute) !== undefined;
  const inline = node.child('simpleType') ?? node.child('complexType');

  if (name === 'element' || name === 'attribute') {
    for (const [a, b] of RIVALS) if (has(a) && has(b)) yield `<${name}> cannot have both "${a}" and "${b}"`;
    if (has('ref') && inline) yield `<${name}> cannot have both "ref" and <${inline.name}>`;
    if (has('default') && /required|prohibited/.test(node.get('use') ?? '')) {
      yield 'an attribute with a default must be optional';
    }
  }
  const reference = parent.name === 'simpleContent' ? undefined : getOwn(TYPE_ATTRIBUTES, name);
  if (reference && has(reference) && inline) yield `<${name}> cannot have both "${reference}" and <${inline.name}>`;
  if (name === 'union' && !inline && !node.get('memberTypes')?.trim()) yield '<union> has no member types';
  for (const text of ['name', 'id'].filter(has).map((key) => node.require(key))) {
    if (!isNcName(text)) yield `${quote(text)} is not an XML name`;
  }

  const [min, max] = [
    Number(node.get('minOccurs') ?? 1),
    Number(node.get('maxOccurs')?.replace('unbounded', 'Infinity') ?? 1),
  ];
  if (min > max) yield `minOccurs (${min}) is above maxOccurs (${max})`;
  if (max > 1 && (name === 'all' || parent.name === 'all')) yield 'maxOccurs cannot be above 1 on <all> or in it';

  const content = parent.name === 'complexType' && (parent.child('simpleContent') ?? parent.child('complexContent'));
  if (content && /^(group|all|choice|sequence|attribute|attributeGroup|anyAttribute)$/.test(name)) {
    yield `<${name}> is ignored beside <${content.name}>: it belongs in the extension or the restriction`;
  }
}

/** The children of a type that declare what an earlier one has declared, with that earlier one. */
export function* doublesIn(node: SourceElement): Generator<[double: SourceElement, first: SourceElement]> {
  const seen = new Map<string, SourceElement>();
  for (const child of node.children) {
    if (child.name !== 'attribute' && child.name !== 'element') continue;
    const reference = resolveName(child.get('ref') ?? '', child);
    const key = `${child.name} ${reference ? `ref ${formatName(reference)}` : `${child.get('name')} ${child.get('form')}`}`;
    const first = seen.get(key);
    if (!first) seen.set(key, child);
    // A sequence or a choice may name an element twice, if it is of one type.
    else if (child.name === 'attribute' || node.name === 'all' || differInType(first, child)) yield [child, first];
  }
}

function differInType(a: SourceElement, b: SourceElement): boolean {
  const [one, other] = [a, b].map((node) => resolveName(node.get('type') ?? '', node));
  return one !== undefined && other !== undefined && !sameName(one, other);
}

/** Whether two definitions are written alike, as where each of several documents carries a copy of one schema. */
export function areAlike(a: SourceElement, b: SourceElement): boolean {
  const attributesOf = (node: SourceElement): string =>
    node.attributes
      .map(
        ({ name, value }) =>
          `${name}=${formatName((/^(type|base|ref|itemType)$/.test(name) && resolveName(value, node)) || { name: value, namespace: '' })}`,
      )
      .sort()
      .join(' ');
  return (
    a.name === b.name &&
    attributesOf(a) === attributesOf(b) &&
    a.children.length === b.children.length &&
    a.children.every((child, index) => areAlike(child, b.children[index]!))
  );
}
