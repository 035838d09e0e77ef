import { TransportError } from '../../core/http/transport-error.js';
import type {
  Authentication,
  ClientRequest,
  ClientResponse,
  ClientTransport,
  ConnectionOptions,
} from '../../core/plugins/client-transport.js';
import { chunksOf, readAll } from '../../support/content.js';
import { loginOf } from '../../support/login.js';
import { charsetOf } from '../../support/mime/media-type.js';
import type { Download } from '../../wsdl/gather.js';
import { decompressResponse } from '../response/content-encoding.js';
import { withoutCredentials } from './connection-options.js';
import { withinTime } from './deadline.js';
import { excerptOf, unauthorizedDetails } from './excerpts.js';

const EXCERPT_BYTES = 2048;

/** Fetches a contract's documents. Credentials go to the first origin only: an import may name any host. */
export function downloader(
  transport: ClientTransport,
  given: ConnectionOptions<Authentication>,
  maximum: number,
): Download {
  let home: string | undefined;
  let atHome = given;
  return (url) => {
    if (home === undefined) {
      const auth = given.auth ?? loginOf(url);
      [home, atHome] = [url.origin, auth ? { ...given, auth } : given];
    }
    const options = (url.origin === home ? atHome : withoutCredentials(given)) as ClientRequest['options'];
    return withinTime(url.href, options.timeout, [options.signal], async ({ signal }) => {
      const request = { url: url.href, headers: {}, content: undefined, signal, confidential: false, options };
      const response = await transport.send(request);
      const { status } = response;
      if (status >= 300) {
        const body = excerptOf(await startOf(response), request);
        const kind = /<html/i.test(body) ? ', with an HTML page' : '';
        const details = unauthorizedDetails(response, request);
        throw new TransportError(`the server answered HTTP ${status}${details}${kind}`, { status, body });
      }
      const content = await readAll(decompressResponse(response), maximum);
      return { content, charset: charsetOf(response.header('content-type')), url: new URL(response.url ?? url) };
    });
  };
}

/** The start of an error page. The status is the verdict, however long or broken the page is. */
async function startOf(response: ClientResponse): Promise<string> {
  let start = Buffer.alloc(0);
  try {
    for await (const chunk of chunksOf(decompressResponse(response))) {
      start = Buffer.concat([start, chunk.subarray(0, EXCERPT_BYTES - start.length)]);
      if (start.length === EXCERPT_BYTES) break;
    }
  } catch {
    // What came before the failure is all that there is to show.
  }
  return start.toString();
}
