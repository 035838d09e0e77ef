import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { type ClientResponse, TransportError } from '../../public.js';
import { type Content, isWhole } from '../../support/content.js';
import type { Way } from './http-agents.js';

type Headers = Record<string, string | string[] | undefined>;

/** A response up to this size is handed over whole, which spares it a stream. */
const SMALL_BODY = 256 * 1024;

export interface HttpResponse extends ClientResponse {
  readonly cookies: readonly string[];
  /** Gives up the rest of the content. */
  discard(): void;
}

/** One HTTP request and its response, as undici reports them. */
class Exchange implements Dispatcher.DispatchHandler {
  #controller: Dispatcher.DispatchController | undefined;
  #status = 0;
  #headers: Headers = {};
  #chunks: Buffer[] = [];
  #size = 0;
  #stream: Readable | undefined;
  readonly #signal: AbortSignal;
  readonly #resolve: (response: HttpResponse) => void;
  readonly #reject: (error: unknown) => void;

  constructor(signal: AbortSignal, resolve: (response: HttpResponse) => void, reject: (error: unknown) => void) {
    this.#signal = signal;
    this.#resolve = resolve;
    this.#reject = reject;
    signal.addEventListener('abort', this);
  }

  handleEvent(): void {
    if (this.#controller) this.#controller.abort(this.#signal.reason as Error);
    else this.#reject(new TransportError('No connection was made', { mayHaveArrived: false }));
  }

  // undici calls this once it has a connection, just before it writes.
  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#signal.aborted) this.handleEvent();
  }

  onResponseStart(_: unknown, status: number, headers: Headers): void {
    this.#status = status;
    this.#headers = headers;
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (!this.#stream) {
      this.#chunks.push(chunk);
      if ((this.#size += chunk.length) <= SMALL_BODY) return;
      chunk = Buffer.concat(this.#chunks.splice(0));
      this.#stream = new Readable({
        highWaterMark: SMALL_BODY,
        read: () => controller.resume(),
        destroy: (error, done) => {
          if (!this.#stream!.readableEnded) controller.abort(error ?? new Error('The response was given up'));
          done(error);
        },
      }).on('error', () => undefined);
      this.#respond(this.#stream);
    }
    if (!this.#stream.push(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    this.#signal.removeEventListener('abort', this);
    if (this.#stream) this.#stream.push(null);
    else this.#respond(this.#chunks.length === 1 ? this.#chunks[0]! : Buffer.concat(this.#chunks));
  }

  onResponseError(_: unknown, cause: Error): void {
    this.#signal.removeEventListener('abort', this);
    const { code, message } = (cause instanceof AggregateError ? cause.errors[0] : cause) as NodeJS.ErrnoException;
    const mayHaveArrived = this.#controller !== undefined;
    // undici's errors can hold the request's headers, so only their words are kept.
    const error = new TransportError(message, { code, mayHaveArrived, status: this.#status || undefined });
    if (this.#stream) this.#stream.destroy(error);
    else this.#reject(error);
  }

  #respond(content: Content): void {
    const status = this.#status;
    const headers = this.#headers;
    const header = (name: string): string | undefined => {
      const value = headers[name];
      return typeof value === 'object' ? value.at(-1) : value;
    };
    const cookies = [headers['set-cookie'] ?? []].flat();
    this.#resolve({ status, content, header, cookies, discard: () => this.#stream?.destroy() });
  }
}

/** Sends one request, and follows no redirect. */
export function exchange(
  { agent, origin, path, headers: own }: Way,
  headers: Readonly<Record<string, string>>,
  content: Content | undefined,
  signal: AbortSignal,
): Promise<HttpResponse> {
  return new Promise((resolve, reject) => {
    const body = content === undefined || isWhole(content) ? content : Readable.from(content, { objectMode: false });
    const method = content === undefined ? 'GET' : 'POST';
    const options = { origin, path, method, headers: own ? { ...headers, ...own } : headers, body };
    agent.dispatch(options, new Exchange(signal, resolve, reject));
  });
}
