import { isBlank } from '../../../xml/characters.js';
import type { XmlElement } from '../../../xml/element.js';
import { Invalid } from '../../errors.js';
import type { ElementDeclaration } from '../../model.js';
import { ANY_SIMPLE_TYPE } from '../../simple/built-in-types.js';
import { normalise, plainContext, type SimpleCodec, type SimpleContext } from '../../simple/simple-type.js';
import { checkFixedText, defaultValue, type Struct } from '../rules.js';
import type { Shape } from '../shape.js';
import type { InnerXml } from './inner-xml.js';
import type { PlacementInput } from './lax-placement.js';
import { place } from './notes.js';
import { addText, type ReaderFrame } from './reader-frame.js';

/** Whether a type leaves the choice of another to `xsi:type`. */
export const isOpen = (type: SimpleCodec | Shape): boolean =>
  type === ANY_SIMPLE_TYPE || (type.kind === 'simple' && type.memberTypes !== undefined);

/** The simple content that is being read. It cannot nest, so a reader has one and uses it again. */
export class SimpleContent {
  /** None between elements of simple content. */
  type: SimpleCodec | undefined = undefined;
  /** A type from `xsi:type`: it labels the value if the declared type is open, and else only narrows it. */
  narrowed: SimpleCodec | undefined = undefined;
  text = '';
  /** The bytes of an `xop:Include`. */
  included: unknown = undefined;
  innerXml: InnerXml | undefined = undefined;

  /** Ends the content, and gives its value. `copy` is a tree that is to get its text. */
  finish(reader: PlacementInput, element: ElementDeclaration, copy?: XmlElement): unknown {
    const { narrowed, included } = this;
    const declared = this.type!;
    let text = this.innerXml?.add(this.text, undefined) ?? this.text;
    this.type = this.narrowed = this.included = this.innerXml = undefined;
    this.text = '';
    copy?.children.push(text);

    const labelled = narrowed !== undefined && isOpen(declared);
    const type = labelled ? narrowed : declared;
    const preset = text === '' && included === undefined ? (element.fixed ?? element.default) : undefined;
    let value: unknown;
    if (included !== undefined) value = includedValue(reader, type, included, text);
    else if (preset !== undefined) {
      value = narrowed && defaultValue(element, narrowed, reader);
      if (!(value instanceof Invalid)) value = defaultValue(element, type, reader);
    } else {
      if (narrowed && !labelled) {
        const narrow = narrowed.read(text, reader);
        if (narrow instanceof Invalid && !reader.lax) value = narrow;
        else if (narrow instanceof Invalid) reader.complain(narrow.reason);
        text = normalise(text, narrowed.whiteSpace);
      }
      value ??= reader.readText(element, type, text);
    }
    if (value instanceof Invalid) reader.refuse(value.reason);
    else
      reader.validator?.value(
        narrowed ?? type,
        preset ?? text,
        preset === undefined ? reader : plainContext((prefix) => element.resolve(prefix)),
      );
    if (!labelled) return value;
    const struct: Struct = { $type: reader.rules.schema.typeKey(narrowed) };
    place(struct, '$value', value);
    return struct;
  }
}

function includedValue(context: SimpleContext, type: SimpleCodec, bytes: unknown, text: string): unknown {
  if (!isBlank(text)) return new Invalid('expected xop:Include alone, got text beside it');
  const plain = type.checks.length === 0 && !context.scalarFor?.(type);
  return plain || !Buffer.isBuffer(bytes) ? bytes : type.read(bytes.toString('base64'), context);
}

/** Gives mixed content its default, or checks it against its fixed text. */
export function finishMixed(reader: PlacementInput, frame: ReaderFrame): void {
  const { element } = frame.field;
  const preset = element.fixed ?? element.default;
  if (preset === undefined) return;
  if (frame.order!.length === 0) return addText(frame, preset);
  const wrong = checkFixedText(element, frame.order!.some(Boolean) ? undefined : (frame.value.$text as string[]));
  if (wrong) reader.complain(wrong.reason);
}
