import { charsetOf } from '../core/chain.js';
import { decompressResponse } from '../core/compression.js';
import { readAll } from '../core/content.js';
import { TransportError } from '../core/errors.js';
import { excerptOf } from '../core/mask.js';
import { withoutCredentials } from '../core/options.js';
import type { ClientTransport, ConnectionOptions } from '../core/plugins.js';
import type { Download } from '../wsdl/gather.js';
import { withinTime } from './deadline.js';

/** Fetches a contract's documents. Credentials go to the first origin only: an import may name any host. */
export function downloader(transport: ClientTransport, given: ConnectionOptions, maximum: number): Download {
  let home: string | undefined;
  return (url) => {
    const options = url.origin === (home ??= url.origin) ? given : withoutCredentials(given);
    return withinTime(url.href, options.timeout, [options.signal], async (signal) => {
      const response = await transport.send({
        url: url.href,
        headers: {},
        content: undefined,
        signal,
        confidential: false,
        options,
      });
      const { status } = response;
      const content = await readAll(decompressResponse(response), maximum);
      if (status >= 300) {
        const body = excerptOf(content.toString('utf8', 0, 2048), options);
        const kind = /<html/i.test(body) ? ', with an HTML page' : '';
        throw new TransportError(`the server answered HTTP ${status}${kind}`, { status, body });
      }
      return { content, charset: charsetOf(response.header('content-type')), url: new URL(response.url ?? url) };
    });
  };
}
