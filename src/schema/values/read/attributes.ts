import { setOwn } from '../../../support/own-keys.js';
import { quote, shorten } from '../../../support/quote.js';
import { detached } from '../../../xml/characters.js';
import type { StartTag, XmlAttribute } from '../../../xml/events.js';
import { formatName, type QName, sameName, XSI_NS } from '../../../xml/names.js';
import type { TreeBuilder } from '../../../xml/parse/tree-builder.js';
import { allows } from '../../derivation.js';
import { Invalid } from '../../errors.js';
import type { FullValidator } from '../../full/full-validator.js';
import type { Declaration } from '../../model.js';
import { ANY_SIMPLE_TYPE } from '../../simple/built-in-types.js';
import { QNAME } from '../../simple/lexical.js';
import { plainContext, type SimpleCodec, type SimpleContext } from '../../simple/simple-type.js';
import { checkFixed, defaultValue, type Struct, type ValueRules } from '../rules.js';
import type { Shape } from '../shape.js';
import { type Notes, place } from './notes.js';
import type { ReaderFrame } from './reader-frame.js';

/** What reading attributes needs of the reader of their element. */
export interface AttributeInput extends SimpleContext {
  readonly rules: ValueRules;
  readonly notes: Notes;
  readonly options: {
    readonly trees: TreeBuilder | undefined;
    readonly ignores?: ((attribute: XmlAttribute) => boolean) | undefined;
  };
  readonly validator: FullValidator | undefined;
  /** The value of a text. It notes what is wrong with it, at the element or `below` it. */
  readText(declaration: Declaration | undefined, type: SimpleCodec, text: string, below?: string): unknown;
  /** Notes a problem or, in lax reading, a warning. */
  complain(reason: string, below?: string): void;
}

const SCHEMA_HINTS = ['type', 'nil', 'schemaLocation', 'noNamespaceSchemaLocation'];

export const isInstanceAttribute = ({ name, namespace }: XmlAttribute): boolean =>
  namespace === XSI_NS && SCHEMA_HINTS.includes(name);

export const inNamespace = (namespace: string): string =>
  namespace ? `the namespace ${shorten(namespace, 200)}` : 'no namespace';

/** The one attribute that can be meant for a declared one, though its namespace is another. */
function inOtherNamespace(
  reader: AttributeInput,
  { type }: Shape,
  tag: StartTag,
  { name }: QName,
): XmlAttribute | undefined {
  const [given, second] = tag.attributes.filter((attribute) => attribute.name === name);
  if (!given || second || type.attributes.filter((attribute) => attribute.name === name).length > 1) return undefined;
  const taken = type.anyAttribute && allows(type.anyAttribute, given.namespace);
  // An attribute has a namespace only on purpose, so one in a third namespace is another attribute.
  const plausible =
    given.namespace === '' || given.namespace === tag.namespace || given.namespace === type.name?.namespace;
  return plausible && !taken && !reader.options.ignores?.(given) ? given : undefined;
}

export function readAttributes(reader: AttributeInput, frame: ReaderFrame, tag: StartTag): void {
  const { value, shape } = frame;
  let matched = 0;
  let moved: XmlAttribute[] | undefined;
  for (const { key, attribute, type, below } of shape.attributes) {
    let given: XmlAttribute | undefined;
    for (const other of tag.attributes) if (sameName(other, attribute)) given = other;
    if (!given && reader.lax && (given = inOtherNamespace(reader, shape, tag, attribute))) {
      (moved ??= []).push(given);
      if (reader.notes.isFirstMove(attribute))
        reader.complain(
          `expected it in ${inNamespace(attribute.namespace)}, got it in ${inNamespace(given.namespace)}`,
          below,
        );
    }
    if (given) {
      matched++;
      place(value, key, reader.readText(attribute, type, given.value, below));
      reader.validator?.attribute(attribute, type, given.value, reader);
      continue;
    }
    if (attribute.required) reader.complain('expected this attribute, got none', below);
    const preset = attribute.fixed ?? attribute.default;
    if (preset === undefined || frame.nil) continue;
    const implied = defaultValue(attribute, type, reader);
    // A default that its own type refuses is the contract's fault, not the message's.
    if (implied instanceof Invalid) continue;
    setOwn(value, key, implied);
    reader.validator?.attribute(
      attribute,
      type,
      preset,
      plainContext((prefix) => attribute.resolve(prefix)),
    );
  }
  if (matched === tag.attributes.length) return;
  for (const given of tag.attributes) {
    const declared = shape.attributes.some(({ attribute }) => sameName(attribute, given));
    if (!declared && !moved?.includes(given)) readUndeclared(reader, given, frame);
  }
}

/** With no frame the element is simple, and its value has no place for an attribute. */
export function readUndeclared(reader: AttributeInput, attribute: XmlAttribute, frame: ReaderFrame | undefined): void {
  if (isInstanceAttribute(attribute)) return reader.validator?.instanceAttribute(attribute, reader);
  if (reader.options.ignores?.(attribute)) return;
  const { rules, validator } = reader;
  const wildcard = frame?.shape.type.anyAttribute;
  const below = `/@${shorten(formatName(attribute), 200)}`;
  if (!(wildcard && allows(wildcard, attribute.namespace))) {
    const outcome = frame ? 'kept in $anyAttributes' : `its value ${quote(attribute.value)} is left out`;
    reader.complain(`expected no such attribute${reader.lax ? `; ${outcome}` : ''}`, below);
    if (!reader.lax) return;
  }
  if (!frame) return;
  const declared = wildcard && wildcard.processContents !== 'skip' ? rules.schema.attribute(attribute) : undefined;
  const type = declared?.type as SimpleCodec | undefined;
  let read = type?.read(attribute.value, reader);
  if (rules.full && declared?.fixed !== undefined && !(read instanceof Invalid))
    read = checkFixed(declared, type!, attribute.value, reader) ?? read;
  if (read instanceof Invalid) reader.complain(read.reason, below);
  else if (rules.full && !declared && wildcard?.processContents === 'strict')
    reader.complain('expected an attribute that the contract declares, as the wildcard is strict', below);
  else validator?.attribute(attribute, type ?? ANY_SIMPLE_TYPE, attribute.value, reader, frame.shape);
  // A prefix would mean nothing outside this message.
  const text = type?.lexical === QNAME && typeof read === 'string' ? read : detached(attribute.value);
  reader.options.trees?.count(1);
  setOwn((frame.value.$anyAttributes ??= {}) as Struct, formatName(attribute), text);
}
