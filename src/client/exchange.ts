import type { Chain } from '../core/compose/chain.js';
import type { Codec } from '../core/compose/codec.js';
import { CALL_STATE } from '../core/message/call-state.js';
import { received } from '../core/message/fault.js';
import { addressedTo, requireUnderstood, type SoapHeaders } from '../core/message/headers.js';
import type { HeaderBlock, Message, OutgoingMessage } from '../core/message/message.js';
import { missingParts, nameParts, requireParts } from '../core/message/mime-binding.js';
import type { ClientRequest } from '../core/plugins/client-transport.js';
import type { ClientContext } from '../core/plugins/context.js';
import type { Serialized } from '../core/plugins/packager.js';
import { ValidationError } from '../schema/errors.js';
import { abortOf, withSignalOf } from '../support/lazy-signal.js';
import { quoteHeader } from '../support/mime/media-type.js';
import { setOwn } from '../support/own-keys.js';
import { type Awaitable, isPromise } from '../support/promises.js';
import { shorten } from '../support/quote.js';
import type { Operation } from '../wsdl/model.js';
import { formatName, type QName, sameName } from '../xml/names.js';
import { mergeHttpHeaders } from './call-options.js';
import type { ClientCall, Outcome } from './client-call.js';
import { optionsForTransport } from './connection/credentials.js';
import { maskSecrets } from './connection/excerpts.js';
import type { Transports } from './connection/transports.js';
import { ResponseBody } from './response/response-body.js';
import { ResponseReader, unusableResponse } from './response/response-reader.js';
import { untypedResult } from './response/untyped-result.js';

/** Writes a request, sends it, and reads the response as far as its value. */
export class Exchange {
  readonly #codec: Codec<ClientContext>;
  readonly #chain: Chain<ClientContext>;
  readonly #transports: Transports;
  readonly #reader: ResponseReader;

  constructor(codec: Codec<ClientContext>, chain: Chain<ClientContext>, transports: Transports) {
    this.#codec = codec;
    this.#chain = chain;
    this.#transports = transports;
    this.#reader = new ResponseReader(codec, chain);
  }

  readonly run = async (call: ClientCall): Promise<unknown> => {
    const outcome = call.begin();
    try {
      const writing = this.#write(call, outcome);
      const request = (call.request = this.#requestFor(isPromise(writing) ? await writing : writing, call, outcome));
      abortOf(call).throwIfAborted();
      const response = (outcome.response = await this.#transports.for(call.endpoint).send(request));
      outcome.body = new ResponseBody(response);
      if (outcome.disposed) return undefined;
      const message = await this.#reader.read(request, outcome, call);
      if (message && this.#chain.receives) await this.#chain.receive(message, call);
      outcome.value = message && this.#valueOf(message, request, outcome, call);
      outcome.succeeded = true;
      return outcome.value;
    } finally {
      call.plan.seen.push(...(call[CALL_STATE].binary?.seen ?? []));
      if (outcome.disposed) await outcome.dispose();
      // A packager may still be streaming attachments from the content.
      else if (!outcome.unpacked) outcome.body?.release();
    }
  };

  #write(call: ClientCall, outcome: Outcome): Awaitable<Serialized> {
    const { plan, version, operation, definition, headers, input: value, attachments } = call;
    call.trace?.('headers', headers);
    call.trace?.('parameters', operation, value);
    const use = definition?.input.use ?? plan.options.use ?? 'encoded';
    const message: OutgoingMessage = {
      ...(plan.element && { element: plan.element }),
      version,
      operation,
      definition,
      namespace: plan.namespace,
      use,
      headers,
      value,
      fault: undefined,
    };
    const onXml = call.keepXml ? (xml: string) => void (outcome.requestXml = xml) : undefined;
    return this.#codec.write(message, call, { attachments, onXml });
  }

  #requestFor({ contentType, content, size }: Serialized, call: ClientCall, outcome: Outcome): ClientRequest {
    const { plan, endpoint: url } = call;
    const headers: Record<string, string> = { 'content-type': contentType };
    if (call.version === '1.1') headers.soapaction = quoteHeader(call.action);
    const added = Object.keys(call.httpHeaders).length > 0;
    const merged = added
      ? { ...plan.options, httpHeaders: mergeHttpHeaders(plan.options.httpHeaders, call.httpHeaders) }
      : plan.options;
    const options = optionsForTransport(merged);
    const confidential = Object.keys(call.headers).length > 0 || this.#chain.sends;
    call.trace?.('transport', 'request', { url, ...headers, ...options.httpHeaders }, outcome.requestXml);
    return withSignalOf(call, { url, headers, content, size, idempotent: plan.idempotent, confidential, options });
  }

  #valueOf(message: Message, request: ClientRequest, outcome: Outcome, call: ClientCall): unknown {
    const { definition } = call;
    const { status } = outcome.response!;
    const blocks = addressedTo(message.headers ?? [], []);
    if (blocks.length > 0) readHeaders(message, blocks, outcome, definition);
    const fault = message.readFault?.(definition, outcome.headers);
    if (fault) {
      // Some services quote the login that they refuse.
      fault.message = maskSecrets(fault.message, request);
      fault.stack &&= maskSecrets(fault.stack, request);
      call.trace?.('fault', fault.code, fault.message, fault.detail ?? '');
      throw received(fault, status);
    }
    if (status >= 300) throw unusableResponse(request, outcome, 'its envelope holds no fault');
    nameParts(definition?.output, outcome.attachments);
    this.#checkPromises(blocks, outcome, call);
    const value = definition
      ? definition.output && message.read(definition.output)
      : untypedResult(message, call.input, outcome.headers);
    call.trace?.('result', call.operation, value);
    return value;
  }

  /** A missing attachment, or a mandatory header that nobody understands, is an error or in lax reading a warning. */
  #checkPromises(blocks: readonly HeaderBlock[], { attachments }: Outcome, call: ClientCall): void {
    const output = call.definition?.output;
    const understood = (name: QName): boolean =>
      this.#chain.understands.includes(formatName(name)) ||
      (output?.headers ?? []).some(({ element }) => sameName(element, name));
    if (call.settings.validation === 'strict') {
      requireParts(output, attachments);
      return requireUnderstood(blocks, understood, '1.1');
    }
    for (const { path, reason } of missingParts(output, attachments)) call.warn(path, reason);
    for (const block of blocks) {
      if (block.mustUnderstand && !understood(block)) {
        call.warn(
          `Header/${shorten(block.name)}`,
          `nothing understood <${shorten(formatName(block), 200)}>, which has mustUnderstand`,
        );
      }
    }
  }
}

function readHeaders(
  message: Message,
  blocks: readonly HeaderBlock[],
  { headers }: Outcome,
  definition?: Operation,
): void {
  let values: SoapHeaders | undefined;
  try {
    values = message.readHeaders?.(blocks, definition?.output);
  } catch (error) {
    // A bad header must not hide a fault.
    if (!(error instanceof ValidationError && message.readFault?.(definition))) throw error;
    values = message.readHeaders?.(blocks);
  }
  for (const [key, value] of Object.entries(values ?? {})) setOwn(headers, key, value);
}
