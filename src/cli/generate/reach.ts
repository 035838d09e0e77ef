import { ContractError, type ElementDeclaration, type Schema, type SchemaType } from '../../index.js';
import { NAMESPACES } from '../../plugin.js';
import { typeName } from './syntax.js';

export type Use = 'literal' | 'encoded';

/** An element at the top of a body, a header or a detail. */
export interface Root {
  readonly element: ElementDeclaration;
  readonly use: Use;
}

/** A type that needs a name in the file. SOAP encoding gives a complex type other values, so it may need two. */
export interface Reached {
  readonly type: SchemaType;
  readonly use: Use;
  readonly wanted: string;
}

export const isBuiltIn = ({ name }: SchemaType): boolean => name?.namespace === NAMESPACES.xsd;

export const isApacheMap = ({ name }: SchemaType): boolean =>
  name?.name === 'Map' && name.namespace === 'http://xml.apache.org/xml-soap';

/** An element's type, or the defect in its place. A sound operation can meet one in a derived type. */
export function typeOf(element: ElementDeclaration): SchemaType | ContractError {
  try {
    return element.type;
  } catch (error) {
    if (error instanceof ContractError) return error;
    throw error;
  }
}

/** All the types that values of these elements can hold. One with no name is called after the place that has it. */
export function reach(schema: Schema, roots: readonly Root[]): Reached[] {
  const reached: Reached[] = [];
  const seen = { literal: new Set<SchemaType>(), encoded: new Set<SchemaType>() };
  const add = (type: SchemaType | ContractError | undefined, asked: Use, place: string): void => {
    if (!type || type instanceof ContractError || isBuiltIn(type)) return;
    const use = type.kind === 'simple' ? 'literal' : asked;
    if (seen[use].has(type) || (use === 'encoded' && isApacheMap(type))) return;
    seen[use].add(type);
    reached.push({ type, use, wanted: typeName(type.name?.name ?? place) });
  };
  const addElement = (element: ElementDeclaration, use: Use, owner: string): void =>
    add(typeOf(element), use, schema.element(element) === element ? element.name : `${owner} ${element.name}`);

  for (const { element, use } of roots) addElement(element, use, '');
  for (const { type, use, wanted } of reached) {
    if (type.kind === 'simple') {
      for (const part of [type.itemType, ...(type.memberTypes ?? [])]) add(part, use, '');
    } else if (type.array && use === 'encoded') addElement(type.array.item, use, wanted);
    else {
      for (const { element } of schema.fields(type).elements) addElement(element, use, wanted);
      for (const attribute of type.attributes) add(attribute.type, use, '');
      add(type.simpleContent, use, '');
      for (const derived of type.name ? schema.subtypes(type) : []) add(derived, use, '');
    }
  }
  return reached.filter(({ type }) => type.name || type.kind === 'complex');
}
