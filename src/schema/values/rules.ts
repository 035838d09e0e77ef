import { quote } from '../../support/quote.js';
import type { XmlLimits } from '../../xml/limits.js';
import type { QName } from '../../xml/names.js';
import type { SchemaSet } from '../compile/schema-set.js';
import { derivesFrom } from '../derivation.js';
import { Invalid, type OnInvalid } from '../errors.js';
import type { Declaration, ElementDeclaration, SchemaType, Wildcard } from '../model.js';
import { plainContext, type SimpleCodec, type SimpleContext } from '../simple/simple-type.js';

export const XOP_NS = 'http://www.w3.org/2004/08/xop/include';

/** What the reader and the writer of values both go by. */
export interface ValueRules {
  readonly schema: SchemaSet;
  /** Whether reading is lax. */
  readonly lax: boolean;
  /** Whether reading checks all that `validation: 'full'` does. */
  readonly full: boolean;
  readonly laxWriting: boolean;
  readonly onInvalid: OnInvalid | undefined;
  readonly scalarFor: SimpleContext['scalarFor'];
  readonly limits: XmlLimits & { readonly digits: number };
}

export type Struct = Record<string, unknown>;

export const isStruct = (value: unknown): value is Struct =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof Uint8Array) &&
  !(value instanceof Date);

/** The value of a declaration's `default` or `fixed`. */
export function defaultValue(declaration: Declaration, type: SimpleCodec, { scalarFor }: SimpleContext): unknown {
  const context = { ...plainContext((prefix) => declaration.resolve(prefix)), scalarFor };
  return type.read(declaration.fixed ?? declaration.default!, context);
}

/** Refuses valid text that is not the declaration's fixed value. */
export function checkFixed(
  declaration: Declaration,
  type: SimpleCodec,
  text: string,
  context: SimpleContext,
): Invalid | undefined {
  const fixed = declaration.fixed!;
  const scope = plainContext((prefix) => declaration.resolve(prefix));
  const readable = !(type.read(fixed, scope) instanceof Invalid);
  if (readable && type.canonical(fixed, scope) === type.canonical(text, context)) return undefined;
  return new Invalid(`expected the fixed value ${quote(fixed)}, got ${quote(text)}`);
}

/** Refuses mixed content that is not its element's fixed text. Content that holds an element has no `texts`. */
export function checkFixedText({ fixed }: Declaration, texts: readonly string[] | undefined): Invalid | undefined {
  const text = texts?.join('');
  if (fixed === undefined || text === fixed || text === '') return undefined;
  return new Invalid(
    `expected the fixed value ${quote(fixed)}, got ${text === undefined ? 'an element' : quote(text)}`,
  );
}

export const canBeNil = (element: ElementDeclaration): boolean => element.nillable && element.fixed === undefined;

export const whyNotNil = ({ nillable }: ElementDeclaration): string =>
  nillable ? 'its value is fixed' : 'it is not nillable';

/** The type by which an attribute that a wildcard lets in is checked, if the contract declares it. */
export const wildAttributeType = (schema: SchemaSet, wildcard: Wildcard, name: QName): SimpleCodec | undefined =>
  wildcard.processContents === 'skip' ? undefined : (schema.attribute(name)?.type as SimpleCodec | undefined);

/** Whether `xsi:type` may give this element that type. */
export function canStandIn(type: SchemaType, element: ElementDeclaration): boolean {
  const declared = element.type;
  const blocked = declared.kind === 'complex' && declared.blocked?.length ? declared.blocked : [];
  return derivesFrom(type, declared, blocked.length > 0 ? [...element.blocked, ...blocked] : element.blocked);
}

/** Why an abstract type cannot be used as it is. */
export function abstractType(schema: SchemaSet, type: SchemaType, marker: string): string {
  const concrete = schema.subtypes(type).filter((other) => other.kind === 'simple' || !other.abstract);
  const choices = concrete.slice(0, 8).map((other) => schema.typeKey(other));
  return `the type ${schema.typeKey(type)} is abstract; expected ${marker} to name one of: ${choices.join(', ')}`;
}
