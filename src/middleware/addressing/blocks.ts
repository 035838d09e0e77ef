import { addressedTo, NAMESPACES } from '../../plugin.js';
import {
  type Message,
  type MessageDefinition,
  SoapFault,
  type SoapHeaders,
  type SoapVersion,
  XmlElement,
} from '../../public.js';

export const ANONYMOUS = `${NAMESPACES.addressing}/anonymous`;

export const qualified = (name: string): string => `{${NAMESPACES.addressing}}${name}`;

export const element = (name: string, ...children: (XmlElement | string)[]): XmlElement =>
  new XmlElement({ name, namespace: NAMESPACES.addressing, prefix: 'wsa', children });

export const newMessageId = (): string => `urn:uuid:${crypto.randomUUID()}`;

/** The WS-Addressing headers of a message that are meant for this node. */
export const blocksOf = ({ headers = [] }: Message): XmlElement[] =>
  addressedTo(headers, []).flatMap((block) => (block.namespace === NAMESPACES.addressing ? [block.element] : []));

/** Whether the application has set a header itself, under either of the keys that it may have. */
function isGiven(headers: SoapHeaders, name: string, definition: MessageDefinition | undefined): boolean {
  const declared = definition?.headers.find(
    ({ element }) => element.name === name && element.namespace === NAMESPACES.addressing,
  );
  return (headers[qualified(name)] ?? (declared && headers[declared.key])) !== undefined;
}

/** Adds the headers that the application has not set itself. */
export function supply(headers: SoapHeaders, blocks: readonly XmlElement[], definition?: MessageDefinition): void {
  for (const block of blocks) if (!isGiven(headers, block.name, definition)) headers[qualified(block.name)] = block;
}

/** A fault about one header. SOAP 1.1 has room for only the most particular code, and its detail goes in a header. */
export function headerFault(
  codes: readonly string[],
  header: string,
  message: string,
  version: SoapVersion,
): SoapFault {
  const problem = element('ProblemHeaderQName', `wsa:${header}`);
  const subcodes = codes.map(qualified);
  if (version === '1.2') return new SoapFault({ code: 'Client', subcodes, message, detail: problem });
  const headers = { [qualified('FaultDetail')]: element('FaultDetail', problem) };
  return new SoapFault({ code: 'Client', subcodes: subcodes.slice(-1), message, headers });
}
