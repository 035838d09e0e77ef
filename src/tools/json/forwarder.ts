import {
  type Client,
  type ErrorReport,
  type Reply,
  type ServerContext,
  type ServerOptions,
  SoapFault,
  TransportError,
} from '../../index.js';
import { uniqueName } from '../outline/outline.js';
import { PlainCopy } from './plain.js';
import type { Mask } from './secrets.js';

/** WS-Security's codes for a caller that it does not accept. */
const SECURITY_FAULT = /^\{http:\/\/docs\.oasis-open\.org\/wss\//;

function toStderr(error: unknown, { id, context }: ErrorReport): void {
  console.error(
    `soapwright: error ${id} in ${context?.operation}:`,
    error instanceof TransportError ? error.message : error,
  );
}

/** A caller can do nothing about the gateway's own credentials. */
const refusesGateway = ({ status, code, subcodes }: SoapFault): boolean =>
  status === 401 || status === 407 || [code, ...subcodes].some((one) => SECURITY_FAULT.test(one));

/** Passes calls to the service, and says what came of them without its address or the credentials. */
export class Forwarder {
  readonly #replies = new WeakMap<ServerContext, Reply>();
  readonly #client: Client;
  readonly #mask: Mask;
  readonly #onError: NonNullable<ServerOptions['onError']>;

  constructor(client: Client, mask: Mask, onError: ServerOptions['onError'] = toStderr) {
    this.#client = client;
    this.#mask = mask;
    this.#onError = onError;
  }

  readonly handle = async (input: Record<string, unknown>, context: ServerContext): Promise<unknown> => {
    try {
      return await this.#call(input, context);
    } catch (error) {
      if (error instanceof SoapFault) throw error;
      const late = error instanceof TransportError && error.code === 'ETIMEDOUT';
      const outcome = late ? 'did not answer in time' : 'gave no valid answer';
      const reference = context.signal.aborted ? '' : ` (reference ${this.#report(error, context)})`;
      throw new SoapFault({ message: `The service ${outcome}${reference}`, status: late ? 504 : 502 });
    }
  };

  /** A reply's attachments may be in temporary files, which are needed until the response is written. */
  readonly observe = (context: ServerContext) => (): void =>
    void this.#replies
      .get(context)
      ?.dispose()
      .catch((error) => this.#report(error, context));

  async #call(input: Record<string, unknown>, context: ServerContext): Promise<unknown> {
    const { definition, headers, attachments, signal, settings } = context;
    let reply: Reply;
    try {
      const name = uniqueName(settings.contract!, definition!);
      reply = await this.#client.call(name, input, { headers, attachments, signal });
    } catch (error) {
      throw error instanceof SoapFault ? await this.#passOn(error, context) : error;
    }
    this.#replies.set(context, reply);
    // An answer that is too vast for JSON is the service's failure, so it must show here and not in the serializer.
    if (definition!.output?.use === 'encoded') new PlainCopy(reply.value, settings.limits);
    Object.assign(context.responseHeaders, reply.headers);
    context.responseAttachments.push(...reply.attachments);
    return reply.value;
  }

  async #passOn(fault: SoapFault, { settings }: ServerContext): Promise<SoapFault> {
    const { code, subcodes, message } = fault;
    const status = code === 'Client' && !refusesGateway(fault) ? 400 : 502;
    const detail = new PlainCopy(fault.detail, settings.limits);
    await detail.readAttachments();
    // The role is left out, as it is usually the service's address.
    return new SoapFault({ ...this.#mask({ code, subcodes, message, detail: detail.value }), status });
  }

  #report(error: unknown, context: ServerContext): string {
    const report = { id: crypto.randomUUID(), context };
    (async () => this.#onError(error, report))().catch((failure) =>
      toStderr(new AggregateError([error, failure], 'onError failed'), report),
    );
    return report.id;
  }
}
