import { XmlElement } from '../../xml/element.js';
import { XSD_NS } from '../../xml/names.js';

type Attributes = Readonly<Record<string, string | number | true | undefined>>;
type Child = XmlElement | string | undefined;

/** Makes the elements of one namespace. An attribute or a child that is undefined is left out. */
export const vocabulary =
  (prefix: string, namespace: string) =>
  (name: string, attributes: Attributes = {}, children: readonly Child[] = []): XmlElement =>
    new XmlElement({
      name,
      namespace,
      prefix,
      attributes: Object.entries(attributes)
        .filter(([, value]) => value !== undefined)
        .map(([key, value]) => ({ name: key, namespace: '', prefix: '', value: String(value) })),
      children: children.filter((child) => child !== undefined),
    });

export const xsd = vocabulary('xs', XSD_NS);
