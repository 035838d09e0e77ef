import { shorten } from '../../../support/quote.js';
import { XmlElement } from '../../../xml/element.js';
import type { StartTag } from '../../../xml/events.js';
import { formatName, type QName } from '../../../xml/names.js';
import { allows } from '../../derivation.js';
import type { Field } from '../shape.js';
import { type AttributeInput, inNamespace } from './attributes.js';
import { Unsettled } from './notes.js';
import { countOf, type ReaderFrame } from './reader-frame.js';

/** What placing an element needs of its reader. */
export interface PlacementInput extends AttributeInput {
  /** Notes a problem, in lax reading too. */
  refuse(reason: string, below?: string): void;
}

/** The field for an element that the content model does not expect here. Else it is kept in `$any`, with a warning. */
export function placeUnexpected(reader: PlacementInput, frame: ReaderFrame, tag: StartTag): Field | undefined {
  const { shape } = frame;
  const exact = shape.field(tag);
  const field = exact ?? shape.fieldInOtherNamespace(tag);
  if (!field) {
    const wild = frame.disordered && shape.wildcards.some((wildcard) => allows(wildcard, tag.namespace));
    return wild ? undefined : keptInAny(reader, tag, 'the contract has no place for it');
  }
  const count = countOf(field, frame);
  if (exact && !makeRoom(reader, frame, field, tag)) return undefined;
  if (!exact && count > 0 && !(field.max > 1 && frame.moved?.has(field)))
    return keptInAny(reader, tag, 'it came once already');

  const { name, namespace } = field.element;
  const move = frame.state.find(name, namespace);
  if (move) frame.state = move.next;
  else if (!frame.disordered) reader.complain(`expected ${frame.state.describe()}, got <${name}>`);
  frame.disordered ||= !move;
  if (exact) return field;

  const simple = field.content.kind === 'simple' && field.max === 1;
  const element = simple ? new XmlElement({ name, namespace: tag.namespace, attributes: tag.attributes }) : undefined;
  (frame.moved ??= new Map()).set(field, element);
  if (reader.notes.isFirstMove(field))
    reader.complain(
      `expected <${name}> in ${inNamespace(namespace)}, got it in ${inNamespace(tag.namespace)}`,
      `/${name}`,
    );
  return field;
}

/** Whether a field can take an element of its very name. One that only came from another namespace gives way. */
export function makeRoom(reader: PlacementInput, frame: ReaderFrame, field: Field, tag: StartTag): boolean {
  if (!frame.moved?.has(field)) {
    if (field.max > 1 || countOf(field, frame) === 0) return true;
    keptInAny(reader, tag, 'it came once already');
    return false;
  }
  const other = frame.moved.get(field);
  frame.moved.delete(field);
  if (!other) {
    reader.refuse(`expected <${tag.name}> in one namespace, got it in two; "rewriteReply" can settle which is meant`);
    return false;
  }
  keptInAny(reader, other, 'the element of the right namespace came too');
  const dropped = frame.value[field.key];
  if (dropped instanceof Unsettled) reader.notes.unsettled.splice(reader.notes.unsettled.lastIndexOf(dropped), 1);
  delete frame.value[field.key];
  frame.order?.splice(frame.order.indexOf(field), 1, frame.shape.wildcard);
  ((frame.value.$any ??= []) as XmlElement[]).push(other);
  return true;
}

function keptInAny(reader: PlacementInput, tag: QName, why: string): undefined {
  reader.complain(`<${shorten(formatName(tag), 200)}> is kept in $any, as ${why}`, `/${shorten(tag.name)}`);
}
