import { setOwn } from '../../support/own-keys.js';
import { shorten } from '../../support/quote.js';
import { XmlElement } from '../../xml/element.js';
import { formatName, type QName } from '../../xml/names.js';
import { RawXml } from '../../xml/verbatim.js';
import { SoapHeader, SoapValues } from './data.js';
import { SoapFault } from './fault.js';
import type { HeaderBlock } from './message.js';
import { ENVELOPE_NS, NO_ROLE, OWN_ROLES } from './soap.js';

/**
 * SOAP headers. One that the operation declares stands under its element's name, any other under `{namespace}name`.
 * For sending, a value may also be a `SoapHeader`, an `XmlElement`, `rawXml`, or an array of those.
 */
export type SoapHeaders = Record<string, unknown>;

const LISTED_HEADERS = 20;

/** The blocks meant for a node that plays the usual roles and these. */
export const addressedTo = (blocks: readonly HeaderBlock[], roles: readonly string[]): HeaderBlock[] =>
  blocks.filter(({ actor }) => !actor || OWN_ROLES.includes(actor) || (actor !== NO_ROLE && roles.includes(actor)));

/** Throws a MustUnderstand fault for the mandatory blocks that are not among `understood`. */
export function requireUnderstood(
  blocks: readonly HeaderBlock[],
  understood: (name: QName) => boolean,
  version: string,
): void {
  const missed = blocks.filter((block) => block.mustUnderstand && !understood(block)).slice(0, LISTED_HEADERS);
  if (missed.length === 0) return;
  throw new SoapFault({
    code: 'MustUnderstand',
    message: `Header not understood: ${shorten(missed.map(formatName).join(', '), 500)}`,
    headers: version === '1.2' ? { NotUnderstood: missed.map((block) => naming('NotUnderstood', block)) } : undefined,
  });
}

/** An element of SOAP 1.2 whose `qname` attribute names another. */
export const naming = (name: string, target: QName): XmlElement =>
  new XmlElement({
    name,
    namespace: ENVELOPE_NS['1.2'],
    prefix: 'env',
    attributes: [{ name: 'qname', namespace: '', prefix: '', value: `${target.namespace && 'h:'}${target.name}` }],
    namespaces: target.namespace ? { h: target.namespace } : {},
  });

/** The key of the headers that were given as raw XML in a list. */
export const RAW_HEADERS = '$raw';

/** Adds blocks that carry their own names. */
export function addHeaders(headers: SoapHeaders, blocks: readonly (SoapHeader | XmlElement | RawXml)[]): SoapHeaders {
  for (const block of blocks) {
    const key =
      block instanceof RawXml ? RAW_HEADERS : formatName({ name: block.name ?? '', namespace: block.namespace ?? '' });
    const before = Object.hasOwn(headers, key) ? [headers[key]].flat() : [];
    const keep = before.filter(
      (other) => other instanceof SoapHeader || other instanceof XmlElement || other instanceof RawXml,
    );
    setOwn(headers, key, keep.length > 0 ? [...keep, block] : block);
  }
  return headers;
}

/** Moves the headers among some values to `headers`, and returns the rest. */
export function liftHeaders(value: SoapValues | SoapHeader, headers: SoapHeaders): SoapValues {
  const values = value instanceof SoapValues ? value.values : [value];
  addHeaders(
    headers,
    values.filter((item) => item instanceof SoapHeader),
  );
  return new SoapValues(...values.filter((item) => !(item instanceof SoapHeader)));
}
