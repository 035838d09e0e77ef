import type { IncomingMessage } from 'node:http';

/** The codes of failures that the system has no code for. Programs test for them, so they keep undici's names. */
export const CODES = {
  closed: 'UND_ERR_SOCKET',
  wrongLength: 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH',
  headersTooLong: 'UND_ERR_HEADERS_OVERFLOW',
  invalidHeader: 'UND_ERR_INVALID_ARG',
  tunnelRefused: 'UND_ERR_ABORTED',
  tunnelFailed: 'UND_ERR_PRX_CONN',
};

export const CLOSED_EARLY = { message: 'other side closed', code: CODES.closed };

/** An error of node:http, with our code in place of its own. */
export function withOurCode(cause: unknown, incoming: IncomingMessage | undefined): unknown {
  const { code, message } = Object(cause) as NodeJS.ErrnoException;
  if (code === 'HPE_HEADER_OVERFLOW') return { message, code: CODES.headersTooLong };
  if (code === 'HPE_UNEXPECTED_CONTENT_LENGTH' || code === 'HPE_INVALID_TRANSFER_ENCODING')
    return { message, code: CODES.wrongLength };
  // Node calls it a reset too when the other side closes in good order.
  if (code !== 'ECONNRESET' || (message !== 'socket hang up' && message !== 'aborted')) return cause ?? 'It failed';
  const meantToClose = incoming?.httpVersion === '1.0' || /close/i.test(incoming?.headers.connection ?? '');
  return meantToClose && incoming?.headers['content-length']
    ? { message: 'The response is shorter than its Content-Length', code: CODES.wrongLength }
    : CLOSED_EARLY;
}
