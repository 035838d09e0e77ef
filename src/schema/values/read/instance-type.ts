import { quote } from '../../../support/quote.js';
import { attributeOf, type StartTag } from '../../../xml/events.js';
import { formatName, type QName, resolveName, XSD_NS, XSI_NS } from '../../../xml/names.js';
import type { ElementDeclaration, SchemaType } from '../../model.js';
import { canBeNil, canStandIn, whyNotNil } from '../rules.js';
import type { AttributeInput } from './attributes.js';
import { UndeclaredElement } from './reader-frame.js';

/** Whether `xsi:nil` says that the element is nil. */
export function readNil(reader: AttributeInput, element: ElementDeclaration, tag: StartTag): boolean {
  const text = attributeOf(tag, 'nil', XSI_NS)?.trim();
  if (text === undefined) return false;
  const meant = reader.lax ? text.toLowerCase() : text;
  const nil = meant === 'true' || meant === '1';
  if (!/^(?:true|false|[01])$/.test(text)) reader.complain(`expected xsi:nil to be a boolean, got ${quote(text)}`);
  else if (nil && !canBeNil(element)) reader.complain(`expected a value, got xsi:nil: ${whyNotNil(element)}`);
  else if (reader.rules.full && !element.nillable)
    reader.complain('expected no xsi:nil, as the element is not nillable');
  // Only a declaration gives xsi:nil a meaning, but toolkits also send it beside xsi:type.
  return nil && !(element instanceof UndeclaredElement && attributeOf(tag, 'type', XSI_NS) === undefined);
}

/** The type that `xsi:type` gives instead of the declared one; only its name, if a lax reader does not know it. */
export function readInstanceType(
  reader: AttributeInput,
  element: ElementDeclaration,
  tag: StartTag,
): SchemaType | string | undefined {
  const text = attributeOf(tag, 'type', XSI_NS);
  if (text === undefined) return undefined;
  const { schema, full } = reader.rules;
  const name = resolveName(text, tag) ?? (reader.lax ? withUsualPrefix(reader, text) : undefined);
  const type = name && schema.type(name);
  if (type === element.type) return undefined;
  if (type && canStandIn(type, element)) return type;
  // Content from another schema names its own types.
  if (element instanceof UndeclaredElement && !full) return undefined;
  const declared = schema.typeKey(element.type) || 'its own type';
  reader.complain(
    `expected xsi:type to name ${type ? `a type derived from ${declared}` : 'a known type'}, got ${quote(text)}`,
  );
  return reader.lax && name && !type ? formatName(name) : undefined;
}

/** Hand-written XML takes the prefix of XML Schema for granted. */
function withUsualPrefix(reader: AttributeInput, text: string): QName | undefined {
  const [, prefix, name] = /^\s*(xsd?):(\w+)\s*$/.exec(text) ?? [];
  if (name === undefined) return undefined;
  reader.complain(`the prefix ${prefix} is not declared; read as ${XSD_NS}`);
  return { name, namespace: XSD_NS };
}
