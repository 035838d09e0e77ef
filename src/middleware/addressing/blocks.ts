import { addressedTo, formatName } from '../../plugin.js';
import { type Message, type MessageDefinition, type SoapHeaders, XmlElement } from '../../public.js';
import type { AddressingVersion } from './versions.js';

export const qualified = ({ namespace }: AddressingVersion, name: string): string => formatName({ name, namespace });

export const element = (
  { namespace }: AddressingVersion,
  name: string,
  ...children: (XmlElement | string)[]
): XmlElement => new XmlElement({ name, namespace, prefix: 'wsa', children });

export const newMessageId = (): string => `urn:uuid:${crypto.randomUUID()}`;

/** The headers of one version of WS-Addressing that are meant for this node. */
export const blocksOf = ({ headers = [] }: Message, { namespace }: AddressingVersion): XmlElement[] =>
  addressedTo(headers, []).flatMap((block) => (block.namespace === namespace ? [block.element] : []));

/** Whether the application has set a header itself, under either of the keys that it may have. */
function isGiven(headers: SoapHeaders, block: XmlElement, definition: MessageDefinition | undefined): boolean {
  const name = formatName(block);
  const declared = definition?.headers.find((header) => formatName(header.element) === name);
  return (headers[name] ?? (declared && headers[declared.key])) !== undefined;
}

/** Adds the headers that the application has not set itself, and returns their keys. */
export function supply(headers: SoapHeaders, blocks: readonly XmlElement[], definition?: MessageDefinition): string[] {
  const missing = blocks.filter((block) => !isGiven(headers, block, definition));
  for (const block of missing) headers[formatName(block)] = block;
  return missing.map((block) => formatName(block));
}
