import type { Attachment } from '../core/message/attachment.js';
import { CALL_STATE, type CallState } from '../core/message/call-state.js';
import type { SoapData } from '../core/message/data.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { Message } from '../core/message/message.js';
import { addWarning, type Warning } from '../core/message/warnings.js';
import type { ClientRequest, ClientResponse } from '../core/plugins/client-transport.js';
import type { ClientContext, Settings } from '../core/plugins/context.js';
import type { Unpacked } from '../core/plugins/packager.js';
import type { Tracer } from '../core/trace/trace.js';
import type { LazyController } from '../support/lazy-signal.js';
import { isPromise } from '../support/promises.js';
import type { Operation, SoapVersion } from '../wsdl/model.js';
import type { CallOptions } from './api.js';
import { maskSecrets } from './connection/excerpts.js';
import type { ResponseBody } from './response/response-body.js';

/** What all the attempts of one call share. */
export interface CallPlan {
  readonly settings: Settings;
  readonly trace: Tracer | undefined;
  readonly keepXml: boolean;
  readonly options: CallOptions;
  readonly idempotent: boolean;
  readonly operation: string;
  readonly definition: Operation | undefined;
  readonly namespace: string;
  readonly version: SoapVersion;
  readonly action: string;
  readonly input: unknown;
  readonly headers: SoapHeaders;
  /** The method's element, where it was given as `SoapData`. */
  readonly element: SoapData | undefined;
  /** About the operation itself. */
  readonly warnings: readonly string[];
  readonly repairsXml: boolean;
  readonly exactXml: boolean;
  /** The attachments that were met in the input, which are closed when the call ends. */
  readonly seen: Attachment[];
}

/** What one exchange brought. Middleware may make several, by calling `next` again. */
export class Outcome {
  readonly headers: SoapHeaders = {};
  readonly attachments: Attachment[] = [];
  readonly warnings: Warning[] = [];
  message: Message | undefined = undefined;
  xml: string | undefined = undefined;
  requestXml: string | undefined = undefined;
  response: ClientResponse | undefined = undefined;
  body: ResponseBody | undefined = undefined;
  unpacked: Unpacked | undefined = undefined;
  value: unknown = undefined;
  /** Whether an exchange has begun with it. */
  begun = false;
  succeeded = false;
  disposed = false;

  /** Lets go of the response's connection and temporary files. */
  async dispose(): Promise<void> {
    this.disposed = true;
    this.body?.release();
    await this.unpacked?.dispose?.();
  }
}

/** One attempt at a call, on one endpoint. What it shows of a response is that of the latest exchange. */
export class ClientCall implements ClientContext {
  readonly side = 'client';
  readonly settings: Settings;
  readonly trace: Tracer | undefined;
  readonly keepXml: boolean;
  readonly operation: string;
  readonly definition: Operation | undefined;
  version: SoapVersion;
  action: string;
  input: unknown;
  readonly headers: SoapHeaders;
  readonly attachments: Attachment[];
  readonly httpHeaders: Record<string, string> = {};
  responseHeaders: SoapHeaders;
  responseAttachments: Attachment[];
  message: Message | undefined = undefined;
  xml: string | undefined = undefined;
  declare readonly signal: AbortSignal;
  readonly [CALL_STATE]: CallState;

  // These hold credentials, and a context may well be logged.
  readonly #plan: CallPlan;
  readonly #endpoint: string;
  readonly #outcomes = [new Outcome()];
  #current = this.#outcomes[0]!;
  #ended = false;
  #request: ClientRequest | undefined;

  constructor(plan: CallPlan, endpoint: string, controller: LazyController) {
    this.#plan = plan;
    this.#endpoint = endpoint;
    this.settings = plan.settings;
    this.trace = plan.trace;
    this.keepXml = plan.keepXml;
    this.operation = plan.operation;
    this.definition = plan.definition;
    this.version = plan.version;
    this.action = plan.action;
    this.input = plan.input;
    this.headers = { ...plan.headers };
    this.attachments = [...(plan.options.attachments ?? [])];
    this.responseHeaders = this.#current.headers;
    this.responseAttachments = this.#current.attachments;
    this[CALL_STATE] = { binary: undefined, repairsXml: plan.repairsXml, exactXml: plan.exactXml };
    controller.lendTo(this);
  }

  get plan(): CallPlan {
    return this.#plan;
  }

  get endpoint(): string {
    return this.#endpoint;
  }

  /** Whether any response has come. */
  get answered(): boolean {
    return this.#outcomes.some(({ response }) => response);
  }

  /** The request whose credentials a warning must not repeat. */
  set request(request: ClientRequest) {
    this.#request = request;
  }

  /** Starts an exchange, with nothing left over from the one before. */
  begin(): Outcome {
    if (this.#current.begun) this.#outcomes.push(new Outcome());
    const outcome = this.#outcomes.at(-1)!;
    outcome.begun = true;
    // Middleware that did not wait for `next` may get here after the call has ended.
    outcome.disposed = this.#ended;
    this.show(outcome);
    return outcome;
  }

  show(outcome: Outcome): void {
    this.#current = outcome;
    this.responseHeaders = outcome.headers;
    this.responseAttachments = outcome.attachments;
    this.message = outcome.message;
    this.xml = outcome.xml;
  }

  /** Disposes all outcomes but one, and gives that: the one that the call's value came from, or else the latest. */
  end(result?: { value: unknown }): Outcome {
    const succeeded = result ? this.#outcomes.filter((one) => one.succeeded) : [];
    const kept = succeeded.findLast((one) => one.value === result!.value) ?? succeeded.at(-1) ?? this.#current;
    this.#ended = true;
    if (kept !== this.#current) this.show(kept);
    // Their failure to close is no reason to fail the call.
    for (const outcome of this.#outcomes) if (outcome !== kept) outcome.dispose().catch(() => undefined);
    return kept;
  }

  warn(path: string, message: string): void {
    const masked = this.#request ? maskSecrets(message, this.#request) : message;
    const warning = addWarning(this.#current.warnings, path, masked);
    const outcome = warning && this.#plan.options.onWarning?.(warning, this);
    if (isPromise(outcome)) outcome.then(undefined, (error) => console.error('soapwright: onWarning failed:', error));
  }

  /** A client's calls are its own, so it has no need to turn any away. */
  hold(): void {}
}
