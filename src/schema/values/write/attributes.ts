import { quote } from '../../../support/quote.js';
import { XmlError } from '../../../xml/errors.js';
import { isNcName, parseName, sameName, XSI_NS } from '../../../xml/names.js';
import { CData } from '../../../xml/verbatim.js';
import type { XmlWriter } from '../../../xml/write/writer.js';
import { allows } from '../../derivation.js';
import { Invalid } from '../../errors.js';
import type { Declaration } from '../../model.js';
import { ANY_SIMPLE_TYPE } from '../../simple/built-in-types.js';
import { QNAME } from '../../simple/lexical.js';
import type { SimpleCodec, SimpleContext } from '../../simple/simple-type.js';
import { defaultValue, isStruct, type Struct, type ValueRules, wildAttributeType } from '../rules.js';
import type { Shape } from '../shape.js';
import { valueAt } from './children.js';
import type { Prefixes } from './prefixes.js';
import { declaredText, type Strictness } from './simple-text.js';

/** What writing attributes needs of the writer of their element. */
export interface AttributeOutput extends SimpleContext {
  readonly out: XmlWriter;
  readonly rules: ValueRules;
  readonly prefixes: Prefixes;
  readonly strictness: Strictness;
  /** Notes an issue of the element, or of what stands `below` it. */
  issue(reason: string, below?: string): void;
}

export function writeAttributes(writer: AttributeOutput, shape: Shape, value: Struct): void {
  const lax = writer.strictness === 'lax';
  for (const field of shape.attributes) {
    const { attribute, type } = field;
    let item = valueAt(value, field);
    if (item === undefined && attribute.required) {
      if (attribute.fixed !== undefined) item = defaultValue(attribute, type, writer);
      else if (type.itemType) item = [];
      else if (!lax) writer.issue('expected a value, got none', `/@${attribute.name}`);
    }
    if (item !== undefined && (item !== null || !lax)) writeAttribute(writer, attribute, type, item);
  }
  if ((!shape.type.anyAttribute && !lax) || value.$anyAttributes === undefined) return;
  if (!isStruct(value.$anyAttributes)) writer.issue('expected an object in "$anyAttributes"');
  else for (const [key, item] of Object.entries(value.$anyAttributes)) writeUndeclared(writer, shape, key, item);
}

function writeUndeclared(writer: AttributeOutput, shape: Shape, key: string, value: unknown): void {
  const name = parseName(key);
  const wildcard = shape.type.anyAttribute;
  const lax = writer.strictness === 'lax';
  const reserved = name.namespace === XSI_NS && (!lax || name.name === 'type' || name.name === 'nil');
  const taken = key === 'xmlns' || reserved || shape.type.attributes.some(sameName.bind(null, name));
  if (taken || !isNcName(name.name) || !(lax || allows(wildcard!, name.namespace))) {
    return writer.issue(`expected an attribute that the wildcard allows in "$anyAttributes", got ${quote(key)}`);
  }
  const type = wildcard && wildAttributeType(writer.rules.schema, wildcard, name);
  const qname = type?.lexical === QNAME;
  const read = qname || lax ? undefined : type?.read(String(value), writer);
  if (read instanceof Invalid) writer.issue(read.reason, `/@${name.name}`);
  else writeAttribute(writer, name as Declaration, qname ? type : ANY_SIMPLE_TYPE, value);
}

function writeAttribute(writer: AttributeOutput, attribute: Declaration, type: SimpleCodec, value: unknown): void {
  const { out } = writer;
  try {
    out.markup(` ${writer.prefixes.qualified(attribute)}="`);
    const text = declaredText(
      attribute,
      type,
      value instanceof CData ? value.text : value,
      writer,
      value instanceof CData && writer.strictness === 'strict' ? 'text' : writer.strictness,
    );
    if (typeof text === 'string') out.attributeValue(text);
    else writer.issue(text.reason, `/@${attribute.name}`);
    out.byte(0x22);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    writer.issue(error.message, `/@${attribute.name}`);
  }
}
