// A caller may close its side of the connection after its request, and wait for the answer. Node takes that for a
// caller that has gone, and indeed the two look alike until something is written: only one that has gone resets.
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** The longest wait between two checks for a reset. */
const LONGEST_PAUSE = 1000;
/** How long a streamed answer may stay silent after its caller has closed in the middle of it. */
const SILENT_TIME = 500;

/** The answer that is next on a connection. */
export const responseOn = (socket: Socket): ServerResponse | undefined =>
  (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;

/** Keeps a connection open after the caller's half-close, if an answer that `isOurs` is due. Other routes keep Node's way. */
export function allowHalfClose(socket: Socket, isOurs: (response: ServerResponse) => boolean = () => true): void {
  const { server } = socket as { server?: { httpAllowHalfOpen?: boolean } };
  if (!server) return;
  let usual: boolean | undefined;
  // Node's own listener runs between these two.
  socket.prependListener('end', () => {
    usual = server.httpAllowHalfOpen;
    const response = responseOn(socket);
    if (!response?.req.complete || !isOurs(response) || !socket.writable) return;
    server.httpAllowHalfOpen = socket.allowHalfOpen = true;
    if (!response.headersSent) probe(socket);
    else if (!response.writableEnded) closeWhenSilent(socket);
  });
  socket.on('end', () => (server.httpAllowHalfOpen = usual));
}

/** Sends the first byte of "HTTP/1.1" ahead of the answer. If the caller has gone, a later write of nothing fails. */
function probe(socket: Socket): void {
  const write = socket.write.bind(socket) as (data: string | Uint8Array, ...rest: unknown[]) => boolean;
  let timer: NodeJS.Timeout;
  const check = (pause: number): void => {
    timer = setTimeout(() => {
      if (socket.writable) write('');
      check(Math.min(pause * 2, LONGEST_PAUSE));
    }, pause).unref();
  };
  write('H');
  socket.write = (head: string | Uint8Array, ...rest: unknown[]) => {
    socket.write = write;
    return write(head.slice(1), ...rest);
  };
  check(1);
  socket.once('close', () => clearTimeout(timer));
}

/** There is no byte to send ahead, and a caller that closes so late has nearly always gone. */
function closeWhenSilent(socket: Socket): void {
  let written = socket.bytesWritten;
  const timer = setInterval(() => {
    if (socket.bytesWritten === written && socket.writableLength === 0) socket.destroy();
    written = socket.bytesWritten;
  }, SILENT_TIME).unref();
  socket.once('close', () => clearInterval(timer));
}
