import { loadWsdl } from 'soapwright';
import { listen } from '../support/soap.js';
import { soapwright } from './command.js';

/** Serves a WSDL file, and gives what calls it. `seen` has the context of each call that arrived. */
export async function caller(wsdl, handlers, options = {}) {
  const seen = [];
  const middleware = [{ keepXml: true, receive: (_, context) => void seen.push(context) }];
  const { url } = await listen({ contract: await loadWsdl(wsdl), handlers, middleware, ...options });
  return { seen, url, call: (args, options?) => soapwright(['call', wsdl, ...args, '--endpoint', url], options) };
}
