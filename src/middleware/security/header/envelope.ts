import { addressedTo, SOAP_VERSIONS, versionOf } from '../../../plugin.js';
import type { CallContext, HeaderBlock, SoapVersion } from '../../../public.js';
import { misconfigured, optional, required, securityFault, WSSE } from '../standard.js';
import type { Document } from '../xml/document.js';
import type { Element } from '../xml/element.js';
/** The parts of an envelope that WS-Security works on. */
export interface Envelope {
  readonly document: Document;
  readonly version: SoapVersion;
  readonly header: Element | undefined;
  /** The children of the Header. */
  readonly blocks: readonly Element[];
  readonly body: Element;
}

/** An envelope, and the one of its Security headers that is being read or written. */
export interface SecuredEnvelope extends Envelope {
  readonly header: Element;
  readonly security: Element;
}

/** None if the document is not a SOAP envelope. */
export function envelopeOf(document: Document): Envelope | undefined {
  const { root } = document;
  const version = root.name === 'Envelope' ? versionOf(root.namespace) : undefined;
  if (!version) return undefined;
  const header = optional(root, 'Header', root.namespace);
  return { document, version, header, blocks: header?.elements() ?? [], body: required(root, 'Body', root.namespace) };
}

/** The envelope with the header block at this position as its Security. */
export function withSecurity(envelope: Envelope | undefined, position: number): SecuredEnvelope {
  const security = envelope?.blocks[position];
  if (envelope && security?.is('Security', WSSE)) return { ...envelope, header: security.parent!, security };
  throw misconfigured("signatures need a deserializer that gives the envelope's headers in their order");
}

type Addressed = Pick<HeaderBlock, 'name' | 'namespace' | 'actor'>;

/** Each header block's name, and whom it is for. */
export const addressesOf = ({ blocks, version, body }: Envelope): Addressed[] =>
  blocks.map((block) => ({
    name: block.name,
    namespace: block.namespace,
    actor: block.attribute(SOAP_VERSIONS[version].actorAttribute, body.namespace)?.trim(),
  }));

/** Whether a block is for the final receiver, or for one of these roles. */
export const isAddressedTo = (block: Addressed, roles: readonly string[]): boolean =>
  addressedTo([block as HeaderBlock], roles).length > 0;

export const rolesOf = (context: CallContext): readonly string[] =>
  (context as { readonly roles?: readonly string[] }).roles ?? [];

/**
 * The position of the Security header that this node is to read, or -1. A server's own roles come first. The `actor`
 * that it sends to comes last, since some peers answer with the actor of the request.
 */
export function findSecurity(
  blocks: readonly Addressed[],
  roles: readonly string[],
  actor: string | undefined,
): number {
  const headers = blocks.filter(({ name, namespace }) => name === 'Security' && namespace === WSSE);
  const choices = [
    headers.filter((block) => isAddressedTo(block, roles) && !isAddressedTo(block, [])),
    headers.filter((block) => isAddressedTo(block, [])),
    headers.filter((block) => actor !== undefined && block.actor === actor),
  ];
  const [first, second] = choices.find((choice) => choice.length > 0) ?? [];
  if (second) throw securityFault('InvalidSecurity', 'Expected one Security header, got a second');
  return first ? blocks.indexOf(first) : -1;
}
