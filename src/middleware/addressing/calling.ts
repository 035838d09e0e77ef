import { type ClientContext, type Message, TransportError, XmlElement } from '../../public.js';
import { quote } from '../../support/quote.js';
import { maskUrls } from '../../support/secrets.js';
import { blocksOf, element, newMessageId, qualified, supply } from './blocks.js';
import { type AddressingVersion, VERSIONS } from './versions.js';

/** The headers that were added to each call. The contract's middleware runs first, and the user's may overrule it. */
const added = new WeakMap<ClientContext, { version: AddressingVersion; keys: string[] }>();

/** The text of a header that stands under its qualified name. */
function textOf({ headers }: ClientContext, version: AddressingVersion, name: string): string | undefined {
  const header = headers[qualified(version, name)];
  const value = header instanceof XmlElement ? header.text : ((header as { value?: unknown })?.value ?? header);
  return typeof value === 'string' ? value.trim() : undefined;
}

export function addressRequest(context: ClientContext, version: AddressingVersion): void {
  const { definition, headers, endpoint } = context;
  const earlier = added.get(context);
  if (earlier && earlier.version !== version) for (const key of earlier.keys) delete headers[key];

  const chosen = !definition || (context.action !== definition.action && context.action !== '');
  const action = textOf(context, version, 'Action') ?? (chosen ? context.action : definition.input.addressingAction);
  // The transport's action must be the same, or empty.
  if (context.action !== '' || !chosen) context.action = action;
  const blocks = [
    element(version, 'Action', action),
    element(version, 'MessageID', newMessageId()),
    element(version, 'To', endpoint.replace(/^([^/]*\/\/)[^/?#]*@/, '$1')),
  ];
  if (!definition || definition.output) {
    blocks.push(element(version, 'ReplyTo', element(version, 'Address', version.anonymous)));
  }
  added.set(context, { version, keys: supply(headers, blocks, definition?.input) });
}

/** Refuses the answer to another request. */
export function checkResponse(message: Message, context: ClientContext): void {
  for (const version of VERSIONS) {
    const id = textOf(context, version, 'MessageID');
    if (id === undefined) continue;
    const isReply = (block: XmlElement): boolean => {
      const relationship = block.attribute('RelationshipType');
      return block.name === 'RelatesTo' && (relationship === undefined || version.isReply(relationship.trim()));
    };
    const other = blocksOf(message, version)
      .filter(isReply)
      .map((block) => block.text.trim())
      .find((related) => related !== id && related !== version.unspecified);
    if (other === undefined) continue;
    throw new TransportError(
      `${maskUrls(context.endpoint)} answered the message ${quote(other)}, and not ${quote(id)}`,
    );
  }
}
