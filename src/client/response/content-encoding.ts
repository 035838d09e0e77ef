import type { Readable } from 'node:stream';
import { decompress } from '../../core/http/content-encoding.js';
import { TransportError } from '../../core/http/transport-error.js';
import type { Content } from '../../support/content.js';
import { quote } from '../../support/quote.js';

/** The same for a client, where a coding that it did not ask for is the other side's failure. */
export function decompressResponse(response: {
  status: number;
  content: Content;
  header(name: string): string | null | undefined;
}): Content {
  const { content, status } = response;
  const coding = response.header('content-encoding');
  try {
    return decompress(content, coding);
  } catch {
    // It will not be read, and would keep its connection.
    (content as Partial<Readable>).destroy?.();
    throw new TransportError(`The answer (HTTP ${status}) is in the unknown Content-Encoding ${quote(coding)}`, {
      status,
    });
  }
}
