import { LimitError, NeverFitsError } from '../../support/errors.js';
import { startTimer } from '../../support/timers.js';
import type { Operation, SoapVersion } from '../../wsdl/model.js';
import { discardAttachments } from '../message/attachment-values.js';
import type { Attachment } from '../message/attachment.js';
import { CALL_STATE, type CallState } from '../message/call-state.js';
import { SoapFault } from '../message/fault.js';
import { addressedTo, type SoapHeaders } from '../message/headers.js';
import type { HeaderBlock, Message } from '../message/message.js';
import { addWarning, type Warning } from '../message/warnings.js';
import type { Principal, ServerContext, Settings } from '../plugins/context.js';
import type { Handler } from '../plugins/dispatcher.js';
import type { Packager, Unpacked } from '../plugins/packager.js';
import type { SoapRequest } from '../plugins/transport.js';
import type { Tracer } from '../trace/trace.js';
import { toClientFault, toInputFault } from './to-fault.js';

/** What all the calls of one server share. */
export interface ServerState {
  readonly settings: Settings;
  readonly trace: Tracer | undefined;
  readonly keepXml: boolean;
  readonly exactXml: boolean;
  readonly roles: readonly string[];
  readonly onWarning: ((warning: Warning, context: ServerContext) => void) | undefined;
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
  /** The packager that took the request apart, and that will pack the response. */
  packager: Packager | undefined = undefined;
  unpacked: Unpacked | undefined = undefined;

  /** What the handler gave, and what the middleware made of it. */
  returned: unknown = undefined;
  value: unknown = undefined;
  /** Set when a stage has run out of time, so that no later one starts. */
  expired = false;
  /** How often writing a response has run out of time. */
  lateWrites = 0;
  readonly [CALL_STATE]: CallState;

  readonly #server: ServerState;
  #input: unknown = UNREAD;
  #headers: SoapHeaders | undefined;
  #controller: AbortController | undefined;
  #held = 0;
  #warnings: Warning[] | undefined;
  #onAbort: (() => void) | undefined;
  #deadline = 0;
  #ended = false;

  constructor(
    readonly request: SoapRequest,
    server: ServerState,
  ) {
    this.settings = server.settings;
    this.trace = server.trace;
    this.keepXml = server.keepXml;
    this.#server = server;
    this[CALL_STATE] = { binary: undefined, repairsXml: false, exactXml: server.exactXml };
  }

  get input(): unknown {
    if (this.#input !== UNREAD) return this.#input;
    try {
      const value = this.message?.read(this.definition?.input);
      // Before dispatch the definition is not known, so the value must not be kept.
      return this.operation ? (this.#input = value) : value;
    } catch (error) {
      throw toInputFault(error, this);
    }
  }

  set input(value: unknown) {
    this.#input = value;
  }

  get roles(): readonly string[] {
    return this.#server.roles;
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
      else if (!this.#ended) signal?.addEventListener('abort', (this.#onAbort = () => controller.abort(signal.reason)));
    }
    return this.#controller.signal;
  }

  warn(path: string, message: string): void {
    const warning = addWarning((this.#warnings ??= []), path, message);
    if (warning) this.#server.onWarning?.(warning, this);
  }

  /** Starts `limits.handlerTime` again, at the next wait. Reading, handling and writing each have that long. */
  restartClock(): void {
    this.#deadline = 0;
  }

  /** Waits for a stage, but no longer than `limits.handlerTime` allows. `extra` is time for the request to arrive. */
  inTime<T>(stage: PromiseLike<T>, extra = 0): Promise<T> {
    const { handlerTime } = this.settings.limits;
    const now = performance.now();
    this.#deadline ||= now + handlerTime;
    return new Promise((resolve, reject) => {
      const timer = startTimer(this.#deadline - now + extra, () => {
        const error = new LimitError('handlerTime', handlerTime);
        this.expired = true;
        reject(new SoapFault({ message: error.message, cause: error }));
        (this.#controller ??= new AbortController()).abort(error);
      });
      const settle =
        <Result>(outcome: (result: Result) => void) =>
        (result: Result) => {
          clearTimeout(timer);
          outcome(result);
        };
      stage.then(settle(resolve), settle(reject));
    });
  }

  hold(bytes: number): void {
    const maximum = this.settings.limits.bytesInFlight;
    // A stage that is still at work after its call has ended would hold the bytes for ever.
    if (this.#held < 0) return;
    if (this.#held + bytes > maximum) throw new NeverFitsError('bytesInFlight', maximum);
    if (this.#server.bytesInFlight + bytes > maximum) throw new LimitError('bytesInFlight', maximum);
    this.#server.bytesInFlight += bytes;
    this.#held += bytes;
  }

  /** Gives back the memory that it has counted. */
  release(): void {
    this.#server.bytesInFlight -= Math.max(this.#held, 0);
    this.#held = -1;
  }

  /** Lets go of its listener and of attachments that were not sent. The response is no longer being read. */
  end(): void {
    this.#ended = true;
    if (this.#onAbort) this.request.signal?.removeEventListener('abort', this.#onAbort);
    const inValue = this[CALL_STATE].binary?.seen;
    if (inValue || this.responseAttachments.length > 0) discardAttachments(inValue, this.responseAttachments);
  }
}
