import type { Attachment } from '../core/message/attachment.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { Parameter } from '../core/message/message.js';
import type { Warning } from '../core/message/warnings.js';
import type { Operation } from '../wsdl/model.js';
import type { Reply } from './api.js';
import type { CallPlan, Outcome } from './client-call.js';

export class CallReply implements Reply {
  readonly headers: SoapHeaders;
  readonly attachments: readonly Attachment[];
  readonly status: number;
  readonly warnings: readonly Warning[];
  readonly xml: string | undefined;
  readonly requestXml: string | undefined;
  readonly #outcome: Outcome;
  readonly #definition: Operation | undefined;
  #out: Parameter[] | undefined;

  constructor(
    readonly value: unknown,
    outcome: Outcome,
    plan: CallPlan,
  ) {
    const { keepXml } = plan.options;
    this.headers = outcome.headers;
    this.attachments = outcome.attachments;
    this.warnings = outcome.warnings;
    this.status = outcome.response?.status ?? 200;
    this.xml = keepXml ? outcome.xml : undefined;
    this.requestXml = keepXml ? outcome.requestXml : undefined;
    this.#outcome = outcome;
    this.#definition = plan.definition;
  }

  get out(): unknown[] {
    return this.#outParameters().map(({ value }) => value);
  }

  get outByName(): Record<string, unknown> {
    return Object.fromEntries(this.#outParameters().map(({ name, value }) => [name, value]));
  }

  httpHeader(name: string): string | undefined {
    return this.#outcome.response?.header(name.toLowerCase()) ?? undefined;
  }

  select(path: string): unknown[] {
    return this.#outcome.message?.select?.(path) ?? [];
  }

  async dispose(): Promise<void> {
    await this.#outcome.dispose();
  }

  #outParameters(): Parameter[] {
    return (this.#out ??= this.#outcome.message?.parameters?.(this.#definition?.output).slice(1) ?? []);
  }
}
