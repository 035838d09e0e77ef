import { NAMESPACES } from '../../plugin.js';
import { type ClientContext, type Message, TransportError, XmlElement } from '../../public.js';
import { quote } from '../../support/quote.js';
import { maskUrls } from '../../support/secrets.js';
import { ANONYMOUS, blocksOf, element, newMessageId, qualified, supply } from './blocks.js';

const REPLY = `${NAMESPACES.addressing}/reply`;
const UNSPECIFIED = `${NAMESPACES.addressing}/unspecified`;

/** The text of a header that stands under its qualified name. */
function textOf({ headers }: ClientContext, name: string): string | undefined {
  const header = headers[qualified(name)];
  const value = header instanceof XmlElement ? header.text : ((header as { value?: unknown })?.value ?? header);
  return typeof value === 'string' ? value.trim() : undefined;
}

export function addressRequest(context: ClientContext): void {
  const { definition, headers, endpoint } = context;
  const chosen = !definition || (context.action !== definition.action && context.action !== '');
  const action = textOf(context, 'Action') ?? (chosen ? context.action : definition.input.addressingAction);
  // The transport's action must be the same, or empty.
  if (context.action !== '' || !chosen) context.action = action;
  const blocks = [
    element('Action', action),
    element('MessageID', newMessageId()),
    element('To', endpoint.replace(/^([^/]*\/\/)[^/?#]*@/, '$1')),
  ];
  if (!definition || definition.output) blocks.push(element('ReplyTo', element('Address', ANONYMOUS)));
  supply(headers, blocks, definition?.input);
}

/** Refuses the answer to another request. */
export function checkResponse(message: Message, context: ClientContext): void {
  const id = textOf(context, 'MessageID');
  const other = blocksOf(message)
    .filter((block) => block.name === 'RelatesTo' && (block.attribute('RelationshipType')?.trim() ?? REPLY) === REPLY)
    .map((block) => block.text.trim())
    .find((related) => related !== id && related !== UNSPECIFIED);
  if (id === undefined || other === undefined) return;
  throw new TransportError(`${maskUrls(context.endpoint)} answered the message ${quote(other)}, and not ${quote(id)}`);
}
