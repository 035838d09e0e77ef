import { createClient, createServer, LocalTransport } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { vi } from 'vitest';
import { handlers, orders } from '../../support/orders.js';
import { faultOf, post } from '../../support/soap.js';

const OASIS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
export const WSSE = `${OASIS}-wssecurity-secext-1.0.xsd`;
export const WSU = `${OASIS}-wssecurity-utility-1.0.xsd`;
export const PROFILE = `${OASIS}-username-token-profile-1.0`;

export const security = (content) =>
  `<e:Security xmlns:e="${WSSE}" xmlns:u="${WSU}" s:mustUnderstand="1">${content}</e:Security>`;

/** An orders server with these options of `wsSecurity`. `seen` has the context of each call that reached a handler. */
export function secured(options, { middleware = [], ...serverOptions } = {}) {
  const seen = [];
  const onError = vi.fn();
  const server = createServer({
    contract: orders,
    handlers: (input, context) => (seen.push(context), handlers[context.operation](input)),
    middleware: [wsSecurity(options), ...middleware],
    onError,
    ...serverOptions,
  });
  const client = (own, more = {}) =>
    createClient({
      contract: serverOptions.contract ?? orders,
      transport: new LocalTransport(server),
      middleware: own ? [wsSecurity(own)] : [],
      keepXml: true,
      ...more,
    });
  /** `accepted`, or the fault's code and message. */
  const verdict = async (xml, headers?) => {
    const { status, text } = await post(server, xml, headers);
    return status === 200 ? 'accepted' : Object.values(faultOf(text)).join(': ');
  };
  return { server, client, verdict, seen, onError };
}

/** The request that a client with these options of `wsSecurity` would send. */
export async function requestOf(options, operation = 'GetOrder', input: unknown = { id: 4711 }, more = {}) {
  let xml;
  const send = async ({ content }) => {
    xml = Buffer.from(content).toString();
    return { status: 202, header: () => undefined, content: '' };
  };
  await createClient({ contract: orders, transport: { send }, middleware: [wsSecurity(options)], ...more }).call(
    operation,
    input,
  );
  return xml;
}

/** The first element of this name in a message, whatever its prefix. It must not hold another of its name. */
export function partOf(xml, name) {
  const [found] = new RegExp(`<((?:\\w+:)?${name})(?:(?: [^>]*)?/>|[ >].*?</\\1>)`, 's').exec(xml) ?? [];
  if (!found) throw new Error(`No ${name} in ${xml}`);
  return found;
}

export const without = (xml, name) => xml.replace(partOf(xml, name), '');
export const doubled = (xml, name) => xml.replace(partOf(xml, name), (part) => part + part);
export const withoutIds = (xml) => xml.replace(/ (wsu:)?Id="[^"]*"/g, '');

/** Adds content at the end of an element. */
export function into(xml, name, content) {
  const part = partOf(xml, name);
  return xml.replace(part, () => part.replace(/<\/[^<]*$/, (end) => content + end));
}

export const moved = (xml, name, parent) => into(without(xml, name), parent, partOf(xml, name));

/** Posts an envelope as MTOM, with the base64 of each of these elements in a part of its own. */
export function postAsMtom(server, xml, elements, change = (bytes) => bytes) {
  const parts = elements.flatMap((element, index) => {
    const text = /[^>]*(?=<\/[^<]*$)/.exec(element)[0];
    const include = `<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:part${index}"/>`;
    xml = xml.replace(text, include);
    return [`\r\n--b\r\nContent-ID: <part${index}>\r\n\r\n`, change(Buffer.from(text, 'base64'))];
  });
  const pieces = [`--b\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n${xml}`, ...parts, '\r\n--b--\r\n'];
  return post(server, Buffer.concat(pieces.map((piece) => Buffer.from(piece))), {
    'content-type': 'multipart/related; type="application/xop+xml"; boundary=b',
  });
}
