import { LimitError } from '../../support/errors.js';
import type { Operation, SoapVersion } from '../../wsdl/model.js';
import type { Attachment } from '../message/attachment.js';
import { addressedTo, type SoapHeaders } from '../message/headers.js';
import type { HeaderBlock, Message } from '../message/message.js';
import type { Principal, ServerContext, Settings } from '../plugins/context.js';
import type { Handler } from '../plugins/dispatcher.js';
import type { Packager, Unpacked } from '../plugins/packager.js';
import type { SoapRequest } from '../plugins/transport.js';
import type { Tracer } from '../trace/trace.js';
import { toClientFault } from './to-fault.js';

/** What all the calls of one server share. */
export interface ServerState {
  readonly settings: Settings;
  readonly trace: Tracer | undefined;
  readonly keepXml: boolean;
  readonly roles: readonly string[];
  bytesInFlight: number;
}

const UNREAD = Symbol('unread');

/** One request on its way through a server. What most calls never use is made only when asked for. */
export class ServerCall implements ServerContext {
  readonly side = 'server';
  readonly settings: Settings;
  readonly trace: Tracer | undefined;
  readonly keepXml: boolean;
  version: SoapVersion = '1.1';
  action = '';
  operation = '';
  definition: Operation | undefined = undefined;
  message: Message | undefined = undefined;
  xml: string | undefined = undefined;
  principal: Principal | undefined = undefined;
  readonly responseHeaders: SoapHeaders = {};
  readonly responseHttpHeaders: Record<string, string> = {};
  readonly attachments: Attachment[] = [];
  readonly responseAttachments: Attachment[] = [];

  handler: Handler | undefined = undefined;
  /** The packager that took the request apart, which will answer in kind. */
  packager: Packager | undefined = undefined;
  unpacked: Unpacked | undefined = undefined;

  readonly #server: ServerState;
  #input: unknown = UNREAD;
  #headers: SoapHeaders | undefined;
  #controller: AbortController | undefined;
  #held = 0;

  constructor(
    readonly request: SoapRequest,
    server: ServerState,
  ) {
    this.settings = server.settings;
    this.trace = server.trace;
    this.keepXml = server.keepXml;
    this.#server = server;
  }

  get input(): unknown {
    if (this.#input !== UNREAD) return this.#input;
    try {
      const value = this.message?.read(this.definition?.input);
      // Before dispatch the definition is not known, so the value must not be kept.
      return this.operation ? (this.#input = value) : value;
    } catch (error) {
      throw toClientFault(error);
    }
  }

  set input(value: unknown) {
    this.#input = value;
  }

  /** The header blocks that are meant for this server. */
  get blocks(): readonly HeaderBlock[] {
    const blocks = this.message?.headers ?? [];
    return blocks.length === 0 ? blocks : addressedTo(blocks, this.#server.roles);
  }

  get headers(): SoapHeaders {
    try {
      const headers = this.#headers ?? this.message?.readHeaders?.(this.blocks, this.definition?.input) ?? {};
      return this.operation ? (this.#headers = headers) : headers;
    } catch (error) {
      throw toClientFault(error);
    }
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController());
      const { signal } = this.request;
      if (signal?.aborted) controller.abort(signal.reason);
      else signal?.addEventListener('abort', () => controller.abort(signal.reason), { once: true });
    }
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    (this.#controller ??= new AbortController()).abort(reason);
  }

  hold(bytes: number): void {
    const maximum = this.settings.limits.bytesInFlight;
    if (this.#server.bytesInFlight + bytes > maximum) throw new LimitError('bytesInFlight', maximum);
    this.#server.bytesInFlight += bytes;
    this.#held += bytes;
  }

  release(): void {
    this.#server.bytesInFlight -= this.#held;
    this.#held = 0;
  }
}
