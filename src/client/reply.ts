import type { Attachment } from '../core/message/attachment.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { Parameter } from '../core/message/message.js';
import type { Reply } from './api.js';
import type { ClientCall } from './client-call.js';

export class CallReply implements Reply {
  readonly headers: SoapHeaders;
  readonly attachments: readonly Attachment[];
  readonly status: number;
  readonly xml: string | undefined;
  readonly requestXml: string | undefined;
  readonly #call: ClientCall;
  #out: Parameter[] | undefined;

  constructor(
    readonly value: unknown,
    call: ClientCall,
  ) {
    const { keepXml } = call.plan.options;
    this.headers = call.responseHeaders;
    this.attachments = call.responseAttachments;
    this.status = call.response?.status ?? 200;
    this.xml = keepXml ? call.xml : undefined;
    this.requestXml = keepXml ? call.requestXml : undefined;
    this.#call = call;
  }

  get out(): unknown[] {
    return this.#outParameters().map(({ value }) => value);
  }

  get outByName(): Record<string, unknown> {
    return Object.fromEntries(this.#outParameters().map(({ name, value }) => [name, value]));
  }

  httpHeader(name: string): string | undefined {
    return this.#call.response?.header(name.toLowerCase()) ?? undefined;
  }

  select(path: string): unknown[] {
    return this.#call.message?.select?.(path) ?? [];
  }

  async dispose(): Promise<void> {
    await this.#call.unpacked?.dispose?.();
  }

  #outParameters(): Parameter[] {
    const { message, definition } = this.#call;
    return (this.#out ??= message?.parameters?.(definition?.output).slice(1) ?? []);
  }
}
