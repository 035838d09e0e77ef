import type { Attachment } from '../core/message/attachment.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { Message } from '../core/message/message.js';
import type { ClientResponse } from '../core/plugins/client-transport.js';
import type { ClientContext, Settings } from '../core/plugins/context.js';
import type { Unpacked } from '../core/plugins/packager.js';
import type { Tracer } from '../core/trace/trace.js';
import type { Operation, SoapVersion } from '../wsdl/model.js';
import type { CallOptions } from './api.js';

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
}

/** One attempt at a call, on one endpoint. */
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
  responseHeaders: SoapHeaders = {};
  readonly responseAttachments: Attachment[] = [];
  message: Message | undefined = undefined;
  xml: string | undefined = undefined;

  requestXml: string | undefined = undefined;
  response: ClientResponse | undefined = undefined;
  unpacked: Unpacked | undefined = undefined;

  // These hold credentials, and a context may well be logged.
  readonly #plan: CallPlan;
  readonly #endpoint: string;

  constructor(
    plan: CallPlan,
    endpoint: string,
    readonly signal: AbortSignal,
  ) {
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
  }

  get plan(): CallPlan {
    return this.#plan;
  }

  get endpoint(): string {
    return this.#endpoint;
  }

  /** A client's calls are its own, so it has no need to turn any away. */
  hold(): void {}
}
