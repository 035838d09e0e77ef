import { isTexts } from '../../support/option-kinds.js';
import { checkOptions } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { isBlank } from '../../xml/characters.js';
import { XmlElement } from '../../xml/element.js';
import { XmlError } from '../../xml/errors.js';
import type { XmlAttribute } from '../../xml/events.js';
import { XML_LIMITS } from '../../xml/limits.js';
import { formatName, parseName, type QName, resolveName, XSD_NS, XSI_NS } from '../../xml/names.js';
import { isVerbatim } from '../../xml/verbatim.js';
import { Invalid } from '../errors.js';
import { BUILT_IN_TYPES, typeOfValue } from '../simple/built-in-types.js';
import { plainNumber } from '../simple/decimal.js';
import { plainContext } from '../simple/simple-type.js';
import { isStruct, type Struct } from './rules.js';

/** The options of `plainValues`. */
export interface PlainValuesOptions {
  /** The names of elements that are always a list, even where only one came, such as the rows of a table. */
  lists?: readonly string[];
}

const isLabel = ({ name, namespace }: XmlAttribute): boolean =>
  namespace === XSI_NS && (name === 'nil' || name === 'type');

function valueOf(element: XmlElement, lists: readonly string[]): unknown {
  if (/^\s*(?:true|1)\s*$/.test(element.attribute('nil', XSI_NS) ?? '')) return null;
  const { text } = element;
  const children = element.elements();
  const attributes = element.attributes.filter((attribute) => !isLabel(attribute));
  const label = element.attribute('type', XSI_NS);
  const type = label === undefined ? undefined : resolveName(label, element);
  const builtIn = type?.namespace === XSD_NS && children.length === 0 ? BUILT_IN_TYPES.get(type.name) : undefined;
  const read = builtIn?.read(text, { ...plainContext((prefix) => element.resolve(prefix)), maxDigits: 1000 });
  const value: Struct =
    children.length > 0
      ? valuesOf(children, lists)
      : { $value: read === undefined || read instanceof Invalid ? text : read };
  if (children.length > 0 && !isBlank(text)) value.$text = [text];
  if (type && !builtIn) value.$type = formatName(type);
  if (attributes.length > 0)
    value.$anyAttributes = Object.fromEntries(attributes.map((attribute) => [formatName(attribute), attribute.value]));
  return children.length === 0 && Object.keys(value).length === 1 ? value.$value : value;
}

function valuesOf(elements: readonly XmlElement[], lists: readonly string[]): Struct {
  const groups = new Map<string, XmlElement[]>();
  for (const element of elements) {
    const first = groups.get(element.name)?.[0];
    // Of two namespaces that share a name, the second has its own key.
    const key =
      !first || first.namespace === element.namespace ? element.name : `{${element.namespace}}${element.name}`;
    if (!groups.get(key)?.push(element)) groups.set(key, [element]);
  }
  return Object.fromEntries(
    [...groups].map(([key, group]) => {
      const values = group.map((element) => valueOf(element, lists));
      return [key, values.length > 1 || lists.includes(group[0]!.name) ? values : values[0]];
    }),
  );
}

/**
 * The elements of `$any` as a plain object, by their names. A value is text, unless `xsi:type` gives a built-in type.
 * To write such content, give the object as `$any`.
 *
 * @example
 * const { town } = plainValues(record.$any);
 */
export function plainValues(
  elements: XmlElement | readonly XmlElement[] | undefined,
  options: PlainValuesOptions = {},
): Record<string, unknown> {
  checkOptions('plainValues', options, ['lists'], { lists: [isTexts, 'a list of element names'] });
  const all = [elements ?? []].flat();
  if (!all.every((element) => element instanceof XmlElement))
    throw new TypeError(`plainValues takes the elements of "$any", not ${quote(elements)}`);
  return valuesOf(all, options.lists ?? []);
}

const xsi = (name: string, value: string): XmlAttribute => ({ name, namespace: XSI_NS, prefix: 'xsi', value });

function textOf(value: unknown, key: string): string {
  const text = typeOfValue(value)?.lexical!.format(value, plainContext());
  if (text === undefined) throw new XmlError(`expected a simple value in ${quote(key)}, got ${quote(value)}`);
  return Number.isFinite(value) ? plainNumber(value as number) : text;
}

function elementOf(name: QName, given: unknown, depth: number): XmlElement {
  if (depth > XML_LIMITS.depth) throw new XmlError('the value is nested too deep; is it circular?');
  if (given === null) return new XmlElement({ ...name, attributes: [xsi('nil', 'true')] });
  const content = (value: unknown) =>
    isVerbatim(value) || value instanceof XmlElement ? (value as XmlElement) : textOf(value, name.name);
  if (!isStruct(given) || isVerbatim(given) || given instanceof XmlElement)
    return new XmlElement({ ...name, children: [content(given)] });
  const { $value, $text, $type, $anyAttributes, ...members } = given;
  const attributes = Object.entries($anyAttributes ?? {}).map(([key, value]): XmlAttribute => ({
    ...parseName(key),
    prefix: '',
    value: textOf(value, key),
  }));
  const type = typeof $type === 'string' ? parseName($type.replace(/^xsd?:/, `{${XSD_NS}}`)) : undefined;
  if (type) attributes.push(xsi('type', type.namespace ? `t:${type.name}` : type.name));
  const texts = [$value ?? $text ?? []].flat().map(content);
  const namespaces: Record<string, string> = type?.namespace ? { t: type.namespace } : {};
  return new XmlElement({
    ...name,
    attributes,
    namespaces,
    children: [...texts, ...elementsOf(members, name.namespace, depth + 1)],
  });
}

/** The reverse of `plainValues`. A key is a name in `namespace`, or `{namespace}name`. */
export function elementsOf(values: Struct, namespace: string, depth = 0): XmlElement[] {
  return Object.entries(values).flatMap(([key, value]) => {
    const name = key.startsWith('{') ? parseName(key) : { name: key, namespace };
    return (value === undefined ? [] : [value].flat()).map((item) => elementOf(name, item, depth));
  });
}
