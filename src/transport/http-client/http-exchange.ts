import { type ClientRequest as NodeRequest, type IncomingMessage, request as nodeRequest } from 'node:http';
import type { ClientResponse, TransportError } from '../../public.js';
import { afterStream, type Chunks, chunksOf, type Content } from '../../support/content.js';
import type { Abortable } from '../../support/lazy-signal.js';
import { socketFailure } from '../client-sockets.js';
import type { Connection } from './connection.js';
import { CLOSED_EARLY, CODES, withOurCode } from './error-codes.js';

/** A response up to this size is handed over whole, which spares it a stream. */
const SMALL_BODY = 256 * 1024;

/** A request as it goes on the wire. */
export interface WireRequest {
  readonly url: URL;
  readonly method: string;
  readonly path: string;
  /** By their names as they are to be spelt. */
  readonly headers: Readonly<Record<string, string>>;
  readonly content: Uint8Array | AsyncIterable<Uint8Array> | undefined;
  /** What its Content-Length says. */
  readonly size: number | undefined;
  /** Keeps the connection for a next request of the same caller. */
  readonly hold: boolean;
}

export interface HttpResponse extends ClientResponse {
  readonly connection: Connection;
  header(name: string): string | undefined;
  /** Each line of a header that may be repeated. */
  headerLines(name: string): string[];
  /** Gives up the rest of the content. */
  discard(): void;
}

/** One HTTP request and its response. It owns the connection and the request's stream until both have ended. */
export class Exchange {
  readonly response: Promise<HttpResponse>;
  readonly #connection: Connection;
  readonly #signal: Abortable;
  readonly #bytesBefore: number;
  #resolve!: (response: HttpResponse) => void;
  #reject!: (error: unknown) => void;
  #outgoing: NodeRequest | undefined;
  #incoming: IncomingMessage | undefined;
  #source: Chunks | undefined;
  #failure: TransportError | undefined;
  #ended = false;
  readonly #giveUp = (): void => this.#fail(new Error('The call was given up'));

  constructor(connection: Connection, request: WireRequest, signal: Abortable) {
    this.#connection = connection;
    this.#signal = signal;
    this.#bytesBefore = connection.socket.bytesRead;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#start(request);
  }

  /** Whether it failed because the server had given up a kept-alive connection, before a byte of a response. */
  get wentStale(): boolean {
    const { requests, socket } = this.#connection;
    const closed = ['ECONNRESET', 'EPIPE', 'ECONNABORTED', CODES.closed].includes(this.#failure?.code ?? '');
    return closed && requests > 1 && !this.#incoming && socket.bytesRead <= this.#bytesBefore;
  }

  #start({ url, method, path, headers, content, size, hold }: WireRequest): void {
    const connection = this.#connection;
    connection.begin(hold);
    if (this.#signal.aborted) return this.#giveUp();
    if (!connection.isOpen) return this.#fail(CLOSED_EARLY);
    try {
      // The socket is there already. The address is for tools that trace Node's requests.
      const { protocol, hostname, port } = url;
      const { agent } = connection;
      this.#outgoing = nodeRequest({ agent, protocol, hostname, port, method, path, headers, setHost: false });
    } catch (cause) {
      // Node's message names the header, and does not quote its value.
      return this.#fail({ message: (cause as Error).message, code: CODES.invalidHeader });
    }
    this.#signal.addEventListener('abort', this.#giveUp);
    this.#outgoing
      .on('response', (incoming) => this.#receive(incoming))
      .on('error', (cause) => this.#broken(cause))
      .on('close', () => this.#incoming ?? this.#fail(CLOSED_EARLY));
    if (content === undefined || content instanceof Uint8Array) this.#outgoing.end(content);
    else this.#upload(this.#outgoing, content, size).catch((cause: unknown) => this.#fail(cause));
  }

  async #upload(outgoing: NodeRequest, content: AsyncIterable<Uint8Array>, size: number | undefined): Promise<void> {
    const source = (this.#source = chunksOf(content));
    let sent = 0;
    for (let next = await source.next(); !next.done; next = await source.next()) {
      if (this.#ended) return;
      if ((sent += next.value.length) > (size ?? Infinity)) break;
      if (!outgoing.write(next.value)) await new Promise((resolve) => outgoing.once('drain', resolve));
    }
    if (size !== undefined && sent !== size)
      throw new Error(`The request has ${sent > size ? 'more' : 'fewer'} bytes than the ${size} that were announced`);
    this.#source = undefined;
    if (!this.#ended) outgoing.end();
  }

  #receive(incoming: IncomingMessage): void {
    this.#incoming = incoming;
    const chunks: Buffer[] = [];
    let size = 0;
    let streamed = false;
    const stream = (): void => {
      streamed = true;
      incoming.pause().off('data', collect);
      this.#respond(afterStream(this.#read(incoming, chunks), () => this.#discard()));
    };
    const collect = (chunk: Buffer): void => {
      chunks.push(chunk);
      if ((size += chunk.length) > SMALL_BODY) stream();
    };
    // A server that was asked to close need not say that it will.
    if (/\bclose\b/i.test(String(this.#outgoing!.getHeader('connection')))) this.#connection.idleTime = 0;
    else this.#connection.keepFor(linesOf(incoming, 'keep-alive')[0]);
    incoming.on('error', (cause) => this.#fail(cause)).on('data', collect);
    incoming.on('end', () => {
      // A server may answer before it has read the request. The rest of it would spoil the connection.
      if (this.#end() && !this.#outgoing!.writableFinished) this.#connection.destroy();
      if (!streamed) this.#respond(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks));
    });
    if (Number(linesOf(incoming, 'content-length')[0]) > SMALL_BODY) stream();
  }

  async *#read(incoming: IncomingMessage, start: Buffer[]): AsyncGenerator<Uint8Array, void> {
    try {
      yield* start.splice(0);
      yield* incoming;
    } catch (cause) {
      this.#fail(cause);
    }
    if (this.#failure) throw this.#failure;
  }

  #respond(content: Content): void {
    const incoming = this.#incoming!;
    this.#resolve({
      status: incoming.statusCode!,
      content,
      connection: this.#connection,
      header: (name) => {
        const lines = linesOf(incoming, name.toLowerCase());
        return lines.length > 1 && /-authenticate$/i.test(name) ? lines.join(', ') : lines.at(-1);
      },
      headerLines: (name) => linesOf(incoming, name),
      discard: () => this.#discard(),
    });
  }

  #broken(cause: NodeJS.ErrnoException): void {
    const incoming = this.#incoming;
    if (incoming?.complete) return;
    // A response with no length ends with its connection, which some old servers reset.
    const endsByClosing =
      incoming && !('content-length' in incoming.headers || 'transfer-encoding' in incoming.headers);
    if (!(endsByClosing && cause.code === 'ECONNRESET')) this.#fail(cause);
  }

  #discard(): void {
    if (!this.#ended) this.#fail(new Error('The response was given up'));
  }

  #fail(cause: unknown): void {
    if (!this.#end()) return;
    const sent = this.#outgoing !== undefined;
    this.#failure = socketFailure(withOurCode(cause, this.#incoming), sent, this.#incoming?.statusCode);
    this.#incoming?.destroy(this.#failure);
    this.#connection.destroy();
    this.#reject(this.#failure);
  }

  /** Lets go of the signal and the request's stream. It is true the first time. */
  #end(): boolean {
    if (this.#ended) return false;
    this.#ended = true;
    this.#signal.removeEventListener('abort', this.#giveUp);
    void this.#source?.return();
    return true;
  }
}

function linesOf({ rawHeaders }: IncomingMessage, name: string): string[] {
  const lines: string[] = [];
  for (let i = 0; i < rawHeaders.length; i += 2) {
    if (rawHeaders[i]!.length === name.length && rawHeaders[i]!.toLowerCase() === name) lines.push(rawHeaders[i + 1]!);
  }
  return lines;
}
