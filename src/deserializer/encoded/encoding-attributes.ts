import { ENVELOPE_NS, isEncodingNamespace } from '../../core/message/soap.js';
import { SOAP_ENCODING_12 } from '../../schema/compile/built-in-schemas.js';
import { SCHEMA_NAMESPACES } from '../../schema/simple/built-in-types.js';
import type { XmlElement } from '../../xml/element.js';
import type { XmlAttribute } from '../../xml/events.js';
import { isEnvelopeAttribute } from '../envelope-attributes.js';

const INSTANCE_NAMESPACES = SCHEMA_NAMESPACES.map((namespace) => `${namespace}-instance`);

/** An attribute of `xsi`, in the standard's namespace or a draft's. */
export const instanceAttribute = (element: XmlElement, wanted: string): string | undefined =>
  element.attributes.find(({ name, namespace }) => name === wanted && INSTANCE_NAMESPACES.includes(namespace))?.value;

/** An attribute of either version's encoding: peers mix them. */
export const encodingAttribute = (element: XmlElement, wanted: string): string | undefined =>
  element.attributes.find(({ name, namespace }) => name === wanted && isEncodingNamespace(namespace))?.value;

const NO_ENCODING = `${ENVELOPE_NS['1.2']}/encoding/none`;

/** Whether an `encodingStyle` names SOAP encoding, or makes no claim. */
export const isKnownEncoding = (style: string): boolean =>
  style
    .trim()
    .split(/\s+/)
    .some((uri) => uri === '' || uri === NO_ENCODING || isEncodingNamespace(uri));

export const idOf = (element: XmlElement): string | undefined =>
  element.attribute('id', SOAP_ENCODING_12) ?? element.attribute('id');

/** The id that an element refers to. PHP puts a "#" before it in SOAP 1.2 too. */
export function referenceOf(element: XmlElement): string | undefined {
  if (element.attributes.length === 0) return undefined;
  const href = element.attribute('href');
  return href?.startsWith('#') ? href.slice(1) : element.attribute('ref', SOAP_ENCODING_12)?.replace(/^#/, '');
}

/** Whether an attribute is the sender's data, and not the machinery of XML Schema or SOAP. */
export const isData = (attribute: XmlAttribute, encoded: boolean): boolean =>
  attribute.namespace === ''
    ? !encoded || (attribute.name !== 'id' && !(attribute.name === 'href' && attribute.value.startsWith('#')))
    : !INSTANCE_NAMESPACES.includes(attribute.namespace) &&
      !isEncodingNamespace(attribute.namespace) &&
      !isEnvelopeAttribute(attribute);

/** Many peers type their parameters, or refer to them, and never say `encodingStyle`. */
export const looksEncoded = (call: XmlElement): boolean =>
  call.children.some(
    (child) =>
      typeof child !== 'string' &&
      (instanceAttribute(child, 'type') !== undefined ||
        encodingAttribute(child, 'arrayType') !== undefined ||
        (child.children.length === 0 && referenceOf(child) !== undefined)),
  );
