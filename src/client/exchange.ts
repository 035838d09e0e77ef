import type { Chain } from '../core/compose/chain.js';
import type { Codec } from '../core/compose/codec.js';
import { TransportError } from '../core/http/transport-error.js';
import { received, SoapFault } from '../core/message/fault.js';
import { addressedTo, requireUnderstood } from '../core/message/headers.js';
import type { Message, OutgoingMessage } from '../core/message/message.js';
import { nameParts, requireParts } from '../core/message/mime-binding.js';
import type { ClientRequest, ClientResponse } from '../core/plugins/client-transport.js';
import type { ClientContext } from '../core/plugins/context.js';
import type { Unpacked } from '../core/plugins/packager.js';
import { ValidationError } from '../schema/errors.js';
import { type Content, isWhole } from '../support/content.js';
import { BrokenStreamError, LimitError } from '../support/errors.js';
import { quoteHeader } from '../support/media-type.js';
import { isPromise } from '../support/promises.js';
import { maskUrls } from '../support/secrets.js';
import { XmlError } from '../xml/errors.js';
import { formatName, sameName } from '../xml/names.js';
import type { ClientCall } from './client-call.js';
import { decompressResponse } from './content-encoding.js';
import { excerptOf, maskEchoes, maskSecrets } from './excerpts.js';
import type { Transports } from './transports.js';
import { untypedResult } from './untyped-result.js';

const EXCERPT_BYTES = 2048;

/** Writes a request, sends it, and reads the response as far as its value. */
export class Exchange {
  readonly #codec: Codec<ClientContext>;
  readonly #chain: Chain<ClientContext>;
  readonly #transports: Transports;

  constructor(codec: Codec<ClientContext>, chain: Chain<ClientContext>, transports: Transports) {
    this.#codec = codec;
    this.#chain = chain;
    this.#transports = transports;
  }

  readonly run = async (call: ClientCall): Promise<unknown> => {
    const { trace, plan, endpoint, signal, definition } = call;
    trace?.('headers', call.headers);
    trace?.('parameters', call.operation, call.input);
    const keep = call.keepXml ? (xml: string) => void (call.requestXml = xml) : undefined;
    const writing = this.#codec.write(outgoing(call), call, call.attachments, undefined, keep);
    const { contentType, content, size } = isPromise(writing) ? await writing : writing;
    const headers: Record<string, string> = { 'content-type': contentType };
    if (call.version === '1.1') headers.soapaction = quoteHeader(call.action);
    const added = Object.keys(call.httpHeaders).length > 0;
    const options = added
      ? { ...plan.options, httpHeaders: { ...plan.options.httpHeaders, ...call.httpHeaders } }
      : plan.options;
    const confidential = Object.keys(call.headers).length > 0 || this.#chain.sends;
    trace?.('transport', 'request', { url: endpoint, ...headers, ...options.httpHeaders }, call.requestXml);

    const { idempotent } = plan;
    const transport = this.#transports.for(endpoint);
    const request = { url: endpoint, headers, content, size, idempotent, signal, confidential, options };
    const response = (call.response = await (isPromise(transport) ? await transport : transport).send(request));
    const start: Uint8Array[] = [];
    const message = await this.#receive(request, response, start, call);
    if (!message) return undefined;

    const blocks = addressedTo(message.headers ?? [], []);
    const output = definition?.output;
    if (this.#chain.receives) await this.#chain.receive(message, call);
    try {
      if (blocks.length > 0) call.responseHeaders = message.readHeaders?.(blocks, output) ?? {};
    } catch (error) {
      // A bad header must not hide a fault.
      if (!(error instanceof ValidationError && message.readFault?.(definition))) throw error;
      call.responseHeaders = message.readHeaders?.(blocks) ?? {};
    }
    const fault = message.readFault?.(definition, call.responseHeaders);
    if (fault) {
      // Some services quote the login that they refuse.
      fault.message = maskSecrets(fault.message, request);
      fault.stack &&= maskSecrets(fault.stack, request);
      trace?.('fault', fault.code, fault.message, fault.detail ?? '');
      throw received(fault, response.status);
    }
    if (response.status >= 300)
      throw unusable(request, response, 'its envelope holds no fault', Buffer.concat(start).toString());
    nameParts(output, call.responseAttachments);
    if (call.settings.validation === 'strict') {
      requireParts(output, call.responseAttachments);
      const declared = output?.headers ?? [];
      requireUnderstood(
        blocks,
        (name) =>
          this.#chain.understands.includes(formatName(name)) || declared.some(({ element }) => sameName(element, name)),
        '1.1',
      );
    }
    const value = definition
      ? output && message.read(output)
      : untypedResult(message, call.input, call.responseHeaders);
    trace?.('result', call.operation, value);
    return value;
  };

  /** The response's message; none if it is rightly empty. Its first bytes are put in `start`. */
  async #receive(
    request: ClientRequest,
    response: ClientResponse,
    start: Uint8Array[],
    call: ClientCall,
  ): Promise<Message | undefined> {
    const { status } = response;
    try {
      const content = tap(decompressResponse(response), start);
      let payload: Unpacked = { header: (name) => response.header(name), content };
      const packed = this.#codec.unpack(payload, call);
      if (packed) {
        payload = call.unpacked = await packed.unpacked;
        call.responseAttachments.push(...(payload.attachments ?? []));
      }
      call.trace?.('trace', 'deserialize');
      const reading = this.#codec.deserializer.deserialize(payload, call);
      return (call.message = isPromise(reading) ? await reading : reading);
    } catch (error) {
      if (error instanceof LimitError || error instanceof TransportError) throw error;
      const text = Buffer.concat(start).toString();
      const unreadable = error instanceof XmlError || error instanceof SoapFault || error instanceof BrokenStreamError;
      if (!unreadable && text !== '' && status < 300) throw error;
      // Many servers add a word, as "Accepted", when they take a one-way message.
      if (status === 202 && call.definition && !call.definition.output) return undefined;
      if (text.trim() !== '' || error instanceof BrokenStreamError) {
        throw unusable(request, response, `it is not a SOAP message (${(error as Error).message})`, text);
      }
      if (status === 202 || (status < 300 && !call.definition?.output)) return undefined;
      throw unusable(request, response, 'it is empty', '');
    } finally {
      call.trace?.('transport', 'response', status, maskEchoes(call.xml ?? '', request));
    }
  }
}

function outgoing({ plan, version, operation, definition, headers, input }: ClientCall): OutgoingMessage {
  const use = definition?.input.use ?? plan.options.use ?? 'encoded';
  return { version, operation, definition, namespace: plan.namespace, use, headers, value: input, fault: undefined };
}

/** The content, with its first bytes put in `start` as they pass. */
function tap(content: Content, start: Uint8Array[]): Content {
  if (isWhole(content)) {
    start.push(
      typeof content === 'string' ? Buffer.from(content.slice(0, EXCERPT_BYTES)) : content.subarray(0, EXCERPT_BYTES),
    );
    return content;
  }
  return (async function* () {
    let size = 0;
    for await (const chunk of content) {
      if (size < EXCERPT_BYTES) start.push(Buffer.from(chunk.slice(0, EXCERPT_BYTES - size)));
      size += chunk.length;
      yield chunk;
    }
  })();
}

function unusable(request: ClientRequest, { status }: ClientResponse, reason: string, text: string): TransportError {
  const body = excerptOf(text, request);
  const shown = body.replace(/\s+/g, ' ').trim().slice(0, 200);
  const cause = status < 300 || !text ? `, but ${excerptOf(reason, request)}` : '';
  return new TransportError(`${maskUrls(request.url)} answered HTTP ${status}${cause}${shown && `: ${shown}`}`, {
    status,
    body,
  });
}
