import { SoapValues } from '../core/message/data.js';
import { joinErrors, ValidationError } from '../schema/errors.js';
import { isStruct, type Struct } from '../schema/values/rules.js';
import { shapeOf } from '../schema/values/shape.js';
import { nodeSoapHint } from '../schema/values/write/children.js';
import { getOwn } from '../support/own-keys.js';
import { quote } from '../support/quote.js';
import { XmlElement } from '../xml/element.js';
import { RawXml } from '../xml/verbatim.js';
import type { EnvelopeLayout } from './envelope-layout.js';
import { untypedBody } from './untyped-body.js';

/** Adds what stands in the Body of a request or a response. */
export function bodyPieces(layout: EnvelopeLayout): void {
  const { message, definition } = layout;
  const { value: given } = message;
  if (given instanceof RawXml) return layout.addRaw(given, 'Body', 2);
  if (!definition)
    return layout.addNodes(
      [given instanceof XmlElement ? given : untypedBody(layout)],
      2,
      !(given instanceof XmlElement),
    );

  const { body, use } = definition;
  const value = given instanceof SoapValues ? fromPositions(layout, given.values) : given;
  if (body.length === 1) return layout.addDeclared(body[0]!.element, value, use, 2);
  const parts = value ?? {};
  const { name } = message.definition!;
  if (!isStruct(parts)) throw new ValidationError(name, `expected an object of parts, got ${quote(value)}`);
  const strays = Object.keys(parts).filter((key) => parts[key] !== undefined && !body.some((part) => part.key === key));
  if (strays.length > 0) {
    throw joinErrors(
      strays.map((key) => new ValidationError(name, `expected no part ${quote(key)}${nodeSoapHint({ [key]: 1 })}`)),
    );
  }
  for (const { key, element } of body) {
    const part = getOwn(parts, key);
    if (part !== undefined || !layout.rules.laxWriting) layout.addDeclared(element, part, use, 2);
  }
}

/** Values by position, as the value of the message. One that is already such a value stands for itself. */
function fromPositions({ definition, message }: EnvelopeLayout, values: readonly unknown[]): unknown {
  const { body } = definition!;
  const type = body.length === 1 ? body[0]!.element.type : undefined;
  const shape = type?.kind === 'complex' ? shapeOf(type) : undefined;
  const keys = (shape?.elements ?? (type ? [] : body)).map(({ key }) => key);
  const [first] = values;
  const isKey = (key: string): boolean => key.startsWith('$') || keys.includes(key) || shape?.has(key) === true;
  if (values.length <= 1 && (keys.length === 0 || (isStruct(first) && Object.keys(first).every(isKey)))) return first;
  if (values.length > keys.length) {
    throw new ValidationError(
      message.operation,
      `expected at most ${Math.max(keys.length, 1)} values, got ${values.length}`,
    );
  }
  return Object.fromEntries(values.map((value, i) => [keys[i]!, value])) as Struct;
}
