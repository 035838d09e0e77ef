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
